/* Central convection: each face carries the mean of its two nodes.
 *
 * Faces lie midway between nodes, so the mean is second order on any grid. It oscillates where the
 * cell Peclet number |f| h / M passes 2. */
#include <rhoflux/plugin.h>

RF_KERNEL(add_means, (const rf_faces *faces, double *low, double *high), (faces, low, high))
{
    const size_t count = faces->count;
    const double *velocity = faces->velocity;
    const double *area = faces->area;

#pragma omp simd
    for (size_t face = 0; face < count; face++) {
        const double half_flow = 0.5 * velocity[face] * area[face];
        low[face] = half_flow;
        high[face] = half_flow;
    }
}

static rf_status add_fluxes(const void *self, const rf_faces *faces, rf_flux *flux)
{
    (void)self;
    double *low = rf_flux_weights(flux, RF_LOW_NODE);
    double *high = rf_flux_weights(flux, RF_HIGH_NODE);
    add_means(faces->host, faces, low, high);
    return RF_OK;
}

RF_OPERATIONS(rf_convection, .add_fluxes = add_fluxes);
RF_PLUGIN(RF_CONVECTION, .name = "central", .summary = "the mean of the two nodes", .order = 2);
