--- What is needed to run a study again: a script, and the versions and machine that ran it.
local native = require "rhoflux.native"
local literal = require "rhoflux.literal"

local provenance = {}

local function read(path)
  local file <close> = io.open(path, "rb")
  return file and file:read "a"
end

--- { name, value } pairs.
function provenance.environment()
  local system, processors, compiler = native.machine()
  local processor = (read "/proc/cpuinfo" or ""):match "model name%s*: ([^\n]*)"
  return {
    { "rhoflux", native.version }, { "lua", _VERSION }, { "compiler", compiler },
    { "system", system },
    { "machine", ("%s, %d cores"):format(processor or "unknown", processors) },
    { "date", os.date "!%Y-%m-%dT%H:%M:%SZ" },
  }
end

--- The text of a function, from its file; nil unless exactly one there spans its lines.
local function function_text(info)
  local source = info.source:match "^@" and read(info.source:sub(2)) or ""
  local lines, number = {}, 0
  for line in (source .. "\n"):gmatch "(.-)\r?\n" do
    number = number + 1
    if number >= info.linedefined and number <= info.lastlinedefined then
      lines[#lines + 1] = line
    end
  end
  local text, found = table.concat(lines, "\n"), {}
  for start in (lines[1] or ""):gmatch "%f[%w_]function%f[^%w_][%w_.%s]*()%(" do
    for stop in text:gmatch "%f[%w_]end%f[^%w_]()" do
      local candidate = "function" .. text:sub(start, stop - 1)
      if not text:find("\n", stop) and load("return " .. candidate) then
        found[#found + 1] = candidate
        break
      end
    end
  end
  return #found == 1 and found[1] or nil
end

local MOST_CAPTURED = 10000

--- Whether a value is small and plain enough to be written out. `budget[1]` counts down.
local function is_plain(value, budget, depth)
  budget[1] = budget[1] - 1
  if type(value) ~= "table" then
    return budget[1] > 0 and type(value) ~= "userdata" and type(value) ~= "thread"
  end
  for key, item in pairs(value) do
    local listed = type(key) == "string" or key == 1
      or math.type(key) == "integer" and value[key - 1]
    if depth > 8 or not listed or not is_plain(item, budget, depth + 1) then
      return false
    end
  end
  return getmetatable(value) == nil
end

--- Source for a function, with the values that it captured. Where that cannot be had, source that
--- fails and says where the function was.
local function function_source(f, enclosing)
  for name, known in pairs(math) do
    if known == f then
      return "math." .. name
    end
  end
  local info = debug.getinfo(f, "Su")
  local text, locals = not enclosing[f] and function_text(info), {}
  local style = { functions = function(inner) return function_source(inner, enclosing) end }
  enclosing[f] = true
  for index = 1, text and info.nups or 0 do
    local name, value = debug.getupvalue(f, index)
    if value == package.loaded.rhoflux then
      locals[#locals + 1] = name ~= "rf" and ("local %s = rf"):format(name) or nil
    elseif name ~= "_ENV" and is_plain(value, { MOST_CAPTURED }, 0) then
      locals[#locals + 1] = ("local %s = %s"):format(name, literal.lua(value, style))
    elseif name ~= "_ENV" then
      text = nil
    end
  end
  enclosing[f] = nil
  if not text then
    return ("error(%q)"):format(("put the function at %s:%d here"):format(info.short_src,
      info.linedefined))
  end
  return #locals == 0 and text
    or ("(function()\n%s\nreturn %s\nend)()"):format(table.concat(locals, "\n"), text)
end

local template = [[
local rf = require "rhoflux"

local problem = %s

local study = rf.compare(problem, %s)
study:print()
]]

--- A script that repeats the study.
function provenance.script(plan)
  local options = literal.copy(plan.options)
  for _, scheme in ipairs(options.schemes or {}) do
    scheme.published = nil -- no input to the runs, and in the tables already
  end
  local style = { width = 92, functions = function(f) return function_source(f, {}) end }
  return template:format(literal.lua(plan.problem, style), literal.lua(options, style))
end

return provenance
