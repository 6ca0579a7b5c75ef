/* Chooses the grids, and refines them until the tolerance is met or time runs out.
 *
 * The sequence of grids depends on the prices that they give and never on the clock, which can only
 * cut it short. So a quote that converged is the same on a busy machine and on an idle one. */
#include "pricer.h"

#include <math.h>

enum { MOST_FAILED_STARTS = 3 };

static const double widest_range = 11.0; /* in deviations */

/* Nodes times steps that a modest machine does in a second, for planning the last grids. */
static const double nominal_speed = 2.5e8;

/* Past this much work for the next level, it pays to find out which axes need it. */
static const double work_worth_weighing = 1e7;

/* An axis that the Greeks would widen by more than this has no spread of its own. */
static const double still_room = 5e3;

typedef struct search {
    pricer *job;
    verdict *trial;
    verdict *best;
    double deviations;
    double scale; /* of the coarsest grid, over the usual one */
    double least_scale;
    balance weights;
    double work; /* spent so far */
    int failed_starts;
    int replans; /* each one that fell short makes the next less hopeful */
    bool is_over;
} search;

double rf_pricer_target(const pricer *job, double price)
{
    return fmax(job->absolute_tolerance, job->tolerance * fabs(price));
}

static bool has_obstacle(const pricer *job)
{
    return job->problem.style == AMERICAN;
}

double rf_cost_power(const pricer *job, const family *levels)
{
    return job->problem.shape.axes - __builtin_popcount(levels->coarsest.frozen) +
           (has_obstacle(job) ? 2.0 : 1.0);
}

static double planning_tolerance(const pricer *job)
{
    return fmin(fmax(job->tolerance, 1e-9), 1e-3);
}

static rf_status start_family(search *state)
{
    const pricer *job = state->job;
    const problem *given = &job->problem;

    const double intervals = 12.0 * state->scale;
    family *levels = &state->trial->family;
    resolution *plan = &levels->coarsest;
    *plan = (resolution){
        .steps = (size_t)ceil((has_obstacle(job) ? 4.0 * state->scale : 6.0) * state->scale - 0.25),
        .deviations = state->deviations,
        .accuracy = fmin(planning_tolerance(job) * (has_jumps(given) ? 0.1 : 10.0), 1e-3),
        .refinement = 1,
        .is_tight = true};
    plan->steps *= (size_t)fmin(ceil(job->degeneracy / 40.0), 4.0);
    levels->count = 0;
    state->trial->probed = 0;
    rf_problem_locate(given, given->spot, 0.0, plan->start);
    for (int axis = 0; axis < given->shape.axes; axis++) {
        rf_spread spread;
        RF_TRY(rf_axis_spread(given, plan, axis, plan->deviations, &spread));
        plan->count[axis] =
            (size_t)fmax(round(intervals * (spread.share > 0.0 ? spread.share : 1.0) /
                               fmax(state->weights.thinning[axis], 1.0)),
                         FEWEST_INTERVALS) +
            1;
        double room = 0.0;
        RF_TRY(rf_room_for_greeks(given, plan, axis, &room));
        if (room > still_room) {
            plan->count[axis] = FEWEST_INTERVALS + 1;
            plan->frozen |= 1U << axis;
            plan->still |= 1U << axis;
        } else if (state->weights.frozen_intervals[axis] > 0) {
            plan->count[axis] = state->weights.frozen_intervals[axis] + 1;
            plan->frozen |= 1U << axis;
        }
    }
    return RF_OK;
}

resolution rf_doubled(const resolution *coarse, int axes)
{
    resolution fine = *coarse;
    fine.refinement *= 2;
    for (int axis = 0; axis < axes; axis++) {
        fine.count[axis] += (coarse->frozen >> axis & 1U) != 0 ? 0 : coarse->count[axis] - 1;
    }
    return fine;
}

static bool has_time_for(const pricer *job, double seconds)
{
    return !job->may_time_out ||
           rf_thread_seconds() - job->started + 0.8 * seconds <= job->max_seconds;
}

rf_status rf_family_refine(pricer *job, family *levels, bool *added)
{
    rf_lattice size = {.axes = job->problem.shape.axes};
    resolution next = levels->coarsest;
    *added = false;
    if (levels->count > 0) {
        const level *last = &levels->levels[levels->count - 1];
        next = rf_doubled(&last->resolution, size.axes);
        memcpy(size.count, next.count, sizeof size.count);
        if (levels->count == MAX_LEVELS ||
            !has_time_for(job, last->seconds * exp2(rf_cost_power(job, levels))) ||
            (job->has_price && rf_mesh_check_size(job->host, &size) != RF_OK)) {
            return RF_OK;
        }
    }
    const rf_status status = rf_level_compute(job, &next, NULL, &levels->levels[levels->count]);
    if (status == RF_CANCELLED && job->timed_out) {
        return RF_OK;
    }
    RF_TRY(status);
    levels->count++;
    *added = true;
    return RF_OK;
}

static void keep_if_better(search *state, bool converged)
{
    if (converged || state->best->family.count == 0 ||
        state->trial->price.error < state->best->price.error) {
        *state->best = *state->trial;
    }
}

/* How much finer the next grid should be: enough to meet the tolerance if that is less than a
 * doubling, and no more than the time is likely to allow. */
static double next_ratio(const search *state)
{
    const pricer *job = state->job;
    const verdict *trial = state->trial;
    const double shortfall = trial->price.error / (0.7 * rf_pricer_target(job, trial->price.value));
    const double hoped = rf_hoped_order(job, &trial->family);
    const double needed = pow(shortfall, 1.0 / fmax(hoped - state->replans, 1.0));
    const double budget = nominal_speed * job->max_seconds - state->work;
    const double allowed =
        pow(fmax(budget, 0.0) / trial->family.levels[trial->family.count - 1].work,
            1.0 / rf_cost_power(job, &trial->family));
    return fmax(fmin(needed, allowed >= 1.25 ? allowed : 2.0), 1.15);
}

