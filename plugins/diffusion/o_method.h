/* The O-method's choice of tensor, for the plugins that offer it. */
#ifndef DIFFUSION_O_METHOD_H
#define DIFFUSION_O_METHOD_H

#include "o_cell.h"
#include "o_region.h"

enum { REGION_TENSOR, CELL_TENSOR };

typedef struct o_settings {
    int tensor;
} o_settings;

static const rf_parameter o_parameters[] = {
    RF_PARAMETER(o_settings, tensor, RF_CHOICE, .choices = "region|cell", .fallback = "region",
                 .help = "M at each interaction region's centre, or each control volume's mean"),
};

/* Next to an axis where M vanishes, the means of neighbouring volumes differ by a factor that no
 * refinement shrinks, and that holds the order to about 1/2. */
static inline rf_status o_setup(void *self, const rf_setup *setup)
{
    if (((const o_settings *)self)->tensor == CELL_TENSOR) {
        setup->claims->order = 0.5;
    }
    return RF_OK;
}

static inline rf_status set_o_fluxes(const void *self, const rf_faces *faces, rf_flux *flux)
{
    const o_settings *settings = self;
    return settings->tensor == CELL_TENSOR ? set_cell_fluxes(faces, flux)
                                           : set_region_fluxes(faces, flux);
}

#endif
