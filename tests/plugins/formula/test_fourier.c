/* The Fourier integrals for Heston and Bates. */
#include "exact.h"

static void published_contracts_have_their_prices(void **state)
{
    (void)state;
    static const struct {
        const char *model, *type;
        double spot, strike, maturity, price;
    } cases[] = {
        /* Lewis's reference prices, for a year and for a few days */
        {"'heston', rate = 0.01, yield = 0.02, v0 = 0.04, kappa = 4, vbar = 0.25, xi = 1, "
         "correlation = -0.5",
         "put", 100, 80, 1, 7.9588781133},
        {"'heston', rate = 0.01, yield = 0.02, v0 = 0.01, kappa = 4, vbar = 0.25, xi = 1, "
         "correlation = -0.5",
         "call", 100, 105, 0.01, 0.0000025274},
        /* Andersen 2008, case I; Kahl and Jaeckel 2005 */
        {"'heston', rate = 0, v0 = 0.04, kappa = 0.5, vbar = 0.04, xi = 1, correlation = -0.9",
         "call", 100, 100, 10, 13.0846701370},
        {"'heston', rate = 0, v0 = 0.16, kappa = 1, vbar = 0.16, xi = 2, correlation = -0.8",
         "call", 100, 200, 10, 4.9521147209},
        /* An example in the MathWorks manual */
        {"'bates', rate = 0.03, v0 = 0.04, kappa = 2, vbar = 0.04, xi = 0.25, correlation = -0.5, "
         "jump_rate = 0.2, jump_mean = -0.5, jump_vol = 0.4",
         "put", 90, 100, 0.5, 11.3029316006},
    };
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        assert_near(exact("model = { %s }, payoff = { 'vanilla', type = '%s', strike = %g }, spot "
                          "= %g, maturity = %g",
                          cases[k].model, cases[k].type, cases[k].strike, cases[k].spot,
                          cases[k].maturity),
                    cases[k].price, 1e-9);
    }
}

#define CALL "payoff = { 'vanilla', type = 'call', strike = 105 }, spot = 100, maturity = 2"

static void a_variance_that_does_not_vary_gives_black_scholes(void **state)
{
    (void)state;
    const double variance = 0.04 * 2 + 0.05 * (1 - exp(-3.0)) / 1.5;
    static const char *const small[] = {"0", "1e-12", "1e-200"};
    for (size_t k = 0; k < sizeof small / sizeof *small; k++) {
        assert_near(exact("model = { 'heston', rate = 0, v0 = 0.09, kappa = 1.5, vbar = 0.04, xi = "
                          "%s, correlation = -0.5 }, " CALL,
                          small[k]),
                    black_call(100, 105, variance), 1e-10);
    }
    assert_near(exact("model = { 'heston', rate = 0.1, v0 = 0, kappa = 0, vbar = 0.04, xi = 1, "
                      "correlation = 0 }, " CALL),
                100 - 105 * exp(-0.2), 1e-12);
}

static void bates_with_a_still_variance_is_mertons_series(void **state)
{
    (void)state;
    for (int trial = 0; trial < 6; trial++) {
        const double jump_vol = 0.05 * pow(trial % 3, 3);
        const double growth = -0.3 + 0.5 * jump_vol * jump_vol;
        double chance = exp(-6.0);
        double sum = 0.0;
        for (int n = 0; n < 60; n++) {
            sum += chance * black_call(100 * exp(n * growth - 6 * expm1(growth)), 105,
                                       0.0002 + n * jump_vol * jump_vol);
            chance *= 6.0 / (n + 1);
        }
        assert_near(exact("model = { 'bates', rate = 0, v0 = 1e-4, kappa = 1, vbar = 1e-4, xi = "
                          "%g, correlation = 0, jump_rate = 3, jump_mean = -0.3, jump_vol = %.17g "
                          "}, " CALL,
                          trial < 3 ? 0 : 1e-9, jump_vol),
                    sum, 1e-9);
    }
}

static void a_digital_is_the_slope_of_the_vanilla_in_the_strike(void **state)
{
    (void)state;
    const char *model = "model = { 'bates', rate = 0.03, v0 = 0.04, kappa = 0.5, vbar = 0.06, xi = "
                        "0.8, correlation = -0.7, jump_rate = 0.5, jump_mean = -0.1, jump_vol = "
                        "0.15 }, spot = 100, maturity = 2";
    assert_near(exact("%s, payoff = { 'digital', type = 'put', strike = 95 }", model),
                (exact("%s, payoff = { 'vanilla', type = 'put', strike = 95.001 }", model) -
                 exact("%s, payoff = { 'vanilla', type = 'put', strike = 94.999 }", model)) /
                    0.002,
                1e-8);
}

/* With the asset as numeraire, 1 / S follows Heston's model with kappa - rho xi for kappa, the same
 * kappa vbar, and -rho. The two integrals run along different paths. */
static void a_call_is_the_put_of_the_dual_model_for_any_parameters(void **state)
{
    (void)state;
    uint64_t seed = 7;
    for (int trial = 0; trial < 500; trial++) {
        const double xi = log_uniform(&seed, 0.01, 3);
        const double rho = any_correlation(&seed);
        const double kappa = fmax(rho * xi, 0) + log_uniform(&seed, 0.01, 10);
        const double pull = kappa * log_uniform(&seed, 1e-3, 0.1);
        const double v0 = trial % 10 == 0 ? 0 : log_uniform(&seed, 1e-4, 1);
        const double maturity = log_uniform(&seed, 1e-3, 30);
        const double strike = log_uniform(&seed, 33, 300);
        double prices[2];
        for (int dual = 0; dual < 2; dual++) {
            const double speed = kappa - dual * rho * xi;
            prices[dual] = exact(
                "model = { 'heston', rate = 0, v0 = %.17g, kappa = %.17g, vbar = %.17g, xi = "
                "%.17g, "
                "correlation = %.17g }, maturity = %.17g, spot = %.17g, payoff = { 'vanilla', type "
                "= '%s', strike = %.17g }",
                v0, speed, fmin(pull / speed, 25), xi, dual ? -rho : rho, maturity,
                dual ? strike : 100, dual ? "put" : "call", dual ? 100 : strike);
        }
        assert_near(prices[0], prices[1], 1e-9);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(published_contracts_have_their_prices),
        cmocka_unit_test(a_variance_that_does_not_vary_gives_black_scholes),
        cmocka_unit_test(bates_with_a_still_variance_is_mertons_series),
        cmocka_unit_test(a_digital_is_the_slope_of_the_vanilla_in_the_strike),
        cmocka_unit_test(a_call_is_the_put_of_the_dual_model_for_any_parameters),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
