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

local sizes = { 23, 47, 95, 191 }

--- Processor time beyond the solves', as shares of it: the formula's, once a grid, and the rest.
local function overheads(timestep)
  local start = os.clock()
  local rows = rf.compare(problem, {
    method = { timestep = timestep }, sizes = sizes, steps = function(size) return size + 1 end,
    schemes = { { diffusion = "tpfa", convection = "upwind1" }, { convection = "upwind2" } },
    threads = 1,
  }).rows
  local total, solves, formula = os.clock() - start, 0, 0
  for _, row in ipairs(rows) do
    solves = solves + row.seconds
  end
  for _, size in ipairs(sizes) do
    local solution = rf.solve(problem, { size = size, steps = 2 })
    start = os.clock()
    solution:error()
    formula = formula + os.clock() - start
  end
  return { formula = formula / solves, rest = (total - solves - formula) / solves }
end

for _, timestep in ipairs { "adi", "theta" } do
  local trials = {}
  for trial = 1, 5 do
    trials[trial] = overheads(timestep)
  end
  table.sort(trials, function(a, b) return a.rest < b.rest end)
  print(("%-5s the formula adds %.1f%% to the solves, and bookkeeping %.1f%% (median of 5)"):format(
    timestep, 100 * trials[3].formula, 100 * trials[3].rest))
end
