/* Coefficients on a lattice that are a function of the first axis times one of the second. */
#ifndef MODEL_SEPARABLE_H
#define MODEL_SEPARABLE_H

#include <rhoflux/plugin.h>

/* The first row of `out` holds the function of the first axis. This makes rows `from` to `to` - 1
 * its multiples by offset + slope * along[row - from]. Row 0 must come in the last call. */
RF_KERNEL(scale_rows,
          (size_t length, size_t from, size_t to, double offset, double slope, const double *along,
           double *out),
          (length, from, to, offset, slope, along, out))
{
    for (size_t row = to; row-- > from;) {
        const double factor = offset + slope * along[row - from];
        double *line = out + row * length;
#pragma omp simd
        for (size_t i = 0; i < length; i++) {
            line[i] = factor * out[i];
        }
    }
}

/* out = x^power (offset + slope y) on two axes (x, y), for a power of 0, 1 or 2. */
static inline rf_status fill_monomial(const rf_host *host, const rf_lattice *at, int power,
                                      double offset, double slope, double *out)
{
    const double *x = at->x[0];
    for (size_t i = 0; i < at->count[0]; i++) {
        out[i] = (power > 0 ? x[i] : 1.0) * (power > 1 ? x[i] : 1.0);
    }
    scale_rows(host, at->count[0], 0, at->count[1], offset, slope, at->x[1], out);
    return RF_OK;
}

#endif
