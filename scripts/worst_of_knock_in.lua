-- The put inside a barrier reverse convertible: on the worse of two shares, and alive only once
-- either has touched 65% of its initial level. Prices are for a notional of 1.
local rf = require "rhoflux"

local initial = { 48.2, 310 }

local put = {
  model = {
    "black_scholes", rate = 0.03, yield = { 0.02, 0.01 }, vol = { 0.28, 0.35 }, correlation = 0,
  },
  payoff = { "min", type = "put", strike = 1, initial_levels = initial },
  barrier = {
    { type = "down_in", asset = 1, level = 0.65 * initial[1] },
    { type = "down_in", asset = 2, level = 0.65 * initial[2] },
  },
  maturity = 1,
  spot = initial,
}

print "correlation  price               delta 1    delta 2  cega"
for _, correlation in ipairs { 0, 0.4, 0.8 } do
  put.model.correlation = correlation
  local quote = rf.price(put, { tolerance = 1e-3, greeks = true })
  print(("%11.1f  %.5f +- %.0e  %9.6f  %9.6f  %.4f"):format(correlation, quote.price, quote.error,
    quote.delta[1], quote.delta[2], quote.cega[1][2]))
end
