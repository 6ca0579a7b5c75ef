#include "support.h"

#include <math.h>

typedef struct example {
    const char *payoff;
    int assets;
    double prices[RF_MAX_AXES];
    double pays;
} example;

static const example examples[] = {
    {"'vanilla', type = 'call', strike = 100", 1, {112}, 12},
    {"'vanilla', type = 'put', strike = 100", 3, {93, 10, 500}, 7},
    {"'vanilla', type = 'call', strike = 1, initial_levels = { 80, 5 }", 2, {100, 1}, 0.25},
    {"'digital', type = 'call', strike = 100", 2, {101, 0}, 1},
    {"'digital', type = 'call', strike = 100", 1, {100}, 0},
    {"'digital', type = 'put', strike = 100", 1, {100}, 0},
    {"'digital', type = 'put', strike = 100", 1, {99}, 1},
    {"'max', type = 'call', strike = 100", 1, {104}, 4},
    {"'max', type = 'call', strike = 100", 3, {104, 90, 130}, 30},
    {"'max', type = 'put', strike = 100", 2, {70, 90}, 10},
    {"'min', type = 'call', strike = 100", 2, {120, 105}, 5},
    {"'min', type = 'put', strike = 100", 3, {120, 105, 101}, 0},
    {"'min', type = 'put', strike = 1, initial_levels = { 50, 200 }", 2, {45, 120}, 0.4},
    {"'spread', type = 'call', strike = -5", 2, {100, 103}, 2},
    {"'spread', type = 'put', strike = 10, weights = { 2, 3 }", 2, {100, 65}, 5},
    {"'spread', type = 'call', strike = 0, initial_levels = { 50, 200 }", 2, {60, 210}, 0.15},
    {"'basket', type = 'call', strike = 100, weights = 2", 1, {60}, 20},
    {"'basket', type = 'call', strike = 200", 2, {110, 95}, 5},
    {"'basket', type = 'put', strike = 0, weights = { 2, 1, -3 }", 3, {90, 100, 100}, 20},
    {"'basket', type = 'call', strike = 1, weights = { 0, 2 }, initial_levels = { 9, 80 }",
     2,
     {7, 100},
     1.5},
    {"'product', type = 'call', strike = 9000", 2, {100, 95}, 500},
    {"'product', type = 'put', strike = 1, initial_levels = { 100, 100, 100 }",
     3,
     {50, 120, 150},
     0.1},
    {"'quotient', type = 'call', strike = 1", 2, {120, 80}, 0.5},
    {"'quotient', type = 'put', strike = 1", 2, {120, 0}, 0},
    {"'exchange'", 2, {120, 80}, 40},
    {"'exchange'", 2, {80, 120}, 0},
    {"'best_of_assets'", 3, {80, 120, 90}, 120},
    {"'best_of_assets', cash = 125", 2, {80, 120}, 125},
    {"'worst_of_assets'", 2, {130, 120}, 120},
    {"'worst_of_assets', cash = 100", 3, {130, 120, 110}, 100},
    {"'dual_strike', type = 'call', strikes = { 100, 90 }", 2, {105, 98}, 8},
    {"'dual_strike', type = 'put', strikes = { 100, 90 }", 2, {105, 98}, 0},
    {"'dual_strike', types = { 'put', 'call' }, strikes = { 100, 90 }", 2, {85, 98}, 15},
    {"'two_asset_correlation', type = 'call', strikes = { 100, 90 }", 2, {101, 98}, 8},
    {"'two_asset_correlation', type = 'call', strikes = { 100, 90 }", 2, {100, 98}, 0},
    {"'two_asset_correlation', type = 'put', strikes = { 100, 90 }", 2, {99, 84}, 6},
};

enum { EXAMPLES = sizeof examples / sizeof *examples };

static rf_status instantiate(const rf_host *host, const rf_spec *choice, int assets,
                             rf_instance *payoff)
{
    const rf_setup setup = {.size = sizeof setup, .host = host, .axes = assets, .assets = assets};
    return rf_instantiate(RF_PAYOFF, choice, &setup, payoff);
}

