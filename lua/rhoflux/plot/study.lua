--- The plots of a study: error against resolution, against time spent, and along a sweep.
local chart = require "rhoflux.plot.chart"
local literal = require "rhoflux.literal"
local study = require "rhoflux.study"
local tables = require "rhoflux.report.tables"

local plots = {}

local ERROR_LABEL = "relative L2 error"

--- Groups the rows that succeeded by `key`, unless it is false, in order of appearance.
local function group(record, key)
  local groups, by_key = {}, {}
  for _, row in ipairs(record.rows) do
    local name = row.error and key(row, record.runs[row])
    if name then
      if not by_key[name] then
        by_key[name] = {}
        groups[#groups + 1] = by_key[name]
      end
      table.insert(by_key[name], row)
    end
  end
  return groups
end

local function curve_through(rows, label, abscissa)
  local curve = { label = label, x = {}, y = {}, hollow = {}, style = "both" }
  for index, row in ipairs(rows) do
    curve.x[index], curve.y[index] = abscissa(row), row.error
    curve.hollow[index] = row.unresolved or nil
  end
  return curve
end

local function published_curve(rows, computed)
  local curve = { label = computed.label .. ", published", x = {}, y = {} }
  for index, row in ipairs(rows) do
    if row.published then
      curve.x[#curve.x + 1], curve.y[#curve.y + 1] = computed.x[index], row.published
    end
  end
  curve.colour, curve.style = computed.colour, #curve.x > 1 and "dashed" or "points"
  return #curve.x > 0 and curve or nil
end

--- One curve for each scheme and case, and each size too if steps are refined on several.
local function series_curves(record, abscissa, with_published)
  local by_size = record.plan.refines_time and #(record.plan.options.sizes or {}) > 1
  local groups = group(record, function(row, run)
    return run.series .. (by_size and tables.size(row.size) or "")
  end)
  local cases = #group(record, function(_, run) return run.case end)
  local schemes = #group(record, function(_, run) return run.scheme end)
  local curves, published = {}, {}
  for index, rows in ipairs(groups) do
    local row = rows[1]
    local label = row.label .. (cases > 1 and ", " .. tables.case(row.sweep) or "")
      .. (by_size and ", size " .. tables.size(row.size) or "")
    curves[index] = curve_through(rows, label, abscissa)
    curves[index].colour = #groups == schemes and record.runs[row].scheme or index
    published[#published + 1] = with_published and published_curve(rows, curves[index]) or nil
  end
  return table.move(published, 1, #published, #curves + 1, curves)
end

local function steps_of(row)
  return row.steps
end

function plots.convergence(record, title)
  local in_time = record.plan.refines_time
  local curves = series_curves(record, in_time and steps_of or study.intervals, true)
  local ticks, seen = {}, {}
  for _, curve in ipairs(curves) do
    for _, x in ipairs(curve.x) do
      local text = literal.format("%.0f", x)
      ticks[#ticks + 1], seen[text] = not seen[text] and { x, text } or nil, true
    end
  end
  table.sort(ticks, function(a, b) return a[1] < b[1] end)
  return chart.figure {
    title = title, x = in_time and "time steps" or "intervals along an axis", y = ERROR_LABEL,
    log = "xy", curves = curves, ticks = ticks, slopes = { 1, 2 },
  }
end

function plots.work(record, title)
  return chart.figure {
    title = title, x = "processor time (s)", y = ERROR_LABEL, log = "xy",
    curves = series_curves(record, function(row) return row.seconds end),
  }
end

--- Cases are evenly spaced, since swept values often crowd towards a limit. With several sizes,
--- each scheme is shown at its last.
function plots.sweep(record, title)
  local plan, place, ticks, last = record.plan, {}, {}, {}
  for index, case in ipairs(plan.cases) do
    place[case], ticks[index] = index, { index, tables.case(case, true) }
  end
  for _, run in ipairs(plan.runs) do
    last[run.series] = run
  end
  local curves = group(record, function(_, run) return last[run.series] == run and run.scheme end)
  for index, rows in ipairs(curves) do
    curves[index] = curve_through(rows, rows[1].label, function(row)
      return place[record.runs[row].case]
    end)
    curves[index].colour = record.runs[rows[1]].scheme
  end
  return chart.figure {
    title = title, x = table.concat(plan.paths, ", "), y = ERROR_LABEL, log = "y",
    curves = curves, ticks = ticks,
  }
end

--- The kinds that say something about this study, the most telling first.
function plots.kinds(record)
  local kinds, plan = {}, record.plan
  kinds[#kinds + 1] = #plan.cases > 1 and "sweep" or nil
  kinds[#kinds + 1] = #plan.runs > plan.series and "convergence" or nil
  kinds[#kinds + 1] = "work"
  return kinds
end

return plots
