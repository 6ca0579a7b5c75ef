/* The far-field condition: U is linear across the side. The equation holds there without its
 * normal second derivative and its cross terms.
 *
 * The normal slope comes from two nodes, which is exact for such a U. Where the drift points
 * outwards this difference looks downwind and gives the row a positive diagonal, b / h. That is
 * stable all the same: the next row holds the same term, so it cancels from the slope's equation.
 * Dropping it instead would lose the growth of the forward price. */
#include "side_rows.h"

static rf_status set_rows(const void *self, const rf_side *side, rf_sampler *sampler,
                          const rf_rows *rows)
{
    (void)self;
    const double *b = sampler->drift(sampler, side->axis, RF_AT_NODES);
    if (b == NULL) {
        return sampler->host->error->status;
    }
    const double *x = side_coordinate(side);
    const int step = inward_step(side);

    for (size_t row = 0; row < side->points->count; row++) {
        set_two_point_slope(rows->weights[side->axis], row, x, step, b[side->nodes[row]]);
    }
    return set_tangents(side, sampler, rows);
}

RF_OPERATIONS(rf_boundary, .rows = set_rows);
RF_PLUGIN(RF_BOUNDARY, .name = "linear", .summary = "no second derivative across the side");
