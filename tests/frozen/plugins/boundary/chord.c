/* On one axis, U_tau = b U' - c U with U' from the chord over the last two intervals. */
#include <rhoflux/plugin.h>

#include <math.h>

static rf_status set_rows(const void *self, const rf_side *side, rf_sampler *sampler,
                          const rf_rows *rows)
{
    (void)self;
    const double *b = sampler->drift(sampler, side->axis, RF_AT_NODES);
    const double *c = sampler->discount(sampler, RF_AT_NODES);
    const double *f = sampler->velocity(sampler, side->axis, RF_AT_NODES);
    if (b == NULL || c == NULL || f == NULL) {
        return side->host->error->status;
    }
    const size_t node = side->nodes[0];
    if (!isfinite(c[node] + f[node] + sampler->time)) {
        return rf_fail(side->host, RF_NUMERICAL, "the sampler gave a value that is not finite");
    }
    const int steps = side->high ? -2 : 2;
    const double *x = &side->mesh->node[0][node];
    rows->weights[0][2 + steps][0] = b[node] / (x[steps] - x[0]);
    rows->weights[0][2][0] = -b[node] / (x[steps] - x[0]);
    return RF_OK;
}

RF_OPERATIONS(rf_boundary, .rows = set_rows);
RF_PLUGIN(RF_BOUNDARY, .name = "chord", .summary = "a slope over two intervals", .max_axes = 1);
