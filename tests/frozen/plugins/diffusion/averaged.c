/* Normal terms from the mean of two volumes' M, and cross terms from the two interaction regions
 * beside each face. The first face of each line carries central convection too. */
#include <rhoflux/plugin.h>

/* Adds the region above (side 1) or below (-1) each face: M12 times its mean difference. */
static void add_region(const rf_faces *faces, rf_flux *flux, int side, const double *m12)
{
    const int other = 1 - faces->axis;
    const size_t below = side < 0 ? faces->mesh->stride[other] : 0;
    for (int along = RF_LOW_NODE; along <= RF_HIGH_NODE; along++) {
        double *near = rf_flux_weights(flux, along);
        double *far = rf_flux_cross_weights(flux, along, other, side);
        for (size_t face = below; face < faces->count; face++) {
            far[face] += side * m12[face - below] / 4;
            near[face] -= side * m12[face - below] / 4;
        }
    }
}

static rf_status add_fluxes(const void *self, const rf_faces *faces, rf_flux *flux)
{
    (void)self;
    rf_sampler *sampler = faces->sampler;
    const double *means = sampler->diffusion(sampler, faces->axis, faces->axis, RF_VOLUME_MEANS);
    if (means == NULL) {
        return sampler->host->error->status;
    }
    double *low = rf_flux_weights(flux, RF_LOW_NODE);
    double *high = rf_flux_weights(flux, RF_HIGH_NODE);
    for (size_t face = 0; face + faces->stride < faces->count; face++) {
        const double conductance =
            (means[face] + means[face + faces->stride]) / faces->distance[face];
        faces->marked[face] = rf_mesh_index(faces->mesh, faces->axis, face) == 0 ? 1 : 0;
        const double flow = faces->marked[face] * faces->velocity[face];
        low[face] = faces->area[face] * (flow - conductance) / 2;
        high[face] = faces->area[face] * (flow + conductance) / 2;
    }
    if (faces->mesh->axes == 1 || sampler->vanishes(sampler, 0, 1)) {
        return RF_OK;
    }
    const double *m12 = sampler->diffusion(sampler, 0, 1, RF_AT_REGIONS);
    if (m12 == NULL) {
        return sampler->host->error->status;
    }
    add_region(faces, flux, 1, m12);
    add_region(faces, flux, -1, m12);
    return RF_OK;
}

RF_OPERATIONS(rf_diffusion, .add_fluxes = add_fluxes);
RF_PLUGIN(RF_DIFFUSION, .name = "averaged", .summary = "nine points, with mean coefficients",
          .order = 2, .max_axes = 2);
