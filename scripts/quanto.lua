-- A call on a foreign index that pays its points in domestic money, one for one.
--
-- The exchange rate, in domestic per foreign, enters only through the index's drift: the more the
-- two move together, the lower that is.
local rf = require "rhoflux"

print "fx_correlation  European            formula   American"
for _, correlation in ipairs { -0.6, 0, 0.6 } do
  local call = {
    model = {
      "black_scholes", rate = 0.045, yield = 0.02, vol = 0.22,
      foreign_rate = 0.005, fx_vol = 0.11, fx_correlation = correlation,
    },
    payoff = { "vanilla", type = "call", strike = 2800 },
    maturity = 2,
    spot = 2750,
  }
  local european, formula = rf.price(call), rf.exact(call)
  call.exercise = "american"
  local american = rf.price(call)
  print(("%14.1f  %8.3f +- %.0e  %8.3f   %8.3f +- %.0e"):format(correlation, european.price,
    european.error, formula, american.price, american.error))
end
