local cases = require "cases"
local rf = require "rhoflux"
local t = require "harness"

local call, maximum = cases.call, cases.maximum

local function one_more(size)
  return size + 1
end

t.test("MPFA-O with upwind2 is second order, and TPFA stalls", function()
  local rows = rf.compare(maximum, {
    method = cases.paper_method, sizes = { 23, 47 }, steps = one_more,
    schemes = { { diffusion = "mpfa_o", convection = "upwind2" }, { diffusion = "tpfa" } },
  }).rows
  t.near(rows[1].error, 1.216e-3, 1.2e-5) -- both from a separate implementation
  t.near(rows[2].error, 2.767e-4, 2.8e-6)
  t.near(rows[2].order, math.log(1.216e-3 / 2.767e-4, 2), 0.02)
  t.equal(rows[3].order, nil)
  t.near(rows[4].order, 0, 0.15)
  t.equal(rows[2].label .. "/" .. rows[2].size .. "/" .. rows[2].steps, "mpfa_o, upwind2/47/48")
end)

t.test("upwind1 is first order on the paper's fourth problem", function()
  local rows = rf.compare({
    model = { "black_scholes", rate = 0.5, vol = { 1, 1 }, correlation = 0.3 },
    payoff = { "max", type = "call", strike = 1 }, maturity = 2,
  }, {
    method = { grid = { "uniform", range = { 0, 4 } }, boundary = "exact", convection = "upwind1" },
    sizes = { 23, 47 }, steps = one_more,
  }).rows
  t.near(rows[2].order, 1, 0.15)
  t.equal(rows[2].price, nil)
end)

