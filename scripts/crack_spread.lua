-- A call on a refiner's margin: heating oil futures less crude oil futures, in dollars a barrel.
--
-- Heating oil is quoted by the gallon, and a barrel holds 42.
local rf = require "rhoflux"

local call = {
  model = { "black76", rate = 0.04, vol = { 0.33, 0.36 }, correlation = 0.92 },
  payoff = { "spread", type = "call", strike = 25, weights = { 42, 1 } },
  maturity = 0.5,
  spot = { 2.45, 78 },
}

local quote = rf.price(call, { tolerance = 1e-5, greeks = true })

local function show(label, value, bar)
  print(("%-22s %10.5f +- %.0e"):format(label, value, bar))
end

show("price", quote.price, quote.error)
for asset, name in ipairs { "heating oil", "crude" } do
  show("delta, " .. name, quote.delta[asset], quote.errors.delta[asset])
  show("vega, " .. name, quote.vega[asset], quote.errors.vega[asset])
end
show("cega", quote.cega[1][2], quote.errors.cega[1][2])
show("theta", quote.theta, quote.errors.theta)
print(("%-22s %10.5f"):format("price by formula", rf.exact(call)))