static rf_instance make(const rf_host *host, const char *fields, int assets)
{
    rf_instance payoff;
    assert_ok(instantiate(host, test_spec("{ %s }", fields), assets, &payoff), host->error);
    return payoff;
}

static rf_status try_value(const rf_instance *payoff, int assets, const double *prices,
                           double *value)
{
    const rf_points point = {1, assets, {prices, prices + 1, prices + 2}};
    return RF_OPERATIONS_OF(rf_payoff, payoff)->values(payoff->self, &point, value);
}

static void each_payoff_pays_what_its_terms_say(void **state)
{
    const rf_host *host = *state;
    for (const example *each = examples; each < examples + EXAMPLES; each++) {
        const rf_instance payoff = make(host, each->payoff, each->assets);
        double value = NAN;
        assert_ok(try_value(&payoff, each->assets, each->prices, &value), host->error);
        assert_near(value, each->pays, 1e-13);
        const bool jumps = strstr(each->payoff, "digital") || strstr(each->payoff, "correlation");
        assert_int_equal((payoff.claims.traits & RF_DISCONTINUOUS) != 0, jumps);
        assert_true(payoff.claims.traits & RF_NEVER_NEGATIVE);
    }
}

/* Along a line each branch is nearly a cubic, so a fourth difference shows any break in it. */
static void a_payoff_is_smooth_wherever_its_branch_stays_the_same(void **state)
{
    enum { POINTS = 501 };
    const rf_host *host = *state;
    uint64_t seed = 4;
    for (size_t trial = 0; trial < (size_t)20 * EXAMPLES; trial++) {
        const example *each = &examples[trial / 20];
        const rf_instance payoff = make(host, each->payoff, each->assets);
        double x[RF_MAX_AXES][POINTS];
        for (int asset = 0; asset < each->assets; asset++) {
            const double from = test_uniform(&seed, 50, 150);
            const double step = (test_uniform(&seed, 50, 150) - from) / POINTS;
            for (int k = 0; k < POINTS; k++) {
                x[asset][k] = from + k * step;
            }
        }
        const rf_points line = {POINTS, each->assets, {x[0], x[1], x[2]}};
        double f[POINTS];
        int branch[POINTS];
        assert_ok(RF_OPERATIONS_OF(rf_payoff, &payoff)->values(payoff.self, &line, f), host->error);
        RF_OPERATIONS_OF(rf_payoff, &payoff)->branches(payoff.self, &line, branch);
        for (int k = 0; k + 4 < POINTS; k++) {
            /* Branches are convex, so equal ends are enough. */
            if (branch[k] == branch[k + 4]) {
                assert_near(f[k] - 4 * f[k + 1] + 6 * f[k + 2] - 4 * f[k + 3] + f[k + 4], 0, 1e-7);
            }
        }
    }
}

static void points_of_interest_are_the_kinks_seen_from_the_spot(void **state)
{
    const struct {
        const char *payoff;
        size_t count;
        double prices[2];
    } cases[] = {
        {"'vanilla', type = 'call', strike = 100", 0, {0}},
        {"'max', type = 'call', strike = 100", 2, {100, 110}},
        {"'min', type = 'put', strike = 0.9, initial_levels = { 100, 50 }", 2, {45, 55}},
        {"'best_of_assets'", 1, {110}},
        {"'exchange'", 1, {110}},
        {"'spread', type = 'call', strike = 20, weights = { 2, 4 }", 1, {50}},
        {"'basket', type = 'call', strike = 100", 0, {0}},
        {"'basket', type = 'call', strike = 200, weights = { 1, 0 }", 0, {0}},
        {"'product', type = 'call', strike = 9900", 1, {90}},
        {"'quotient', type = 'call', strike = 2", 1, {55}},
        {"'dual_strike', types = { 'call', 'put' }, strikes = { 100, 90 }", 2, {90, 80}},
        {"'two_asset_correlation', type = 'put', strikes = { 100, 90 }", 1, {90}},
    };
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        const rf_instance payoff = make(*state, cases[k].payoff, 2);
        const rf_payoff *operations = RF_OPERATIONS_OF(rf_payoff, &payoff);
        double found[RF_MAX_INTEREST];
        assert_true(operations->interest(payoff.self, 1, NULL, found) <= cases[k].count);
        assert_int_equal(operations->interest(payoff.self, 1, (double[]){110, 95}, found),
                         cases[k].count);
        for (size_t j = 0; j < cases[k].count; j++) {
            assert_near(found[j], cases[k].prices[j], 1e-12);
        }
    }
}

