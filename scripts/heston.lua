-- The smile of Heston's model: puts across strikes, by PDE and by Fourier integral, and what the
-- right to exercise early adds.
local rf = require "rhoflux"

local model = { "heston", rate = 0.03, v0 = 0.04, kappa = 1.5, vbar = 0.04, xi = 0.5,
  correlation = -0.7 }

local function put(strike, changes)
  local problem = { model = model, payoff = { "vanilla", type = "put", strike = strike },
    maturity = 1, spot = 100 }
  for field, value in pairs(changes or {}) do
    problem[field] = value
  end
  return problem
end

local function implied_vol(strike, price)
  local low, high = 0, 2
  for _ = 1, 40 do
    local vol = (low + high) / 2
    if rf.exact(put(strike, { model = { "black_scholes", rate = 0.03, vol = vol } })) < price then
      low = vol
    else
      high = vol
    end
  end
  return low
end

print "strike   European    error    Fourier  implied vol   American    error"
for strike = 80, 120, 10 do
  local european = rf.price(put(strike))
  local american = rf.price(put(strike, { exercise = "american" }), { tolerance = 1e-3 })
  print(("%6d %10.5f %8.1e %10.5f %11.2f%% %10.4f %8.1e"):format(strike, european.price,
    european.error, rf.exact(put(strike)), 100 * implied_vol(strike, european.price),
    american.price, american.error))
end

local quote = rf.price(put(100), { greeks = true })
print(("\nat the money: delta %.4f, gamma %.5f, vega by sqrt(v0) %.3f, by correlation %.3f"):format(
  quote.delta[1], quote.gamma[1][1], quote.vega[1], quote.cega[1][2]))
