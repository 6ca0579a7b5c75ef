/* A method as the user stated it, over a table of defaults. */
#ifndef RHOFLUX_PRICING_METHOD_H
#define RHOFLUX_PRICING_METHOD_H

#include "problem.h"

/* defaults.c: the only place in the library that names a scheme. */
typedef struct method_defaults {
    const char *fields;             /* a literal for rf_spec_parse */
    const char *vanishing_boundary; /* where there is no diffusion across a side */
    const char *other_boundary;
    const char *bare_drift_convection; /* where a state has drift but hardly any noise; or null */
} method_defaults;

extern const method_defaults rf_solve_defaults;
extern const method_defaults rf_price_defaults;

typedef struct method {
    rf_spec *spec;             /* the user's fields over the defaults */
    size_t count[RF_MAX_AXES]; /* nodes, both ends included; 0 where no size was given */
    size_t steps;
    rf_smoothing smoothing;
    bool match_drift;
    rf_numbers slices;
    int threads;

    rf_instance grid;
    rf_instance diffusion;
    rf_instance convection;
    rf_instance timestep;
    rf_instance solver;
    bool chooses_boundary; /* else each side takes one of `fallback` */
    rf_instance boundary[RF_MAX_AXES][2];
    rf_instance fallback[2]; /* where diffusion does not vanish, and where it does */
} method;

/* `read` must start zeroed. Release it even after a failure. */
rf_status rf_method_read(const problem *given, const rf_spec *spec, const method_defaults *defaults,
                         method *read);
void rf_method_release(method *read);

/* Checks names and values alone, for when there is no problem yet. */
rf_status rf_method_check(const rf_host *host, const rf_spec *spec);

/* The traits of all the boundaries that the user chose, together. */
unsigned rf_boundary_traits(const problem *given, const method *chosen);

/* Whether the user, and not the model, says where the grid ends. */
bool rf_fixes_range(const method *chosen);

#endif