t.test("a row measures what its own solve does, in a region", function()
  local region = { { 80, 130 }, { 60, 110 } }
  local row = rf.compare(maximum, { sizes = { { 15, 11 } }, steps = 6, region = region }).rows[1]
  local solution = rf.solve(maximum, row.method)
  t.near(row.error, solution:error({ region = region }).l2, 1e-14)
  t.near(row.max_error, solution:error({ region = region }).max, 1e-12)
  t.near(row.spot_error, math.abs(solution:value() - rf.exact(maximum)), 1e-12)
  t.equal(row.min_value, math.min(table.unpack(solution:values())))
  t.equal(row.nonzeros, #solution:matrix().values)
end)

t.test("the numbers do not depend on the thread count", function()
  local function rows(threads)
    return rf.compare(t.with(maximum, { exercise = "american" }), {
      schemes = { {}, { convection = "upwind1" } }, sizes = { 7, 11 }, steps = 8, threads = threads,
      sweep = { ["payoff.type"] = { "call", "put" } },
    }).rows
  end
  local alone = rows(1)
  for index, row in ipairs(rows(3)) do
    t.equal(row.error, alone[index].error)
    t.equal(row.spot_error, alone[index].spot_error)
  end
end)

t.test("refining in time alone shows the time scheme's order", function()
  local rows = rf.compare(call, {
    method = { timestep = { "theta", damping = 2 } }, sweep = { ["timestep.theta"] = { 1, 0.5 } },
    sizes = { 31 }, steps = { 16, 32 }, reference = "time",
  }).rows
  t.near(rows[2].order, 1, 0.05)
  t.equal(rows[3].order, nil)
  t.near(rows[4].order, 2, 0.1)
end)

t.test("a sweep sets problem and method fields and leaves the originals", function()
  local rows = rf.compare(maximum, {
    sizes = { 7 }, steps = 2,
    sweep = { ["model.vol[2]"] = { 0.1, 0.2 }, ["timestep.variant"] = { "cs", "mcs" } },
  }).rows
  local model = t.with(maximum.model, { vol = { 0.3, 0.2 } })
  local method = { size = 7, steps = 2, timestep = { "adi", variant = "cs" } }
  t.equal(rows[3].price, rf.solve(t.with(maximum, { model = model }), method):value())
  t.equal(rows[3].sweep["model.vol[2]"], 0.2)
  t.equal(maximum.model.vol[2], 0.3)
end)

t.test("a manufactured solution converges to the user's function", function()
  -- Under Black-Scholes, S^2 at maturity is worth S^2 exp((r + vol^2) (T - t)).
  local function square(s, time)
    return s * s * math.exp(0.09 * (1 - time))
  end
  local problem = t.with(call, { payoff = { "custom", value = function(s) return s * s end } })
  local rows = rf.compare(problem, {
    method = { boundary = { "dirichlet", value = square } },
    sizes = { 31, 63 }, steps = one_more, reference = square,
  }).rows
  t.equal(rows[2].reference.kind, "function")
  t.near(rows[2].order, 2, 0.15)
end)

t.test("without a formula, a finer solution gives the same errors", function()
  local options = { sizes = { 15, 31 }, steps = one_more, region = { 70, 140 } }
  local exact = rf.compare(call, options).rows[2]
  options.reference = "finer"
  local finer = rf.compare(call, options).rows[2]
  t.equal(exact.reference.formula .. finer.reference.kind, "black_scholesfiner")
  t.near(finer.error, exact.error, 0.02 * exact.error)
  t.equal(finer.unresolved, false)
  t.equal(rf.compare(t.with(call, { exercise = "american" })).rows[1].reference.kind, "finer")
end)

t.test("given nodes are subdivided for a finer solution", function()
  local nodes = {}
  for index = 0, 40 do
    nodes[index + 1] = 400 * (index / 40) ^ 2
  end
  local options = { method = { grid = { "custom", nodes = { nodes } } }, region = { 70, 140 } }
  local exact = rf.compare(call, options).rows[1]
  local finer = rf.compare(call, t.with(options, { reference = "finer" })).rows[1]
  t.equal(finer.size .. " " .. finer.reference.size, "39 159")
  t.near(finer.error, exact.error, 0.05 * exact.error)
end)

t.test("an error below the reference's own is marked", function()
  local rows = rf.compare(call, {
    schemes = { { timestep = "krylov" }, {} }, sizes = { 31 }, steps = 4, reference = "time",
  }).rows
  t.equal(rows[1].unresolved, true)
  t.equal(rows[2].unresolved, false)
end)

t.test("a scheme that blows up is a marked row, and the others go on", function()
  local rows = rf.compare(call, {
    schemes = { { timestep = { "theta", theta = 0 } }, {} }, sizes = { 199 }, steps = 20,
  }).rows
  t.contains(rows[1].failure, "theta")
  t.equal(rows[1].error, nil)
  t.equal(rows[1].steps, 20)
  t.near(rows[2].price, cases.call_price, 0.01)
end)

t.test("published errors attach by position or by size", function()
  local rows = rf.compare(call, {
    schemes = { { published = { 0.5, 0.25 } }, { published = { [19] = 0.125 } } },
    sizes = { 9, 19 },
  }).rows
  t.equal(rows[2].published, 0.25)
  t.equal(rows[3].published, nil)
  t.equal(rows[4].published, 0.125)
end)

t.test("bad options are refused before or instead of a study", function()
  local loop = {}
  loop.grid = loop
  for part, options in pairs {
    ['did you mean "sizes"'] = { size = { 9 } },
    ['did you mean "label"'] = { schemes = { { lable = "a" } } },
    ['did you mean "tensor"'] = { schemes = { { diffusion = { "mpfa_o", tensr = "cell" } } } },
    ['did you mean "rate"'] = { sweep = { ["model.rat"] = { 0 } } },
    ["sizes: must be a list"] = { sizes = {} },
    ["schemes: must be a list"] = { schemes = { diffusion = "tpfa" } },
    ["steps: the function must return a number"] = { sizes = { 9 }, steps = function() end },
    ["so give sizes too"] = { steps = one_more },
    ["cannot vary"] = { sweep = { size = { 9 } } },
    ["low below high"] = { region = { 150, 50 } },
    ["region: has 2 ranges"] = { region = { { 1, 2 }, { 1, 2 } } },
    [": region"] = { region = { 1e8, 1e9 } },
    ["is no size here"] = { sizes = { 9 }, schemes = { { published = { [10] = 1 } } } },
    ["reference: the function failed at"] = { reference = function() error "no" end },
    ["reference: the function is not finite"] = { reference = function() return 0 / 0 end },
    ['did you mean "finer"'] = { reference = "fine" },
    ["contains itself"] = { method = loop },
  } do
    t.raises(part, rf.compare, call, options)
  end
  local broken = t.with(call, { payoff = { "custom", value = function() error "no luck" end } })
  t.raises("no luck", rf.compare, broken)
  t.raises('did you mean "rows"', function() return rf.compare(call).row end)
end)

t.finish()
