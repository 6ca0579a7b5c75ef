/* Heston's model: the variance of the price is a square-root process,
 *
 *     dS = (r - q) S dt + sqrt(v) S dW,  dv = kappa (vbar - v) dt + xi sqrt(v) dZ,  dW dZ = rho dt.
 *
 * The equation is in stochastic_variance.h, and the ranges of its axes in variance_spread.h. */
#include "variance_spread.h"

static const rf_parameter parameters[] = {HESTON_PARAMETERS};

RF_OPERATIONS(rf_model, HESTON_OPERATIONS);
RF_PLUGIN(RF_MODEL, .name = "heston", .summary = "one asset with a mean-reverting variance",
          .min_axes = 2, .max_axes = 2, .traits = RF_DRIFT_DOMINATES | RF_STEADY_VARIABLES,
          RF_SETTINGS(settings, parameters), .setup = set_up_variance);
