/* What Heston's and Bates's models share. With S the price and v its variance,
 *
 *     U_tau = v S^2 U_SS / 2 + rho xi v S U_Sv + xi^2 v U_vv / 2
 *           + (r - q - lambda k) S U_S + kappa (vbar - v) U_v - r U + jumps,
 *
 * where jumps come at the rate lambda and move the price by k on average. */
#ifndef MODEL_STOCHASTIC_VARIANCE_H
#define MODEL_STOCHASTIC_VARIANCE_H

#include "separable.h"

#include <math.h>

enum { PRICE, VARIANCE };

/* Heston's model leaves the jump parameters at zero. */
typedef struct settings {
    rf_curve rate;
    rf_curve yield;
    double v0;
    double kappa;
    double vbar;
    double xi;
    double correlation;
    double jump_rate;
    double jump_mean;
    double jump_vol;

    const rf_host *host;
    double maturity;
    double compensator; /* lambda k */
    bool forward;       /* axis 0 is the price carried to maturity by its drift */
    double shifts[RF_SHIFT_CORRELATION + 1];
} settings;

#define HESTON_PARAMETERS                                                                          \
    RF_PARAMETER(settings, rate, RF_CURVE, .flags = RF_REQUIRED | RF_DECIMAL, .minimum = -1,       \
                 .maximum = 1, .help = "the interest rate"),                                       \
        RF_PARAMETER(settings, yield, RF_CURVE, .flags = RF_DECIMAL, .fallback = "0",              \
                     .minimum = -1, .maximum = 1, .help = "the dividend yield"),                   \
        RF_PARAMETER(settings, v0, RF_NUMBER, .flags = RF_REQUIRED, .maximum = 25,                 \
                     .help = "today's variance, the square of the volatility"),                    \
        RF_PARAMETER(settings, kappa, RF_NUMBER, .flags = RF_REQUIRED, .maximum = 1000,            \
                     .help = "the speed at which the variance reverts, a year"),                   \
        RF_PARAMETER(settings, vbar, RF_NUMBER, .flags = RF_REQUIRED, .maximum = 25,               \
                     .help = "the long-run variance"),                                             \
        RF_PARAMETER(settings, xi, RF_NUMBER, .flags = RF_REQUIRED | RF_DECIMAL, .maximum = 10,    \
                     .help = "the volatility of the variance"),                                    \
        RF_PARAMETER(settings, correlation, RF_NUMBER, .flags = RF_REQUIRED | RF_DECIMAL,          \
                     .minimum = -1, .maximum = 1, .help = "between the price and its variance")

static rf_status set_up_variance(void *self, const rf_setup *setup)
{
    settings *model = self;
    model->host = setup->host;
    model->maturity = setup->maturity;
    model->compensator =
        model->jump_rate * expm1(model->jump_mean + 0.5 * model->jump_vol * model->jump_vol);
    return RF_OK;
}

static void describe(const void *self, rf_model_shape *shape)
{
    (void)self;
    shape->axes = 2;
    shape->assets = 1;
    shape->names[PRICE] = "S";
    shape->names[VARIANCE] = "v";
}

static rf_status diffusion(void *self, int i, int j, const rf_lattice *at, double time, double *out)
{
    const settings *model = self;
    (void)time;
    const double correlation = model->correlation + model->shifts[RF_SHIFT_CORRELATION];
    const double factors[] = {1.0, correlation * model->xi, model->xi * model->xi};
    return fill_monomial(model->host, at, 2 - i - j, 0.0, 0.5 * factors[i + j], out);
}

static rf_status drift(void *self, int i, const rf_lattice *at, double time, double *out)
{
    const settings *model = self;
    if (i == VARIANCE) {
        return fill_monomial(model->host, at, 0, model->kappa * model->vbar, -model->kappa, out);
    }
    const double carry =
        rf_curve_at(&model->rate, time) - rf_curve_at(&model->yield, time) - model->compensator;
    const double growth = (model->forward ? 0.0 : carry) + model->shifts[RF_SHIFT_RATE];
    return fill_monomial(model->host, at, 1, growth, 0.0, out);
}

static rf_status discount(void *self, const rf_lattice *at, double time, double *out)
{
    const settings *model = self;
    const double rate = rf_curve_at(&model->rate, time) + model->shifts[RF_SHIFT_RATE];
    return fill_monomial(model->host, at, 0, rate, 0.0, out);
}

static double next_change(const void *self, double time)
{
    const settings *model = self;
    return rf_curve_next(&model->rate, time, rf_curve_next(&model->yield, time, INFINITY));
}

/* The integral of r - q - lambda k. */
static inline double carry_between(const settings *model, double from, double to)
{
    return rf_curve_integral(&model->rate, NULL, from, to) -
           rf_curve_integral(&model->yield, NULL, from, to) - model->compensator * (to - from);
}

static inline double axis_per_price(const settings *model, double time)
{
    return model->forward ? exp(carry_between(model, time, model->maturity)) : 1.0;
}

static void locate(const void *self, const rf_points *at, double time, double *const *out)
{
    const settings *model = self;
    const double factor = axis_per_price(model, time);
    const double bump = model->shifts[RF_SHIFT_VOLATILITY];
    const double variance = bump == 0.0 ? model->v0 : pow(sqrt(model->v0) + bump, 2.0);
    for (size_t k = 0; k < at->count; k++) {
        out[PRICE][k] = factor * at->x[0][k];
        out[VARIANCE][k] = variance;
    }
}

static void prices(const void *self, const rf_points *points, double time, double *const *out)
{
    const double factor = 1.0 / axis_per_price(self, time);
    for (size_t k = 0; k < points->count; k++) {
        out[0][k] = factor * points->x[PRICE][k];
    }
}

/* Near v = 0 nothing smooths the payoff's kink, and a drift would carry it across the grid. In
 * forward prices it stays where the nodes are dense. */
static rf_status change_variables(void *self, const rf_variables_request *request,
                                  rf_claims *claims)
{
    settings *model = self;
    model->forward = (request->fixed & 1U) == 0 && !request->early_exercise;
    if (model->forward) {
        claims->traits &= ~(unsigned)RF_STEADY_VARIABLES;
    }
    return RF_OK;
}

static bool shift(void *self, const rf_shift *by)
{
    settings *model = self;
    memset(model->shifts, 0, sizeof model->shifts);
    const bool allowed =
        by->kind == RF_SHIFT_RATE ||
        (by->kind == RF_SHIFT_VOLATILITY && by->first == 0 && sqrt(model->v0) + by->amount >= 0) ||
        (by->kind == RF_SHIFT_CORRELATION && by->first == PRICE && by->second == VARIANCE &&
         fabs(model->correlation + by->amount) <= 1.0);
    if (allowed) {
        model->shifts[by->kind] = by->amount;
    }
    return allowed;
}

#endif
