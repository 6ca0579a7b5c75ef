/* Jumps in space of a diffusion coefficient that the user gave. */
#ifndef PRICING_DIFFUSION_JUMP_H
#define PRICING_DIFFUSION_JUMP_H

#include "valuation.h"

/* Sets run->diffusion_jumps, or refuses a method that would then converge to a wrong number. */
rf_status rf_check_diffusion_jumps(valuation *run);

#endif
