/* Finds out which axes a price's error comes from, so that the others can do with fewer nodes. */
#include "pricer.h"

#include <math.h>

enum { MOST_FROZEN_INTERVALS = 48 };

/* The error of second order that one axis has on a level, from doubling that axis alone. */
static rf_status error_of_axis(pricer *job, const level *coarse, int axis, double *error)
{
    resolution wanted = coarse->resolution;
    level finer;
    wanted.count[axis] = 2 * wanted.count[axis] - 1;
    RF_TRY(rf_level_compute_whole(job, &wanted, &finer));
    *error = fabs(finer.reading[PRICE] - coarse->reading[PRICE]) * 4.0 / 3.0;
    return RF_OK;
}

rf_status rf_weigh_axes(pricer *job, const verdict *found, balance *weights)
{
    const level *coarse = &found->family.levels[found->family.count - FEWEST_LEVELS];
    const double negligible = 3e-4 * rf_pricer_target(job, found->price.value);
    double errors[RF_MAX_AXES];
    double largest = 0.0;
    *weights = (balance){.is_known = true};
    for (int axis = 0; axis < job->problem.shape.axes; axis++) {
        errors[axis] = 0.0;
        const bool is_still = (coarse->resolution.still >> axis & 1U) != 0;
        const rf_status status = is_still ? RF_OK : error_of_axis(job, coarse, axis, &errors[axis]);
        if (status != RF_OK) {
            return status == RF_NUMERICAL ? RF_OK : status;
        }
        largest = fmax(largest, errors[axis]);
    }
    for (int axis = 0; axis < job->problem.shape.axes; axis++) {
        /* An axis may be thinned until it adds a tenth to the largest part. */
        const double thinning = fmin(sqrt(0.1 * largest / fmax(errors[axis], 1e-300)), 32.0);
        /* One small change may be chance, and no later level would show it on an axis that stays as
         * it is. So only an axis whose error is next to nothing is frozen, and at that same size.
         */
        const size_t intervals = coarse->resolution.count[axis] - 1;
        if (errors[axis] <= negligible && thinning >= 8.0 && intervals <= MOST_FROZEN_INTERVALS) {
            weights->frozen_intervals[axis] = intervals;
            weights->frozen_error += 100.0 * errors[axis];
        }
        weights->thinning[axis] = thinning >= 2.0 ? thinning : 0.0;
        weights->saves_work |= thinning >= 2.0 && (coarse->resolution.still >> axis & 1U) == 0;
    }
    return RF_OK;
}

rf_status rf_room_for_greeks(const problem *given, const resolution *tight, int axis, double *room)
{
    const resolution roomy = rf_around_spot(given);
    rf_spread spreads[2];
    RF_TRY(rf_axis_spread(given, tight, axis, tight->deviations, &spreads[0]));
    RF_TRY(rf_axis_spread(given, &roomy, axis, tight->deviations, &spreads[1]));
    *room = spreads[1].width / spreads[0].width;
    return RF_OK;
}
