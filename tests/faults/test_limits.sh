#!/usr/bin/env bash
# Input past a limit is refused before any work. The limits on memory and processor time make a
# missing check fail here, not take the machine.
# shellcheck source=tests/support/shell.sh
source "$SOURCE_DIR/tests/support/shell.sh"

limited() {
    (
        ulimit -t 2
        # A sanitizer reserves terabytes of address space.
        [[ -n $SANITIZE ]] || ulimit -v 1000000
        exec "$@"
    )
}

# refuses WORDS LUA: the code sees `problem`, a two-asset option.
refuses() {
    cat >limit.lua <<END
local rf = require "rhoflux"
local problem = { model = { "black_scholes", rate = 0.1, vol = { 0.3, 0.3 }, correlation = 0.5 },
  payoff = { "max", type = "call", strike = 100 }, maturity = 1, spot = { 100, 100 } }
$2
END
    refused 1 "$1" limited rhoflux run limit.lua
}

test_huge_sizes_are_refused() {
    refuses "size" 'rf.solve(problem, { size = 1e9 })'
    refuses "size" 'rf.solve(problem, { size = { 1e5, 1e5 } })'
    refuses "size" 'rf.solve(problem, { size = math.huge })'
}

test_huge_step_counts_are_refused() {
    refuses "steps" 'rf.solve(problem, { steps = 1e15 })'
    refuses "steps" 'rf.solve(problem, { steps = math.maxinteger })'
}

test_a_solve_past_the_memory_available_is_refused() {
    [[ -z $SANITIZE ]] || return 0
    refuses "available" 'rf.solve(problem, { size = 3000 })'
    refuses "available" 'rf.solve(problem, { size = 1000, timestep = "theta" })'
}

test_a_table_that_contains_itself_is_refused() {
    refuses "model" 'problem.model.vol[1] = problem.model; rf.solve(problem)'
    refuses "spot" 'problem.spot[1] = problem; rf.price(problem)'
    refuses "grid" 'local m = {}; m.grid = m; rf.solve(problem, m)'
    refuses "grid" 'local m = {}; m.grid = m; rf.compare(problem, { method = m, sizes = { 7 } })'
}

test_a_small_table_that_unfolds_to_a_huge_tree_is_refused() {
    refuses "values in all" 'local t = { 1 }
for _ = 1, 10 do t = { t, t, t, t, t, t, t, t, t, t } end
problem.spot = t; rf.solve(problem)'
}

test_long_lists_and_strings_are_refused() {
    refuses "4096" 'problem.payoff.type = ("x"):rep(1e6); rf.solve(problem)'
    refuses "1000000" 'for k = 1, 2e6 do problem.spot[k] = k end; rf.solve(problem)'
    refuses "times" 'local times = {}
for k = 1, 9e5 do times[k] = k / 9e5 end
problem.exercise = { "bermudan", times = times }; rf.price(problem)'
}

run_tests
