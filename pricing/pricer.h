/* Pricing to a tolerance: the same contract on nested grids, extrapolated, with an error bar. */
#ifndef RHOFLUX_PRICING_PRICER_H
#define RHOFLUX_PRICING_PRICER_H

#include "valuation.h"

#include <rhoflux/price.h>

enum {
    MAX_LEVELS = 16,
    FEWEST_LEVELS = 3,
    FEWEST_INTERVALS = 6,
    MAX_PROBES = 2 * RF_MAX_AXES,
    MAX_PIECES = 4
};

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
    double shortest_gap; /* between two events, or today and the first */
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

/* What is left of the error once its leading term is extrapolated away. */
typedef enum texture {
    SMOOTH,  /* a term of fourth order */
    MIXED,   /* terms of third and fourth order, which may cancel on one grid */
    ROUGH,   /* a part of the leading term, which jumps about as at a free boundary */
    ERRATIC, /* most of the leading term */
} texture;

typedef struct pricer {
    rf_host *host;
    problem problem;
    method method;
    double order; /* of the error's leading term */
    texture texture;
    double deviation[RF_MAX_AXES]; /* of each price by maturity; only if Greeks are wanted */
    double degeneracy; /* 1 / (1 - |rho|) for the strongest correlation left between axes */

    double tolerance;
    double absolute_tolerance;
    double max_seconds;
    bool wants_greeks;
    bool is_own_method;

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
    bool is_audited; /* the price's error includes those that refining does not show */
    double cut_off;
    size_t probed; /* the level that it was measured on, from 1 */
} verdict;

/* prepare.c: reads the input, refuses methods that cannot converge, and changes variables. */
rf_status rf_pricer_read_options(pricer *job, const rf_spec *spec, const rf_spec **method_spec);
rf_status rf_pricer_prepare(pricer *job, const rf_spec *method_spec);

/* pieces.c: makes job->problem the first of its pieces, if it is better priced in pieces. */
rf_status rf_pricer_split(pricer *job);

/* level.c */

/* Values the contract on one grid. `shift` may be null; a shifted level has its price alone. */
rf_status rf_level_compute(pricer *job, const resolution *wanted, const rf_shift *shift,
                           level *out);

/* The same, unshifted, and not to be cut short by max_seconds. */
rf_status rf_level_compute_whole(pricer *job, const resolution *wanted, level *out);

/* The spot with prices i and j moved by their steps, in the signs (+, +), (-, +), (+, -) and (-, -)
 * for corners 0 to 3. */
void rf_spot_corner(const problem *given, const double *step, int i, int j, int corner,
                    double *prices);

/* balance.c */

typedef struct balance {
    bool is_known;
    bool saves_work;
    double thinning[RF_MAX_AXES];         /* how many times fewer intervals an axis needs, or 0 */
    size_t frozen_intervals[RF_MAX_AXES]; /* if so few will do on every level, or 0 */
    double frozen_error;                  /* what that leaves in the price */
} balance;

rf_status rf_weigh_axes(pricer *job, const verdict *found, balance *weights);

/* How many times wider an axis must be for the Greeks than for the price alone. */
rf_status rf_room_for_greeks(const problem *given, const resolution *tight, int axis, double *room);

/* audit.c */

rf_status rf_add_unseen_errors(pricer *job, verdict *found);

/* extrapolate.c */

/* From `count` >= FEWEST_LEVELS values of one quantity, coarsest first. */
estimate rf_extrapolate(const pricer *job, const family *levels, size_t count,
                        const double *values);
estimate rf_extrapolate_reading(const pricer *job, const family *levels, int reading);

/* The same for the price, with the probes as a guard against errors that cancel at the spot. */
estimate rf_extrapolate_price(const pricer *job, const family *levels);

/* The order at which the price's bar should fall from here. */
double rf_hoped_order(const pricer *job, const family *levels);

/* refine.c */

double rf_pricer_target(const pricer *job, double price);

/* The cost of a level grows as this power of its intervals. */
double rf_cost_power(const pricer *job, const family *levels);

resolution rf_doubled(const resolution *coarse, int axes);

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
