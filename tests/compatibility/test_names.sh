#!/usr/bin/env bash
# The names that were released are all still there. The lists beside this file only ever grow.
# shellcheck source=tests/support/shell.sh
source "$SOURCE_DIR/tests/support/shell.sh"
here=$SOURCE_DIR/tests/compatibility
library=$BUILD_DIR/lib/librhoflux.so.1
export LC_ALL=C
plugins=("$BUILD_DIR"/lib/rhoflux/plugins/*/*.so)

# assert_kept LIST LINES
assert_kept() {
    local lost
    [[ -s $here/$1 ]] || fail "there is no $1"
    lost=$(comm -23 <(sort "$here/$1") <(sort <<<"$2"))
    [[ -z $lost ]] || fail "released, but lost (see $1):" "$lost"
}

# symbols defined|undefined FILE...: lines of "FILE: NAME".
symbols() {
    nm --dynamic --portability --print-file-name "--$1-only" "${@:2}" | sed -E 's/(: [^@ ]+).*/\1/'
}

test_the_library_exports_its_api_and_nothing_else() {
    local exported declared
    exported=$(symbols defined "$library" | sed 's/.*: //' | sort)
    declared=$(sed -En 's/^RF_API [^(]*(rf_[a-z_]+)\(.*/\1/p' "$SOURCE_DIR"/include/rhoflux/*.h | sort)
    assert_equal "$exported" "$declared"
    assert_kept symbols.txt "$exported"
}

test_each_plugin_exports_one_symbol_and_needs_none_of_ours() {
    [[ -z $SANITIZE ]] || return 0
    assert_equal "$(symbols defined "${plugins[@]}")" "$(printf '%s: rhoflux_plugin\n' "${plugins[@]}")"
    assert_equal "$(symbols undefined "${plugins[@]}" | grep -E ': (rf|lua)')" ""
}

test_the_library_and_plugins_cannot_print_exit_or_abort() {
    local calls='printf|puts|putchar|perror|stdout|stderr|exit|_exit|abort|__assert_fail'
    expect 0 symbols undefined "$library" "${plugins[@]}"
    assert_has "$out" "dlopen"
    assert_equal "$(grep -E ": ($calls)$" <<<"$out")" ""
}

test_commands_keep_their_flags() {
    assert_kept flags.txt "$(for command in run price plugins new check; do
        rhoflux "$command" --help | sed -En "s/^  (--[a-z-]+)( [a-z]+\|[a-z|]+)?.*/$command \1\2/p"
    done)"
}

test_plugins_keep_their_parameters_and_defaults() {
    expect 0 rhoflux run - <<'END'
for _, plugin in ipairs(require "rhoflux".plugins()) do
  local name = plugin.kind .. " " .. plugin.name
  print(name)
  for _, parameter in ipairs(plugin.parameters) do
    local default = parameter.default ~= nil and " = " .. tostring(parameter.default) or ""
    print(name .. " " .. parameter.name .. (parameter.required and " required" or default))
  end
end
END
    assert_kept plugins.txt "$out"
}

test_the_lua_api_keeps_its_names_and_defaults() {
    expect 0 rhoflux run "$here/lua_api.lua"
}

test_books_keep_their_input_columns() {
    expect 0 rhoflux price "$here/columns.csv" --tolerance 0.05
    assert_equal "$(grep -c ',ok,$' <<<"$out")" "$(($(wc -l <"$here/columns.csv") - 1))"
    assert_lacks "$err" "did you mean"
}

test_books_keep_their_output_fields() {
    cat >book.csv <<'END'
payoff,type,spot1,spot2,strike,expiry,rate,vol1,vol2,correlation,quantity,x_price
max,call,100,100,100,2027-07-15,0.05,0.2,0.3,0.5,2,mine
max,call,100,100,100,2026-07-15,0.05,0.2,0.3,0.5,2,mine
max,call,100,100,100,2027-07-15,0.05,-1,0.3,0.5,2,mine
END
    local price=(rhoflux price book.csv --valuation-date 2027-01-15 --tolerance 0.05 --greeks)
    expect 3 "${price[@]}"
    assert_kept output.txt "$(head -n 1 <<<"$out" | tr , '\n')"
    [[ $out == *,mine,*,ok,*,expired,*,failed,* ]] || fail "$out"
    expect 3 "${price[@]}" --format json
    assert_kept output.txt "$(grep -oE '"[a-z0-9_]+":' <<<"$out" | tr -d '":')"
    for key in version options tolerance absolute_tolerance max_seconds greeks valuation_date rows; do
        assert_has "$out" "\"$key\":"
    done
}

run_tests
