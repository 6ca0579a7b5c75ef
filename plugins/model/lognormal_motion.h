/* Correlated geometric Brownian motions, shared by black_scholes and black76:
 *
 *     M_ij = rho_ij sigma_i sigma_j S_i S_j / 2,   b_i = mu_i S_i,   c = rate.
 *
 * Any product of powers of the prices is again such a motion, so the same formulas serve in the
 * variables x that `change_variables` picks:
 *
 *     ln(S_i / spot_i) = sum_a loading[i][a] (ln(x_a / spot_a) + G_a(t)).
 *
 * The loadings make the x_a independent, which removes the cross terms and with them all trouble
 * near |rho| = 1. G_a is the integral of x_a's drift, which makes x_a a forward price.
 *
 * Under the numeraire prod S_i^powers_i, the variables are z_a = ln(x_a / spot_a) instead, with G_a
 * such that z_a has no drift, and the numeraire takes in the discounting: a pure heat equation. */
#ifndef PLUGINS_MODEL_MOTION_H
#define PLUGINS_MODEL_MOTION_H

#include <rhoflux/plugin.h>

#include <math.h>

typedef double square[RF_MAX_AXES][RF_MAX_AXES];

/* dx_a = drift_a x_a dt + ..., with covariance x_a x_b covariance_ab dt; or their integrals. */
typedef struct motion {
    double drift[RF_MAX_AXES];
    square covariance;
    double discount;
} motion;

/* The unshifted motion integrated from today, with the least and greatest drift on the way. */
typedef struct journey {
    motion total;
    double least[RF_MAX_AXES];
    double greatest[RF_MAX_AXES];
    bool coasts[RF_MAX_AXES]; /* for a while there is drift and next to no diffusion */
} journey;

typedef struct lognormal {
    rf_curve rate;
    rf_curves vol;
    rf_curves yield; /* none for futures, which have no drift */
    rf_matrix correlation;
    rf_curve foreign_rate;
    rf_curve fx_vol;
    rf_numbers fx_correlation;

    const rf_host *host;
    int assets;
    double maturity;
    square rho;
    rf_shift shift;

    double unit[RF_MAX_AXES]; /* spot_a, once the variables have changed; else 1 */
    square loading;
    square inverse; /* of the loadings */
    bool moving[RF_MAX_AXES];
    bool logarithmic; /* the variables are z, and the value is over a numeraire */
    double powers[RF_MAX_AXES];
    journey whole_way; /* to maturity */
} lognormal;

static inline double shift_of(const rf_shift *shift, rf_shift_kind kind, int first, int second)
{
    const bool applies = shift != NULL && shift->kind == kind &&
                         (kind == RF_SHIFT_RATE || shift->first == first) &&
                         (kind != RF_SHIFT_CORRELATION || shift->second == second);
    return applies ? shift->amount : 0.0;
}

static inline double rate_at(const lognormal *model, const rf_shift *shift, double time)
{
    return rf_curve_at(&model->rate, time) + shift_of(shift, RF_SHIFT_RATE, 0, 0);
}

static inline motion motion_of_prices(const lognormal *model, const rf_shift *shift, double time)
{
    motion prices = {.discount = rate_at(model, shift, time)};
    double vol[RF_MAX_AXES];
    for (int i = 0; i < model->assets; i++) {
        vol[i] =
            rf_curve_at(&model->vol.curves[i], time) + shift_of(shift, RF_SHIFT_VOLATILITY, i, 0);
        for (int j = 0; j <= i; j++) {
            const double rho = model->rho[j][i] + shift_of(shift, RF_SHIFT_CORRELATION, j, i);
            prices.covariance[i][j] = prices.covariance[j][i] = rho * vol[i] * vol[j];
        }
        if (model->yield.count == 0) {
            continue;
        }
        const double growth =
            model->fx_vol.count == 0
                ? rate_at(model, shift, time)
                : rf_curve_at(&model->foreign_rate, time) -
                      model->fx_correlation.values[i] * vol[i] * rf_curve_at(&model->fx_vol, time);
        prices.drift[i] =
            growth - rf_curve_at(&model->yield.curves[model->yield.count > 1 ? i : 0], time);
    }
    return prices;
}

