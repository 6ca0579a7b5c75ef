#!/usr/bin/env bash
# The check of dependencies finds each kind of wrong include.
# shellcheck source=tests/support/shell.sh
source "$SOURCE_DIR/tests/support/shell.sh"

# finds STATUS FILE LINE: the check ends so on a tree that has only that line.
finds() {
    rm -rf tree
    mkdir -p tree/{core,pricing,book,cli,plugins/diffusion}
    touch tree/pricing/events.h tree/book/reader.h tree/plugins/diffusion/mpfa_o.c
    echo "$3" >"tree/$2"
    expect "$1" "$SOURCE_DIR/tools/layers.sh" tree
    (($1 == 0)) || assert_has "$err" "$2:1"
}

test_includes_that_point_down_pass() {
    finds 0 pricing/a.c '#include <rhoflux/core.h>'
    finds 0 cli/a.c '#include "reader.h"'
    finds 0 plugins/diffusion/a.c '#include <rhoflux/plugin.h>'
}

test_includes_that_point_up_or_round_the_public_headers_fail() {
    finds 1 core/a.c '#include <rhoflux/price.h>'
    finds 1 core/a.c '#include "../pricing/events.h"'
    finds 1 book/a.c '#include <rhoflux/core.h>'
    finds 1 book/a.c '#include "events.h"'
    finds 1 plugins/diffusion/a.c '#include <rhoflux/rhoflux.h>'
    finds 1 plugins/diffusion/a.c '#include <lua5.4/lua.h>'
}

test_a_scheme_named_in_the_core_fails() {
    finds 1 core/a.c 'if (strcmp(name, "mpfa_o") == 0) {'
}

run_tests
