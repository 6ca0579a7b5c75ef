/* What Heston's and Bates's models share. With S the price and v its variance,
 *
 *     U_tau = v S^2 U_SS / 2 + rho xi v S U_Sv + xi^2 v U_vv / 2
 *           + (r - q - lambda k) S U_S + kappa (vbar - v) U_v - r U + jumps,
 *
 * where jumps come at the rate lambda and move the price by k on average.
 *
 * `change_variables` may replace S by x = S exp(G(t) - g(v)). G undoes the drift since today,
 * which makes x a forward price. The shear g takes out of ln S the part that moves with v: with
 * g' = rho / xi there would be no mixed derivative at all. By Ito's formula, x has
 *
 *     variance    v (1 - 2 rho xi g' + xi^2 g'^2) x^2,
 *     covariance  v xi (rho - xi g') x  with v,
 *     drift       (growth - g' kappa (vbar - v) + xi^2 v (g'^2 - g'') / 2 - rho xi v g') x. */
#ifndef MODEL_STOCHASTIC_VARIANCE_H
#define MODEL_STOCHASTIC_VARIANCE_H

#include "separable.h"

#include <math.h>

enum { PRICE, VARIANCE };

/* With no variance at all, the axes still need a length. */
static const double LEAST_VARIANCE = 1e-8;

/* Heston's model leaves the jump parameters at zero. */
typedef struct settings {
    rf_curve rate;
    rf_curves yield; /* a list of one */
    double v0;
    double kappa;
    double vbar;
    double xi;
    double correlation;
    double jump_rate;
    double jump_mean;
    double jump_vol;

    double maturity;
    double compensator; /* lambda k */
    bool pricing;       /* to a tolerance */
    bool american;
    bool graded;     /* steps shorten towards maturity */
    bool forward;    /* whether G is in use */
    double followed; /* the part of lambda k that is in G */
    double shear;    /* g' = shear / (1 + fading v) */
    double fading;
    double shifts[RF_SHIFT_CORRELATION + 1];
} settings;

