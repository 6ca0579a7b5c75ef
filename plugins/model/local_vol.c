/* Local volatility on one or two assets: Black-Scholes in which each volatility depends on its own
 * asset's price and on time,
 *
 *     dS_i = (rate - yield_i) S_i dt + vol_i(S_i, t) S_i dW_i.
 *
 * Every coefficient is a product of one function of each axis, so a volatility is evaluated once
 * for each point of its axis and not for each point of the lattice. */
#include "separable.h"
#include "surface.h"
#include "time_jumps.h"

#include <stdio.h>

enum { MAX_ASSETS = 2, BATCH = 256, WALK_STEPS = 16, TIME_SAMPLES = 8 };

/* In ln S. With no volatility at all, an axis still needs a length. */
static const double LEAST_DEVIATION = 1e-5;

typedef struct settings {
    rf_curve rate;
    rf_surfaces vol;
    rf_curves yield;
    rf_matrix correlation;
    rf_curve foreign_rate;
    rf_curve fx_vol;
    rf_numbers fx_correlation;

    const rf_host *host;
    int assets;
    double rho;
    bool forward[MAX_ASSETS]; /* the axis is the price less the growth of its carry since today */
    bool searched[MAX_ASSETS];
    time_jumps jumps;
    double rate_shift;
    double vol_shift[MAX_ASSETS];
    double rho_shift;
} settings;

#define SIGNED_DECIMAL(member, type, required, ...)                                                \
    RF_PARAMETER(settings, member, type, .flags = RF_DECIMAL | (required), .minimum = -1,          \
                 .maximum = 1, __VA_ARGS__)

static const rf_parameter parameters[] = {
    SIGNED_DECIMAL(rate, RF_CURVE, RF_REQUIRED, .help = "risk-free rate, continuously compounded"),
    RF_PARAMETER(settings, vol, RF_SURFACES, .flags = RF_REQUIRED | RF_DECIMAL, .maximum = 5,
                 .help = "for each asset, a function(s, t) or a table of spots, times and values"),
    SIGNED_DECIMAL(correlation, RF_MATRIX, 0, .help = "between two assets"),
    SIGNED_DECIMAL(yield, RF_CURVES, 0, .fallback = "0",
                   .help = "dividend yield: one for each asset, or one for both"),
    SIGNED_DECIMAL(foreign_rate, RF_CURVE, 0, .help = "quanto: the rate of the assets' currency"),
    RF_PARAMETER(settings, fx_vol, RF_CURVE, .flags = RF_DECIMAL | RF_IN_VARIANCE, .maximum = 5,
                 .help = "quanto: volatility of the exchange rate, in domestic per foreign"),
    SIGNED_DECIMAL(fx_correlation, RF_NUMBERS, 0,
                   .help = "quanto: each asset's correlation with that exchange rate"),
};

static rf_status read_correlation(settings *model)
{
    const size_t order = model->correlation.order;
    const double *entries = model->correlation.values;
    if ((order == 0) != (model->assets == 1)) {
        return rf_refuse(model->host, "correlation", "%s",
                         order == 0 ? "is required, since `vol` has 2 assets"
                                    : "needs two assets, but `vol` has one");
    }
    if (order > 2 ||
        (order == 2 && (entries[0] != 1.0 || entries[3] != 1.0 || entries[1] != entries[2]))) {
        return rf_refuse(model->host, "correlation",
                         "must be a number, or a symmetric 2 by 2 matrix with 1 on the diagonal");
    }
    model->rho = order > 0 ? entries[order - 1] : 0.0;
    return RF_OK;
}

static rf_status check_carry(const settings *model)
{
    if (model->yield.count != 1 && model->yield.count != model->vol.count) {
        return rf_refuse(model->host, "yield", "has %zu values; give one, or one for each `vol`",
                         model->yield.count);
    }
    const bool quanto =
        model->foreign_rate.count + model->fx_vol.count + model->fx_correlation.count > 0;
    const char *lacking = model->foreign_rate.count == 0 ? "foreign_rate"
                          : model->fx_vol.count == 0     ? "fx_vol"
                                                         : NULL;
    if (quanto && (lacking != NULL || model->fx_correlation.count != model->vol.count)) {
        return rf_refuse(model->host, lacking != NULL ? lacking : "fx_correlation",
                         "a quanto needs foreign_rate, fx_vol and one fx_correlation an asset");
    }
    return RF_OK;
}

