/* The barrier formula, against reflection, sine series and the plain options. */
#include "exact.h"

#define MARKET                                                                                     \
    "model = { 'black_scholes', rate = 0.08, yield = 0.04, vol = 0.25 }, maturity = 0.5, "
#define CALL "payoff = { 'vanilla', type = 'call', strike = 100 }, "
#define NOTHING "payoff = { 'vanilla', type = 'put', strike = 0 }, "

static const double VARIANCE = 0.25 * 0.25 * 0.5;
static const double TILT = 0.04 / (0.25 * 0.25) - 0.5; /* the drift of ln S over its variance */

static double plain_call(double spot)
{
    return exp(-0.04) * black_call(spot * exp(0.02), 100, VARIANCE);
}

static void a_down_and_in_call_is_the_reflected_call(void **state)
{
    (void)state;
    const double reflected = pow(0.95, 2 * TILT) * plain_call(95 * 0.95);
    assert_near(exact(MARKET CALL "spot = 100, barrier = { type = 'down_in', level = 95 }"),
                reflected, 1e-12);
    assert_near(exact(MARKET CALL "spot = 100, barrier = { type = 'down_out', level = 95 }"),
                plain_call(100) - reflected, 1e-12);
}

/* E exp(-rate tau) 1(tau < T) for the first passage from 100 up to 105. */
static double passage_value(double rate)
{
    const double root = sqrt(TILT * TILT + 2 * rate / (0.25 * 0.25));
    const double z = log(1.05) / sqrt(VARIANCE);
    return pow(1.05, TILT + root) * normal_below(-z - root * sqrt(VARIANCE)) +
           pow(1.05, TILT - root) * normal_below(-z + root * sqrt(VARIANCE));
}

static void a_knock_out_pays_its_rebate_at_the_hit_and_a_knock_in_at_maturity(void **state)
{
    (void)state;
    assert_near(
        exact(MARKET NOTHING "spot = 100, barrier = { type = 'up_out', level = 105, rebate = 3 }"),
        3 * passage_value(0.08), 1e-12);
    assert_near(
        exact(MARKET NOTHING "spot = 100, barrier = { type = 'up_in', level = 105, rebate = 3 }"),
        3 * exp(-0.04) * (1 - passage_value(0)), 1e-12);
}

static void a_double_no_touch_is_its_sine_series(void **state)
{
    (void)state;
    const double width = log(120.0 / 85);
    const double x = log(100.0 / 85);
    double sum = 0.0;
    for (int n = 1; n < 40; n++) {
        const double wave = n * M_PI / width;
        const double square = TILT * TILT + wave * wave;
        sum += 2 / width * wave / square * (1 - pow(-1, n) * exp(TILT * width)) *
               exp(-TILT * x - 0.5 * VARIANCE * square) * sin(wave * x);
    }
    assert_near(exact(MARKET "payoff = { 'digital', type = 'call', strike = 1 }, spot = 100, "
                             "barrier = { { type = 'down_out', level = 85 }, { type = 'up_out', "
                             "level = 120 } }"),
                exp(-0.04) * sum, 1e-13);
}

/* With no yield the discounted price is a martingale, whatever the rate's sign: the asset if no
 * barrier is hit, and the barrier's level at the hit, are worth the spot. */
static void the_stopped_asset_is_worth_its_spot(void **state)
{
    (void)state;
    uint64_t seed = 5;
    for (int trial = 0; trial < 400; trial++) {
        const double low = 100 * exp(-log_uniform(&seed, 1e-4, 2));
        const double high = 100 * exp(log_uniform(&seed, 1e-4, 2));
        const double rate = test_uniform(&seed, -0.03, 0.15);
        const double vol = trial % 50 == 0 ? 0 : log_uniform(&seed, 0.001, 1.5);
        assert_near(exact("model = { 'black_scholes', rate = %.17g, vol = %.17g }, maturity = "
                          "%.17g, spot = 100, payoff = { 'vanilla', type = 'call', strike = 0 }, "
                          "barrier = { { type = 'down_out', level = %.17g, rebate = %.17g }, { "
                          "type = 'up_out', level = %.17g, rebate = %.17g } }",
                          rate, vol, log_uniform(&seed, 1.0 / 365, 30), low, low, high, high),
                    100, 1e-10);
    }
}

