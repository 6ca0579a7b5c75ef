/* The experiments of Koffi and Tambue: a call on the maximum, with exact values on the sides.
 * The expected errors come from a separate implementation of the same schemes. */
#include "space_fixture.h"

typedef struct experiment {
    double range, maturity, strike, vol, correlation, rate;
    int steps;
} experiment;

static const experiment experiments[] = {
    {300.0, 1.0 / 6.0, 100.0, 0.3, 0.5, 0.1, 17}, {300.0, 1.0 / 6.0, 100.0, 0.3, 0.5, 0.08, 17},
    {300.0, 1.0 / 6.0, 100.0, 0.3, 0.5, 0.0, 17}, {4.0, 2.0, 1.0, 1.0, 0.3, 0.5, 200},
    {4.0, 2.0, 1.0, 1.0, 0.3, 0.5, 20},
};

static const char *const columns[] = {
    "diffusion = 'fitted_fv'",
    "diffusion = { 'mpfa_o', tensor = 'cell' }, convection = 'upwind1'",
    "diffusion = { 'mpfa_o', tensor = 'cell' }, convection = 'upwind2'",
    "diffusion = { 'fitted_mpfa', tensor = 'cell' }, convection = 'upwind1'",
    "diffusion = { 'fitted_mpfa', tensor = 'cell' }, convection = 'upwind2'",
    "diffusion = 'tpfa', convection = 'upwind1'",
};

static void check_error(experiment e, int size, const char *schemes, double expected)
{
    const rf_spec *problem = test_spec(
        "{ model = { 'black_scholes', rate = %.17g, vol = { %.17g, %.17g }, correlation = %.17g },"
        "  payoff = { 'max', type = 'call', strike = %.17g }, maturity = %.17g }",
        e.rate, e.vol, e.vol, e.correlation, e.strike, e.maturity);
    const rf_spec *method =
        test_spec("{ size = %d, steps = %d, grid = { 'uniform', range = { 0, %.17g } },"
                  "  smoothing = 'none', boundary = 'exact', timestep = 'theta', %s }",
                  size, e.steps, e.range, schemes);
    rf_solution *solution = NULL;
    rf_error error;
    rf_norms norms;
    assert_ok(rf_solve(test_context(), problem, method, NULL, &solution, &error), &error);
    assert_ok(rf_solution_error(solution, NULL, NULL, NULL, &norms, &error), &error);
    rf_solution_free(solution);
    assert_near(norms.l2, expected, 0.01 * expected);
}

static void the_tables_are_reproduced(void **state)
{
    (void)state;
    static const struct {
        int table, size;
        double errors[COUNT(columns)];
    } rows[] = {
        {1, 50, {3.000e-04, 3.831e-04, 4.312e-04, 5.350e-04, 5.733e-04, 8.757e-03}},
        {3, 100, {8.368e-05, 5.633e-04, 2.227e-04, 6.159e-04, 3.456e-04, 9.067e-03}},
        {4, 50, {2.511e-04, 6.685e-03, 1.591e-03, 6.604e-03, 2.975e-03, 3.146e-02}},
        {5, 50, {8.073e-04, 6.755e-03, 1.777e-03, 6.674e-03, 3.076e-03, 3.145e-02}},
    };
    for (size_t r = 0; r < COUNT(rows); r++) {
        for (size_t c = 0; c < COUNT(columns); c++) {
            check_error(experiments[rows[r].table - 1], rows[r].size, columns[c],
                        rows[r].errors[c]);
        }
    }
}

static void the_region_tensor_is_second_order_up_to_the_axes(void **state)
{
    (void)state;
    static const double errors[] = {1.216e-3, 2.767e-4, 6.786e-5};
    experiment e = experiments[0];
    for (size_t level = 0; level < COUNT(errors); level++) {
        e.steps = 24 << level;
        check_error(e, e.steps - 1, "diffusion = 'mpfa_o', convection = 'upwind2'", errors[level]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_tables_are_reproduced),
        cmocka_unit_test(the_region_tensor_is_second_order_up_to_the_axes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
