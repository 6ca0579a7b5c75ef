#include "../space_fixture.h"

static const char region[] = "'mpfa_o'";
static const char cell[] = "'mpfa_o', tensor = 'cell'";
static const test_grid rough = {.kind = ROUGH, .intervals = 5, .low = 1.0};

/* Regular, then of rank 1, of rank 2, with an axis that does not diffuse, and zero. */
static const double tensors[][RF_MAX_AXES][RF_MAX_AXES] = {
    {{0.9, -0.3, 0.2}, {0.0, 0.4, 0.1}, {0.0, 0.0, 0.6}},
    {{0.09, -0.21, 0.03}, {0.0, 0.49, -0.07}, {0.0, 0.0, 0.01}},
    {{1.0, 0.15, 0.35}, {0.0, 0.09, 0.21}, {0.0, 0.0, 0.49}},
    {{0.9, 0.0, 0.2}, {0.0, 0.0, 0.0}, {0.0, 0.0, 0.6}},
    {{0.0}},
};

static test_equation constant_tensor(int axes, size_t which)
{
    test_equation equation = {.axes = axes};
    memcpy(equation.tensor, tensors[which], sizeof equation.tensor);
    return equation;
}

static void check_linear_field(const char *scheme, test_equation equation)
{
    static const double gradient[] = {0.7, -1.3, 2.1};
    fixture f;
    open_fixture(&f, equation, rough);
    double *values = node_array(&f);
    for (size_t k = 0; k < f.mesh.total; k++) {
        values[k] = 3.0;
        for (int a = 0; a < equation.axes; a++) {
            values[k] += gradient[a] * f.points.x[a][k];
        }
    }
    for (int a = 0; a < equation.axes; a++) {
        const double *fluxes = fluxes_of(&f, RF_DIFFUSION, scheme, a, values);
        double density = 0.0;
        for (int b = 0; b < equation.axes; b++) {
            density += (a < b ? equation.tensor[a][b] : equation.tensor[b][a]) * gradient[b];
        }
        for (size_t k = 0; k < f.mesh.total; k++) {
            assert_near(fluxes[k], is_face(&f, a, k) ? density * measure_of(&f, k, a) : 0.0, 1e-12);
        }
    }
    close_fixture(&f);
}

static void linear_fields_give_exact_fluxes(void **state)
{
    (void)state;
    for (size_t t = 0; t < COUNT(tensors); t++) {
        for (int axes = 1; axes <= 3; axes++) {
            const test_equation equation = constant_tensor(axes, t);
            check_linear_field(region, equation);
            check_linear_field(cell, equation);
            check_linear_field("'nine_point'", equation);
            check_linear_field("'tpfa'", without_cross_terms(equation));
            if (axes < 3) {
                check_linear_field("'mpfa_l'", equation);
            }
        }
    }
}

static void check_same_fluxes(const char *scheme, const char *other, test_equation equation,
                              test_grid grid)
{
    fixture f;
    open_fixture(&f, equation, grid);
    const double *values = random_values(&f);
    for (int a = 0; a < equation.axes; a++) {
        assert_arrays_near(&f, fluxes_of(&f, RF_DIFFUSION, scheme, a, values),
                           fluxes_of(&f, RF_DIFFUSION, other, a, values), 1e-12);
    }
    close_fixture(&f);
}

/* With a constant M the two tensors are the same one. */
static void the_closed_form_equals_the_elimination(void **state)
{
    (void)state;
    for (size_t t = 0; t < COUNT(tensors); t++) {
        for (int axes = 1; axes <= 3; axes++) {
            check_same_fluxes(region, cell, constant_tensor(axes, t), rough);
        }
    }
}

static void without_correlation_the_o_method_is_tpfa(void **state)
{
    (void)state;
    const test_grid from_zero = {.kind = ROUGH, .intervals = 5};
    for (int axes = 1; axes <= 3; axes++) {
        const test_equation varying = without_cross_terms(general_equation(axes, true));
        check_same_fluxes(cell, "'tpfa'", varying, from_zero);
        check_same_fluxes(region, "'nine_point'", varying, from_zero);
        check_same_fluxes(region, "'tpfa'", without_cross_terms(constant_tensor(axes, 0)), rough);
    }
}

/* The flux through the x half-face of node k on `side`, where the last term is tilt(c, b) times
 * (delta - delta') / 4. */
static double half_face_flux(const fixture *f, const double *u, size_t k, int side,
                             double (*tilt)(double c, double b))
{
    const size_t n = side > 0 ? k + f->mesh.stride[1] : k - f->mesh.stride[1];
    const double *x = f->points.x[0];
    const double *y = f->points.x[1];
    const double centre_x = 0.5 * (x[k] + x[k + 1]);
    const double centre_y = 0.5 * (y[k] + y[n]);
    const double aspect = fabs(y[n] - y[k]) / (x[k + 1] - x[k]);
    const double a = f->equation.tensor[0][0] * centre_x * centre_x * aspect;
    const double b = f->equation.tensor[1][1] * centre_y * centre_y / aspect;
    const double c = f->equation.tensor[0][1] * centre_x * centre_y;
    const double delta = u[k + 1] - u[k];
    const double rise = 0.5 * side * (u[n] + u[n + 1] - u[k] - u[k + 1]);
    return a * delta / 2.0 + c * rise / 2.0 - tilt(c, b) * (delta - (u[n + 1] - u[n])) / 4.0;
}

