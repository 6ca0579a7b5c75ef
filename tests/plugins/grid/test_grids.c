#include "support.h"

#include <math.h>

enum { MOST = 200 };

typedef struct axis_wanted {
    rf_spread spread;
    double start;
    size_t interest_count;
    double interest[3];
} axis_wanted;

static axis_wanted lognormal(double spot, double deviation)
{
    const rf_spread spread = {.size = sizeof spread,
                              .low = spot * exp(-5 * deviation),
                              .high = spot * exp(5 * deviation),
                              .width = deviation};
    return (axis_wanted){.spread = spread, .start = spot};
}

static rf_status make_grid(const rf_host *host, const char *choice, rf_instance *grid)
{
    const rf_setup setup = {.size = sizeof setup, .host = host, .axes = 2, .assets = 2};
    return rf_instantiate(RF_GRID, test_spec("%s", choice), &setup, grid);
}

/* The nodes of the second axis of two. */
static rf_status try_nodes(const rf_host *host, const char *choice, const axis_wanted *wanted,
                           size_t intervals, double *nodes)
{
    rf_instance grid;
    RF_TRY(make_grid(host, choice, &grid));
    const rf_axis_request request = {sizeof request,
                                     host,
                                     1,
                                     intervals + 1,
                                     &wanted->spread,
                                     wanted->start,
                                     wanted->interest_count,
                                     wanted->interest};
    return RF_OPERATIONS_OF(rf_grid, &grid)->nodes(grid.self, &request, nodes);
}

static void place(const rf_host *host, const char *choice, const axis_wanted *wanted,
                  size_t intervals, double *nodes)
{
    assert_ok(try_nodes(host, choice, wanted, intervals, nodes), host->error);
    for (size_t i = 0; i < intervals; i++) {
        assert_true(nodes[i] < nodes[i + 1]);
    }
}

static size_t first_at_least(const double *nodes, double x)
{
    size_t i = 0;
    while (nodes[i] < x) {
        i++;
    }
    return i;
}

static void uniform_takes_the_range_or_else_the_spread(void **state)
{
    const axis_wanted wanted = {.spread = {.low = 10, .high = 50}};
    double nodes[MOST] = {0};
    place(*state, "'uniform'", &wanted, 8, nodes);
    assert_near(nodes[3], 25, 0);
    place(*state, "{ 'uniform', range = { 0, 80 } }", &wanted, 8, nodes);
    assert_near(nodes[3], 30, 0);
    place(*state, "{ 'uniform', range = { { 0, 80 }, { -4, 4 } } }", &wanted, 8, nodes);
    assert_near(nodes[3], -1, 0);
}

static void a_hard_end_cuts_a_uniform_range_but_never_widens_it(void **state)
{
    const axis_wanted wanted = {
        .spread = {.low = 0, .high = 50, .hard_low = true, .hard_high = true}};
    double nodes[MOST] = {0};
    place(*state, "{ 'uniform', range = { 10, 80 } }", &wanted, 8, nodes);
    assert_near(nodes[0], 10, 0);
    assert_near(nodes[8], 50, 0);
    const rf_host *host = *state;
    assert_refused(try_nodes(host, "{ 'uniform', range = { 60, 80 } }", &wanted, 8, nodes),
                   host->error, "range: 60 to 80 lies wholly past 50");
}

static void only_a_given_range_is_claimed_as_fixed(void **state)
{
    const char *choices[] = {"'sinh'", "'uniform'", "{ 'uniform', range = { 0, 1 } }",
                             "{ 'custom', nodes = { 0, 1, 2, 3, 4 } }"};
    const rf_host *host = *state;
    for (int k = 0; k < 4; k++) {
        rf_instance grid;
        assert_ok(make_grid(host, choices[k], &grid), host->error);
        assert_int_equal((grid.claims.traits & RF_FIXES_RANGE) != 0, k >= 2);
    }
}

static void custom_nodes_set_the_count(void **state)
{
    const char *choice = "{ 'custom', nodes = { { 0, 1, 2, 3, 4 }, { 0, 1, 4, 9, 16, 25 } } }";
    const rf_host *host = *state;
    rf_instance grid;
    assert_ok(make_grid(host, choice, &grid), host->error);
    assert_int_equal(RF_OPERATIONS_OF(rf_grid, &grid)->count(grid.self, 0), 5);
    const axis_wanted wanted = lognormal(100, 0.2);
    double nodes[MOST] = {0};
    place(host, choice, &wanted, 5, nodes);
    assert_near(nodes[4], 16, 0);
    assert_refused(try_nodes(host, choice, &wanted, 9, nodes), host->error, "size to 4, not 8");
}

static void bad_grids_are_refused_by_field(void **state)
{
    const char *cases[][2] = {
        {"{ 'uniform', range = { 1, 0 } }", "grid.range"},
        {"{ 'uniform', range = { 0, 1, 2 } }", "grid.range: needs two numbers"},
        {"{ 'uniform', range = { -1e308, 1e308 } }", "grid.range: is too wide"},
        {"{ 'uniform', range = { { 0, 1 }, { 0, 1 }, { 0, 1 } } }", "model has 2 axes"},
        {"{ 'custom', nodes = { 0, 1, 1, 2, 3 } }", "grid.nodes"},
        {"{ 'custom', nodes = { 0, 1, 2 } }", "at least 5 nodes"},
        {"'custom'", "nodes"},
        {"{ 'sinh', density_width = 0 }", "grid.density_width"},
    };
    const rf_host *host = *state;
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        rf_instance grid;
        assert_refused(make_grid(host, cases[k][0], &grid), host->error, cases[k][1]);
    }
}

