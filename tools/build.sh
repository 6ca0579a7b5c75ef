# shellcheck shell=bash
# Quiet CMake builds, for ./dev and CI. The caller sets $root and $jobs.
# shellcheck disable=SC2154

say() {
    printf 'dev: %s\n' "$*" >&2
}

# Runs a command, and shows its output only if it fails.
quietly() {
    local output
    if ! output=$("$@" 2>&1 </dev/null); then
        printf '%s\n' "$output" >&2
        say "failed: $*"
        return 1
    fi
}

# configure FOLDER [CMAKE OPTION...]. A folder keeps the generator that it was made with.
configure() {
    local folder=$1
    shift
    if [[ ! -f $folder/CMakeCache.txt ]]; then
        say "configuring and building in $folder"
        if [[ -z ${CMAKE_GENERATOR:-} ]] && command -v ninja >/dev/null; then
            set -- -G Ninja "$@"
        fi
        if command -v ccache >/dev/null; then
            set -- -DCMAKE_C_COMPILER_LAUNCHER=ccache -DCMAKE_CXX_COMPILER_LAUNCHER=ccache "$@"
        fi
    fi
    quietly cmake -S "$root" -B "$folder" "$@"
}

# compile FOLDER [CMAKE --build OPTION...]
compile() {
    quietly cmake --build "$@" --parallel "$jobs"
}

# run_steps NOUN "ALL NAMES" [NAME...]: calls NOUN_NAME for each name, or for all, whichever fail.
run_steps() {
    local noun=$1 all=$2 name start failed=()
    shift 2
    for name in "$@"; do
        if [[ " $all " != *" $name "* ]]; then
            say "unknown $noun \"$name\"; choose from: $all"
            return 2
        fi
    done
    # shellcheck disable=SC2086 # a list of words
    (($# > 0)) || set -- $all
    for name in "$@"; do
        start=$SECONDS
        if "${noun}_$name"; then
            say "$noun $name: passed in $((SECONDS - start)) s"
        else
            say "$noun $name: FAILED"
            failed+=("$name")
        fi
    done
    if ((${#failed[@]} > 0)); then
        say "failed: ${failed[*]}"
        return 1
    fi
}