static void in_plus_out_is_the_plain_option_on_two_assets(void **state)
{
    (void)state;
    static const char *const payoffs[] = {
        "'vanilla', type = 'put', strike = 100",
        "'digital', type = 'call', strike = 100",
        "'min', type = 'put', strike = 1, initial_levels = { 110, 90 }",
        "'max', type = 'put', strike = 100",
        "'worst_of_assets', cash = 90",
        "'exchange'",
        "'two_asset_correlation', type = 'call', strikes = { 100, 90 }",
    };
    uint64_t seed = 6;
    for (int trial = 0; trial < 210; trial++) {
        const double vol[] = {log_uniform(&seed, 0.01, 1.5), log_uniform(&seed, 0.01, 1.5)};
        const double rho = any_correlation(&seed);
        char plain[512];
        (void)snprintf(plain, sizeof plain,
                       "model = { 'black_scholes', rate = 0.05, vol = { %g, %g }, correlation = "
                       "%.17g }, maturity = %g, spot = { 105, 95 }, payoff = { %s }",
                       vol[0], vol[1], rho, log_uniform(&seed, 0.01, 30), payoffs[trial % 7]);
        const double level = test_uniform(&seed, 100, 150);
        const int asset = 1 + trial % 2;
        assert_near(
            exact("%s, barrier = { type = 'up_in', level = %g, asset = %d }", plain, level, asset) +
                exact("%s, barrier = { type = 'up_out', level = %g, asset = %d }", plain, level,
                      asset),
            exact("%s", plain), 3e-11);
    }
}

/* Haug 1998, two-asset barrier options. */
static void a_barrier_on_the_other_asset_has_its_published_price(void **state)
{
    (void)state;
    assert_near(
        exact("model = { 'black_scholes', rate = 0.08, vol = { 0.2, 0.2 }, correlation = "
              "-0.5 }, maturity = 0.5, spot = { 100, 100 }, payoff = { 'vanilla', type = "
              "'put', strike = 90 }, barrier = { type = 'down_out', level = 95, asset = 2 }"),
        0.6222442003, 1e-10);
}

static void a_barrier_that_has_been_reached_leaves_the_rebate_or_the_plain_option(void **state)
{
    (void)state;
    assert_near(
        exact(MARKET CALL "spot = 95, barrier = { type = 'down_out', level = 95, rebate = 2 }"), 2,
        0);
    assert_near(exact(MARKET CALL "spot = 100, barrier = { type = 'down_in', level = 95, rebate = "
                                  "2, hit = true }"),
                plain_call(100), 1e-12);
}

static void curves_and_barriers_on_both_assets_are_declined(void **state)
{
    (void)state;
    assert_true(isnan(exact("model = { 'black_scholes', rate = { times = { 0.5, 1 }, values = { 0, "
                            "0.1 } }, vol = 0.2 }, maturity = 1, spot = 100, " CALL
                            "barrier = { type = 'down_out', level = 95 }")));
    assert_true(isnan(exact("model = { 'black76', rate = 0, vol = { 0.2, 0.2 }, correlation = 0.5 "
                            "}, maturity = 1, spot = { 100, 100 }, " CALL
                            "barrier = { { type = 'down_out', level = 95 }, { type = 'up_out', "
                            "level = 120, asset = 2 } }")));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_down_and_in_call_is_the_reflected_call),
        cmocka_unit_test(a_knock_out_pays_its_rebate_at_the_hit_and_a_knock_in_at_maturity),
        cmocka_unit_test(a_double_no_touch_is_its_sine_series),
        cmocka_unit_test(the_stopped_asset_is_worth_its_spot),
        cmocka_unit_test(in_plus_out_is_the_plain_option_on_two_assets),
        cmocka_unit_test(a_barrier_on_the_other_asset_has_its_published_price),
        cmocka_unit_test(a_barrier_that_has_been_reached_leaves_the_rebate_or_the_plain_option),
        cmocka_unit_test(curves_and_barriers_on_both_assets_are_declined),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
