/* A two-point flux as a user would first write it, with no thought for speed. */
#include <rhoflux/plugin.h>

static rf_status add_fluxes(const void *self, const rf_faces *faces, rf_flux *flux)
{
    (void)self;
    const double *diffusion = faces->sampler->diffusion(faces->sampler, faces->axis, faces->axis,
                                                        RF_AT_FACES(faces->axis));
    if (diffusion == NULL) {
        return faces->host->error->status;
    }
    double *low = rf_flux_weights(flux, RF_LOW_NODE);
    double *high = rf_flux_weights(flux, RF_HIGH_NODE);
    for (size_t face = 0; face < faces->count; face++) {
        high[face] = diffusion[face] * faces->area[face] / faces->distance[face];
        low[face] = -high[face];
    }
    return RF_OK;
}

RF_OPERATIONS(rf_diffusion, .add_fluxes = add_fluxes);
RF_PLUGIN(RF_DIFFUSION, .name = "bench_two_point", .summary = "a user's two-point flux", .order = 2,
          .traits = RF_DROPS_CROSS_TERMS);
