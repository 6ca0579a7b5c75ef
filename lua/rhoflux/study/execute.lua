--- Carries out a plan's runs: on this machine's cores, or shared among the processes of a cluster.
local native = require "rhoflux.native"
local literal = require "rhoflux.literal"
local progress = require "rhoflux.study.progress"

local host = package.loaded["rhoflux.host"]

local execute = {}

--- Runs that share a reference and a grid go together, the cheapest first.
local function in_working_order(runs)
  local queue, place = {}, {}
  for index, run in ipairs(runs) do
    queue[index], place[run] = run, index
  end
  table.sort(queue, function(a, b)
    if a.reference ~= b.reference then
      return a.reference < b.reference
    end
    return a.weight < b.weight or a.weight == b.weight and place[a] < place[b]
  end)
  return queue
end

local function run_here(batch, queue, watch)
  local complete, results = native.execute(batch, 1, #queue, watch), {}
  for index = 1, #queue do
    results[index] = native.result(batch, index)
  end
  return results, complete
end

--- Functions cannot be sent, but every process has the method that they came from.
local function restore_functions(received, given)
  for key, value in pairs(given) do
    if type(value) == "function" then
      received[key] = value
    elseif type(value) == "table" and type(received[key]) == "table" then
      restore_functions(received[key], value)
    end
  end
end

local function run_shared(batch, queue, watch)
  local lines, complete, done, counted = {}, true, 0, 0
  local without_functions = { functions = function() return "false" end }
  local index = host.claim()
  while index <= #queue and complete do
    while counted < index - 1 do
      counted = counted + 1
      done = done + queue[counted].weight
    end
    complete = native.execute(batch, index, index, function() watch(done) end)
    local result = native.result(batch, index)
    lines[#lines + 1] = ("[%d] = %s,\n"):format(index, literal.lua(result, without_functions))
    index = host.claim()
  end
  local gathered = "return {" .. host.exchange(table.concat(lines)) .. "}"
  local results = assert(load(gathered, "=rows", "t", {}))()
  for place, run in ipairs(queue) do
    complete = complete and results[place] ~= nil
    restore_functions(results[place] and results[place].method or {}, run.method)
  end
  return results, complete
end

--- Returns a table from each finished run to its result, and whether Ctrl-C stopped the rest.
---@param keep boolean? results also hold their solutions, and so are computed by this process
function execute.runs(plan, runs, keep)
  local queue, total = in_working_order(runs), 0
  for _, run in ipairs(queue) do
    total = total + run.weight
  end
  local batch = native.batch(queue, plan.references,
    { region = plan.region, threads = plan.threads, keep = keep })
  local watch, clear = progress.start(total)
  local be_patient = host and host.be_patient or function() end

  be_patient(true)
  local passed, results, complete =
    pcall(host and host.claim and not keep and run_shared or run_here, batch, queue, watch)
  be_patient(false)
  clear()
  native.close(batch)
  if not passed then
    error(results, 0)
  end
  if host and not complete then
    native.stop()
  end
  local by_run = {}
  for index, run in ipairs(queue) do
    by_run[run] = results[index]
  end
  return by_run, not complete
end

return execute
