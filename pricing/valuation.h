/* One contract valued on one grid: its meshes, its dates, and the marches between them. */
#ifndef RHOFLUX_PRICING_VALUATION_H
#define RHOFLUX_PRICING_VALUATION_H

#include "method.h"

/* How many deviations past the range a barrier still counts, and a widened mesh reaches. */
#define RANGE_MARGIN 2.0

typedef struct resolution {
    size_t count[RF_MAX_AXES]; /* nodes, both ends included */
    size_t steps;
    double deviations; /* the range */
    double accuracy;   /* of the quadrature at kinks */

    /* 0 for a plain solve. For a member of a nested family, each stretch between dates takes this
     * many times the steps that its coarsest member does, and the mesh follows the contract. */
    size_t refinement;
    unsigned frozen; /* bit a: axis a hardly matters, and is the same throughout the family */
    unsigned still;  /* those frozen axes along which nothing moves at all */
    bool is_tight;   /* for a price alone: an axis without spread gets next to no range */
    bool widened;    /* with more nodes outside the same ones, out to RANGE_MARGIN */
    double start[RF_MAX_AXES]; /* today's point, around which the mesh is laid */
} resolution;

/* layout.c */

/* The model's spread on an axis, made wide enough for the dividends. */
rf_status rf_axis_spread(const problem *given, const resolution *around, int axis,
                         double deviations, rf_spread *spread);

/* A resolution with nothing but today's point. */
resolution rf_around_spot(const problem *given);

typedef struct layout {
    rf_mesh mesh;
    const rf_barrier *barrier[RF_MAX_AXES][2]; /* the one that a side lies on, or null */
    const rf_instance *boundary[RF_MAX_AXES][2];
} layout;

rf_status rf_layout_create(const rf_host *host, const problem *given, const method *chosen,
                           const resolution *wanted, bool with_barriers, layout *made);

/* schedule.c */

typedef struct stop {
    double time;
    size_t steps; /* that lead to it from the stop before */
    bool damped;  /* those steps start from rough values */
    bool has_event;
} stop;

/* From maturity, which takes no steps, back to today. */
typedef struct schedule {
    size_t count;
    stop *stops;
} schedule;

rf_status rf_schedule_create(const rf_host *host, const problem *given, const method *chosen,
                             const resolution *wanted, schedule *made);

/* The shortest time between two events, or between today and the first. */
double rf_shortest_gap(const schedule *dates);

/* The first date after today on which the value gets a kink or a jump; at the latest, maturity. */
double rf_first_event(const problem *given);

/* valuation.c */

typedef struct valuation valuation;
typedef struct leg leg;

typedef struct barrier_side {
    rf_function function;
    const leg *owner;
    const rf_barrier *barrier;
} barrier_side;

/* The value in one state of the contract. A knock-in has two legs: waiting, and come in. */
struct leg {
    valuation *whole;
    layout layout;
    rf_march *march;
    bool is_live; /* the payoff is the holder's, so that it can be exercised */
    bool has_barriers;
    barrier_side sides[RF_MAX_AXES][2];
    reference exact;

    rf_points nodes; /* these three are made when first needed */
    double *payoff;
    double payoff_time;

    /* For a leg that another one reads in mid-step. */
    double *earlier;
    double earlier_time;
};

struct valuation {
    rf_host *host;
    const problem *problem;
    const method *method;
    resolution resolution;
    schedule schedule;
    leg contract;
    leg come_in;                   /* unused unless the contract is a knock-in */
    double *room[RF_MAX_AXES + 1]; /* RF_PIECEWISE_BATCH entries each */
    bool
        diffusion_jumps; /* in space, so the error depends on where the jumps fall in their cells */
};

/* `made` must stay where it is. Release it even after a failure. Unless `shift` is null, the model
 * is shifted once the meshes are laid, and the caller undoes that. */
rf_status rf_valuation_create(const problem *given, const method *chosen, const resolution *wanted,
                              const rf_shift *shift, valuation *made);

/* Marches to today. Today's own exercise and watch are left to the caller. */
rf_status rf_valuation_run(valuation *run);

/* Puts the events of one date into the values. */
rf_status rf_valuation_settle(valuation *run, double time);
void rf_valuation_release(valuation *run);

/* The payoff at each node of a leg. It stays valid until the next call for another time. */
rf_status rf_leg_payoff(leg *part, double time, const double **out);

/* Points first..first+count of a set. */
static inline rf_points some_of(const rf_points *points, size_t first, size_t most)
{
    rf_points some = *points;
    some.count = points->count - first < most ? points->count - first : most;
    for (int axis = 0; axis < points->dimension; axis++) {
        some.x[axis] += first;
    }
    return some;
}

/* events.c */

/* Rewrites a leg's values from just after a date to just before it. At maturity it sets them. */
rf_status rf_apply_events(leg *part, double time, rf_smoothing smoothing);

#endif