static rf_status set_up(void *self, const rf_setup *setup)
{
    settings *model = self;
    model->host = setup->host;
    if (model->vol.count < 1 || model->vol.count > MAX_ASSETS) {
        return rf_refuse(model->host, "vol", "has %zu assets; 1 or 2 are allowed",
                         model->vol.count);
    }
    model->assets = (int)model->vol.count;
    for (int asset = 0; asset < model->assets; asset++) {
        if (surface_varies_in_time(&model->vol.surfaces[asset])) {
            setup->claims->traits |= RF_VARIES_IN_TIME;
        }
    }
    RF_TRY(read_correlation(model));
    return check_carry(model);
}

static void describe(const void *self, rf_model_shape *shape)
{
    const settings *model = self;
    shape->axes = shape->assets = model->assets;
    shape->names[0] = model->assets > 1 ? "S1" : "S";
    shape->names[1] = model->assets > 1 ? "S2" : NULL;
}

static const rf_curve *funding_curve(const settings *model)
{
    return model->foreign_rate.count > 0 ? &model->foreign_rate : &model->rate;
}

static const rf_curve *yield_curve(const settings *model, int asset)
{
    return &model->yield.curves[model->yield.count > 1 ? asset : 0];
}

/* The integral of the drift from today, but for a quanto's share. */
static double carry_until(const settings *model, int asset, double time)
{
    return rf_curve_integral(funding_curve(model), NULL, 0.0, time) -
           rf_curve_integral(yield_curve(model, asset), NULL, 0.0, time);
}

static double price_per_axis(const settings *model, int asset, double time)
{
    return model->forward[asset] ? exp(carry_until(model, asset, time)) : 1.0;
}

/* The volatility at up to BATCH increasing points of an axis. It does not matter at a price of
 * zero, where many a formula has no value, so it is not asked for there. */
static rf_status volatility(const settings *model, int asset, size_t count, const double *x,
                            double time, double *out)
{
    const double factor = price_per_axis(model, asset, time);
    double prices[BATCH];
    size_t first = 0;
    for (size_t k = 0; k < count; k++) {
        prices[k] = factor * x[k];
        out[k] = 0.0;
        first += x[k] <= 0.0 ? 1 : 0;
    }
    rf_status status = evaluate_surface(model->host, &model->vol.surfaces[asset], count - first,
                                        prices + first, time, out + first);
    for (size_t k = first; k < count && status == RF_OK; k++) {
        if (!(out[k] >= 0.0 && isfinite(out[k]))) {
            status = rf_refuse(model->host, NULL,
                               "is %g at price %g and time %g; it must be finite and not negative",
                               isnan(out[k]) ? NAN : out[k], prices[k], time);
        }
    }
    if (status != RF_OK) {
        rf_error *error = model->host->error;
        (void)snprintf(error->field, sizeof error->field, model->assets > 1 ? "vol[%d]" : "vol",
                       asset + 1);
    }
    return status;
}

/* x^power (offset + slope vol(x)^vol_power) along one axis */
typedef struct axis_factor {
    int power;
    int vol_power;
    double offset;
    double slope;
} axis_factor;

static const axis_factor UNIT_FACTOR = {.offset = 1.0};

static rf_status fill_batch(const settings *model, int asset, axis_factor factor, size_t count,
                            const double *x, double time, double *out)
{
    if (factor.slope != 0.0) {
        RF_TRY(volatility(model, asset, count, x, time, out));
    }
    for (size_t k = 0; k < count; k++) {
        const double vol = factor.slope != 0.0 ? out[k] + model->vol_shift[asset] : 0.0;
        out[k] = (factor.offset + factor.slope * vol * (factor.vol_power > 1 ? vol : 1.0)) *
                 (factor.power > 0 ? x[k] : 1.0) * (factor.power > 1 ? x[k] : 1.0);
    }
    return RF_OK;
}

static rf_status fill_product(const settings *model, const axis_factor factors[MAX_ASSETS],
                              const rf_lattice *at, double time, double *out)
{
    for (size_t from = 0; from < at->count[0]; from += BATCH) {
        const size_t count = at->count[0] - from < BATCH ? at->count[0] - from : BATCH;
        RF_TRY(fill_batch(model, 0, factors[0], count, at->x[0] + from, time, out + from));
    }
    for (size_t to = model->assets > 1 ? at->count[1] : 0; to > 0;) {
        const size_t from = to > BATCH ? to - BATCH : 0;
        double along[BATCH] = {0.0};
        RF_TRY(fill_batch(model, 1, factors[1], to - from, at->x[1] + from, time, along));
        for (; to > from; to--) {
            scale_row(at, to - 1, along[to - 1 - from], out);
        }
    }
    return RF_OK;
}

