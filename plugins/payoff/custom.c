/* The user's own function of the asset prices. Nothing is known of its kinks and jumps, so the
 * smoothing finds them from its values. */
#include <rhoflux/plugin.h>

#include <math.h>
#include <stdio.h>

typedef struct settings {
    rf_function value;
    const rf_host *host;
} settings;

static const rf_parameter parameters[] = {
    RF_PARAMETER(settings, value, RF_FUNCTION, .flags = RF_REQUIRED,
                 .help = "function(s1, s2, ...) of one price an asset"),
};

static rf_status set_up(void *self, const rf_setup *setup)
{
    ((settings *)self)->host = setup->host;
    return RF_OK;
}

static rf_status refuse_value(const rf_host *host, const rf_points *prices, size_t k, double value)
{
    char point[RF_MAX_AXES * 32] = "";
    for (int asset = 0; asset < prices->dimension; asset++) {
        const size_t used = strlen(point);
        (void)snprintf(point + used, sizeof point - used, "%s%.10g", asset > 0 ? ", " : "",
                       prices->x[asset][k]);
    }
    return rf_refuse(host, "value", "gave %s at (%s); a payoff must be a finite number",
                     isnan(value) ? "NaN" : "infinity", point);
}

static rf_status values(const void *self, const rf_points *prices, double *out)
{
    const settings *payoff = self;
    const rf_host *host = payoff->host;
    const rf_status status =
        payoff->value.evaluate(payoff->value.data, prices, NULL, 1, &out, host->error);
    if (status != RF_OK) {
        return host->fail(host, status, "value", "%s", host->error->message);
    }
    for (size_t k = 0; k < prices->count; k++) {
        if (!isfinite(out[k])) {
            return refuse_value(host, prices, k, out[k]);
        }
    }
    return RF_OK;
}

RF_OPERATIONS(rf_payoff, .values = values);
RF_PLUGIN(RF_PAYOFF, .name = "custom", .summary = "your own function of the asset prices",
          .traits = RF_DISCONTINUOUS, RF_SETTINGS(settings, parameters), .setup = set_up);
