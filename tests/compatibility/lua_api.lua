-- The names of the Lua API, and the defaults of rf.solve, as released. Lines are only ever added.
local rf = require "rhoflux"

local function has(what, value, names)
  for name in names:gmatch "%S+" do
    assert(value[name] ~= nil, what .. " has lost " .. name)
  end
end

local problem = {
  model = { "black_scholes", rate = 0.1, vol = { 0.3, 0.3 }, correlation = 0.5 },
  payoff = { "max", type = "call", strike = 100 },
  maturity = 0.5,
  spot = { 110, 95 },
}

has("the module", rf, "version solve exact price compare plot plugins")
has("a plugin", rf.plugins()[1], "kind name path summary parameters")

local solution = rf.solve(problem)
has("a solution", solution, "value error nodes values plot seconds")
has("an error", solution:error(), "l2 max")

local spelt_out = rf.solve(problem, {
  size = 95, steps = 48, smoothing = "cell", match_drift = false, grid = "sinh",
  diffusion = { "mpfa_o", tensor = "region" }, convection = "central",
  timestep = { "adi", variant = "hv", damping = 2 }, solver = "klu",
})
assert(solution:value(problem.spot) == spelt_out:value(problem.spot), "a default has changed")

local greeks = "delta gamma theta vega rho cega"
local quote = rf.price(problem, {
  tolerance = 1e-2, absolute_tolerance = 1e-2, max_seconds = 100, greeks = true, method = {},
})
has("a quote", quote, "price error converged seconds method levels errors " .. greeks)
has("a quote's errors", quote.errors, greeks)
has("a level", quote.levels[#quote.levels], "size steps price")

local study = rf.compare(problem, {
  method = { smoothing = "none" }, schemes = { { label = "one" } }, sizes = { 11, 23 }, steps = 4,
  sweep = { ["model.correlation"] = { 0.5 } }, region = { { 50, 150 }, { 50, 150 } },
})
has("a study", study, "rows print save")
has("a row", study.rows[2], "label size steps method error max_error price spot_error order")
has("a row", study.rows[1], "seconds")
