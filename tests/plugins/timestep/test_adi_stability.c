/* ADI's amplification factors, measured from its response to one node and compared with the
 * formulas of each variant. */
#include "fixture.h"

#include <stdio.h>

typedef struct variant {
    const char *name;
    double theta[2][2]; /* the documented defaults: [three axes][drift dominates] */
} variant;

static const variant VARIANTS[] = {
    {"hv", {{0.2928932188134525, 0.7886751345948129}, {0.7886751345948129, 0.7886751345948129}}},
    {"mcs", {{1.0 / 3, 0.5}, {0.5, 0.5}}},
    {"cs", {{0.5, 0.5}, {0.5, 0.5}}},
    {"douglas", {{0.5, 0.5}, {2.0 / 3, 2.0 / 3}}},
};

/* For the wave of one angle along every axis, which cross terms affect most. `mesh_ratio` is
 * dt M_ii / h^2. */
static double formula(const char *name, double theta, int axes, double mesh_ratio,
                      double correlation, double angle)
{
    const double line = -2.0 * mesh_ratio * (1.0 - cos(angle));
    const double cross = -axes * (axes - 1) * correlation * mesh_ratio * pow(sin(angle), 2);
    const double z = axes * line + cross;
    const double p = pow(1.0 - theta * line, axes);
    if (strcmp(name, "hv") == 0) {
        return 1.0 + 2.0 * z / p - z / (p * p) + z * z / (2.0 * p * p);
    }
    if (strcmp(name, "mcs") == 0) {
        return 1.0 + z / p + (theta * cross * z + (0.5 - theta) * z * z) / (p * p);
    }
    return 1.0 + z / p + (strcmp(name, "cs") == 0 ? cross * z / (2.0 * p * p) : 0.0);
}

enum { HALF = 16 };

static void check_factors(const variant *each, int axes, bool drifting)
{
    const double mesh_ratio = 0.8;
    const box model = {.axes = axes,
                       .count = {2 * HALF + 1, 2 * HALF + 1, 2 * HALF + 1},
                       .diffusion = mesh_ratio / (4 * HALF * HALF),
                       .correlation = 0.9,
                       .traits = drifting ? RF_DRIFT_DOMINATES : 0};
    char choice[80];
    snprintf(choice, sizeof choice, "'adi', variant = '%s', damping = 0", each->name);
    fixture run;
    open_fixture(&run, model, choice);
    run.values[run.mesh.total / 2] = 1.0;
    restart(&run);
    advance(&run, 0.0, 1);

    double by_phase[6 * HALF + 1] = {0.0};
    for (size_t k = 0; k < run.mesh.total; k++) {
        size_t phase = 0;
        for (int axis = 0; axis < axes; axis++) {
            phase += rf_mesh_index(&run.mesh, axis, k);
        }
        by_phase[phase] += run.values[k];
    }
    for (int wave = 0; wave <= 6; wave++) {
        const double angle = M_PI * wave / 6;
        double measured = 0.0;
        for (int phase = 0; phase <= 6 * HALF; phase++) {
            measured += by_phase[phase] * cos(angle * (phase - axes * HALF));
        }
        const double theta = each->theta[axes == 3][drifting];
        assert_near(measured, formula(each->name, theta, axes, mesh_ratio, 0.9, angle), 1e-5);
    }
    close_fixture(&run);
}

static void each_default_has_the_factor_of_its_formula(void **state)
{
    (void)state;
    for (size_t v = 0; v < 4; v++) {
        check_factors(&VARIANTS[v], 2, false);
        check_factors(&VARIANTS[v], 2, true);
        check_factors(&VARIANTS[v], 3, false);
    }
}

/* A wave may be constant along some of the axes. */
static double worst_factor(const char *name, double theta, int axes)
{
    double worst = 0.0;
    for (int power = -20; power < 160; power++) {
        for (int wave = 1; wave <= 60; wave++) {
            const double angle = M_PI * pow(wave / 60.0, 2);
            for (int used = 1; used <= axes; used++) {
                worst = fmax(worst, fabs(formula(name, theta, used, pow(1.1, power), 1.0, angle)));
            }
        }
    }
    return worst;
}

static void no_default_grows_a_wave_at_full_correlation(void **state)
{
    (void)state;
    for (size_t v = 0; v < 16; v++) {
        const size_t three = v / 4 % 2;
        const double theta = VARIANTS[v % 4].theta[three][v / 8];
        assert_true(worst_factor(VARIANTS[v % 4].name, theta, 2 + (int)three) <= 1.0 + 1e-12);
    }
}

static void a_theta_is_refused_just_if_it_grows_some_wave(void **state)
{
    (void)state;
    for (int trial = 0; trial < 4 * 3 * 12; trial++) {
        const char *name = VARIANTS[trial % 4].name;
        const int axes = 1 + trial / 4 % 3;
        const int rung = trial / 12;
        const double theta = 0.165 + 0.05 * rung;
        if (axes == 3 && fabs(theta - 2.0 / 3) < 0.01) {
            continue; /* too near Douglas's bound for the search to tell */
        }
        char choice[80];
        snprintf(choice, sizeof choice, "'adi', variant = '%s', theta = %.3f", name, theta);
        fixture run;
        const rf_status status = try_open(&run, (box){.axes = axes, .count = {5, 5, 5}}, choice);
        if (worst_factor(name, theta, axes) > 1.0 + 1e-9) {
            assert_refused(status, run.host->error, "unstable for variant");
        } else {
            assert_ok(status, run.host->error);
        }
        close_fixture(&run);
    }
}

static rf_status march_with_drift(fixture *run, int axes, const char *choice, size_t steps)
{
    open_fixture(run,
                 (box){.axes = axes,
                       .count = {21, 21, 21},
                       .diffusion = 1e-5,
                       .drift = 2.0,
                       .traits = RF_DRIFT_DOMINATES},
                 choice);
    start_from_noise(run);
    return rf_march_advance(run->march, 0.0, steps);
}

static void steps_that_convection_would_grow_are_refused(void **state)
{
    (void)state;
    const struct {
        int axes;
        bool stable;
        const char *choice;
        size_t steps;
    } cases[] = {{2, false, "'adi', theta = 0.3", 12},
                 {2, true, "'adi', theta = 0.3", 200},
                 {2, true, "'adi'", 12},
                 {2, true, "'adi', variant = 'mcs'", 12},
                 {3, false, "'adi'", 30},
                 {3, true, "'adi'", 400}};
    for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
        fixture run;
        const rf_status status =
            march_with_drift(&run, cases[c].axes, cases[c].choice, cases[c].steps);
        if (cases[c].stable) {
            assert_ok(status, run.host->error);
            assert_true(largest_gap(run.mesh.total, run.values, NULL) < 4.0);
        } else {
            assert_refused(status, run.host->error, "drift outweighs diffusion");
        }
        close_fixture(&run);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_default_has_the_factor_of_its_formula),
        cmocka_unit_test(no_default_grows_a_wave_at_full_correlation),
        cmocka_unit_test(a_theta_is_refused_just_if_it_grows_some_wave),
        cmocka_unit_test(steps_that_convection_would_grow_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
