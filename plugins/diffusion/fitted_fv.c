/* The fitted finite volume method: the flux of fitted.h on every face.
 *
 * Its one-sided cross term makes it first order. Every face carries its own convection, so the
 * convection scheme has nothing to do. */
#include "fitted.h"

static rf_status add_fluxes(const void *self, const rf_faces *faces, rf_flux *flux)
{
    (void)self;
    return set_fitted_fluxes(faces, flux, faces->mesh->count[faces->axis] - 1);
}

RF_OPERATIONS(rf_diffusion, .add_fluxes = add_fluxes);
RF_PLUGIN(RF_DIFFUSION, .name = "fitted_fv",
          .summary = "the fitted finite volume method, convection included", .order = 1,
          .max_axes = 2, .traits = RF_CARRIES_CONVECTION | RF_NEEDS_PRICE_AXES);
