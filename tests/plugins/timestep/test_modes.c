/* Single sine waves on a line, which each scheme multiplies by its stability function. */
#include "fixture.h"

#include <stdlib.h>

enum { INTERVALS = 40 };

static const box LINE = {.axes = 1, .count = {INTERVALS + 1}, .diffusion = 0.05};

static double rate_of_wave(int wave)
{
    return -2.0 * LINE.diffusion * INTERVALS * INTERVALS * (1.0 - cos(M_PI * wave / INTERVALS));
}

static void start_from_wave(fixture *run, int wave)
{
    for (size_t k = 0; k <= INTERVALS; k++) {
        run->values[k] = sin(M_PI * wave * (double)k / INTERVALS);
    }
    restart(run);
}

/* What is left of an odd wave after a year. */
static double wave_after(const char *timestep, int wave, size_t steps)
{
    fixture run;
    open_fixture(&run, LINE, timestep);
    start_from_wave(&run, wave);
    const double before = run.values[INTERVALS / 2];
    advance(&run, 0.0, steps);
    const double left = run.values[INTERVALS / 2] / before;
    close_fixture(&run);
    return left;
}

static double theta_factor(double theta, double z)
{
    return (1.0 + (1.0 - theta) * z) / (1.0 - theta * z);
}

static void damping_counts_half_steps(void **state)
{
    (void)state;
    const double z = rate_of_wave(3) / 4;
    const double half = theta_factor(1.0, z / 2);
    const double whole = theta_factor(0.5, z);
    assert_near(wave_after("'theta'", 3, 4), pow(whole, 4), 1e-14);
    assert_near(wave_after("'theta', damping = 2", 3, 4), pow(half, 2) * pow(whole, 3), 1e-14);
    assert_near(wave_after("'theta', damping = 20", 3, 4), pow(half, 8), 1e-14);
    const double odd = pow(half, 3) * theta_factor(0.5, z / 2) * pow(whole, 2);
    assert_near(wave_after("'theta', damping = 3", 3, 4), odd, 1e-14);
    assert_near(wave_after("'adi', variant = 'douglas', damping = 3", 3, 4), odd, 1e-14);
}

static void each_restart_is_damped_again(void **state)
{
    (void)state;
    const double z = rate_of_wave(1) / 4;
    fixture run;
    open_fixture(&run, LINE, "'adi', variant = 'cs'");
    start_from_wave(&run, 1);
    advance(&run, 0.5, 2);
    restart(&run);
    advance(&run, 0.0, 2);
    assert_near(run.values[INTERVALS / 2],
                pow(theta_factor(1.0, z / 2), 4) * pow(theta_factor(0.5, z), 2), 1e-14);
    close_fixture(&run);
}

static void tr_bdf2_removes_the_stiffest_wave_in_one_step(void **state)
{
    (void)state;
    const double z = rate_of_wave(INTERVALS - 1);
    const double g = 1.0 - sqrt(0.5);
    const double factor = (1.0 + (1.0 - 2.0 * g) * z) / pow(1.0 - g * z, 2);
    assert_true(fabs(factor) < 0.02);
    assert_near(wave_after("'tr_bdf2'", INTERVALS - 1, 1), factor, 1e-14);
}

/* Noise, as the sum of its sine waves, each decayed for a year. */
static void decay_exactly(const double *noise, double *out)
{
    memset(out, 0, (INTERVALS + 1) * sizeof *out);
    for (int wave = 1; wave < INTERVALS; wave++) {
        double part = 0.0;
        for (int k = 0; k <= INTERVALS; k++) {
            part += 2.0 / INTERVALS * noise[k] * sin(M_PI * wave * k / INTERVALS);
        }
        for (int k = 0; k <= INTERVALS; k++) {
            out[k] += exp(rate_of_wave(wave)) * part * sin(M_PI * wave * k / INTERVALS);
        }
    }
}

static void krylov_is_exact_in_one_stiff_step(void **state)
{
    (void)state;
    double exact[INTERVALS + 1];
    fixture run;
    open_fixture(&run, LINE, "'krylov'");
    start_from_noise(&run);
    decay_exactly(run.values, exact);
    advance(&run, 0.0, 1);
    assert_near(largest_gap(INTERVALS + 1, run.values, exact), 0.0, 1e-8);
    close_fixture(&run);
    assert_near(wave_after("'krylov'", 1, 1), exp(rate_of_wave(1)), 1e-10);
}

