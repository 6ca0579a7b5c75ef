/* Prices by formula, from a problem written as a literal. */
#ifndef TESTS_FORMULA_EXACT_H
#define TESTS_FORMULA_EXACT_H

#include "support.h"

#include <math.h>
#include <stdio.h>

/* `format` gives the fields of the problem. NaN if no formula applies. */
RF_PRINTF(1, 2) static inline double exact(const char *format, ...)
{
    char fields[1024];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(fields, sizeof fields, format, arguments);
    va_end(arguments);
    double price = NAN;
    rf_error error;
    const rf_status status =
        rf_exact(test_context(), test_spec("{ %s }", fields), &price, NULL, &error);
    if (status == RF_NOT_APPLICABLE) {
        return NAN;
    }
    assert_ok(status, &error);
    assert_true(isfinite(price));
    return price;
}

static inline double normal_below(double x)
{
    return 0.5 * erfc(-x / sqrt(2.0));
}

/* Undiscounted, with `variance` that of the logarithm. */
static inline double black_call(double forward, double strike, double variance)
{
    const double d1 = (log(forward / strike) + 0.5 * variance) / sqrt(variance);
    return forward * normal_below(d1) - strike * normal_below(d1 - sqrt(variance));
}

static inline double log_uniform(uint64_t *seed, double low, double high)
{
    return exp(test_uniform(seed, log(low), log(high)));
}

/* A third of the draws are at or next to -1 or 1. */
static inline double any_correlation(uint64_t *seed)
{
    const double rho = test_uniform(seed, -1.0, 1.0);
    const double kind = test_uniform(seed, 0.0, 6.0);
    if (kind > 2.0) {
        return rho;
    }
    return copysign(kind > 1.0 ? 1.0 : 1.0 - log_uniform(seed, 1e-12, 1e-2), rho);
}

#endif
