-- Prices with the plugins of version 1. At S = K = 100, r = 0.05, vol = 0.2 and T = 1,
-- Black-Scholes gives the call, vega and rho below.
local rf = require "rhoflux"

local CALL, VEGA, RHO, AMERICAN_PUT = 10.450584, 37.524035, 53.232482, 6.0904

local function near(what, got, wanted, tolerance)
  assert(math.abs(got - wanted) <= tolerance, ("%s: %.9g, not %.9g"):format(what, got, wanted))
end

local function problem(model, payoff)
  payoff = payoff or { "last_call", strike = 100 }
  return { model = model, payoff = payoff, maturity = 1, spot = 100 }
end

local function solve(given, changes)
  local method = {
    size = 199, steps = 200, grid = "hinged", boundary = "chord", diffusion = "averaged",
    convection = "cellwise", timestep = "witness", solver = "relaxed",
  }
  for key, value in pairs(changes or {}) do
    method[key] = value or nil
  end
  return rf.solve(given, method):value(given.spot)
end

-- Default adds to the rate, and a curve counts by its mean. The coupon adds an annuity.
local plain = { "black_scholes", rate = 0.05, vol = 0.2 }
local curve = { times = { 0.5, 1 }, values = { 0.01, 0.05 } }
local risky = { "defaultable", rate = curve, vol = 0.2, hazard = 0.02 }
local paying = { "defaultable", rate = 0.03, vol = 0.2, hazard = 0.02, coupon = 2 }
near("default", solve(problem(risky)), CALL, 5e-3)
near("a coupon", solve(problem(paying)), CALL + 2 * (1 - math.exp(-0.05)) / 0.05, 5e-3)
local whole = { grid = "whole", size = false, boundary = "given" }
near("a grid's own size", solve(problem(plain), whole), CALL, 5e-3)

local american = problem(plain, { "vanilla", type = "put", strike = 100 })
american.exercise = "american"
near("an obstacle", solve(american), AMERICAN_PUT, 1e-2)

local pair = problem { "black_scholes", rate = 0.05, vol = { 0.2, 0.2 }, correlation = 0.5 }
pair.payoff, pair.spot = "exchange", { 100, 100 }
near("cross terms", solve(pair, { size = 47, steps = 24, boundary = "given" }), 7.965567, 0.2)

local quote = rf.price(problem(risky), { tolerance = 1e-5, greeks = true })
near("other variables", quote.price, CALL, 2e-4)
near("vega", quote.vega[1], VEGA, 0.05)
near("rho", quote.rho, RHO, 0.05)

-- At a deviation of 4 the call is 100 (2 N(2) - 1), and is split by numeraires.
local wide = problem { "defaultable", rate = 0, vol = 1, hazard = 0 }
wide.maturity = 16
near("other numeraires", rf.price(wide, { tolerance = 1e-5 }).price, 95.449974, 2e-3)

local barred = problem(plain)
near("a formula", rf.exact(barred), CALL, 1e-6)
barred.barrier = { type = "down_out", level = 90 }
near("a formula with a barrier", rf.exact(barred), 8.665472, 1e-6)

local sum = problem({ "black_scholes", rate = 0, vol = 0.2 }, {
  "every_type", integer = 4, flag = true, choice = "two",
  numbers = { 1, 8 }, choices = { "two", "zero" },
  lists = { { 1 }, { 1, 16 } }, matrix = { { 1, 1 }, { 1, 32 } }, field = 128,
  curves = { 1, { times = { 0.5, 2 }, values = { 1, 64 } } },
  callback = function() return 256 end,
  surfaces = { 1, { spots = { 1, 2 }, times = { 0, 1 }, values = { { 1, 1 }, { 1, 512 } } } },
})
near("every type of parameter", rf.price(sum).price, 1023, 1e-6)
