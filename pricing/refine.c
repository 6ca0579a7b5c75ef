/* Chooses the grids, and refines them until the tolerance is met or time runs out. */
#include "pricer.h"

#include <math.h>

static const double widest_range = 11.0; /* in deviations */

double rf_pricer_target(const pricer *job, double price)
{
    return fmax(job->absolute_tolerance, job->tolerance * fabs(price));
}

static rf_status plan_coarsest(const pricer *job, resolution *plan)
{
    const problem *given = &job->problem;
    const double tolerance = fmin(fmax(job->tolerance, 1e-9), 1e-3);
    const bool jumps =
        (given->payoff.claims.traits & RF_DISCONTINUOUS) != 0 || given->barrier_count > 0;
    const double intervals = given->shape.axes == 1 ? 24.0 : 12.0;
    *plan = (resolution){.steps = (size_t)intervals / 2,
                         .deviations = sqrt(-2.0 * log(tolerance)) + 0.5,
                         .accuracy = fmin(tolerance * (jumps ? 0.1 : 10.0), 1e-3),
                         .refinement = 1};
    rf_problem_locate(given, given->spot, 0.0, plan->start);
    for (int axis = 0; axis < given->shape.axes; axis++) {
        rf_spread spread;
        RF_TRY(rf_axis_spread(given, plan->start, axis, plan->deviations, &spread));
        plan->count[axis] =
            (size_t)fmax(round(intervals * (spread.share > 0.0 ? spread.share : 1.0)), 6.0) + 1;
    }
    return RF_OK;
}

static resolution doubled(const resolution *coarse, int axes)
{
    resolution fine = *coarse;
    fine.refinement *= 2;
    for (int axis = 0; axis < axes; axis++) {
        fine.count[axis] = 2 * coarse->count[axis] - 1;
    }
    return fine;
}

static bool can_afford(const pricer *job, const family *levels, const resolution *next)
{
    const level *last = &levels->levels[levels->count - 1];
    const int axes = job->problem.shape.axes;
    const double seconds = last->seconds * (double)(2 << axes);
    if (levels->count == MAX_LEVELS ||
        rf_thread_seconds() - job->started + 0.8 * seconds > job->max_seconds) {
        return false;
    }
    rf_lattice size = {.axes = axes};
    memcpy(size.count, next->count, sizeof size.count);
    return rf_mesh_check_size(job->host, &size) == RF_OK;
}

rf_status rf_family_refine(pricer *job, family *levels, bool *added)
{
    const int axes = job->problem.shape.axes;
    const resolution next = levels->count == 0
                                ? levels->coarsest
                                : doubled(&levels->levels[levels->count - 1].resolution, axes);
    *added = false;
    if (job->may_time_out && levels->count > 0 && !can_afford(job, levels, &next)) {
        return RF_OK;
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

/* Twice the change that more nodes outside the same ones make. Coarse grids spread faster than the
 * equation does, so a cheap level errs on the safe side. */
static rf_status measure_cut_off(pricer *job, const level *narrow, double *cut_off)
{
    resolution wanted = narrow->resolution;
    level wide;
    wanted.widened = true;
    const bool may_time_out = job->may_time_out;
    job->may_time_out = false;
    const rf_status status = rf_level_compute(job, &wanted, NULL, &wide);
    job->may_time_out = may_time_out;
    *cut_off = 2.0 * fabs(wide.reading[PRICE] - narrow->reading[PRICE]);
    return status;
}

/* What no comparison of grids shows: quadrature that errs alike on all, and rounding. */
static double error_floor(const pricer *job, const family *levels)
{
    const level *last = &levels->levels[levels->count - 1];
    double scale = fabs(last->reading[PRICE]);
    for (int i = 0; i < job->problem.shape.assets; i++) {
        scale = fmax(scale, 0.1 * fabs(job->problem.spot[i]));
    }
    return last->resolution.accuracy * fabs(last->reading[PRICE] - last[-1].reading[PRICE]) +
           1e-12 * scale + 1e-15 * (double)last->steps * fabs(last->reading[PRICE]);
}

static estimate grid_estimate(const pricer *job, const family *levels)
{
    estimate price = rf_extrapolate_price(&job->regularity, levels);
    price.error += error_floor(job, levels);
    return price;
}

/* Refines one family until its grids are fine enough or cannot be finer. */
static rf_status climb(pricer *job, verdict *found, bool *can_go_on)
{
    family *levels = &found->family;
    size_t probed = 0;
    for (;;) {
        RF_TRY(rf_family_refine(job, levels, can_go_on));
        if (levels->count < FEWEST_LEVELS) {
            if (!*can_go_on) {
                return RF_OK;
            }
            continue;
        }
        job->may_time_out = true;
        found->price = grid_estimate(job, levels);
        const double target = rf_pricer_target(job, found->price.value);
        if (found->price.error > target && *can_go_on) {
            continue;
        }
        if (probed < levels->count - 2) {
            probed = levels->count - 2;
            RF_TRY(measure_cut_off(job, &levels->levels[probed - 1], &found->cut_off));
        }
        if (found->price.error + found->cut_off > target &&
            found->cut_off > 0.2 * found->price.error && probed < levels->count - 1) {
            probed = levels->count - 1;
            RF_TRY(measure_cut_off(job, &levels->levels[probed - 1], &found->cut_off));
        }
        found->price.error += found->cut_off;
        if (found->price.error <= target || found->cut_off > 0.5 * target || !*can_go_on) {
            return RF_OK;
        }
    }
}

rf_status rf_pricer_converge(pricer *job, verdict *best)
{
    verdict *trial = rf_allocate(job->host, 1, verdict);
    if (trial == NULL) {
        return RF_NO_MEMORY;
    }
    RF_TRY(plan_coarsest(job, &trial->family.coarsest));
    best->price.error = INFINITY;
    for (;;) {
        bool can_go_on = false;
        RF_TRY(climb(job, trial, &can_go_on));
        const bool converged = trial->price.error <= rf_pricer_target(job, trial->price.value);
        if (trial->family.count >= FEWEST_LEVELS &&
            (converged || !(trial->price.error >= best->price.error))) {
            *best = *trial;
        }
        if (converged || !can_go_on ||
            trial->family.coarsest.deviations + RANGE_MARGIN > widest_range) {
            return RF_OK;
        }
        trial->family.coarsest.deviations += RANGE_MARGIN;
        trial->family.count = 0;
    }
}
