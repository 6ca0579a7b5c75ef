/* The local volatility model's parameters, and its volatility and carry along an axis. */
#ifndef MODEL_LOCAL_VOLATILITY_H
#define MODEL_LOCAL_VOLATILITY_H

#include "surface.h"
#include "time_jumps.h"

#include <stdio.h>

enum { MAX_ASSETS = 2, BATCH = 256, FUNCTION_SAMPLES = 4, TABLE_SAMPLES = 16 };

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
    bool averaged;            /* over cells, when pricing to a tolerance */
    bool searched[MAX_ASSETS];
    time_jumps jumps;
    double rate_shift;
    double vol_shift[MAX_ASSETS];
    double rho_shift;
} settings;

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

/* The mean volatility over the cell around each point. A kink sampled at single points leaves an
 * error of order h^2 that depends on where it falls between them, which extrapolation cannot remove
 * and an error bar may miss. The mean makes that part samples^2 times smaller. */
static rf_status mean_volatility(const settings *model, int asset, size_t count, const double *x,
                                 double time, double *out)
{
    const bool is_table = model->vol.surfaces[asset].function.evaluate == NULL;
    const int samples = is_table ? TABLE_SAMPLES : FUNCTION_SAMPLES;
    memset(out, 0, count * sizeof *out);
    double cell[BATCH];
    for (size_t k = 0; k < count; k++) {
        const size_t low = k > 0 ? k - 1 : k;
        const size_t high = k + 1 < count ? k + 1 : k;
        cell[k] = fmin((x[high] - x[low]) / (double)(high - low), x[k]);
    }
    for (int sample = 0; sample < samples; sample++) {
        double moved[BATCH] = {0.0};
        double vol[BATCH];
        for (size_t k = 0; k < count; k++) {
            moved[k] = x[k] + cell[k] * ((sample + 0.5) / samples - 0.5);
        }
        RF_TRY(volatility(model, asset, count, moved, time, vol));
        for (size_t k = 0; k < count; k++) {
            out[k] += vol[k] / samples;
        }
    }
    return RF_OK;
}

/* What a unit of volatility adds to a quanto's drift. */
static double quanto_slope(const settings *model, int asset, double time)
{
    return model->fx_vol.count > 0
               ? -model->fx_correlation.values[asset] * rf_curve_at(&model->fx_vol, time)
               : 0.0;
}

#endif
