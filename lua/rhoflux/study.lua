--- What rf.compare returns: a row for each run, and the ways to show them.
local native = require "rhoflux.native"
local check = require "rhoflux.check"
local execute = require "rhoflux.study.execute"
local files = require "rhoflux.files"
local literal = require "rhoflux.literal"
local plan = require "rhoflux.study.plan"

---@class rhoflux.Row
---@field label string
---@field sweep table<string, any>? this run's value of each swept field
---@field size integer|integer[]
---@field steps integer
---@field steps_taken integer? more than `steps` if events needed it
---@field axes integer?
---@field method table with every default filled in
---@field failure string? if set, there are no measurements
---@field error number? relative L2
---@field max_error number?
---@field price number? at the spot
---@field spot_error number?
---@field order number? against the row before
---@field published number?
---@field reference { kind: string, formula: string?, resolution: number? }?
---@field unresolved boolean? the error is too small for the reference to measure
---@field spot_unresolved boolean? likewise for `spot_error`
---@field seconds number? processor time
---@field assembly_seconds number?
---@field factoring_seconds number?
---@field stepping_seconds number?
---@field nonzeros integer?
---@field min_value number?
---@field sign_breaking number? the share of interior rows with a negative off-diagonal entry

---@class rhoflux.Study
---@field rows rhoflux.Row[] scheme by scheme, then by sweep, size and steps
---@field title string?
---@field interrupted boolean Ctrl-C stopped it, and `rows` holds the runs that had finished
local Study = {}

local class = check.class("study", Study, { "rows", "title", "interrupted" })

--- What reports need beside the rows: { plan, runs }, where `runs` maps a row to its run.
local records = setmetatable({}, { __mode = "k" })

local function record_of(self)
  local record = check.receiver(records, self, "study")
  for index, row in ipairs(self.rows) do
    if not record.runs[row] then
      check.fail(("rows[%d]"):format(index), "is not one of this study's own rows")
    end
  end
  return { plan = record.plan, runs = record.runs, rows = self.rows, title = self.title,
    interrupted = self.interrupted }
end

--- Prints an aligned table.
---@param options rhoflux.TableOptions?
function Study:print(options)
  local record = record_of(self)
  local text = require("rhoflux.report").text(record, options)
  io.stdout:write(files.leads and text or "")
  io.stdout:flush()
end

--- Writes the study in the format that the file's extension names.
---@param file string ending in .csv, .json, .md, .tex, .html, .svg, .png or .pdf
---@param options rhoflux.TableOptions|string|nil for a picture, "convergence", "work" or "sweep"
---@return boolean written false for a picture if gnuplot is missing
function Study:save(file, options)
  local record = record_of(self)
  return require("rhoflux.report").save(record, file, options)
end

--- The geometric mean over the axes of a row's intervals.
local function intervals(row)
  local sizes, product = type(row.size) == "table" and row.size or { row.size }, 1
  for _, size in ipairs(sizes) do
    product = product * (size + 1)
  end
  return product ^ (1 / #sizes)
end

--- By intervals; or by steps, between rows on one grid.
local function observed_order(before, row, refines_time)
  local refinement = intervals(row) / intervals(before)
  if refinement == 1 then
    refinement = row.steps / before.steps
  elseif refines_time then
    return nil
  end
  local order = math.log(before.error / row.error) / math.log(refinement)
  return order - order == 0 and order or nil
end

local function collapse(sizes)
  for _, size in ipairs(sizes) do
    if size ~= sizes[1] then
      return sizes
    end
  end
  return sizes[1]
end

-- An error must be this many times the reference's own before it is trusted.
local RESOLVING_FACTOR = 2

local function make_row(run, result, swept)
  local row, reference = result, result.reference
  row.label, row.published = run.label, run.published
  row.sweep = swept and literal.copy(run.case) or nil
  row.size = literal.copy(run.size) or result.size and collapse(result.size)
  row.steps = result.method.steps
  if row.in_reference then
    row.failure = "reference: " .. row.failure
  end
  row.in_reference, row.bad_input = nil, nil
  if reference then
    reference.size = reference.size and collapse(reference.size)
    row.unresolved = row.error < RESOLVING_FACTOR * (reference.resolution or 0)
    row.spot_unresolved = row.spot_error
      and row.spot_error < RESOLVING_FACTOR * (reference.spot_resolution or 0)
  end
  return row
end

--- A fault in the problem or the reference is the script's, and no finding about a scheme.
local function refuse_bad_input(runs, results)
  local common = results[runs[1]]
  for _, run in ipairs(runs) do
    local result = results[run]
    if result and result.bad_input and result.in_reference then
      native.raise((result.failure:find "^region" and "" or "reference: ") .. result.failure)
    end
    common = result and result.bad_input and common
  end
  if common then
    native.raise(common.failure)
  end
end

local study = {}

study.intervals = intervals

---@return rhoflux.Study
function study.compare(problem, options)
  local design = plan.make(problem, options)
  local results, interrupted = execute.runs(design, design.runs)
  refuse_bad_input(design.runs, results)

  local rows, runs = {}, {}
  for _, run in ipairs(design.runs) do
    if results[run] then
      local before, row = rows[#rows], make_row(run, results[run], #design.paths > 0)
      if before and runs[before].series == run.series and before.error and row.error then
        row.order = observed_order(before, row, design.refines_time)
      end
      rows[#rows + 1], runs[row] = row, run
    end
  end
  if interrupted then
    files.note(("stopped with %d of %d runs finished"):format(#rows, #design.runs))
  end
  local self = { rows = rows, title = options.title, interrupted = interrupted }
  records[self] = { plan = design, runs = runs }
  return setmetatable(self, class)
end

return study
