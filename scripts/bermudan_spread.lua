-- A call on the spread between two shares that pay cash dividends, exercisable each quarter.
--
-- The first share's dividends fall on exercise dates, where the holder can take the payoff just
-- before the share drops.
local rf = require "rhoflux"

local call = {
  model = { "black_scholes", rate = 0.04, vol = { 0.3, 0.22 }, correlation = 0.6 },
  payoff = { "spread", type = "call", strike = 5 },
  dividends = {
    { time = 0.25, amount = 3, asset = 1 },
    { time = 0.75, amount = 3, asset = 1 },
    { time = 0.4, amount = 1.5, asset = 2 },
  },
  maturity = 1,
  spot = { 110, 100 },
}

local european = rf.price(call)
call.exercise = { "bermudan", times = { 0.25, 0.5, 0.75 } }
local bermudan = rf.price(call)

print(("European        %7.4f +- %.0e"):format(european.price, european.error))
print(("Bermudan        %7.4f +- %.0e"):format(bermudan.price, bermudan.error))
print(("early exercise  %7.4f"):format(bermudan.price - european.price))