static void krylov_splits_a_step_that_convection_makes_too_long(void **state)
{
    (void)state;
    const box flow = {.axes = 1, .count = {201}, .diffusion = 1e-5, .drift = 0.4};
    fixture runs[2];
    for (int k = 0; k < 2; k++) {
        open_fixture(&runs[k], flow, k == 0 ? "'krylov'" : "'theta'");
        start_from_noise(&runs[k]);
        advance(&runs[k], 0.0, k == 0 ? 1 : 40000);
    }
    assert_near(largest_gap(201, runs[0].values, runs[1].values), 0.0, 2e-5);
    close_fixture(&runs[0]);
    close_fixture(&runs[1]);
}

static void krylov_keeps_zero_at_zero(void **state)
{
    (void)state;
    fixture run;
    open_fixture(&run, LINE, "'krylov'");
    restart(&run);
    advance(&run, 0.0, 2);
    assert_near(largest_gap(INTERVALS + 1, run.values, NULL), 0.0, 0.0);
    close_fixture(&run);
}

/* Returns the steps that the refusal asks for. */
static size_t refused_steps(box model, const char *timestep, size_t steps)
{
    fixture run;
    open_fixture(&run, model, timestep);
    assert_true((run.timestep.claims.traits & RF_CONDITIONALLY_STABLE) != 0);
    start_from_noise(&run);
    assert_refused(rf_march_advance(run.march, 0.0, steps), run.host->error, "at least ");
    assert_int_equal(rf_march_costs_of(run.march).steps, 0);
    const size_t asked = strtoul(strstr(run.host->error->message, "at least ") + 9, NULL, 10);
    advance(&run, 0.0, asked);
    assert_true(largest_gap(run.mesh.total, run.values, NULL) < 2.0);
    close_fixture(&run);
    return asked;
}

static void an_explicit_step_just_past_the_limit_is_refused(void **state)
{
    (void)state;
    const double needed = -rate_of_wave(INTERVALS - 1) / 2;
    assert_near((double)refused_steps(LINE, "'theta', theta = 0", (size_t)needed), 1.025 * needed,
                0.025 * needed);
    assert_near((double)refused_steps(LINE, "'theta', theta = 0.25", (size_t)(needed / 2)),
                1.025 * needed / 2, 0.025 * needed);
}

/* Sixty steps are within the limit that the spectral radius sets, yet grow a wave of four nodes by
 * (1 + (40 / 60)^2)^30, which is 60,000. */
static void explicit_steps_that_convection_would_grow_are_refused(void **state)
{
    (void)state;
    const box flow = {.axes = 1, .count = {101}, .diffusion = 1e-5, .drift = 0.4};
    assert_true(refused_steps(flow, "'theta', theta = 0", 60) > 1000);
}

static void the_matrix_is_analysed_once_and_factored_when_it_changes(void **state)
{
    (void)state;
    const char *choices[] = {"'theta', damping = 2", "'tr_bdf2'", "'krylov'"};
    for (size_t c = 0; c < 3; c++) {
        fixture run;
        open_fixture(&run, LINE, choices[c]);
        start_from_noise(&run);
        advance(&run, 0.75, 4);
        advance(&run, 0.5, 4);
        assert_int_equal(rf_march_costs_of(run.march).factorisations, 1);
        advance(&run, 0.0, 3);
        assert_int_equal(rf_march_costs_of(run.march).factorisations, 2);
        assert_int_equal(rf_march_costs_of(run.march).analyses, 1);
        close_fixture(&run);
    }
}

/* With no diffusion the matrix is 1 + c dt, and c dt is -1. */
static void a_singular_step_is_refused(void **state)
{
    (void)state;
    const char *choices[] = {"'theta', theta = 1", "'adi', theta = 1, damping = 0"};
    for (size_t c = 0; c < 2; c++) {
        fixture run;
        open_fixture(&run, (box){.axes = 1, .count = {9}, .discount = -4.0}, choices[c]);
        start_from_noise(&run);
        assert_refused(rf_march_advance(run.march, 0.0, 4), run.host->error, "singular");
        close_fixture(&run);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(damping_counts_half_steps),
        cmocka_unit_test(each_restart_is_damped_again),
        cmocka_unit_test(tr_bdf2_removes_the_stiffest_wave_in_one_step),
        cmocka_unit_test(krylov_is_exact_in_one_stiff_step),
        cmocka_unit_test(krylov_splits_a_step_that_convection_makes_too_long),
        cmocka_unit_test(krylov_keeps_zero_at_zero),
        cmocka_unit_test(an_explicit_step_just_past_the_limit_is_refused),
        cmocka_unit_test(explicit_steps_that_convection_would_grow_are_refused),
        cmocka_unit_test(the_matrix_is_analysed_once_and_factored_when_it_changes),
        cmocka_unit_test(a_singular_step_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
