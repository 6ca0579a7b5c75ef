/* Central convection, gathered into cell terms: each volume takes the flux through the face above
 * it, less that through the face below. */
#include <rhoflux/plugin.h>

RF_KERNEL(gather, (const rf_faces *faces, double *below, double *own, double *above),
          (faces, below, own, above))
{
    for (size_t node = faces->stride; node < faces->count; node++) {
        below[node] = -faces->area[node] * faces->velocity[node - faces->stride] / 2;
        above[node] = faces->area[node] * faces->velocity[node] / 2;
        own[node] = below[node] + above[node];
    }
}

static rf_status add_fluxes(const void *self, const rf_faces *faces, rf_flux *flux)
{
    (void)self;
    gather(faces->host, faces, flux->cell_weights(flux, -1), flux->cell_weights(flux, 0),
           flux->cell_weights(flux, 1));
    return RF_OK;
}

RF_OPERATIONS(rf_convection, .add_fluxes = add_fluxes);
RF_PLUGIN(RF_CONVECTION, .name = "cellwise", .summary = "central convection as cell terms",
          .order = 2, .traits = RF_USES_CELL_TERMS);
