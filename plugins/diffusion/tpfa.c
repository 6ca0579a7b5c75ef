/* The two-point flux approximation. The flux through a face is
 *
 *     area * m * (U_high - U_low) / distance.
 *
 * Each half of the way from node to node lies in one control volume, and conducts with that
 * volume's mean of M along the axis. The halves are in series, so m is the harmonic mean of the
 * two.
 *
 * Two points cannot see a gradient along the face. The cross terms of M are lost, and with
 * correlation the scheme converges to the solution of another equation. */
#include <rhoflux/plugin.h>

static double harmonic_mean(double a, double b)
{
    return a + b > 0.0 ? 2.0 * a * (b / (a + b)) : 0.0;
}

static rf_status add_fluxes(const void *self, const rf_faces *faces, rf_flux *flux)
{
    (void)self;
    rf_sampler *sampler = faces->sampler;
    const double *mean = sampler->diffusion(sampler, faces->axis, faces->axis, RF_VOLUME_MEANS);
    if (mean == NULL) {
        return faces->host->error->status;
    }
    double *low = rf_flux_weights(flux, RF_LOW_NODE);
    double *high = rf_flux_weights(flux, RF_HIGH_NODE);

    for (size_t face = 0; face + faces->stride < faces->count; face++) {
        const double m = harmonic_mean(mean[face], mean[face + faces->stride]);
        const double transmissibility = faces->area[face] * m / faces->distance[face];
        low[face] = -transmissibility;
        high[face] = transmissibility;
    }
    return RF_OK;
}

RF_OPERATIONS(rf_diffusion, .add_fluxes = add_fluxes);
RF_PLUGIN(RF_DIFFUSION, .name = "tpfa", .summary = "two-point fluxes, without the cross terms",
          .order = 2, .traits = RF_DROPS_CROSS_TERMS);
