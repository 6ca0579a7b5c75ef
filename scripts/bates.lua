-- What crashes do to a put under Bates's model. A jump can clear a barrier without touching it, so
-- the knock-in gains the most.
local rf = require "rhoflux"

local function put(jump_rate, field, value)
  local problem = {
    model = { "bates", rate = 0.03, v0 = 0.04, kappa = 2, vbar = 0.04, xi = 0.25,
      correlation = -0.5, jump_rate = jump_rate, jump_mean = -0.5, jump_vol = 0.4 },
    payoff = { "vanilla", type = "put", strike = 100 },
    maturity = 0.5,
    spot = 100,
  }
  if field then
    problem[field] = value
  end
  return problem
end

local function shown(problem)
  local quote = rf.price(problem, { tolerance = 1e-3 })
  return ("%8.4f +- %.4f"):format(quote.price, quote.error)
end

print "jumps a year   Fourier            European            American       knocks in at 70"
for _, jump_rate in ipairs { 0, 0.1, 0.2, 0.5 } do
  print(("%12.1f  %8.4f  %s  %s    %s"):format(jump_rate, rf.exact(put(jump_rate)),
    shown(put(jump_rate)), shown(put(jump_rate, "exercise", "american")),
    shown(put(jump_rate, "barrier", { type = "down_in", level = 70 }))))
end