static rf_status diffusion(void *self, int i, int j, const rf_lattice *at, double time, double *out)
{
    const settings *model = self;
    axis_factor factors[MAX_ASSETS] = {UNIT_FACTOR, UNIT_FACTOR};
    if (i == j) {
        factors[i] = (axis_factor){.power = 2, .vol_power = 2, .slope = 0.5};
    } else {
        factors[i] = factors[j] = (axis_factor){.power = 1, .vol_power = 1, .slope = 1.0};
        factors[i].slope = 0.5 * (model->rho + model->rho_shift);
    }
    return fill_product(model, factors, at, time, out);
}

/* What a unit of volatility adds to a quanto's drift. */
static double quanto_slope(const settings *model, int asset, double time)
{
    return model->fx_vol.count > 0
               ? -model->fx_correlation.values[asset] * rf_curve_at(&model->fx_vol, time)
               : 0.0;
}

static rf_status drift(void *self, int i, const rf_lattice *at, double time, double *out)
{
    const settings *model = self;
    const double carry =
        rf_curve_at(funding_curve(model), time) - rf_curve_at(yield_curve(model, i), time);
    axis_factor factors[MAX_ASSETS] = {UNIT_FACTOR, UNIT_FACTOR};
    factors[i] = (axis_factor){.power = 1,
                               .vol_power = 1,
                               .offset = (model->forward[i] ? 0.0 : carry) +
                                         (model->foreign_rate.count > 0 ? 0.0 : model->rate_shift),
                               .slope = quanto_slope(model, i, time)};
    return fill_product(model, factors, at, time, out);
}

static rf_status discount(void *self, const rf_lattice *at, double time, double *out)
{
    const settings *model = self;
    const axis_factor factors[MAX_ASSETS] = {
        {.offset = rf_curve_at(&model->rate, time) + model->rate_shift}, UNIT_FACTOR};
    return fill_product(model, factors, at, time, out);
}

/* A table's times are kinks rather than jumps, but steps that land on them converge as cleanly. */
static double next_change(const void *self, double time)
{
    const settings *model = self;
    double next = rf_curve_next(&model->rate, time, INFINITY);
    next = rf_curve_next(&model->foreign_rate, time, rf_curve_next(&model->fx_vol, time, next));
    for (int asset = 0; asset < model->assets; asset++) {
        next = rf_curve_next(yield_curve(model, asset), time, next);
        next = surface_next_time(&model->vol.surfaces[asset], time, next);
    }
    return next_time_jump(&model->jumps, time, next);
}

typedef struct vol_signal {
    const settings *model;
    int asset;
    double x[3];
} vol_signal;

static rf_status read_vol_signal(void *data, double time, double *value)
{
    const vol_signal *signal = data;
    double vol[3] = {0.0, 0.0, 0.0};
    RF_TRY(volatility(signal->model, signal->asset, 3, signal->x, time, vol));
    *value = vol[0] + M_PI * vol[1] + M_SQRT2 * vol[2];
    return RF_OK;
}

static rf_status search_for_jumps(settings *model, const rf_spread_request *request,
                                  double deviation)
{
    const int asset = request->axis;
    if (model->searched[asset] || model->vol.surfaces[asset].function.evaluate == NULL) {
        return RF_OK;
    }
    model->searched[asset] = true;
    const double x = request->start[asset];
    const double factor = exp(fmin(deviation, 1.0));
    vol_signal signal = {model, asset, {x / factor, x, x * factor}};
    return find_time_jumps((time_signal){read_vol_signal, &signal}, request->maturity,
                           &model->jumps);
}

/* The standard deviation that ln S would have at maturity with the volatility at one point. */
static rf_status local_deviation(const settings *model, int asset, double x, double maturity,
                                 double *deviation)
{
    double variance = 0.0;
    for (int sample = 0; sample < TIME_SAMPLES; sample++) {
        double vol = 0.0;
        RF_TRY(volatility(model, asset, 1, &x, maturity * (sample + 0.5) / TIME_SAMPLES, &vol));
        variance += vol * vol * maturity / TIME_SAMPLES;
    }
    *deviation = fmax(sqrt(variance), LEAST_DEVIATION);
    return RF_OK;
}

/* Moves `*x` by that many local deviations, of either sign. However volatile it is, a martingale
 * rises by a factor e^a with a chance of at most e^-a, and after falling by it is worth that
 * little, which limits the walk. */
static rf_status walk(const settings *model, int asset, double maturity, double deviations,
                      double *x)
{
    const double limit = 0.5 * deviations * deviations;
    const double step = deviations / WALK_STEPS;
    double moved = 0.0;
    for (int k = 0; k < WALK_STEPS && fabs(moved) < limit; k++) {
        double here = 0.0;
        double ahead = 0.0;
        RF_TRY(local_deviation(model, asset, *x * exp(moved), maturity, &here));
        const double trial = fmax(-limit, fmin(moved + step * here, limit));
        RF_TRY(local_deviation(model, asset, *x * exp(trial), maturity, &ahead));
        moved = fmax(-limit, fmin(moved + step * fmax(here, ahead), limit));
    }
    *x *= exp(moved);
    return RF_OK;
}

