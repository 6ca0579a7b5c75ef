/* A call on the last of the assets. */
#include <rhoflux/plugin.h>

typedef struct settings {
    double strike;
    int asset;
} settings;

static const rf_parameter parameters[] = {
    RF_PARAMETER(settings, strike, RF_NUMBER, .flags = RF_REQUIRED, .help = "the strike"),
};

static rf_status set_up(void *self, const rf_setup *setup)
{
    ((settings *)self)->asset = setup->assets - 1;
    return RF_OK;
}

static rf_status values(const void *self, const rf_points *prices, double *out)
{
    const settings *call = self;
    for (size_t k = 0; k < prices->count; k++) {
        out[k] = rf_max(0, prices->x[call->asset][k] - call->strike);
    }
    return RF_OK;
}

static size_t interest(const void *self, int asset, const double *spot, double *out)
{
    (void)spot;
    const settings *call = self;
    *out = call->strike;
    return asset == call->asset ? 1 : 0;
}

static void branches(const void *self, const rf_points *prices, int *out)
{
    const settings *call = self;
    for (size_t k = 0; k < prices->count; k++) {
        out[k] = prices->x[prices->dimension - 1][k] < call->strike ? 0 : 1;
    }
}

RF_OPERATIONS(rf_payoff, .values = values, .interest = interest, .branches = branches);
RF_PLUGIN(RF_PAYOFF, .name = "last_call", .summary = "a call on the last asset",
          .traits = RF_NEVER_NEGATIVE, RF_SETTINGS(settings, parameters), .setup = set_up);
