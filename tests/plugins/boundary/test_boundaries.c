#include "../space_fixture.h"

static const test_grid rough = {.kind = ROUGH, .intervals = 6, .low = 1.0};

static double *sum_of_squares(const fixture *f)
{
    double *values = node_array(f);
    for (size_t k = 0; k < f->mesh.total; k++) {
        for (int a = 0; a < f->mesh.axes; a++) {
            values[k] += f->points.x[a][k] * f->points.x[a][k];
        }
    }
    return values;
}

/* The terms of one axis for U = x^2. At an end, the slope is that of the chord to the next node. */
static double linear_terms(const fixture *f, int axis, size_t node)
{
    const size_t i = rf_mesh_index(&f->mesh, axis, node);
    const double *x = f->mesh.node[axis];
    const double b = f->equation.drift[axis] * x[i];
    if (i == 0 || i + 1 == f->mesh.count[axis]) {
        return b * (x[i] + x[i == 0 ? 1 : i - 1]);
    }
    return 2.0 * f->equation.tensor[axis][axis] * x[i] * x[i] + 2.0 * b * x[i];
}

static void linear_keeps_the_equation_but_for_the_normal_curvature(void **state)
{
    (void)state;
    for (int axes = 1; axes <= 3; axes++) {
        fixture f;
        test_equation equation = general_equation(axes, true);
        equation.drift[1] = -0.1; /* keeps every cell Peclet number below 2 */
        open_fixture(&f, equation, rough);
        assemble(&f, "'mpfa_o'", "'central'", "'linear'");
        const double *u = sum_of_squares(&f);
        const double *rates = apply_operator(&f, u);
        for (size_t k = 0; k < f.mesh.total; k++) {
            double expected = -f.equation.discount * u[k];
            for (int a = 0; a < axes; a++) {
                expected += linear_terms(&f, a, k);
            }
            if (depth_of(&f, k, -1) == 0) {
                assert_near(rates[k], expected, 1e-11);
            }
        }
        close_fixture(&f);
    }
}

/* The drift leaves by a side, at cell Peclet numbers from 0.03 to infinity. Extending a line for
 * the distance b T can multiply the start by 1 + 2 b T / h = 129, and nothing else should. */
static void check_outward_drift(const char *convection, double diffusion, double drift)
{
    fixture f;
    open_fixture(&f, (test_equation){.axes = 1, .tensor = {{diffusion}}, .drift = {drift}},
                 (test_grid){.intervals = 32});
    assemble(&f, "'mpfa_o'", convection, diffusion > 0.0 ? "'linear'" : "'degenerate'");
    const double *values = march_to_today(&f, random_values(&f), 200);
    for (size_t k = 0; k < f.mesh.total; k++) {
        assert_near(values[k], 0.0, 129.0);
    }
    close_fixture(&f);
}

static void linear_is_stable_where_the_drift_points_outwards(void **state)
{
    (void)state;
    const char *const schemes[] = {"'central'", "'upwind1'", "'upwind2'", "'exponential'"};
    const double diffusions[] = {8.0, 0.1, 1e-3, 0.0};

    for (size_t s = 0; s < COUNT(schemes); s++) {
        for (size_t d = 0; d < COUNT(diffusions); d++) {
            check_outward_drift(schemes[s], diffusions[d], 8.0);
            check_outward_drift(schemes[s], diffusions[d], -8.0);
        }
    }
}

static void linear_is_exact_for_planes_at_any_peclet_number(void **state)
{
    (void)state;
    test_equation equation = general_equation(2, false);
    for (int scale = 0; scale < 4; scale++) {
        fixture f;
        open_fixture(&f, equation, rough);
        assemble(&f, "'mpfa_o'", "'central'", "'linear'");
        double *plane = node_array(&f);
        double *rates = node_array(&f);
        for (size_t k = 0; k < f.mesh.total; k++) {
            plane[k] = 2.0 * f.points.x[0][k] + 3.0 * f.points.x[1][k];
            rates[k] =
                2.0 * equation.drift[0] + 3.0 * equation.drift[1] - equation.discount * plane[k];
        }
        assert_arrays_near(&f, apply_operator(&f, plane), rates, 1e-9);
        close_fixture(&f);
        equation.drift[0] *= -10.0;
        equation.drift[1] *= -10.0;
    }
}