static rf_status spread(void *self, const rf_spread_request *request, rf_spread *out)
{
    settings *model = self;
    const int asset = request->axis;
    const double start = request->start[asset];
    const double maturity = request->maturity;
    if (start == 0.0) {
        spread_from_zero(out);
        return RF_OK;
    }
    double deviation = 0.0;
    RF_TRY(local_deviation(model, asset, start, maturity, &deviation));
    RF_TRY(search_for_jumps(model, request, deviation));
    double least = 0.0;
    double most = 0.0;
    double quanto = 0.0;
    for (double time = 0.0; time < maturity;) {
        const double end = fmin(next_change(model, time), maturity);
        quanto += quanto_slope(model, asset, time) * (end - time) * deviation / sqrt(maturity);
        const double growth =
            quanto + (model->forward[asset] ? 0.0 : carry_until(model, asset, end));
        least = fmin(least, growth);
        most = fmax(most, growth);
        time = end;
    }
    /* A payoff in both assets draws on paths that are tilted by up to a variance. */
    const double tilt = model->assets > 1 ? deviation * deviation : 0.0;
    out->low = start * exp(least - fmin(tilt, 50.0));
    out->high = start * exp(most + fmin(tilt, 50.0));
    out->width = hypot(deviation, 0.5 * (most - least));
    RF_TRY(walk(model, asset, maturity, -request->deviations, &out->low));
    return walk(model, asset, maturity, request->deviations, &out->high);
}

static void rescale(const settings *model, const rf_points *in, double time, double power,
                    double *const *out)
{
    for (int asset = 0; asset < model->assets; asset++) {
        const double factor = pow(price_per_axis(model, asset, time), power);
        for (size_t k = 0; k < in->count; k++) {
            out[asset][k] = factor * in->x[asset][k];
        }
    }
}

static void locate(const void *self, const rf_points *at, double time, double *const *out)
{
    rescale(self, at, time, -1.0, out);
}

static void prices(const void *self, const rf_points *points, double time, double *const *out)
{
    rescale(self, points, time, 1.0, out);
}

/* An axis that follows the carry makes the volatility move across it, so the operator must be built
 * anew at each step. That pays only where the carry outruns the diffusion. */
static rf_status change_variables(void *self, const rf_variables_request *request,
                                  rf_claims *claims)
{
    settings *model = self;
    for (int asset = 0; asset < model->assets; asset++) {
        double deviation = 0.0;
        RF_TRY(local_deviation(model, asset, request->spot[asset], request->maturity, &deviation));
        if (fabs(carry_until(model, asset, request->maturity)) < 1.5 * deviation) {
            continue;
        }
        if ((request->fixed >> asset & 1U) != 0) {
            claims->traits |= RF_DRIFT_DOMINATES;
            continue;
        }
        model->forward[asset] = true;
        claims->traits &= ~(unsigned)RF_STEADY_VARIABLES;
        claims->traits |= model->vol.surfaces[asset].spots.count > 1 ? RF_VARIES_IN_TIME : 0U;
    }
    return RF_OK;
}

static bool shift(void *self, const rf_shift *by)
{
    settings *model = self;
    model->rate_shift = model->rho_shift = model->vol_shift[0] = model->vol_shift[1] = 0.0;
    switch (by->kind) {
    case RF_SHIFT_RATE:
        model->rate_shift = by->amount;
        return true;
    case RF_SHIFT_VOLATILITY:
        if (by->first >= model->assets) {
            return false;
        }
        model->vol_shift[by->first] = by->amount;
        return true;
    case RF_SHIFT_CORRELATION:
        if (by->second >= model->assets || fabs(model->rho + by->amount) > 1.0) {
            return false;
        }
        model->rho_shift = by->amount;
        return true;
    default:
        return false;
    }
}

RF_OPERATIONS(rf_model, .describe = describe, .diffusion = diffusion, .drift = drift,
              .discount = discount, .spread = spread, .next_change = next_change, .locate = locate,
              .prices = prices, .change_variables = change_variables, .shift = shift);
RF_PLUGIN(RF_MODEL, .name = "local_vol",
          .summary = "one or two assets whose volatilities depend on price and time", .max_axes = 2,
          .traits = RF_STEADY_VARIABLES, RF_SETTINGS(settings, parameters), .setup = set_up);