static void bad_terms_are_refused_by_field(void **state)
{
    const char *cases[][2] = {
        {"'max', strike = 100", "type"},
        {"'max', type = 'call', strike = -1", "payoff.strike"},
        {"'min', type = 'put', strike = 1, initial_levels = 100",
         "payoff.initial_levels: has 1 entry"},
        {"'min', type = 'put', strike = 1, initial_levels = { 100, 0 }", "payoff.initial_levels"},
        {"'basket', type = 'put', strike = 1, weights = { 1, 2, 3 }",
         "payoff.weights: has 3 entries"},
        {"'basket', type = 'put', strike = 1, weights = {}", "payoff.weights"},
        {"'two_asset_correlation', type = 'put', strikes = 1", "payoff.strikes: has 1 entry"},
        {"'two_asset_correlation', type = 'put', strikes = {}", "payoff.strikes"},
        {"'dual_strike', strikes = { 1, 2 }", "payoff.type: is required"},
        {"'dual_strike', types = 'put', strikes = { 1, 2 }", "payoff.types: has 1 entry"},
        {"'dual_strike', type = 'put', types = { 'put', 'put' }, strikes = { 1, 2 }", "not both"},
    };
    const rf_host *host = *state;
    rf_instance payoff;
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        assert_refused(instantiate(host, test_spec("{ %s }", cases[k][0]), 2, &payoff), host->error,
                       cases[k][1]);
    }
    assert_refused(instantiate(host, test_spec("'exchange'"), 3, &payoff), host->error, "exchange");
}

static void a_call_on_the_quotient_is_refused_where_it_is_infinite(void **state)
{
    const rf_host *host = *state;
    const rf_instance payoff = make(host, "'quotient', type = 'call', strike = 1", 2);
    double value = NAN;
    assert_refused(try_value(&payoff, 2, (double[]){5, 0, 0}, &value), host->error, "at (5, 0)");
}

static rf_status root_of_difference(void *data, const rf_points *points, const double *time,
                                    size_t results, double *const *out, rf_error *error)
{
    (void)data;
    assert_null(time);
    assert_int_equal(results, 1);
    if (points->x[0][0] == 0) {
        return rf_error_set(error, RF_CALLBACK, NULL, "no price");
    }
    out[0][0] = sqrt(points->x[0][0] - points->x[1][0]);
    return RF_OK;
}

static void a_custom_payoff_names_the_point_where_it_is_not_finite(void **state)
{
    const rf_host *host = *state;
    rf_spec *choice = test_spec("{ 'custom' }");
    rf_spec_set(choice, "value", rf_spec_function((rf_function){root_of_difference, NULL, true}));
    rf_instance payoff;
    assert_ok(instantiate(host, choice, 2, &payoff), host->error);
    double value = NAN;
    assert_ok(try_value(&payoff, 2, (double[]){10, 1, 0}, &value), host->error);
    assert_near(value, 3, 0);
    assert_refused(try_value(&payoff, 2, (double[]){1, 2.5, 0}, &value), host->error,
                   "value: gave NaN at (1, 2.5)");
    assert_refused(try_value(&payoff, 2, (double[]){0, 1, 0}, &value), host->error,
                   "value: no price");
}

int main(void)
{
    rf_host *host = rf_host_create(test_context(), NULL);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(each_payoff_pays_what_its_terms_say, host),
        cmocka_unit_test_prestate(a_payoff_is_smooth_wherever_its_branch_stays_the_same, host),
        cmocka_unit_test_prestate(points_of_interest_are_the_kinks_seen_from_the_spot, host),
        cmocka_unit_test_prestate(bad_terms_are_refused_by_field, host),
        cmocka_unit_test_prestate(a_call_on_the_quotient_is_refused_where_it_is_infinite, host),
        cmocka_unit_test_prestate(a_custom_payoff_names_the_point_where_it_is_not_finite, host),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    rf_host_destroy(host);
    return failures;
}
