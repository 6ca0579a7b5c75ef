/* What the machine offers. */
#ifndef CORE_MACHINE_H
#define CORE_MACHINE_H

#include <rhoflux/core.h>

/* The widest vector code that the processor runs and RHOFLUX_VECTOR allows. */
rf_status rf_machine_vector_level(rf_vector_level *level, rf_error *error);

#endif
