-- Options on three correlated assets, by PDE and, where there is one, by formula.
local rf = require "rhoflux"

local model = { "black_scholes", rate = 0.03, vol = { 0.2, 0.3, 0.25 },
  correlation = { { 1, 0.5, 0.3 }, { 0.5, 1, 0.4 }, { 0.3, 0.4, 1 } } }
local spot = { 100, 50, 200 }

print "option                  price    error    formula"
for _, contract in ipairs {
  { "best-of call", { "max", type = "call", strike = 1, initial_levels = spot } },
  { "worst-of put", { "min", type = "put", strike = 1, initial_levels = spot } },
  { "call on the product", { "product", type = "call", strike = 1, initial_levels = spot } },
  { "basket call", { "basket", type = "call", strike = 1, initial_levels = spot,
    weights = { 0.5, 0.3, 0.2 } } },
} do
  local problem = { model = model, payoff = contract[2], maturity = 1, spot = spot }
  local quote = rf.price(problem, { tolerance = 1e-3 })
  local known, exact = pcall(rf.exact, problem)
  print(("%-19s %9.5f %8.1e %10s"):format(contract[1], quote.price, quote.error,
    known and ("%.5f"):format(exact) or "none"))
end
