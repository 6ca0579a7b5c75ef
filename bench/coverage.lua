-- Does the error bar hold? Prices seeded random contracts that have a formula, and counts how often
-- the true error lies inside the bar.
--
--     rhoflux run bench/coverage.lua [MODEL [COUNT [SEED [MAX_SECONDS [TOLERANCE...]]]]]
--
-- MODEL is black_scholes, heston or bates. It fails if any target is missed.
local rf = require "rhoflux"

local model = arg[1] or "black_scholes"
local usual_counts = { black_scholes = 2000, heston = 500, bates = 100 }
local count = tonumber(arg[2]) or assert(usual_counts[model], "no such model in this sweep")
local seed, max_seconds = tonumber(arg[3]) or 1, tonumber(arg[4]) or 10
local tolerances = model == "black_scholes" and { 1e-3, 1e-4, 1e-5 } or { 1e-3, 1e-4 }
if arg[5] then
  tolerances = table.move(arg, 5, #arg, 1, {})
end

local function uniform(low, high)
  return low + (high - low) * math.random()
end

local function log_uniform(low, high)
  return math.exp(uniform(math.log(low), math.log(high)))
end

-- Half of each, so that both ends of a wide range get their share.
local function either(low, high)
  return (math.random(2) == 1 and uniform or log_uniform)(low, high)
end

local function one_of(list)
  return list[math.random(#list)]
end

local function correlation()
  return math.random(5) == 1 and one_of { -1, -0.999, -0.99, 0.99, 0.999, 1 } or uniform(-1, 1)
end

local function payoff(name)
  local kind = one_of { "call", "put" }
  local special = {
    exchange = {},
    best_of_assets = { cash = 100 },
    worst_of_assets = { cash = 100 },
    spread = { type = kind, strike = uniform(-20, 50) },
    basket = { type = kind, strike = 100, weights = { 0.5, 0.5 } },
    product = { type = kind, strike = 1e4 },
    quotient = { type = kind, strike = 1 },
    dual_strike = { types = { kind, one_of { "call", "put" } }, strikes = { 100, 110 } },
    two_asset_correlation = { type = kind, strikes = { 100, 110 } },
  }
  local chosen = special[name] or { type = kind, strike = 100 }
  chosen[1] = name
  return chosen
end

local draw = {}

function draw.black_scholes()
  local name = one_of { "vanilla", "digital", "barrier", "max", "max", "min", "min", "exchange",
    "spread", "basket", "product", "quotient", "best_of_assets", "worst_of_assets", "dual_strike",
    "two_asset_correlation" }
  local assets = (name == "vanilla" or name == "digital" or name == "barrier") and 1 or 2
  local problem = {
    model = { "black_scholes", rate = uniform(-0.03, 0.15), vol = {}, yield = {},
      correlation = assets == 2 and correlation() or nil },
    payoff = payoff(name == "barrier" and "vanilla" or name),
    maturity = either(1 / 365, 30),
    spot = {},
  }
  for i = 1, assets do
    problem.model.vol[i], problem.model.yield[i] = either(0.01, 1.5), uniform(0, 0.06)
    problem.spot[i] = log_uniform(100 / 3, 300)
  end
  if name == "barrier" then
    local side, gap = one_of { "up", "down" }, 1 + log_uniform(0.003, 1)
    problem.barrier = { type = side .. one_of { "_in", "_out" }, rebate = one_of { 0, 3 },
      level = problem.spot[1] * (side == "up" and gap or 1 / gap) }
  end
  return problem
end

-- Every other contract breaks the Feller condition, xi^2 <= 2 kappa vbar.
function draw.heston(index)
  local kappa, vbar = log_uniform(0.2, 6), log_uniform(0.01, 0.3)
  local feller = math.sqrt(2 * kappa * vbar)
  return {
    model = { "heston", rate = uniform(-0.01, 0.1), yield = uniform(0, 0.05), kappa = kappa,
      vbar = vbar, v0 = log_uniform(0.01, 0.3), correlation = uniform(-0.95, 0.6),
      xi = feller * (index % 2 == 0 and uniform(1, 3) or uniform(0.05, 1)) },
    payoff = payoff "vanilla",
    maturity = log_uniform(0.05, 10),
    spot = log_uniform(65, 150),
  }
end

function draw.bates(index)
  local problem = draw.heston(index)
  local jumps = problem.model
  jumps[1], jumps.jump_rate = "bates", log_uniform(0.1, 3)
  jumps.jump_mean, jumps.jump_vol = uniform(-0.3, 0.1), uniform(0.03, 0.4)
  return problem
end

local function literal(value)
  if type(value) ~= "table" then
    return (type(value) == "string" and "%q" or "%.6g"):format(value)
  end
  local parts = {}
  for key, item in pairs(value) do
    parts[#parts + 1] = type(key) == "string" and key .. "=" .. literal(item) or nil
  end
  table.sort(parts)
  for index, item in ipairs(value) do
    table.insert(parts, index, literal(item))
  end
  return "{" .. table.concat(parts, ",") .. "}"
end

local function median(list)
  table.sort(list)
  return list[(#list + 1) // 2]
end

local function sweep(tolerance)
  local tally = { converged = 0, inside = 0, worst = 0, margins = {}, seconds = {} }
  for index = 1, count do
    math.randomseed(seed, index)
    local problem = draw[model](index)
    local quote = rf.price(problem, { tolerance = tolerance, max_seconds = max_seconds })
    local error = math.abs(quote.price - rf.exact(problem))
    local inside = error <= quote.error
    tally.converged = tally.converged + (quote.converged and 1 or 0)
    tally.inside = tally.inside + (inside and 1 or 0)
    tally.worst = math.max(tally.worst, inside and 0 or error / quote.error)
    tally.margins[index] = quote.error / math.max(error, 1e-300)
    tally.seconds[index] = quote.seconds
    if not (inside and quote.converged) then
      local fault = inside and "did not converge" or "OUTSIDE"
      print(("  %d %s: price %.6g, error %.1e, bar %.1e, %s"):format(index, fault, quote.price,
        error, quote.error, literal(problem)))
    end
  end
  return tally
end

local all_met = true
for _, tolerance in ipairs(tolerances) do
  local tally = sweep(tonumber(tolerance))
  local is_lognormal, margin = model == "black_scholes", median(tally.margins)
  local met = tally.inside >= (is_lognormal and 0.999 or 0.995) * count
    and (not is_lognormal or tally.converged >= 0.99 * count and tally.worst <= 3 and margin <= 30)
  all_met = all_met and met
  print(("%s at %.0e: of %d, %d converged and %d are inside the bar%s; median bar / error %.1f; "
    .. "median %.2f ms: %s"):format(model, tonumber(tolerance), count, tally.converged,
    tally.inside, tally.worst > 0 and (" (worst %.1f times it)"):format(tally.worst) or "",
    margin, 1e3 * median(tally.seconds), met and "met" or "MISSED"))
end
os.exit(all_met, true)
