-- What is a call on the better of two assets worth, and how close does the PDE come?
local rf = require "rhoflux"
local problem = {
  model = { "black_scholes", rate = 0.1, vol = { 0.3, 0.3 }, correlation = 0.5 },
  payoff = { "max", type = "call", strike = 100 },
  maturity = 0.5, spot = { 110, 95 },
}
local quote = rf.price(problem, { tolerance = 1e-5 })
print(("PDE      %.6f +- %.6f"):format(quote.price, quote.error))
print(("formula  %.6f"):format(rf.exact(problem)))
