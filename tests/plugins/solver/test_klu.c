#include "support.h"

#include <math.h>

/* Full 2 x 2 matrices, column by column. */
static const int STARTS[] = {0, 2, 4};
static const int ROWS[] = {0, 1, 0, 1};

typedef struct solver_run {
    rf_host *host;
    const rf_solver *klu;
    void *work;
} solver_run;

static rf_status analyse(solver_run *run, const rf_sparse *matrix)
{
    const rf_plugin *plugin = NULL;
    rf_error error;
    assert_ok(rf_plugin_find(test_context(), RF_SOLVER, "klu", &plugin, &error), &error);
    *run = (solver_run){rf_host_create(test_context(), NULL), plugin->operations, NULL};
    assert_non_null(run->host);
    return run->klu->analyse(NULL, run->host, matrix, &run->work);
}

static solver_run open_full_pattern(void)
{
    solver_run run;
    const rf_status status = analyse(&run, &(rf_sparse){2, STARTS, ROWS, NULL});
    assert_ok(status, run.host->error);
    return run;
}

static void close_run(solver_run *run)
{
    run->klu->release(run->work);
    rf_host_destroy(run->host);
}

static rf_status factor(const solver_run *run, const double *values)
{
    return run->klu->factor(NULL, run->work, run->host, &(rf_sparse){2, STARTS, ROWS, values});
}

/* Solves for the right-hand side whose solution is (1, 2). */
static void check_solves(const solver_run *run, const double *values)
{
    double x[] = {values[0] + 2 * values[2], values[1] + 2 * values[3]};
    assert_ok(factor(run, values), run->host->error);
    assert_ok(run->klu->solve(NULL, run->work, run->host, x), run->host->error);
    assert_near(x[0], 1.0, 1e-13);
    assert_near(x[1], 2.0, 1e-13);
}

static void pivots_are_chosen_again_when_the_old_ones_fail(void **state)
{
    (void)state;
    solver_run run = open_full_pattern();
    check_solves(&run, (const double[]){4, 1, 2, 5});
    check_solves(&run, (const double[]){3, -1, 1, 7});
    check_solves(&run, (const double[]){1e-13, 1, 3, 1e-13});
    check_solves(&run, (const double[]){2, 0, 0, 3});
    close_run(&run);
}

static void a_singular_matrix_is_refused_first_or_later(void **state)
{
    (void)state;
    solver_run run = open_full_pattern();
    double x[] = {1, 1};
    assert_refused(factor(&run, (const double[]){1, 2, 2, 4}), run.host->error, "singular");
    check_solves(&run, (const double[]){4, 1, 2, 5});
    assert_refused(factor(&run, (const double[]){0.1, 0.3, 0.7, 2.1}), run.host->error, "singular");
    assert_int_equal(run.host->error->status, RF_NUMERICAL);
    assert_refused(run.klu->solve(NULL, run.work, run.host, x), run.host->error, "factored");
    close_run(&run);
}

static void a_zero_block_of_one_is_refused_on_a_later_matrix(void **state)
{
    (void)state;
    rf_sparse diagonal = {2, (const int[]){0, 1, 2}, ROWS, (const double[]){1, 2}};
    solver_run run;
    assert_int_equal(analyse(&run, &diagonal), RF_OK);
    assert_ok(run.klu->factor(NULL, run.work, run.host, &diagonal), run.host->error);
    diagonal.value = (const double[]){1, 0};
    assert_refused(run.klu->factor(NULL, run.work, run.host, &diagonal), run.host->error,
                   "singular");
    close_run(&run);
}

static void a_matrix_that_is_not_finite_is_refused(void **state)
{
    (void)state;
    solver_run run = open_full_pattern();
    assert_refused(factor(&run, (const double[]){1, NAN, 0, 1}), run.host->error, "row 2");
    assert_refused(factor(&run, (const double[]){INFINITY, 0, 0, 1}), run.host->error, "finite");
    close_run(&run);
}

static void a_repeated_entry_is_refused(void **state)
{
    (void)state;
    const rf_sparse repeated = {2, STARTS, (const int[]){0, 0, 0, 1}, (const double[]){1, 1, 1, 1}};
    solver_run run;
    rf_status status = analyse(&run, &repeated);
    if (status == RF_OK) {
        status = run.klu->factor(NULL, run.work, run.host, &repeated);
    }
    assert_refused(status, run.host->error, "each entry given once");
    close_run(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pivots_are_chosen_again_when_the_old_ones_fail),
        cmocka_unit_test(a_singular_matrix_is_refused_first_or_later),
        cmocka_unit_test(a_zero_block_of_one_is_refused_on_a_later_matrix),
        cmocka_unit_test(a_matrix_that_is_not_finite_is_refused),
        cmocka_unit_test(a_repeated_entry_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
