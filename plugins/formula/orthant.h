/* Normal variables as loadings on independent factors, and the chance that several are positive.
 * Differences and angles of loadings stay accurate where correlations near 1 would not. */
#ifndef FORMULA_ORTHANT_H
#define FORMULA_ORTHANT_H

#include "normal.h"

typedef struct loading {
    double on[3];
} loading;

/* p a + q b */
static inline loading loading_mix(double p, loading a, double q, loading b)
{
    return (loading){
        {p * a.on[0] + q * b.on[0], p * a.on[1] + q * b.on[1], p * a.on[2] + q * b.on[2]}};
}

static inline double loading_dot(loading a, loading b)
{
    return a.on[0] * b.on[0] + a.on[1] * b.on[1] + a.on[2] * b.on[2];
}

static inline loading loading_cross(loading a, loading b)
{
    return (loading){{a.on[1] * b.on[2] - a.on[2] * b.on[1], a.on[2] * b.on[0] - a.on[0] * b.on[2],
                      a.on[0] * b.on[1] - a.on[1] * b.on[0]}};
}

/* The variable's standard deviation. */
static inline double loading_length(loading a)
{
    return sqrt(loading_dot(a, a));
}

/* The event that mean_k + loading_k . Z > 0 for each of up to three conditions k. */
typedef struct orthant {
    int count;
    double deviation[3];
    int first; /* of three conditions, the one that `law` calls X_0 */
    trivariate law;
} orthant;

static inline double sine_between(loading a, loading b)
{
    return loading_length(loading_cross(a, b));
}

static inline bivariate bivariate_between(loading a, loading b)
{
    return bivariate_of(fmax(-1.0, fmin(loading_dot(a, b), 1.0)), sine_between(a, b));
}

static inline orthant orthant_of(int count, const loading *conditions)
{
    orthant event = {.count = count};
    loading unit[3] = {{{1.0, 0.0, 0.0}}, {{0.0, 1.0, 0.0}}, {{0.0, 0.0, 1.0}}};
    for (int k = 0; k < count; k++) {
        event.deviation[k] = loading_length(conditions[k]);
        for (int factor = 0; factor < 3 && event.deviation[k] > 0.0; factor++) {
            unit[k].on[factor] = conditions[k].on[factor] / event.deviation[k];
        }
    }
    if (count == 2) {
        event.law.others = bivariate_between(unit[0], unit[1]);
    }
    if (count == 3) {
        double least = INFINITY;
        for (int k = 0; k < 3; k++) {
            const double sine = sine_between(unit[(k + 1) % 3], unit[(k + 2) % 3]);
            if (sine < least) {
                least = sine;
                event.first = k;
            }
        }
        const loading a = unit[event.first];
        const loading b = unit[(event.first + 1) % 3];
        const loading c = unit[(event.first + 2) % 3];
        const double volume = loading_dot(a, loading_cross(b, c));
        event.law = (trivariate){.with_first = {bivariate_between(a, b), bivariate_between(a, c)},
                                 .others = bivariate_between(b, c),
                                 .others_complement = least,
                                 .determinant = volume * volume};
    }
    return event;
}

/* Bit k of `ties` makes condition k hold if it is zero for certain. Only three conditions need
 * `rule`. */
static inline double orthant_chance(const orthant *event, const quadrature *rule,
                                    const double *means, unsigned ties)
{
    double h[3] = {INFINITY, INFINITY, INFINITY};
    for (int k = 0; k < event->count; k++) {
        if (event->deviation[k] > 0.0) {
            h[k] = means[k] / event->deviation[k];
        } else if (means[k] < 0.0 || (means[k] == 0.0 && (ties >> k & 1U) == 0)) {
            return 0.0;
        }
    }
    if (event->count < 3) {
        return event->count == 2 ? bivariate_below(&event->law.others, h[0], h[1])
                                 : normal_below(h[0]);
    }
    const double turned[3] = {h[event->first], h[(event->first + 1) % 3],
                              h[(event->first + 2) % 3]};
    return trivariate_below(&event->law, rule, turned);
}

#endif