static double o_tilt(double c, double b)
{
    return c * c / b;
}

static double l_tilt(double c, double b)
{
    (void)b;
    return fabs(c);
}

static double no_tilt(double c, double b)
{
    (void)c;
    (void)b;
    return 0.0;
}

static void region_schemes_differ_only_in_their_tilt(void **state)
{
    (void)state;
    const char *const schemes[] = {region, "'mpfa_l'", "'nine_point'"};
    double (*const tilts[])(double, double) = {o_tilt, l_tilt, no_tilt};
    fixture f;
    open_fixture(&f, general_equation(2, true), (test_grid){.kind = ROUGH, .intervals = 6});
    const double *u = random_values(&f);

    for (size_t s = 0; s < COUNT(schemes); s++) {
        const double *fluxes = fluxes_of(&f, RF_DIFFUSION, schemes[s], 0, u);
        for (size_t k = 0; k < f.mesh.total; k++) {
            if (is_face(&f, 0, k)) {
                assert_near(fluxes[k],
                            half_face_flux(&f, u, k, 1, tilts[s]) +
                                half_face_flux(&f, u, k, -1, tilts[s]),
                            1e-14);
            }
        }
    }
    close_fixture(&f);
}

/* Without discounting and with a constant drift, the total of U changes only through the sides. */
static void check_conservation(const char *diffusion, const char *convection, int axes)
{
    test_equation equation = general_equation(axes, false);
    equation.discount = 0.0;
    fixture f;
    open_fixture(&f, equation, (test_grid){.kind = ROUGH, .intervals = 7, .low = 1.0});
    assemble(&f, diffusion, convection, "'dirichlet'");
    double *values = random_values(&f);
    for (size_t k = 0; k < f.mesh.total; k++) {
        values[k] = depth_of(&f, k, -1) < 2 ? 0.0 : values[k];
    }
    const double *rates = apply_operator(&f, values);
    double total = 0.0;
    double size = 0.0;
    for (size_t k = 0; k < f.mesh.total; k++) {
        total += measure_of(&f, k, -1) * rates[k];
        size += measure_of(&f, k, -1) * fabs(rates[k]);
    }
    assert_near(total / size, 0.0, 1e-13);
    close_fixture(&f);
}

static void fluxes_conserve(void **state)
{
    (void)state;
    for (int axes = 1; axes <= 3; axes++) {
        check_conservation(region, "'central'", axes);
        check_conservation(cell, "'upwind1'", axes);
        check_conservation("'nine_point'", "'exponential'", axes);
        check_conservation("'tpfa'", "'upwind1'", axes);
        if (axes < 3) {
            check_conservation("'mpfa_l'", "'central'", axes);
            check_conservation("'fitted_fv'", "'central'", axes);
            check_conservation("'fitted_mpfa'", "'upwind1'", axes);
        }
    }
}

static double least_weight(const char *diffusion, const char *convection, test_equation equation,
                           grid_kind kind)
{
    fixture f;
    open_fixture(&f, equation, (test_grid){.kind = kind, .intervals = 8});
    assemble(&f, diffusion, convection, "'dirichlet'");
    const double least = least_neighbour_weight(&f);
    close_fixture(&f);
    return least;
}

/* Rows sum to -c, so with these signs I - gamma A is an M-matrix. */
static void tpfa_with_upwind1_gives_an_m_matrix(void **state)
{
    (void)state;
    for (int axes = 1; axes <= 3; axes++) {
        test_equation equation = general_equation(axes, true);
        equation.drift[0] = 20.0;
        assert_true(least_weight("'tpfa'", "'upwind1'", equation, ROUGH) >= 0.0);
        assert_true(least_weight("'tpfa'", "'exponential'", general_equation(axes, false), ROUGH) >=
                    0.0);
        assert_true(least_weight("'tpfa'", "'central'", equation, ROUGH) < -1.0);

        fixture f;
        open_fixture(&f, equation, rough);
        assemble(&f, "'tpfa'", "'upwind1'", "'linear'");
        double *ones = node_array(&f);
        double *discounted = node_array(&f);
        for (size_t k = 0; k < f.mesh.total; k++) {
            ones[k] = 1.0;
            discounted[k] = -equation.discount;
        }
        assert_arrays_near(&f, apply_operator(&f, ones), discounted, 1e-11);
        close_fixture(&f);
    }
}

static void the_l_method_keeps_its_signs_where_the_others_lose_them(void **state)
{
    (void)state;
    for (int sign = -1; sign <= 1; sign += 2) {
        const test_equation equation = {.axes = 2, .tensor = {{1.0, 0.8 * sign}, {0.0, 1.0}}};
        assert_true(least_weight("'mpfa_l'", "'central'", equation, UNIFORM) >= 0.0);
        assert_true(least_weight(region, "'central'", equation, UNIFORM) < -1.0);
        assert_true(least_weight("'nine_point'", "'central'", equation, UNIFORM) < -1.0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(linear_fields_give_exact_fluxes),
        cmocka_unit_test(the_closed_form_equals_the_elimination),
        cmocka_unit_test(without_correlation_the_o_method_is_tpfa),
        cmocka_unit_test(region_schemes_differ_only_in_their_tilt),
        cmocka_unit_test(fluxes_conserve),
        cmocka_unit_test(tpfa_with_upwind1_gives_an_m_matrix),
        cmocka_unit_test(the_l_method_keeps_its_signs_where_the_others_lose_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