static void sinh_follows_its_formula_on_a_symmetric_range(void **state)
{
    const axis_wanted wanted = lognormal(110, 0.3);
    double nodes[MOST] = {0};
    place(*state, "{ 'sinh', density_width = 2 }", &wanted, 24, nodes);
    for (int i = 0; i <= 24; i++) {
        assert_near(log(nodes[i] / 110), 2 * 0.3 * sinh(asinh(2.5) * (i - 12) / 12), 1e-14);
    }
}

static axis_wanted random_axis(uint64_t *seed, int trial)
{
    const double deviation = pow(10, test_uniform(seed, -8, 1));
    axis_wanted wanted = lognormal(100, deviation);
    wanted.spread.low = 100 * exp(-test_uniform(seed, 1.5, 7) * deviation);
    wanted.spread.hard_low = trial % 2 == 0;
    if (trial % 5 == 0) {
        wanted.start = test_uniform(seed, 0.04, 0.2);
        wanted.spread = (rf_spread){sizeof(rf_spread), 0, 1, true, false, 0.5, 0, 0.1};
    }
    wanted.interest_count = (size_t)trial % 4;
    for (size_t k = 0; k < wanted.interest_count; k++) {
        wanted.interest[k] = wanted.start * exp(test_uniform(seed, -1, 6) * deviation);
    }
    return wanted;
}

static void sinh_grids_nest_with_exact_ends_and_the_start_on_a_node(void **state)
{
    uint64_t seed = 3;
    for (int trial = 0; trial < 300; trial++) {
        const axis_wanted wanted = random_axis(&seed, trial);
        const size_t base = 6 + (size_t)trial / 50;
        double coarse[MOST] = {0};
        double fine[MOST] = {0};
        place(*state, "'sinh'", &wanted, base, coarse);
        place(*state, "'sinh'", &wanted, 16 * base, fine);
        for (size_t i = 0; i <= base; i++) {
            assert_near(fine[16 * i], coarse[i], 1e-12 * coarse[i]);
        }
        assert_near(coarse[0], wanted.spread.low, 0);
        assert_near(coarse[base], wanted.spread.high, 0);
        assert_near(coarse[first_at_least(coarse, wanted.start)], wanted.start, 0);
    }
}

/* On one smooth map, the ratio of neighbouring spacings is 1 + O(1 / intervals). */
static void sinh_spacing_varies_smoothly_wherever_the_start_is(void **state)
{
    const double starts[] = {NAN, 50, 90, 90.001, 91, 95, 120, 149.9, 150, 200};
    for (size_t k = 0; k < 2 * sizeof starts / sizeof *starts; k++) {
        const axis_wanted wanted = {
            {sizeof(rf_spread), 90, 150, true, true, 0, 0, 0.1}, starts[k / 2], k % 2, {110}};
        double nodes[MOST] = {0};
        place(*state, "'sinh'", &wanted, 192, nodes);
        for (size_t i = 1; i < 192; i++) {
            assert_near((nodes[i + 1] - nodes[i]) / (nodes[i] - nodes[i - 1]), 1, 0.04);
        }
    }
}

static void sinh_is_finer_at_a_near_point_of_interest_and_ignores_a_far_one(void **state)
{
    axis_wanted wanted = lognormal(100, 0.1);
    double plain[MOST] = {0};
    double nodes[MOST] = {0};
    place(*state, "'sinh'", &wanted, 96, plain);
    wanted.interest_count = 3;
    memcpy(wanted.interest, (double[]){-1, 160, 1000}, sizeof wanted.interest);
    place(*state, "'sinh'", &wanted, 96, nodes);
    assert_memory_equal(nodes, plain, 97 * sizeof *nodes);

    wanted.interest[1] = 135;
    place(*state, "'sinh'", &wanted, 96, nodes);
    const size_t i = first_at_least(nodes, 135);
    const size_t j = first_at_least(plain, 135);
    assert_true(nodes[i] - nodes[i - 1] < 0.8 * (plain[j] - plain[j - 1]));
}

static void sinh_refuses_a_range_that_has_no_logarithm(void **state)
{
    axis_wanted wanted = lognormal(100, 0.1);
    wanted.spread.low = 0;
    double nodes[MOST] = {0};
    const rf_host *host = *state;
    assert_refused(try_nodes(host, "'sinh'", &wanted, 8, nodes), host->error,
                   "cannot stretch axis 2");
}

int main(void)
{
    rf_host *host = rf_host_create(test_context(), NULL);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(uniform_takes_the_range_or_else_the_spread, host),
        cmocka_unit_test_prestate(a_hard_end_cuts_a_uniform_range_but_never_widens_it, host),
        cmocka_unit_test_prestate(only_a_given_range_is_claimed_as_fixed, host),
        cmocka_unit_test_prestate(custom_nodes_set_the_count, host),
        cmocka_unit_test_prestate(bad_grids_are_refused_by_field, host),
        cmocka_unit_test_prestate(sinh_follows_its_formula_on_a_symmetric_range, host),
        cmocka_unit_test_prestate(sinh_grids_nest_with_exact_ends_and_the_start_on_a_node, host),
        cmocka_unit_test_prestate(sinh_spacing_varies_smoothly_wherever_the_start_is, host),
        cmocka_unit_test_prestate(sinh_is_finer_at_a_near_point_of_interest_and_ignores_a_far_one,
                                  host),
        cmocka_unit_test_prestate(sinh_refuses_a_range_that_has_no_logarithm, host),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    rf_host_destroy(host);
    return failures;
}
