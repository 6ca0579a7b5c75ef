-- How much does it matter how often a barrier is watched?
--
-- Between dates the asset can cross and come back unseen, so a knock-out is worth more than its
-- continuous twin, by an amount that falls only like the square root of the interval.
local rf = require "rhoflux"

local call = {
  model = { "black_scholes", rate = 0.05, vol = 0.25 },
  payoff = { "vanilla", type = "call", strike = 100 },
  barrier = { type = "down_out", level = 92 },
  maturity = 1,
  spot = 100,
}

local function show(label)
  local quote = rf.price(call)
  print(("%-12s %8.4f +- %.0e"):format(label, quote.price, quote.error))
end

for _, count in ipairs { 4, 12, 52, 252 } do
  call.barrier.times = {}
  for date = 1, count do
    call.barrier.times[date] = call.maturity * date / count
  end
  show(count .. " dates")
end

call.barrier.times = nil
show "continuous"
print(("%-12s %8.4f"):format("its formula", rf.exact(call)))
