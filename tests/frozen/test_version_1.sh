#!/usr/bin/env bash
# shellcheck source=tests/support/shell.sh
source "$SOURCE_DIR/tests/support/shell.sh"
plugins=$BUILD_DIR/tests/frozen/plugins

test_a_plugin_of_each_kind_still_passes_its_checks() {
    local files=("$plugins"/*/example.so) file
    assert_equal "${#files[@]}" 9
    for file in "${files[@]}"; do
        expect 0 rhoflux check "$file"
    done
}

# Black-Scholes at S = K = 100, r = 0.05, vol = 0.2 and T = 1: call 10.450584, put 5.573526.
test_together_they_still_price_an_option() {
    expect 0 rhoflux run --plugin-path "$plugins" - <<'END'
local rf = require "rhoflux"
local straddle = rf.solve({
  model = { "example", rate = 0.05, vol = 0.2, displacement = 0 },
  payoff = { "example", strike = 100 }, maturity = 1, spot = 100,
}, {
  size = 399, steps = 1000, grid = "example", boundary = "example", diffusion = "example",
  convection = { "example", upwinding = 0 }, timestep = "example", solver = "example",
}):value(100)
assert(math.abs(straddle - (10.450584 + 5.573526)) < 5e-3, straddle)

-- No shipped formula prices an American option.
local call = rf.exact {
  model = { "black_scholes", rate = 0.05, vol = 0.2 }, exercise = "american",
  payoff = { "vanilla", type = "call", strike = 100 }, maturity = 1, spot = 100,
}
assert(math.abs(call - 10.450584) < 1e-6, call)
END
}

run_tests
