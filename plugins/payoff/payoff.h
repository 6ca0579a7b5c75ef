/* What the built-in payoffs share. Each defines `pay` for one point, and this header turns that
 * into the vector loops `values` and `branches`. */
#ifndef PAYOFF_PAYOFF_H
#define PAYOFF_PAYOFF_H

#include <rhoflux/plugin.h>

#include <math.h>

enum { CALL, PUT };

/* A payoff declares those of the parameters that it takes. */
typedef struct terms {
    int type;
    rf_choices types;
    double strike;
    rf_numbers strikes;
    rf_numbers weights;
    rf_numbers initial_levels;
    double cash;

    const rf_host *host;
    int assets;
    double sign;               /* 1 for a call, -1 for a put */
    double scale[RF_MAX_AXES]; /* weight / initial level, by which each price is multiplied */
} terms;

#define TYPE_PARAMETER                                                                             \
    RF_PARAMETER(terms, type, RF_CHOICE, .flags = RF_REQUIRED, .choices = "call|put",              \
                 .help = "call or put")

#define STRIKE_PARAMETER                                                                           \
    RF_PARAMETER(terms, strike, RF_NUMBER, .flags = RF_REQUIRED, .maximum = INFINITY,              \
                 .help = "the strike")

#define STRIKES_PARAMETER                                                                          \
    RF_PARAMETER(terms, strikes, RF_NUMBERS, .flags = RF_REQUIRED, .maximum = INFINITY,            \
                 .help = "one strike an asset")

#define LEVELS_PARAMETER                                                                           \
    RF_PARAMETER(terms, initial_levels, RF_NUMBERS, .flags = RF_ABOVE_MINIMUM,                     \
                 .maximum = INFINITY,                                                              \
                 .help = "one an asset; each price is first divided by its own")

/* The payoff is smooth wherever `branch` stays the same. Each branch is a convex region where that
 * is possible, so that no kink can enter a cell without separating its corners. */
typedef struct outcome {
    double value;
    int branch;
} outcome;

/* The prices come scaled. Without weights, any past the last asset repeat the first. */
static outcome pay(const terms *contract, double s1, double s2, double s3);

/* A call or put on `underlying`: branch 0 out of the money, and `branch` in it. */
static inline outcome option(double sign, double underlying, double strike, int branch)
{
    const double gain = sign * (underlying - strike);
    return (outcome){rf_max(0.0, gain), gain > 0.0 ? branch : 0};
}

static inline double sign_of(int type)
{
    return type == PUT ? -1.0 : 1.0;
}

static inline rf_status check_one_an_asset(const rf_setup *setup, const char *name, size_t count)
{
    if (count == 0 || count == (size_t)setup->assets) {
        return RF_OK;
    }
    return rf_refuse(setup->host, name, "has %zu %s, but the model has %d %s; give one an asset",
                     count, count == 1 ? "entry" : "entries", setup->assets,
                     setup->assets == 1 ? "asset" : "assets");
}

static rf_status set_up_terms(void *self, const rf_setup *setup)
{
    terms *contract = self;
    const rf_numbers *weights = &contract->weights;
    const rf_numbers *levels = &contract->initial_levels;
    RF_TRY(check_one_an_asset(setup, "types", contract->types.count));
    RF_TRY(check_one_an_asset(setup, "strikes", contract->strikes.count));
    RF_TRY(check_one_an_asset(setup, "weights", weights->count));
    RF_TRY(check_one_an_asset(setup, "initial_levels", levels->count));

    contract->host = setup->host;
    contract->assets = setup->assets;
    contract->sign = sign_of(contract->type);
    for (size_t asset = 0; asset < RF_MAX_AXES; asset++) {
        const size_t from = asset < (size_t)setup->assets ? asset : 0;
        contract->scale[asset] = (asset < weights->count ? weights->values[asset] : 1.0) /
                                 (levels->count > 0 ? levels->values[from] : 1.0);
    }
    return RF_OK;
}

RF_KERNEL(pay_all, (const terms *shared, const rf_points *prices, double *value, int *branch),
          (shared, prices, value, branch))
{
    /* Copies, which the compiler can see that no store changes. */
    const terms contract = *shared;
    const size_t count = prices->count;
    const double *scale = contract.scale;
    const double *x = prices->x[0];
    const double *y = prices->x[contract.assets > 1 ? 1 : 0];
    const double *z = prices->x[contract.assets > 2 ? 2 : 0];

    if (value != NULL) {
        for (size_t k = 0; k < count; k++) {
            value[k] = pay(&contract, scale[0] * x[k], scale[1] * y[k], scale[2] * z[k]).value;
        }
    }
    if (branch != NULL) {
        for (size_t k = 0; k < count; k++) {
            branch[k] = pay(&contract, scale[0] * x[k], scale[1] * y[k], scale[2] * z[k]).branch;
        }
    }
}

static rf_status values(const void *self, const rf_points *prices, double *out)
{
    pay_all(((const terms *)self)->host, self, prices, out, NULL);
    return RF_OK;
}

static void branches(const void *self, const rf_points *prices, int *out)
{
    pay_all(((const terms *)self)->host, self, prices, NULL, out);
}

/* Adds to `out` the price of `asset` whose scaled value is `level`, if there is such a price. */
static inline size_t add_interest(const terms *contract, int asset, double level, double *out)
{
    *out = level / contract->scale[asset];
    return isfinite(*out) && *out > 0.0 ? 1 : 0;
}

/* The scaled spot of an asset, or NaN. */
static inline double scaled_spot(const terms *contract, const double *spot, int asset)
{
    return spot != NULL ? contract->scale[asset] * spot[asset] : NAN;
}

/* The `interest` of a payoff with a strike on the first asset, or with one on each. */
static inline size_t strike_interest(const void *self, int asset, const double *spot, double *out)
{
    const terms *contract = self;
    (void)spot;
    if (contract->strikes.count > 0) {
        return add_interest(contract, asset, contract->strikes.values[asset], out);
    }
    return asset == 0 ? add_interest(contract, asset, contract->strike, out) : 0;
}

#endif
