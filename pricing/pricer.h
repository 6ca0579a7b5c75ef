/* Pricing to a tolerance: the same contract on nested grids, extrapolated, with an error bar. */
#ifndef RHOFLUX_PRICING_PRICER_H
#define RHOFLUX_PRICING_PRICER_H

#include "valuation.h"

#include <rhoflux/price.h>

enum { MAX_LEVELS = 16, FEWEST_LEVELS = 3, MAX_PROBES = 2 * RF_MAX_AXES, MAX_PIECES = 4 };

/* What is read off each grid. The price is read at the spot and at probes around it. */
enum {
    PRICE,
    PROBE,
    DELTA = PROBE + MAX_PROBES,
    GAMMA = DELTA + RF_MAX_AXES,
    THETA = GAMMA + RF_MAX_AXES * RF_MAX_AXES,
    PREMIUM_NEARBY, /* over the payoff, at the nodes next to a spot that is exercised */
    READINGS

};

typedef struct level {
    resolution resolution;
    size_t steps; /* taken */
    double work;  /* nodes times steps */
    double seconds;
    bool has_ridges;
    double reading[READINGS];
} level;

/* Each level has twice the intervals and steps of the one before. */
typedef struct family {
    resolution coarsest;
    size_t count;
    level levels[MAX_LEVELS];
} family;

typedef struct estimate {
    double value;
    double error;
} estimate;

/* How errors behave under refinement. */
typedef struct regularity {
    double order;    /* of the leading term */
    bool is_rough;   /* the rest has no expansion in powers of the spacing, as at a free boundary */
    bool is_erratic; /* even the leading term depends on where a ridge of the payoff falls */
    bool settles_late; /* the coarsest grid is likely to miss detail, so that terms may cancel */
} regularity;

typedef struct pricer {
    rf_host *host;
    problem problem;
    method method;
    regularity regularity;

    double tolerance;
    double absolute_tolerance;
    double max_seconds;
    bool wants_greeks;

    rf_progress user_progress;
    double started;
    bool has_price;
    bool may_time_out;
    bool timed_out;
} pricer;

/* The price that a family gives. */
typedef struct verdict {
    family family;
    size_t fewest_levels; /* before it is judged */
    estimate price;
    bool has_cut_off; /* the price's error includes it */
    double cut_off;
    size_t probed; /* the level that it was measured on, from 1 */
} verdict;

/* prepare.c: reads the input, refuses methods that cannot converge, and changes variables. */
rf_status rf_pricer_read_options(pricer *job, const rf_spec *options, const rf_spec **method_spec);
rf_status rf_pricer_prepare(pricer *job, const rf_spec *method_spec);

/* pieces.c: makes job->problem the first of its pieces, if it is better priced in pieces. */
rf_status rf_pricer_split(pricer *job);

/* level.c */

/* Values the contract on one grid. `shift` may be null; a shifted level has its price alone. */
rf_status rf_level_compute(pricer *job, const resolution *wanted, const rf_shift *shift,
                           level *out);

/* extrapolate.c */

/* From `count` >= FEWEST_LEVELS values of one quantity, coarsest first. */
estimate rf_extrapolate(const regularity *how, size_t count, const double *values);
estimate rf_extrapolate_reading(const regularity *how, const family *levels, int reading);

/* The same for the price, with the probes as a guard against errors that cancel at the spot. */
estimate rf_extrapolate_price(const regularity *how, const family *levels);

/* refine.c */

double rf_pricer_target(const pricer *job, double price);

double rf_cost_power(const pricer *job);

/* Adds the next level to a family. `added` is false if time or memory does not allow it. */
rf_status rf_family_refine(pricer *job, family *levels, bool *added);

/* Refines until the tolerance is met or time runs out. */
rf_status rf_pricer_converge(pricer *job, verdict *best);

/* greeks.c */

rf_status rf_greeks_by_grid(pricer *job, const verdict *found, rf_greeks *greeks,
                            rf_greeks *errors);

/* For a contract that is worth its payoff (if `pays`) or a constant. */
rf_status rf_greeks_of_settled(const problem *given, bool pays, rf_greeks *greeks,
                               rf_greeks *errors);

#endif
