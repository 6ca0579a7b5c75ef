#!/usr/bin/env bash
# Each fault is one edit to a template that passes every check (see frozen/ and test_new.sh).
# shellcheck source=tests/support/shell.sh
source "$SOURCE_DIR/tests/support/shell.sh"

# caught KIND OLD NEW CHECK WORDS [FLAG...]: with OLD changed to NEW, that check fails and says so.
caught() {
    local source check=$4 words=$5
    source=$(<"$SOURCE_DIR/templates/$1.c")
    assert_has "$source" "$2"
    printf '#include <%s.h>\n' math stdio stdlib >faulty.c
    printf '%s\n' "${source/"$2"/"$3"}" >>faulty.c
    "$CC" -shared -fPIC -I "$SOURCE_DIR/include" faulty.c -o example.so -lm
    expect 1 rhoflux check example.so "${@:6}"
    assert_has "$out" "FAIL  $check"
    assert_has "$(grep -A3 -F "FAIL  $check" <<<"$out")" "$words"
}

flux='faces->area[face] * m[face] / faces->distance[face]'

test_a_flipped_sign() {
    caught diffusion "$flux" "-$flux" "linear fields" "flipped sign"
    caught diffusion "= -transmissibility" "= transmissibility" "constant fields" "flipped sign"
    caught convection "= faces->velocity" "= -faces->velocity" "linear fields" "flipped sign"
    caught boundary "b / (x[step]" "-b / (x[step]" "linear fields" "flipped sign"
    caught timestep "solve(system, step" "solve(system, -step" "order on a decaying" "flipped sign"
    caught model "noise * noise / 2" "-noise * noise / 2" "a semidefinite M" "flipped sign"
    caught formula "- owed * normal" "+ owed * normal" "the payoff at maturity" "flipped sign"
    caught solver "values[row] -= *" "values[row] += *" "an unsymmetric system" "flipped sign"
    caught grid "low + (high" "low - (high" "increasing nodes" "flipped sign"
}

test_downwinding() {
    caught convection "= scheme->upwinding" "= -scheme->upwinding" "the upwind direction" "downwinding"
    assert_has "$out" "FAIL  stability"
}

test_a_formula_right_only_on_uniform_grids() {
    caught diffusion "distance[face]" "distance[0]" "linear fields" "only on uniform grids"
    assert_has "$out" "ok    order on uniform grids"
    assert_has "$out" "FAIL  order on stretched grids"
    caught boundary "(x[step] - x[0])" "(step * mesh->spacing[axis][0])" "linear fields" "only on uniform"
}

test_an_overstated_order() {
    caught diffusion ".order = 2" ".order = 3" "order on uniform grids" "overstated"
    caught convection "? 2 : 1" "? 2 : 2" "order on uniform grids" "overstated"
    caught timestep ".order = 1" ".order = 2" "order on a decaying wave" "overstated"
}

test_nan_output() {
    caught diffusion "$flux" "sqrt(-m[face])" "constant fields" "NaN"
    caught timestep "+= step * source[node]" "= NAN" "order with a source" "NaN"
    caught payoff "fabs(prices" "sqrt(prices" "finite values" "NaN"
}

test_a_crash_or_an_exit() {
    caught diffusion "low[face] =" "*(volatile double *)NULL =" "constant fields" "crashed"
    caught grid "(void)self;" 'puts("giving up"); exit(0);' "increasing nodes" "giving up"
}

test_an_endless_loop() {
    caught diffusion "face++" "face += 0" "constant fields" "endless loop" --max-seconds 0.2
}

test_a_wrong_version() {
    caught diffusion "RF_OPERATIONS(" $'#undef RF_INTERFACE_VERSION\n#define RF_INTERFACE_VERSION 2\nRF_OPERATIONS(' \
        "descriptor" "interface version 2"
}

test_a_lack_that_is_not_declared() {
    caught diffusion "RF_DROPS_CROSS_TERMS" "0" "a full tensor" "declare RF_DROPS_CROSS_TERMS"
    caught timestep ".traits = RF_NO_NONLOCAL" ".traits = 0" "order with a nonlocal" "RF_NO_NONLOCAL"
    caught payoff "fabs(prices->x[0][k] - terms->strike)" "prices->x[0][k] > terms->strike" \
        "kinks and jumps" "RF_DISCONTINUOUS"
    caught model "noise * noise / 2" "noise * noise * (1 + time)" "changes in time" "RF_VARIES_IN_TIME"
    caught convection "low[face] +=" "flux->cell_weights(flux, 0)[face] +=" "conservation" "RF_USES_CELL_TERMS"
}

test_state_or_output_that_a_plugin_must_not_have() {
    caught payoff "- terms->strike);" "- terms->strike) + 1e-13 * rand() / RAND_MAX;" "the same result twice" "rand()"
    caught diffusion "const double transmissibility =" "static double transmissibility; transmissibility =" \
        "no mutable globals" "static"
    caught grid "(void)self;" 'puts("here");' "silence" "it printed: here"
}

test_faults_of_the_other_kinds() {
    caught payoff "> terms->strike ? 1" "> 2 * terms->strike ? 1" "kinks and jumps" "\`branches\`"
    caught grid "nodes[0] = spread->low" "nodes[0] = spread->low - 1e-9" "the range and hard ends" "hard end"
    caught grid "i < last" "i < last - 1" "increasing nodes" "was not set"
    caught solver "!isnormal(*entry(lu, pivot, pivot))" "false" "a singular matrix" "pivots"
    caught formula "stays_within(&yield->curves[0], 0, 0)" "yield" "the model's equation" "yield = 0.03"
    caught formula "features != RF_EARLY_EXERCISE" "features % 8 != RF_EARLY_EXERCISE" "declining" "every bit"
    caught timestep "step * source[node]" "0" "order with a source" "left out"
    caught timestep "= RF_NO_NONLOCAL" "= RF_NO_NONLOCAL | RF_HANDLES_OBSTACLE" "an obstacle" "system->obstacle"
}

run_tests