static void degenerate_is_exact_for_parabolas_where_the_drift_points_inwards(void **state)
{
    (void)state;
    for (int sign = -1; sign <= 1; sign += 2) {
        fixture f;
        open_fixture(&f, (test_equation){.axes = 1, .drift = {0.4 * sign}}, rough);
        assemble(&f, "'mpfa_o'", "'central'", "'degenerate'");
        const double *rates = apply_operator(&f, sum_of_squares(&f));
        const double *x = f.mesh.node[0];
        const size_t inwards = sign > 0 ? 0 : f.mesh.total - 1;
        const size_t outwards = f.mesh.total - 1 - inwards;
        const double chord = x[outwards] + x[sign > 0 ? outwards - 2 : 2];
        assert_near(rates[inwards], 0.8 * sign * x[inwards], 1e-13);
        assert_near(rates[outwards], 0.4 * sign * chord, 1e-13);
        close_fixture(&f);
    }
}

static void degenerate_refuses_a_side_that_diffuses(void **state)
{
    (void)state;
    fixture f;
    open_fixture(&f, general_equation(1, true), (test_grid){.intervals = 6});
    assert_refused(try_assembly(&f, "'mpfa_o'", "'central'", "'degenerate'"), f.host->error,
                   "high end of axis 1 (1) it is 0.09");
    close_fixture(&f);
}

static void exact_and_dirichlet_set_every_side(void **state)
{
    (void)state;
    for (int given = 0; given <= 1; given++) {
        fixture f;
        open_fixture(&f, general_equation(2, true), rough);
        assemble(&f, "'mpfa_o'", "'central'", given ? "'dirichlet', value = -2.5" : "'exact'");
        const double *values = march_to_today(&f, random_values(&f), 2);
        const double *exact = exact_values(&f, 0.0);
        for (size_t k = 0; k < f.mesh.total; k++) {
            if (depth_of(&f, k, -1) == 0) {
                assert_near(values[k], given ? -2.5 : exact[k], 1e-13);
            }
        }
        close_fixture(&f);
    }
}

/* log(x - shift) + t. */
static rf_status logarithm(void *data, const rf_points *points, const double *time, size_t results,
                           double *const *out, rf_error *error)
{
    (void)results;
    (void)error;
    for (size_t k = 0; k < points->count; k++) {
        out[0][k] = log(points->x[0][k] - *(const double *)data) + *time;
    }
    return RF_OK;
}

static void dirichlet_calls_a_function_and_names_where_it_is_not_finite(void **state)
{
    (void)state;
    double shift = 1.0;
    const rf_spec *problem = test_spec("{ model = { 'black_scholes', rate = 0.05, vol = 0.2 },"
                                       "  payoff = { 'vanilla', type = 'put', strike = 3 },"
                                       "  maturity = 1 }");
    rf_spec *boundary = rf_spec_append(rf_spec_table(), rf_spec_text("dirichlet"));
    rf_spec_set(boundary, "value", rf_spec_function((rf_function){logarithm, &shift, true}));
    rf_spec *method = test_spec("{ size = 7, steps = 4, grid = { 'uniform', range = { 2, 4 } } }");
    rf_spec_set(method, "boundary", boundary);

    rf_solution *solution = NULL;
    rf_error error;
    assert_ok(rf_solve(test_context(), problem, method, NULL, &solution, &error), &error);
    assert_near(rf_solution_view_of(solution)->values[8], log(3.0), 1e-14);
    rf_solution_free(solution);

    shift = 3.0;
    assert_refused(rf_solve(test_context(), problem, method, NULL, &solution, &error), &error,
                   "at (2), t = 1");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(linear_keeps_the_equation_but_for_the_normal_curvature),
        cmocka_unit_test(linear_is_stable_where_the_drift_points_outwards),
        cmocka_unit_test(linear_is_exact_for_planes_at_any_peclet_number),
        cmocka_unit_test(degenerate_is_exact_for_parabolas_where_the_drift_points_inwards),
        cmocka_unit_test(degenerate_refuses_a_side_that_diffuses),
        cmocka_unit_test(exact_and_dirichlet_set_every_side),
        cmocka_unit_test(dirichlet_calls_a_function_and_names_where_it_is_not_finite),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
