-- What a study costs beyond its solves, in time and in memory:  rhoflux run bench/study.lua
local rf = require "rhoflux"

local problem = {
  model = { "black_scholes", rate = 0.1, vol = { 0.3, 0.3 }, correlation = 0.5 },
  payoff = { "max", type = "call", strike = 100 },
  maturity = 1 / 6,
  spot = { 110, 95 },
}

local function peak_megabytes()
  local status <close> = assert(io.open "/proc/self/status")
  return tonumber(status:read("a"):match "VmHWM:%s*(%d+)") / 1024
end

for _, runs in ipairs { 10, 100, 1000 } do
  local correlations = {}
  for index = 1, runs do
    correlations[index] = 0.9 * index / runs
  end
  local sweep = { ["model.correlation"] = correlations }
  rf.compare(problem, { sizes = { 63 }, steps = 4, sweep = sweep })
  print(("%4d runs: peak memory %.1f MB"):format(runs, peak_megabytes()))
end

local TRIALS = 5

--- Processor time beyond the solves', as a share of it.
local function overhead(timestep, region)
  local shares = {}
  for trial = 1, TRIALS do
    local start = os.clock()
    local rows = rf.compare(problem, {
      method = { timestep = timestep }, region = region, threads = 1,
      schemes = { { diffusion = "tpfa", convection = "upwind1" }, { convection = "upwind2" } },
      sizes = { 23, 47, 95, 191 }, steps = function(size) return size + 1 end,
    }).rows
    local total, solves = os.clock() - start, 0
    for _, row in ipairs(rows) do
      solves = solves + row.seconds
    end
    shares[trial] = 100 * (total - solves) / solves
  end
  table.sort(shares)
  return shares[(TRIALS + 1) // 2]
end

-- In a small region the formula has next to nothing to do, which leaves the bookkeeping.
for _, timestep in ipairs { "adi", "theta" } do
  print(("%-5s bookkeeping adds %.1f%%, and with the formula at every node %.1f%%"):format(
    timestep, overhead(timestep, { 95, 110 }), overhead(timestep)))
end
