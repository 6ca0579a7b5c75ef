/* Even spacing on each side of a hinge, which is today's value, or else the first point of
 * interest. The spacing is even in the logarithm if that is how the variable spreads. */
#include <rhoflux/plugin.h>

#include <math.h>

static double between(const rf_spread *spread, double from, double to, double share)
{
    const double shift = spread->shift;
    return spread->power == 0 ? (from + shift) * pow((to + shift) / (from + shift), share) - shift
                              : from + (to - from) * share;
}

static rf_status place_nodes(const void *self, const rf_axis_request *request, double *nodes)
{
    (void)self;
    const rf_spread *spread = request->spread;
    double hinge = request->start;
    if (isnan(hinge) && request->interest_count > 0) {
        hinge = request->interest[0];
    }
    if (!(hinge > spread->low && hinge < spread->high)) {
        hinge = between(spread, spread->low, spread->high, 0.5);
    }
    const size_t last = request->count - 1;
    for (size_t i = 0; i <= last; i++) {
        const double u = 2 * (double)i / (double)last - 1;
        nodes[i] = between(spread, hinge, u < 0 ? spread->low : spread->high, fabs(u));
    }
    *nodes = spread->low;
    nodes[last] = spread->high;
    return RF_OK;
}

RF_OPERATIONS(rf_grid, .nodes = place_nodes);
RF_PLUGIN(RF_GRID, .name = "hinged", .summary = "even spacing on each side of today's value");