/* By Ito's formula, before G is taken out. */
static inline motion motion_of_variables(const lognormal *model, const rf_shift *shift, double time)
{
    const motion prices = motion_of_prices(model, shift, time);
    motion variables = {.discount = prices.discount};
    for (int a = 0; a < model->assets; a++) {
        for (int b = 0; b <= a; b++) {
            double sum = 0.0;
            double magnitude = 0.0;
            for (int i = 0; i < model->assets; i++) {
                for (int j = 0; j < model->assets; j++) {
                    const double term =
                        model->inverse[a][i] * prices.covariance[i][j] * model->inverse[b][j];
                    sum += term;
                    magnitude += fabs(term);
                }
            }
            /* What cancels in exact arithmetic must be exactly zero, to keep the stencil small. */
            const bool cancels = fabs(sum) <= 1e-14 * magnitude;
            variables.covariance[a][b] = variables.covariance[b][a] = cancels ? 0.0 : sum;
        }
        variables.drift[a] = model->logarithmic ? 0.0 : 0.5 * variables.covariance[a][a];
    }
    for (int i = 0; i < model->assets; i++) {
        const double log_drift = prices.drift[i] - 0.5 * prices.covariance[i][i];
        double tilt = 0.0; /* by the numeraire (Girsanov) */
        for (int j = 0; j < model->assets; j++) {
            tilt += prices.covariance[i][j] * model->powers[j];
        }
        variables.discount -= model->powers[i] * (log_drift + 0.5 * tilt);
        for (int a = 0; a < model->assets; a++) {
            variables.drift[a] += model->inverse[a][i] * (log_drift + tilt);
        }
    }
    return variables;
}

static inline double lognormal_next_change(const void *self, double time)
{
    const lognormal *model = self;
    double next = rf_curve_next(&model->rate, time, INFINITY);
    next = rf_curve_next(&model->fx_vol, time, rf_curve_next(&model->foreign_rate, time, next));
    for (size_t i = 0; i < model->vol.count; i++) {
        next = rf_curve_next(&model->vol.curves[i], time, next);
    }
    for (size_t i = 0; i < model->yield.count; i++) {
        next = rf_curve_next(&model->yield.curves[i], time, next);
    }
    return next;
}

static inline journey integrate_motion(const lognormal *model, double until)
{
    journey way = {0};
    double time = 0.0;
    while (time < until) {
        const double end = fmin(lognormal_next_change(model, time), until);
        const motion now = motion_of_variables(model, NULL, time);
        way.total.discount += now.discount * (end - time);
        for (int a = 0; a < model->assets; a++) {
            way.total.drift[a] += now.drift[a] * (end - time);
            way.coasts[a] |=
                now.drift[a] * now.drift[a] * (end - time) > 9.0 * now.covariance[a][a];
            way.least[a] = fmin(way.least[a], way.total.drift[a]);
            way.greatest[a] = fmax(way.greatest[a], way.total.drift[a]);
            for (int b = 0; b < model->assets; b++) {
                way.total.covariance[a][b] += now.covariance[a][b] * (end - time);
            }
        }
        time = end;
    }
    return way;
}

static inline journey travel(const lognormal *model, double until)
{
    return until == model->maturity ? model->whole_way : integrate_motion(model, until);
}

/* After any change of the variables. */
static inline void remember_way(lognormal *model)
{
    model->whole_way = integrate_motion(model, model->maturity);
}

static inline bool outruns_diffusion(const journey *way, int axis, double deviations)
{
    return way->greatest[axis] - way->least[axis] >
           deviations * sqrt(way->total.covariance[axis][axis]);
}

static inline void claim_traits(const lognormal *model, rf_claims *claims)
{
    const journey way = travel(model, model->maturity);
    claims->traits = RF_STEADY_VARIABLES;
    for (int a = 0; a < model->assets; a++) {
        if (model->moving[a]) {
            claims->traits &= ~(unsigned)RF_STEADY_VARIABLES;
        } else if (way.coasts[a] || outruns_diffusion(&way, a, 3.0)) {
            claims->traits |= RF_DRIFT_DOMINATES;
        }
    }
}

#endif
