--- Turns rf.compare's options into runs, checking all of them before any starts.
---
--- A run is { scheme, label, case, series, problem, method, size, steps, published, reference,
--- weight }; a series is one scheme on one case of the sweep. `reference` indexes a list of
--- { kind, problem, method, values, given_nodes, intervals, steps }, which runs may share.
local native = require "rhoflux.native"
local check = require "rhoflux.check"
local literal = require "rhoflux.literal"
local sweep = require "rhoflux.study.sweep"

---@class rhoflux.CompareOptions
---@field method table? what the schemes share
---@field schemes table[]? each overrides `method`, and may have a `label` and `published` errors
---@field sizes (integer|integer[])[]?
---@field steps integer|integer[]|(fun(size: integer): integer)|nil
---@field sweep table<string, any[]>?
---@field region number[][]?
---@field reference function|"finer"|"time"|nil
---@field threads integer? 0 for all cores
---@field title string?

local plan = {}

local MAX_RUNS = 100000
local option_fields = {
  "method", "schemes", "sizes", "steps", "sweep", "region", "reference", "threads", "title",
}
local scheme_fields = { "label", "published", table.unpack(sweep.method_fields) }

local function plugin_name(choice)
  return type(choice) == "table" and choice[1] or choice
end

local function merge(base, changes)
  local merged = {}
  for _, source in ipairs { base, changes } do
    for key, value in pairs(source) do
      merged[key] = value
    end
  end
  return merged
end

local terse = { functions = function() return "function" end }

