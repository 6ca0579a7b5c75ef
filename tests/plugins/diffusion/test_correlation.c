/* Prices at the limits of correlation and volatility, against the formulas of Stulz and Margrabe.
 */
#include "../space_fixture.h"

static const char call_on_max[] = "{ 'max', type = 'call', strike = 100 }";

static double price_error(const char *payoff, double second_vol, double correlation,
                          const char *method)
{
    const rf_spec *problem =
        test_spec("{ model = { 'black_scholes', rate = 0.05, vol = { 0.3, %g }, correlation = %g },"
                  "  payoff = %s, maturity = 1, spot = { 100, 100 } }",
                  second_vol, correlation, payoff);
    rf_solution *solution = NULL;
    rf_error error;
    double exact = 0.0;
    double price = 0.0;
    assert_ok(rf_exact(test_context(), problem, &exact, NULL, &error), &error);
    assert_ok(
        rf_solve(test_context(), problem, test_spec("{ %s }", method), NULL, &solution, &error),
        &error);
    const double *spot = rf_solution_view_of(solution)->spot;
    assert_ok(rf_solution_value(solution, 2, spot, &price, NULL, NULL, &error), &error);
    rf_solution_free(solution);
    return price / exact - 1.0;
}

static void schemes_survive_full_correlation_and_zero_volatility(void **state)
{
    (void)state;
    const char *const methods[] = {
        "diffusion = 'mpfa_o'",      "diffusion = { 'mpfa_o', tensor = 'cell' }",
        "diffusion = 'mpfa_l'",      "diffusion = 'nine_point'",
        "diffusion = 'fitted_mpfa'", "diffusion = 'fitted_fv'",
    };
    for (size_t m = 0; m < COUNT(methods); m++) {
        assert_near(price_error(call_on_max, 0.15, 1.0, methods[m]), 0.0, 0.015);
        assert_near(price_error(call_on_max, 0.15, -1.0, methods[m]), 0.0, 0.015);
        assert_near(price_error(call_on_max, 0.0, 0.5, methods[m]), 0.0, 0.015);
    }
}

static void multi_point_fluxes_keep_a_ridge_that_nine_point_smears(void **state)
{
    (void)state;
    assert_near(price_error("'exchange'", 0.25, 0.99, "steps = 200, diffusion = 'mpfa_o'"), 0.0,
                0.01);
    assert_near(price_error("'exchange'", 0.25, 0.99, "steps = 200, diffusion = 'mpfa_l'"), 0.0,
                0.01);
    assert_near(price_error("'exchange'", 0.25, 0.99, "steps = 200, diffusion = 'nine_point'"),
                0.18, 0.02);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(schemes_survive_full_correlation_and_zero_volatility),
        cmocka_unit_test(multi_point_fluxes_keep_a_ridge_that_nine_point_smears),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
