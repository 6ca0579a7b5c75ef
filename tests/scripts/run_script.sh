#!/usr/bin/env bash
# Runs the script $1 as a user would, away from the checkout.
# shellcheck source=tests/support/shell.sh
source "$SOURCE_DIR/tests/support/shell.sh"
script=$1

test_it_runs_and_prints_finite_results() {
    expect 0 rhoflux run "$script" </dev/null
    [[ $out == *[0-9]* ]] || fail "no result was printed:" "$out" "$err"
    assert_equal "$(grep -iwE 'nan|inf' <<<"$out")" ""
}

run_tests