/* Starts a family with as many levels as the last one, or one more, and a finest grid `ratio` times
 * finer. Its coarser levels cost little beside that one. */
static rf_status replan(search *state, double ratio)
{
    verdict *trial = state->trial;
    const family *levels = &trial->family;
    const double seconds =
        levels->levels[levels->count - 1].seconds * pow(ratio, rf_cost_power(state->job, levels));
    state->is_over = !has_time_for(state->job, seconds);
    if (state->is_over) {
        return RF_OK;
    }
    state->replans += ratio > 1.0;
    trial->fewest_levels = levels->count;
    state->scale = ceil(12.0 * state->scale * ratio - 1e-9) / 12.0;
    if (state->scale >= 2.0 * state->least_scale && levels->count < MAX_LEVELS) {
        state->scale = ceil(6.0 * state->scale) / 12.0;
        trial->fewest_levels++;
    }
    return start_family(state);
}

/* On the coarsest grids neighbouring nodes can be so far apart that the operator is unstable. A
 * finer one that fails ends the search with the price in hand. */
static rf_status add_level(search *state, bool *added)
{
    family *levels = &state->trial->family;
    for (;;) {
        const rf_status status = rf_family_refine(state->job, levels, added);
        if (status != RF_NUMERICAL || levels->count >= FEWEST_LEVELS ||
            state->failed_starts++ == MOST_FAILED_STARTS) {
            state->work += *added ? levels->levels[levels->count - 1].work : 0.0;
            return status == RF_NUMERICAL && state->job->has_price ? RF_OK : status;
        }
        state->least_scale = state->scale *= 2.0;
        state->trial->fewest_levels = FEWEST_LEVELS;
        RF_TRY(start_family(state));
    }
}

static rf_status plan_next(search *state)
{
    verdict *trial = state->trial;
    const family *levels = &trial->family;
    const double ratio = next_ratio(state);
    const double work = levels->levels[levels->count - 1].work *
                        pow(fmin(ratio, 2.0), rf_cost_power(state->job, levels));
    const bool weighs = state->job->problem.shape.axes > 1 && !state->weights.is_known &&
                        work > work_worth_weighing;
    RF_TRY(weighs ? rf_weigh_axes(state->job, trial, &state->weights) : RF_OK);
    if (!weighs || !state->weights.saves_work) {
        return ratio < 1.75 ? replan(state, ratio) : RF_OK;
    }
    /* An axis has at least six intervals on the coarsest level, so keep few levels. */
    trial->fewest_levels = FEWEST_LEVELS + 1;
    const double finest = state->scale * fmin(ratio, 2.0) * exp2((double)levels->count - 1.0);
    state->least_scale = state->scale = ceil(12.0 * fmax(finest / 8.0, 1.0)) / 12.0;
    return start_family(state);
}

static rf_status take_turn(search *state)
{
    pricer *job = state->job;
    verdict *trial = state->trial;
    bool added = false;
    RF_TRY(add_level(state, &added));
    state->is_over = !added;
    if (!added || trial->family.count < trial->fewest_levels) {
        return RF_OK;
    }
    job->has_price = job->may_time_out = true;
    trial->price = rf_extrapolate_price(job, &trial->family);
    trial->price.error += state->weights.frozen_error;
    const double target = rf_pricer_target(job, trial->price.value);
    const bool grids_suffice = trial->price.error <= target;
    RF_TRY(grids_suffice ? rf_add_unseen_errors(job, trial) : RF_OK);
    trial->is_audited = grids_suffice;
    state->is_over = trial->price.error <= target;
    keep_if_better(state, state->is_over);
    if (state->is_over) {
        return RF_OK;
    }
    if (grids_suffice && trial->cut_off > 0.3 * target && state->deviations < widest_range) {
        state->deviations += RANGE_MARGIN;
        return replan(state, 1.0);
    }
    return plan_next(state);
}

/* One axis is cheap. With further state such as variance, twelve intervals are too few to show the
 * order, and seldom start a family that meets a tight tolerance. */
static double first_scale(const pricer *job)
{
    const rf_model_shape *shape = &job->problem.shape;
    if (shape->axes == 1) {
        return 2.0;
    }
    return shape->axes > shape->assets && !has_obstacle(job) && job->tolerance < 3e-4 ? 16.0 / 12.0
                                                                                      : 1.0;
}

rf_status rf_pricer_converge(pricer *job, verdict *best)
{
    search state = {.job = job,
                    .trial = rf_allocate(job->host, 1, verdict),
                    .best = best,
                    .deviations = fmax(sqrt(-2.0 * log(planning_tolerance(job))) + 0.7, 5.0),
                    .scale = first_scale(job)};
    if (state.trial == NULL) {
        return RF_NO_MEMORY;
    }
    state.least_scale = state.scale;
    /* One more level is cheap on one axis. Pieces have detail in their tails that the first misses,
     * and nothing is known of how soon a user's method settles. */
    const int axes = job->problem.shape.axes;
    const bool needs_more =
        axes == 1 || (axes == 2 && (job->problem.piece_count > 0 || job->is_own_method));
    state.trial->fewest_levels = needs_more ? FEWEST_LEVELS + 1 : FEWEST_LEVELS;
    best->price.error = INFINITY;
    RF_TRY(start_family(&state));
    while (!state.is_over) {
        RF_TRY(take_turn(&state));
    }
    return best->is_audited ? RF_OK : rf_add_unseen_errors(job, best);
}