--- A label made of what the scheme sets, such as "mpfa_o (tensor = "cell"), upwind2".
local function default_label(scheme)
  local parts = {}
  for _, field in ipairs { "diffusion", "convection", "timestep", "solver", "grid", "boundary" } do
    local choice, settings = scheme[field], {}
    for _, key in ipairs(type(choice) == "table" and literal.keys(choice) or {}) do
      local value = choice[key]
      settings[#settings + 1] = type(value) == "string" and value
        or type(value) ~= "table" and key .. " = " .. literal.lua(value, terse) or nil
    end
    if type(plugin_name(choice)) == "string" then
      local details = #settings > 0 and " (" .. table.concat(settings, ", ") .. ")" or ""
      parts[#parts + 1] = plugin_name(choice) .. details
    end
  end
  for _, field in ipairs { "smoothing", "match_drift", "size", "steps" } do
    if scheme[field] ~= nil then
      parts[#parts + 1] = field .. " = " .. literal.lua(scheme[field], terse):gsub('"', "")
    end
  end
  return #parts > 0 and table.concat(parts, ", ") or "default"
end

local function steps_for(options, method, size)
  if type(options.steps) == "function" then
    if size == nil then
      check.fail("steps", "is a function of the size, so give sizes too")
    end
    local steps = options.steps(size)
    if type(steps) ~= "number" then
      check.fail("steps", "the function must return a number, not %s", check.show(steps))
    end
    return { steps }
  end
  return type(options.steps) == "table" and options.steps or { options.steps or method.steps }
end

--- The { size, steps } of each run of a scheme. A scheme's own size or steps wins.
local function ladder(options, scheme, method)
  local rungs = {}
  local sizes = scheme.size == nil and options.sizes or { method.size }
  for index = 1, math.max(#sizes, 1) do
    local steps = scheme.steps ~= nil and { scheme.steps }
      or steps_for(options, method, sizes[index])
    for rung = 1, math.max(#steps, 1) do
      rungs[#rungs + 1] = { size = sizes[index], steps = steps[rung] }
    end
  end
  return rungs
end

--- Published errors come as a list with one for each of the scheme's runs, or keyed by size.
local function attach_published(field, published, runs)
  for key, value in pairs(check.optional(field, published, "table") or {}) do
    local found = false
    for index, run in ipairs(runs) do
      if key == (#published == #runs and index or run.size) then
        run.published, found = check.finite(("%s[%d]"):format(field, key), value), true
      end
    end
    if not found then
      check.fail(field, "must have one error for each of the %d runs, or be keyed by size, and "
        .. "%s is no size here", #runs, check.show(key))
    end
  end
end

local function refuse_if_invalid(problem, method, label)
  local complaint = native.validate(problem, method)
  if complaint then
    native.raise(complaint .. (label and (" [scheme %s]"):format(check.show(label)) or ""))
  end
end

local function add_scheme(self, index, scheme)
  local options, runs = self.options, {}
  local shared = merge(options.method or {}, scheme)
  shared.label, shared.published = nil, nil
  local label = scheme.label or default_label(options.schemes and scheme
    or { diffusion = shared.diffusion, convection = shared.convection, timestep = shared.timestep })
  local rungs = ladder(options, scheme, shared)
  if #self.runs + #rungs * #self.cases > MAX_RUNS then
    check.fail("schemes", "with the sizes, steps and sweep they make more than %d runs", MAX_RUNS)
  end
  for _, case in ipairs(self.cases) do
    local problem, method = sweep.apply(self.paths, case, self.problem, shared)
    self.series = self.series + 1
    for _, rung in ipairs(rungs) do
      local run = merge(rung, { scheme = index, label = label, case = case, problem = problem })
      run.series, run.method = self.series, merge(method, rung)
      refuse_if_invalid(problem, run.method, options.schemes and label)
      runs[#runs + 1] = run
    end
  end
  attach_published(("schemes[%d].published"):format(index), scheme.published, runs)
  table.move(runs, 1, #runs, #self.runs + 1, self.runs)
end

--- What the finer solves keep of a run's method. They stay on its domain, with the boundary that
--- the schemes share, and take the default second-order schemes for all else.
local function reference_method(kind, method, shared)
  if kind == "time" then
    local same = merge(method, {})
    same.steps, same.timestep, same.slices = nil, nil, nil
    return same
  end
  return { grid = method.grid, boundary = shared.boundary, match_drift = true }
end

-- Sizes and steps that a method leaves out, only to guess at work and how fine a reference must be.
local TYPICAL_SIZE, TYPICAL_STEPS = 95, 48

local function intervals_along(method, axis)
  local size = method.size or TYPICAL_SIZE
  return (type(size) == "table" and (size[axis] or size[1]) or size) + 1
end

local function assign_references(self)
  local options, known = self.options, {}
  local given = type(options.reference) == "function" and options.reference or nil
  local kind = given and "function" or options.reference or "formula"
  local spot, model = self.problem.spot, self.problem.model
  local axes = type(spot) == "table" and #spot or type(model) == "table" and model.axes or 2
  local by_identity, problem_keys = { functions = tostring }, {}
  for _, run in ipairs(self.runs) do
    local method = reference_method(kind, run.method, options.method or {})
    problem_keys[run.problem] = problem_keys[run.problem] or literal.lua(run.problem, by_identity)
    local key = problem_keys[run.problem] .. literal.lua(method, by_identity)
    if not known[key] then
      known[key] = #self.references + 1
      self.references[known[key]] = {
        kind = kind, problem = run.problem, method = method, values = given, steps = 1,
        given_nodes = plugin_name(method.grid) == "custom", intervals = { 1, 1, 1 },
      }
    end
    local reference = self.references[known[key]]
    run.reference, run.weight = known[key], (run.steps or TYPICAL_STEPS) + 0.0
    reference.steps = math.max(reference.steps, run.weight)
    for axis = 1, 3 do
      local intervals = intervals_along(run.method, axis)
      reference.intervals[axis] = math.max(reference.intervals[axis], intervals)
      run.weight = run.weight * (axis <= (tonumber(axes) or 2) and intervals or 1)
    end
  end
end

local function check_options(options)
  check.fields("options", options, option_fields)
  check.optional("title", options.title, "string")
  check.optional("method", options.method, "table")
  for index, scheme in ipairs(check.list("schemes", options.schemes or { {} })) do
    check.fields(("schemes[%d]"):format(index), scheme, scheme_fields)
    check.optional(("schemes[%d].label"):format(index), scheme.label, "string")
  end
  for _, field in ipairs { "schemes", "sizes", "steps", "threads", "reference" } do
    if options[field] == false then
      check.fail(field, "cannot be false; leave it out instead")
    end
  end
  if options.sizes then
    check.list("sizes", options.sizes)
  end
  if type(options.steps) == "table" then
    check.list("steps", options.steps)
  end
  if options.reference and type(options.reference) ~= "function" then
    check.choice("reference", options.reference, { "finer", "time", "a function" })
  end
end

--- Tables that contain themselves, and the like, are refused here, before they are copied.
local function check_shapes(problem, options)
  native.spec(problem, "problem")
  for _, field in ipairs { "method", "sizes", "steps", "sweep" } do
    native.spec({ [field] = options[field] }, "options")
  end
  for index, scheme in ipairs(options.schemes or {}) do
    local method = setmetatable(merge(scheme, {}), getmetatable(scheme))
    method.published = nil
    native.spec({ [("schemes[%d]"):format(index)] = method }, "options")
    for _, figure in pairs(type(scheme.published) == "table" and scheme.published or {}) do
      check.finite(("schemes[%d].published"):format(index), figure)
    end
  end
end

function plan.make(problem, options)
  check_options(options)
  check_shapes(problem, options)
  local self = {
    region = check.region(options.region),
    threads = check.integer("threads", options.threads or 0, 0, 4096),
    problem = literal.copy(problem), runs = {}, references = {}, series = 0,
    refines_time = type(options.steps) == "table" and #options.steps > 1,
  }
  self.options = literal.copy(options)
  self.paths, self.cases = sweep.cases(self.options.sweep)
  for index, scheme in ipairs(self.options.schemes or { {} }) do
    add_scheme(self, index, scheme)
  end
  assign_references(self)
  return self
end

return plan
