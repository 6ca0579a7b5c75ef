#!/usr/bin/env bash
# shellcheck source=tests/support/shell.sh
source "$SOURCE_DIR/tests/support/shell.sh"
export RHOFLUX_PLUGIN_PATH=$BUILD_DIR/tests/frozen/plugins

test_a_plugin_of_each_kind_still_passes_its_checks() {
    local kind file
    for kind in model payoff formula grid diffusion convection boundary timestep solver; do
        for file in "$RHOFLUX_PLUGIN_PATH/$kind"/*.so; do
            expect 0 rhoflux check "$file"
        done
    done
}

test_together_they_still_price_options() {
    expect 0 rhoflux run "$SOURCE_DIR/tests/frozen/prices.lua"
}

run_tests
