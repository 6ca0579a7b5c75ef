/* The payoff "last_call" under Black-Scholes on one asset, alone or with a down-and-out barrier H
 * that is at or below the strike. By reflection the latter is
 *
 *     C(S) - (H / S)^(2 rate / vol^2 - 1) C(H^2 / S). */
#include <rhoflux/plugin.h>

#include <math.h>

typedef struct market {
    double rate;
    double vol;
    double strike;
    double tau;
} market;

static bool is_plain(const rf_part *model)
{
    const rf_curve *rate = rf_part_value(model, "rate", RF_CURVE);
    const rf_curve *foreign_rate = rf_part_value(model, "foreign_rate", RF_CURVE);
    const rf_curves *vol = rf_part_value(model, "vol", RF_CURVES);
    const rf_curves *yield = rf_part_value(model, "yield", RF_CURVES);
    return rate->count == 1 && foreign_rate->count == 0 && vol->curves->count == 1 &&
           yield->curves->count == 1 && yield->curves->values[0] == 0;
}

static bool applies(const void *self, const rf_contract *contract)
{
    (void)self;
    if (contract->axes != 1 || !rf_part_is(&contract->model, "black_scholes") ||
        !rf_part_is(&contract->payoff, "last_call") || !is_plain(&contract->model)) {
        return false;
    }
    if (contract->features != RF_BARRIERS || contract->barrier_count != 1) {
        return contract->features == 0;
    }
    const rf_barrier *barrier = contract->barriers[0];
    const double *strike = rf_part_value(&contract->payoff, "strike", RF_NUMBER);
    return barrier->asset == 0 && !barrier->up && !barrier->knock_in && !barrier->hit &&
           barrier->rebate == 0 && barrier->times.count == 0 && barrier->level <= *strike;
}

static double call(const market *at, double price)
{
    const double width = at->vol * sqrt(at->tau);
    const double owed = at->strike * exp(-at->rate * at->tau);
    if (width == 0 || price == 0) {
        return rf_max(0, price - owed);
    }
    const double d = log(owed / price) / width;
    return (price * erfc((d - width / 2) / sqrt(2)) - owed * erfc((d + width / 2) / sqrt(2))) / 2;
}

static rf_status values(const void *self, const rf_host *host, const rf_contract *contract,
                        const rf_points *points, double time, double *out)
{
    (void)self;
    const rf_curves *vol = rf_part_value(&contract->model, "vol", RF_CURVES);
    const market at = {rf_curve_at(rf_part_value(&contract->model, "rate", RF_CURVE), time),
                       rf_curve_at(vol->curves, time),
                       *(const double *)rf_part_value(&contract->payoff, "strike", RF_NUMBER),
                       contract->maturity - time};
    const double level = contract->barrier_count > 0 ? contract->barriers[0]->level : 0;
    for (size_t k = 0; k < points->count; k++) {
        const double price = points->x[0][k];
        out[k] = price > level ? call(&at, price) : 0;
        if (price > level && level > 0) {
            out[k] -= pow(level / price, 2 * at.rate / (at.vol * at.vol) - 1) *
                      call(&at, level * level / price);
        }
    }
    return host->poll(host);
}

RF_OPERATIONS(rf_formula, .applies = applies, .values = values);
RF_PLUGIN(RF_FORMULA, .name = "reflected", .summary = "a call, or a down-and-out call");
