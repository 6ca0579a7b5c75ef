#include "../space_fixture.h"

static const test_grid rough = {.kind = ROUGH, .intervals = 7, .low = -0.5};

/* M is constant, so f is the drift: up axis 0 and down axis 1. */
static void faces_carry_the_mean_or_the_donor(void **state)
{
    (void)state;
    fixture f;
    open_fixture(&f, general_equation(3, false), rough);
    const double *u = random_values(&f);

    for (int a = 0; a < 3; a++) {
        const double *central = fluxes_of(&f, RF_CONVECTION, "'central'", a, u);
        const double *upwind = fluxes_of(&f, RF_CONVECTION, "'upwind1'", a, u);
        for (size_t k = 0; k < f.mesh.total; k++) {
            if (is_face(&f, a, k)) {
                const double flow = f.equation.drift[a] * measure_of(&f, k, a);
                const double high = u[k + f.mesh.stride[a]];
                assert_near(central[k], flow * (u[k] + high) / 2.0, 1e-14);
                assert_near(upwind[k], flow * (a == 1 ? u[k] : high), 1e-14);
            }
        }
    }
    close_fixture(&f);
}

static void check_exponential_limit(double diffusion, const char *limit, double tolerance)
{
    const test_equation equation = {
        .axes = 2, .tensor = {{diffusion}, {0.0, diffusion}}, .drift = {0.4, -0.3}};
    fixture f;
    open_fixture(&f, equation, rough);
    const double *u = random_values(&f);
    for (int a = 0; a < 2; a++) {
        assert_arrays_near(&f, fluxes_of(&f, RF_CONVECTION, "'exponential'", a, u),
                           fluxes_of(&f, RF_CONVECTION, limit, a, u), tolerance);
    }
    close_fixture(&f);
}

static void exponential_goes_from_central_to_upwind_as_diffusion_vanishes(void **state)
{
    (void)state;
    check_exponential_limit(1e3, "'central'", 1e-5);
    check_exponential_limit(1e-9, "'upwind1'", 1e-8);
    check_exponential_limit(1e-320, "'upwind1'", 1e-16);
    check_exponential_limit(0.0, "'upwind1'", 1e-16);
}

/* U = exp(-f x / M) has no total flux, from cell Peclet numbers of 0.01 to 20. */
static void exponential_is_exact_for_a_boundary_layer(void **state)
{
    (void)state;
    const double drifts[] = {0.07, -1.0, 5.0, -7.0, 12.0, -140.0};

    for (size_t d = 0; d < COUNT(drifts); d++) {
        const test_equation equation = {
            .axes = 1, .tensor = {{1.0}}, .drift = {drifts[d]}, .exponent = {-drifts[d]}};
        fixture f;
        open_fixture(&f, equation, rough);
        const double *u = exact_values(&f, 0.0);
        const double *diffused = fluxes_of(&f, RF_DIFFUSION, "'mpfa_o'", 0, u);
        const double *carried = fluxes_of(&f, RF_CONVECTION, "'exponential'", 0, u);
        for (size_t k = 0; k + 1 < f.mesh.total; k++) {
            assert_near(carried[k] / diffused[k], -1.0, 1e-12);
        }
        close_fixture(&f);
    }
}

/* Drift alone, on U = x^2. Next to the upstream side the rate is that of first-order upwind. */
static void upwind2_is_exact_for_parabolas_until_it_meets_the_side(void **state)
{
    (void)state;
    for (int sign = -1; sign <= 1; sign += 2) {
        fixture f;
        open_fixture(&f, (test_equation){.axes = 1, .drift = {0.4 * sign}}, rough);
        assemble(&f, "'mpfa_o'", "'upwind2'", "'dirichlet'");
        const double *x = f.mesh.node[0];
        double *u = node_array(&f);
        for (size_t i = 0; i < f.mesh.total; i++) {
            u[i] = x[i] * x[i];
        }
        const double *rates = apply_operator(&f, u);
        const size_t next_to_side = sign > 0 ? f.mesh.total - 2 : 1;
        for (size_t i = 1; i + 1 < f.mesh.total; i++) {
            const double first_order =
                0.4 * (u[sign > 0 ? i + 1 : i - 1] - u[i]) / f.mesh.width[0][i];
            assert_near(rates[i], i == next_to_side ? first_order : 0.8 * sign * x[i], 1e-13);
        }
        close_fixture(&f);
    }
}

static void upwind2_looks_only_upstream(void **state)
{
    (void)state;
    fixture f;
    open_fixture(&f, (test_equation){.axes = 1, .drift = {0.4}}, rough);
    assemble(&f, "'mpfa_o'", "'upwind2'", "'dirichlet'");
    double *spike = node_array(&f);
    spike[4] = 1.0;
    const double *rates = apply_operator(&f, spike);
    assert_true(rates[2] < 0.0 && rates[3] > 0.0 && rates[4] < 0.0);
    assert_near(rates[5], 0.0, 0.0);
    assert_near(rates[6], 0.0, 0.0);
    close_fixture(&f);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(faces_carry_the_mean_or_the_donor),
        cmocka_unit_test(exponential_goes_from_central_to_upwind_as_diffusion_vanishes),
        cmocka_unit_test(exponential_is_exact_for_a_boundary_layer),
        cmocka_unit_test(upwind2_is_exact_for_parabolas_until_it_meets_the_side),
        cmocka_unit_test(upwind2_looks_only_upstream),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
