/* The terms of the system beside A U: the source and the values of fixed nodes. */
#ifndef TIMESTEP_TERMS_H
#define TIMESTEP_TERMS_H

#include <rhoflux/plugin.h>

#include <math.h>
#include <string.h>

/* Points each of `count` pointers at a new node array. */
static inline rf_status allocate_nodes(const rf_system *system, int count, double **const arrays[])
{
    for (int k = 0; k < count; k++) {
        *arrays[k] = rf_allocate(system->host, system->mesh->total, double);
        if (*arrays[k] == NULL) {
            return RF_NO_MEMORY;
        }
    }
    return RF_OK;
}

static inline void copy_nodes(const rf_system *system, const double *from, double *to)
{
    memcpy(to, from, system->mesh->total * sizeof(double));
}

static inline void clear_nodes(const rf_system *system, double *values)
{
    memset(values, 0, system->mesh->total * sizeof(double));
}

/* out += factor * values */
static inline void add_nodes(const rf_system *system, double factor, const double *values,
                             double *out)
{
    for (size_t k = 0; k < system->mesh->total; k++) {
        out[k] += factor * values[k];
    }
}

/* out += factor * source(tau) */
static inline rf_status add_source(rf_system *system, double tau, double factor, double *out)
{
    const double *source = NULL;
    RF_TRY(system->source(system, tau, &source));
    if (source != NULL) {
        add_nodes(system, factor, source, out);
    }
    return RF_OK;
}

/* Gives the fixed nodes their values at tau. */
static inline rf_status impose_boundary(rf_system *system, double tau, double *values)
{
    const double *boundary = NULL;
    RF_TRY(system->boundary(system, tau, &boundary));
    for (size_t k = 0; boundary != NULL && k < system->fixed_count; k++) {
        values[system->fixed_nodes[k]] = boundary[k];
    }
    return RF_OK;
}

#endif
