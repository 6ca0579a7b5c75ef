#!/usr/bin/env bash
# How ./dev gets packages, tried on a machine that has only stand-ins for its programs.
# shellcheck source=tests/support/shell.sh
source "$SOURCE_DIR/tests/support/shell.sh"

stand_in() {
    mkdir -p bin
    printf '#!%s\n%s\n' "$BASH" "$2" >"bin/$1"
    chmod +x "bin/$1"
}

# shellcheck disable=SC2016 # the stand-ins expand their own variables
add_apt() {
    stand_in apt-get 'echo "$*" >>apt.log'
    stand_in sudo '"$@"'
    ln -s "$(command -v env)" bin/env
}

require() {
    # shellcheck disable=SC2016
    PATH=$PWD/bin "$BASH" -euc 'source "$0/tools/build.sh"; source "$0/tools/packages.sh"
        package_table="
            build | here   | program here
            build | needed | program needed
            plot  | extra  | program extra | optional
            lint  | other  | program other"
        require_packages "$@"' "$SOURCE_DIR" "$@"
}

test_only_the_missing_packages_of_the_job_are_installed() {
    stand_in here ""
    add_apt
    expect 0 require build plot
    assert_has "$err" "apt-get: needed extra"
    assert_has "$(<apt.log)" "--no-install-recommends needed extra"
    assert_equal "$out" ""
}

test_nothing_is_run_when_nothing_is_missing() {
    stand_in other ""
    add_apt
    expect 0 require lint
    [[ ! -e apt.log ]] || fail "apt-get was run"
}

test_without_apt_the_packages_are_listed() {
    stand_in here ""
    refused 1 "try again: needed" require build
    refused 0 "without the optional extra" require plot
}

run_tests
