/* How far the price and the variance spread under Heston and Bates. */
#ifndef MODEL_VARIANCE_SPREAD_H
#define MODEL_VARIANCE_SPREAD_H

#include "stochastic_variance.h"

/* With no variance at all, the axes still need a length. */
static const double LEAST_VARIANCE = 1e-8;

/* The integral of exp(-kappa t) up to `time`. */
static inline double memory(const settings *model, double time)
{
    return model->kappa > 0.0 ? -expm1(-model->kappa * time) / model->kappa : time;
}

/* The mean of the integral of v. */
static inline double total_variance(const settings *model, double v0, double time)
{
    const double remembered = memory(model, time);
    return fmax(v0 * remembered + model->vbar * (time - remembered), LEAST_VARIANCE * time);
}

/* ln E (S_T / F)^p, or infinity once that moment has exploded. It is kappa vbar A + v0 B for
 * B' = p (p - 1) / 2 - b B + xi^2 B^2 / 2 and A' = B, where b = kappa - rho xi p. With
 * d^2 = b^2 - xi^2 p (p - 1) and w = cosh(d T / 2) + b sinh(d T / 2) / d,
 *
 *     B = p (p - 1) sinh(d T / 2) / (d w),  A = (b T - 2 ln w) / xi^2. */
static inline double log_moment(const settings *model, double v0, double time, double p)
{
    const double jump = expm1(p * (model->jump_mean + 0.5 * p * model->jump_vol * model->jump_vol));
    const double jumps =
        model->jump_rate > 0.0 ? time * (model->jump_rate * jump - p * model->compensator) : 0.0;
    const double convexity = p * (p - 1.0);
    const double xi = model->xi;
    if (xi * fabs(p) * time < 1e-3) {
        return 0.5 * convexity * total_variance(model, v0, time) + jumps;
    }
    const double b = model->kappa - model->correlation * xi * p;
    const double square = b * b - xi * xi * convexity;
    const double d = fmax(sqrt(fabs(square)), 1e-100);
    const double half = 0.5 * d * time;
    /* Where d is real, both are divided by exp(d T / 2). */
    const double odd = (square > 0.0 ? -0.5 * expm1(-2.0 * half) : sin(half)) / d;
    const double w = (square > 0.0 ? 1.0 - d * odd : cos(half)) + b * odd;
    if (w <= 0.0 || (square <= 0.0 && half >= M_PI)) {
        return INFINITY;
    }
    const double log_w = log(w) + (square > 0.0 ? half : 0.0);
    return model->kappa * model->vbar * (b * time - 2.0 * log_w) / (xi * xi) +
           v0 * convexity * odd / w + jumps;
}

/* How far ln(S / F) must reach on one side, by Chernoff's bound with the best moment. A boundary
 * that is exact for linear payoffs errs by at most the strike above and the price below, so the
 * bound is on the chance of getting there above, and on that chance times the price below. */
static inline double log_reach(const settings *model, double v0, double time, double side,
                               double deviations)
{
    const double rarity = 0.5 * deviations * deviations;
    const double ratio = 1.3;
    double reach = rarity;
    double order = 1.0;
    for (int trial = 0; trial < 80; trial++) {
        order *= ratio;
        const double moment = log_moment(model, v0, time, side > 0.0 ? order : 1.0 - order);
        const double bound = (fmax(moment, 0.0) + rarity) / order;
        if (!(bound < reach)) {
            break;
        }
        reach = bound;
    }
    return reach;
}

static inline void spread_price(const settings *model, const rf_spread_request *request,
                                rf_spread *out)
{
    const double v0 = request->start[VARIANCE];
    const double time = request->maturity;
    const double compensation = model->compensator * time;

    /* The least and the most that ln(forward / start) is on this axis before maturity. */
    double least = fmin(compensation, 0.0);
    double most = fmax(compensation, 0.0);
    for (double t = 0.0; !model->forward && t < time;) {
        t = fmin(next_change(model, t), time);
        const double growth = carry_between(model, 0.0, t) + model->compensator * t;
        least = fmin(least, growth);
        most = fmax(most, growth);
    }
    const double variance = total_variance(model, v0, time);
    const double deviations = request->deviations * 1.0;
    const double least_reach = deviations * sqrt(LEAST_VARIANCE * time);
    const double below = fmax(log_reach(model, v0, time, -1.0, deviations), least_reach);
    const double above = fmax(log_reach(model, v0, time, 1.0, deviations), least_reach);
    out->low = request->start[PRICE] * exp(least - below);
    out->high = request->start[PRICE] * exp(most + above);

    const double lumpiness = model->xi * model->xi * memory(model, time) * time / variance;
    const double jump_variance =
        model->jump_rate * time *
        (model->jump_mean * model->jump_mean + model->jump_vol * model->jump_vol);
    const double sure = 1.0 - exp(-model->jump_rate * time);
    out->width =
        0.7 * sqrt(variance / pow(1.0 + 0.1 * lumpiness, 1.0) + sure * sure * jump_variance) +
        0.25 * (most - least);
}

/* v_t is a multiple c of a noncentral chi-square, c = xi^2 memory(t) / 4, so sqrt(v_t) has a tail
 * like a normal law's of variance c. */
static inline void spread_variance(const settings *model, const rf_spread_request *request,
                                   rf_spread *out)
{
    const double v0 = request->start[VARIANCE];
    const double time = request->maturity;
    const double remembered = memory(model, time);
    const double final_mean = v0 + model->kappa * (model->vbar - v0) * remembered;
    const double level = fmax(fmax(v0, final_mean), LEAST_VARIANCE);
    const double deviation = 0.5 * model->xi * sqrt(remembered);
    const double root = sqrt(level) + fmax(1.0 * request->deviations * deviation,
                                           0.1 * request->deviations * sqrt(level));
    const double mean = total_variance(model, v0, time) / time;
    out->low = 0.0;
    out->hard_low = true;
    out->high = root * root;
    out->power = 0.0;
    out->shift = 0.5 * mean;
    out->width = 1.0 * (out->power == 0 ? 1.0 : pow(mean, out->power));
}

static rf_status spread(void *self, const rf_spread_request *request, rf_spread *out)
{
    (request->axis == PRICE ? spread_price : spread_variance)(self, request, out);
    return RF_OK;
}

#define HESTON_OPERATIONS                                                                          \
    .describe = describe, .diffusion = diffusion, .drift = drift, .discount = discount,            \
    .spread = spread, .next_change = next_change, .locate = locate, .prices = prices,              \
    .change_variables = change_variables, .shift = shift

#endif
