/* The equation itself, on a side where diffusion across it vanishes: S = 0, or Heston's v = 0.
 *
 * M is positive semidefinite, so the cross terms with the normal vanish too. What is left across
 * the side is b U', from three nodes. Where the drift points outwards the equation does not settle
 * the values on the side (Fichera), and U is taken to be linear across it. */
#include "side_rows.h"

/* Diffusion on the side counts as none below this share of that at the next node. */
static const double rounding = 1e-12;

static rf_status check_diffusion_vanishes(const rf_side *side, rf_sampler *sampler)
{
    const int axis = side->axis;
    const size_t stride = side->mesh->stride[axis];
    const double *m = sampler->diffusion(sampler, axis, axis, RF_AT_NODES);
    if (m == NULL) {
        return sampler->host->error->status;
    }

    for (size_t row = 0; row < side->points->count; row++) {
        const size_t node = side->nodes[row];
        const size_t inner = side->high ? node - stride : node + stride;
        if (m[node] > rounding * m[inner]) {
            return rf_fail(side->host, RF_UNSUPPORTED,
                           "diffusion across the side must vanish, but at the %s end of axis %d "
                           "(%g) it is %g; use \"linear\" there",
                           side->high ? "high" : "low", axis + 1, *side_coordinate(side), m[node]);
        }
    }
    return RF_OK;
}

/* b U' of the parabola through the node at `x` and the next two in the direction of `step`. */
static void set_three_point_slope(double *const *weights, size_t row, const double *x, int step,
                                  double b)
{
    const int two_steps = 2 * step;
    const double near = x[step] - x[0];
    const double far = x[two_steps] - x[0];

    weights[OWN_NODE][row] = -b * (near + far) / (near * far);
    weights[OWN_NODE + step][row] = b * far / (near * (far - near));
    weights[OWN_NODE + two_steps][row] = -b * near / (far * (far - near));
}

static rf_status set_rows(const void *self, const rf_side *side, rf_sampler *sampler,
                          const rf_rows *rows)
{
    (void)self;
    RF_TRY(check_diffusion_vanishes(side, sampler));
    const double *drift = sampler->drift(sampler, side->axis, RF_AT_NODES);
    if (drift == NULL) {
        return sampler->host->error->status;
    }
    const double *x = side_coordinate(side);
    const int step = inward_step(side);

    for (size_t row = 0; row < side->points->count; row++) {
        const double b = drift[side->nodes[row]];
        if (b * step > 0.0) {
            set_three_point_slope(rows->weights[side->axis], row, x, step, b);
        } else {
            set_two_point_slope(rows->weights[side->axis], row, x, step, b);
        }
    }
    return set_tangents(side, sampler, rows);
}

RF_OPERATIONS(rf_boundary, .rows = set_rows);
RF_PLUGIN(RF_BOUNDARY, .name = "degenerate",
          .summary = "the equation itself, where diffusion across the side vanishes");
