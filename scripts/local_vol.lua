-- A skew moves a barrier option far more than the vanilla with the same strike. The three
-- volatilities agree at the spot today.
local rf = require "rhoflux"

local volatilities = {
  { "flat", 0.2 },
  { "CEV", function(s) return 0.2 * (s / 100) ^ -0.8 end },
  { "table", {
    spots = { 60, 80, 100, 120, 150 },
    times = { 0, 1 },
    values = { { 0.38, 0.28, 0.20, 0.16, 0.17 }, { 0.32, 0.26, 0.21, 0.18, 0.18 } },
  } },
}

local function shown(vol, barrier)
  local quote = rf.price {
    model = { "local_vol", rate = 0.03, vol = vol },
    payoff = { "vanilla", type = "call", strike = 100 },
    barrier = barrier,
    maturity = 1,
    spot = 100,
  }
  return ("%8.4f +- %.4f"):format(quote.price, quote.error)
end

print "volatility                call    knocks out at 130"
for _, entry in ipairs(volatilities) do
  local name, vol = table.unpack(entry)
  print(("%-10s  %s   %s"):format(name, shown(vol), shown(vol, { type = "up_out", level = 130 })))
end
