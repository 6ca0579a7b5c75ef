/* Calls and puts on a sum of the assets, with weights of any sign. */
#ifndef PAYOFF_WEIGHTED_SUM_H
#define PAYOFF_WEIGHTED_SUM_H

#include "payoff.h"

#define SUM_PARAMETERS                                                                             \
    TYPE_PARAMETER,                                                                                \
        RF_PARAMETER(terms, strike, RF_NUMBER, .flags = RF_REQUIRED,                               \
                     .help = "the strike, of any sign"),                                           \
        RF_PARAMETER(terms, weights, RF_NUMBERS,                                                   \
                     .help = "one an asset, of any sign; 1 if left out"),                          \
        LEVELS_PARAMETER

static outcome pay(const terms *contract, double s1, double s2, double s3)
{
    const double sum = s1 + (contract->assets > 1 ? s2 : 0.0) + (contract->assets > 2 ? s3 : 0.0);
    return option(contract->sign, sum, contract->strike, 1);
}

/* Where the sum meets the strike, with the other assets at their spots. */
static size_t interest(const void *self, int asset, const double *spot, double *out)
{
    const terms *contract = self;
    double level = contract->strike;
    for (int other = 0; other < contract->assets; other++) {
        level -= other != asset ? scaled_spot(contract, spot, other) : 0.0;
    }
    return add_interest(contract, asset, level, out);
}

/* The setup of a payoff on the first asset less the second. */
static inline rf_status set_up_difference(void *self, const rf_setup *setup)
{
    RF_TRY(set_up_terms(self, setup));
    ((terms *)self)->scale[1] *= -1.0;
    return RF_OK;
}

#endif
