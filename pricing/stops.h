/* A valuation taken stop by stop, for a caller that looks at the values on the way. */
#ifndef RHOFLUX_PRICING_STOPS_H
#define RHOFLUX_PRICING_STOPS_H

#include "valuation.h"

/* Marches from the stop before to this one, whose events are then not yet in the values. */
rf_status rf_valuation_reach(valuation *run, size_t stop_index);

/* Marks the nodes of a live leg at which the holder takes the payoff at a time. Call it before that
 * date's events are applied: they are smoothed, which blurs where value and payoff meet. */
rf_status rf_find_exercised(leg *part, double time, unsigned char *out);

#endif
