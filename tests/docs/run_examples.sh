#!/usr/bin/env bash
# Runs each Lua block of the Markdown page $1, and builds and runs each C block that has a main.
# shellcheck source=tests/support/shell.sh
source "$SOURCE_DIR/tests/support/shell.sh"
page=$1

# Writes each block in a language to LINE.LANGUAGE, padded so that errors give the page's lines.
extract() {
    awk -v language="$1" '
        file && /^ *```/ { close(file); file = "" }
        file { print > file }
        $0 ~ "^ *```" language " *$" {
            file = NR "." language
            for (line = 0; line < NR; line++) print "" > file
        }' "$page"
}

shopt -s nullglob

test_lua_examples_run() {
    extract lua
    for example in *.lua; do
        expect 0 rhoflux run "$example" </dev/null
    done
}

test_c_programs_build_and_run() {
    extract c
    for example in *.c; do
        grep -q '^int main(' "$example" || continue
        expect 0 "$CC" -std=c11 -Wall -Wextra -Werror ${SANITIZE:+"-fsanitize=$SANITIZE"} \
            -I "$SOURCE_DIR/include" "$example" -o program \
            -L "$BUILD_DIR/lib" -Wl,-rpath,"$BUILD_DIR/lib" -lrhoflux -lm
        expect 0 ./program </dev/null
    done
}

run_tests