#define HESTON_PARAMETERS                                                                          \
    RF_PARAMETER(settings, rate, RF_CURVE, .flags = RF_REQUIRED | RF_DECIMAL, .minimum = -1,       \
                 .maximum = 1, .help = "the interest rate"),                                       \
        RF_PARAMETER(settings, yield, RF_CURVES, .flags = RF_DECIMAL, .fallback = "0",             \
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
    if (model->yield.count != 1) {
        return rf_refuse(setup->host, "yield", "has %zu values, but the model has one asset",
                         model->yield.count);
    }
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

/* The first three are M_ij, by i + j. */
typedef enum term {
    PRICE_DIFFUSION,
    CROSS_DIFFUSION,
    VARIANCE_DIFFUSION,
    PRICE_DRIFT,
    VARIANCE_DRIFT,
    DISCOUNT
} term;

/* A coefficient at variance v, but for its power of x and its part that depends on time. */
static inline double part_in_variance(const settings *model, term which, double v)
{
    const double rho = model->correlation + model->shifts[RF_SHIFT_CORRELATION];
    const double xi = model->xi;
    const double faded = 1.0 / (1.0 + model->fading * v);
    const double slope = model->shear * faded;
    const double left = rho - xi * slope;
    const double reversion = model->kappa * (model->vbar - v);
    switch (which) {
    case PRICE_DIFFUSION:
        return 0.5 * v * ((1.0 - rho) * (1.0 + rho) + left * left);
    case CROSS_DIFFUSION:
        return 0.5 * v * xi * left;
    case VARIANCE_DIFFUSION:
        return 0.5 * v * xi * xi;
    case PRICE_DRIFT:
        return slope * (xi * v * (0.5 * xi * (slope + model->fading * faded) - rho) - reversion);
    case VARIANCE_DRIFT:
        return reversion;
    default:
        return 0.0;
    }
}

static rf_status fill(const settings *model, term which, double part_in_time, const rf_lattice *at,
                      double *out)
{
    const bool linear = which == CROSS_DIFFUSION || which == PRICE_DRIFT;
    for (size_t i = 0; i < at->count[PRICE]; i++) {
        const double x = at->x[PRICE][i];
        out[i] = which == PRICE_DIFFUSION ? x * x : linear ? x : 1.0;
    }
    for (size_t row = at->count[VARIANCE]; row-- > 0;) {
        scale_row(at, row, part_in_time + part_in_variance(model, which, at->x[VARIANCE][row]),
                  out);
    }
    return RF_OK;
}

static rf_status diffusion(void *self, int i, int j, const rf_lattice *at, double time, double *out)
{
    (void)time;
    return fill(self, (term)(i + j), 0.0, at, out);
}

static rf_status drift(void *self, int i, const rf_lattice *at, double time, double *out)
{
    const settings *model = self;
    const double carry = rf_curve_at(&model->rate, time) - rf_curve_at(model->yield.curves, time);
    const double growth = (model->forward ? model->followed : carry) - model->compensator +
                          model->shifts[RF_SHIFT_RATE];
    return i == PRICE ? fill(model, PRICE_DRIFT, growth, at, out)
                      : fill(model, VARIANCE_DRIFT, 0.0, at, out);
}

static rf_status discount(void *self, const rf_lattice *at, double time, double *out)
{
    const settings *model = self;
    return fill(model, DISCOUNT, rf_curve_at(&model->rate, time) + model->shifts[RF_SHIFT_RATE], at,
                out);
}

/* Where a payoff jumps at a barrier, a low variance leaves it sharp for long, and most of the error
 * in time is made close to maturity. Dates at 1/4, 1/16 and 1/64 of the life put more steps there.
 */
static double next_change(const void *self, double time)
{
    const settings *model = self;
    double next = rf_curve_next(model->yield.curves, time, INFINITY);
    for (int k = 1; model->graded && k <= 3; k++) {
        const double date = model->maturity * (1.0 - ldexp(1.0, -2 * k));
        next = date > time ? fmin(next, date) : next;
    }
    return rf_curve_next(&model->rate, time, next);
}

/* The integral of r - q from today. */
static inline double carry_until(const settings *model, double time)
{
    return rf_curve_integral(&model->rate, NULL, 0.0, time) -
           rf_curve_integral(model->yield.curves, NULL, 0.0, time);
}

/* exp G(t) */
static inline double axis_per_price(const settings *model, double time)
{
    return model->forward ? exp(model->followed * time - carry_until(model, time)) : 1.0;
}

/* g(v) */
static inline double shear_at(const settings *model, double v)
{
    return model->shear != 0.0 ? model->shear * log1p(model->fading * v) / model->fading : 0.0;
}

static void locate(const void *self, const rf_points *at, double time, double *const *out)
{
    const settings *model = self;
    const double bump = model->shifts[RF_SHIFT_VOLATILITY];
    const double variance = bump == 0.0 ? model->v0 : pow(sqrt(model->v0) + bump, 2.0);
    const double factor = axis_per_price(model, time) * exp(-shear_at(model, variance));
    for (size_t k = 0; k < at->count; k++) {
        out[PRICE][k] = factor * at->x[0][k];
        out[VARIANCE][k] = variance;
    }
}

static void prices(const void *self, const rf_points *points, double time, double *const *out)
{
    const double carried = axis_per_price(self, time);
    double variance = NAN;
    double factor = 1.0;
    for (size_t k = 0; k < points->count; k++) {
        if (points->x[VARIANCE][k] != variance) {
            variance = points->x[VARIANCE][k];
            factor = exp(shear_at(self, variance)) / carried;
        }
        out[0][k] = factor * points->x[PRICE][k];
    }
}

/* The shear pays where the variance moves by its noise, and does harm where it moves by its drift,
 * which the shear would pass on to x. It fades at high variance, so that the prices on the grid
 * stay in range. With rho > 0 they would grow with v all the same, so there is none. Nor
 * is there near rho = -1 with much noise: x would be left with drift and no diffusion, and blow up.
 */
static void choose_shear(settings *model)
{
    const double time = model->maturity;
    const double level = 0.5 * (model->v0 + model->vbar);
    const double noise = model->xi * model->xi * time;
    const double reversion = model->kappa * time;
    const bool degenerates = 1.0 + model->correlation < 3e-5 * noise && noise > 50.0 * level;
    if (model->correlation < 0.0 && !degenerates && noise > 1e-6 * level && level > 0.0) {
        const double weight = noise / (noise + 0.7 * level +
                                       0.55 * model->vbar * reversion * (1.0 + 0.15 * reversion));
        model->shear = weight * model->correlation / model->xi;
        model->fading = 1.0 / (5.0 * sqrt(noise * level));
    }
}

/* Near v = 0 nothing smooths the payoff's kink, and a drift would carry it across the grid. In
 * forward prices it stays where the nodes are dense. The jumps' compensation is followed too
 * while they are rare; frequent jumps undo it themselves. */
static rf_status change_variables(void *self, const rf_variables_request *request,
                                  rf_claims *claims)
{
    settings *model = self;
    model->pricing = true;
    model->american = request->early_exercise;
    model->graded = request->fixed != 0 && !request->early_exercise;
    model->forward = request->fixed == 0 && !request->early_exercise;
    if (model->forward) {
        model->followed = model->compensator / (1.0 + 0.3 * model->jump_rate * model->maturity);
        claims->traits &= ~(unsigned)RF_STEADY_VARIABLES;
    }
    /* A sheared obstacle would bend along v, and pass for one with ridges. */
    if (model->forward && request->separate == 0) {
        choose_shear(model);
    }
    return RF_OK;
}

/* Taken explicitly, the jump term is unstable once a step expects more than two jumps. For errors
 * to fall as dt^2, which extrapolation relies on, steps must also resolve the variance's reversion,
 * and the splitting error at the kink, which grows with the variance's correlated noise. */
static double longest_step(const void *self)
{
    const settings *model = self;
    const double level = fmax(0.5 * (model->v0 + model->vbar), LEAST_VARIANCE);
    const double noise = fabs(model->correlation) * model->xi / sqrt(level * model->maturity);
    const double resolving = fmin(0.5 * model->kappa + noise, 50.0 / model->maturity);
    const double pace = fmax(model->jump_rate, model->pricing ? resolving : 0.0);
    return pace > 0.0 ? 1.0 / pace : INFINITY;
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
