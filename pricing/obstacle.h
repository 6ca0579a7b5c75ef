/* The least that an American contract is worth at each node. */
#ifndef RHOFLUX_PRICING_OBSTACLE_H
#define RHOFLUX_PRICING_OBSTACLE_H

#include "valuation.h"

/* Gives the equation of a live leg its obstacle, which lives in the valuation's memory. */
rf_status rf_obstacle_attach(leg *part, rf_equation *equation);

/* Sets `found` if the payoff has a concave kink or a jump on this leg's mesh. The error then
 * depends on where that falls between the nodes, and so varies erratically from grid to grid. */
rf_status rf_obstacle_has_ridges(leg *part, bool *found);

#endif
