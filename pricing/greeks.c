/* Greeks. Those by the spot and by time are read off the grids that gave the price; the others come
 * from shifting a parameter on those same grids, frozen so that the difference is smooth. */
#include "pricer.h"

#include <math.h>

/* Small enough for a one-sided difference, large enough to stand clear of rounding. */
static const double shift_amount = 1e-6;

/* Nodes times steps up to which a level is added for the sake of delta and gamma alone. */
static const double work_for_greeks = 4e7;

static void start_greeks(const problem *given, rf_greeks *greeks)
{
    *greeks = (rf_greeks){.size = sizeof *greeks};
    if (model_of(given)->shift == NULL) {
        greeks->rho = NAN;
        for (int i = 0; i < RF_MAX_AXES; i++) {
            greeks->vega[i] = NAN;
            for (int j = 0; j < RF_MAX_AXES; j++) {
                greeks->cega[i][j] = NAN;
            }
        }
    }
}

/* The largest error among `count` readings, over the largest of their sizes and `least`. */
static double relative_error(const pricer *job, const family *levels, int first, int count,
                             double least)
{
    estimate largest = {least, 0.0};
    for (int reading = first; reading < first + count; reading++) {
        const estimate found = rf_extrapolate_reading(job, levels, reading);
        largest =
            (estimate){fmax(largest.value, fabs(found.value)), fmax(largest.error, found.error)};
    }
    return largest.error / largest.value;
}

/* A Greek can depend on an axis that the price does not. If the price froze such an axis, or gave
 * it no range, the last levels are solved again with room on it, and doubling like the others. */
static rf_status make_room(pricer *job, family *levels)
{
    const unsigned frozen = levels->coarsest.frozen;
    bool lacks_room = frozen != 0;
    for (int axis = 0; axis < job->problem.shape.axes; axis++) {
        double room = 0.0;
        RF_TRY(rf_room_for_greeks(&job->problem, &levels->coarsest, axis, &room));
        lacks_room |= room > 1.0;
    }
    if (!lacks_room) {
        return RF_OK;
    }
    resolution wanted = levels->levels[levels->count - FEWEST_LEVELS].resolution;
    wanted.frozen = wanted.still = levels->coarsest.frozen = 0;
    wanted.is_tight = false;
    /* A kink moves little across a narrow axis. Three axes cannot afford to follow it as closely.
     */
    wanted.accuracy = fmin(wanted.accuracy, job->problem.shape.axes < 3 ? 1e-8 : 1e-5);
    for (int axis = 0; axis < job->problem.shape.axes; axis++) {
        wanted.count[axis] =
            (frozen >> axis & 1U) != 0 ? 2 * FEWEST_INTERVALS + 1 : wanted.count[axis];
    }
    for (levels->count = 0; levels->count < FEWEST_LEVELS; levels->count++) {
        RF_TRY(rf_level_compute(job, &wanted, NULL, &levels->levels[levels->count]));
        wanted = rf_doubled(&wanted, job->problem.shape.axes);
    }
    return RF_OK;
}

/* A price can settle while its derivatives have not, as next to an exercise boundary. */
static rf_status refine_for_greeks(pricer *job, family *levels)
{
    const double spot = fmax(fabs(job->problem.spot[0]), 1e-300);
    const double wanted = fmin(30.0 * job->tolerance, 0.01);
    for (bool added = true; added;) {
        const level *last = &levels->levels[levels->count - 1];
        const double scale = 0.01 * fabs(last->reading[PRICE]) + job->absolute_tolerance / wanted;
        const double error =
            fmax(3.0 * relative_error(job, levels, DELTA, RF_MAX_AXES, scale / spot),
                 relative_error(job, levels, GAMMA, THETA - GAMMA, scale / (spot * spot)));
        const double growth = exp2(rf_cost_power(job, levels));
        const bool is_cheap =
            last->work * growth <= work_for_greeks && last->seconds * growth <= job->max_seconds;
        if (!(error > wanted * (job->problem.shape.axes > 1 ? 10.0 : 1.0)) || !is_cheap) {
            break;
        }
        RF_TRY(rf_family_refine(job, levels, &added));
    }
    return RF_OK;
}

static rf_status by_shift(pricer *job, const family *levels, rf_shift shift, double *value,
                          double *error)
{
    const problem *given = &job->problem;
    shift.size = sizeof shift;
    shift.amount = shift_amount;
    bool exists = model_of(given)->shift(given->model.self, &shift);
    if (!exists) {
        shift.amount = -shift_amount;
        exists = model_of(given)->shift(given->model.self, &shift);
    }
    undo_shift(given, shift);
    if (!exists) {
        *value = *error = NAN;
        return RF_OK;
    }

    const size_t count = levels->count > FEWEST_LEVELS ? FEWEST_LEVELS + 1 : FEWEST_LEVELS;
    const level *base = &levels->levels[levels->count - count];
    double slopes[FEWEST_LEVELS + 1];
    for (size_t k = 0; k < count; k++) {
        level shifted;
        RF_TRY(rf_level_compute(job, &base[k].resolution, &shift, &shifted));
        slopes[k] = (shifted.reading[PRICE] - base[k].reading[PRICE]) / shift.amount;
    }
    const estimate found = rf_extrapolate(job, levels, count, slopes);
    const double rounding = 1e-13 * fabs(base[count - 1].reading[PRICE]) / shift_amount;
    *value = found.value;
    *error = found.error + rounding +
             30.0 * shift_amount * fmax(given->maturity, 1.0) * fabs(found.value);
    return RF_OK;
}

static rf_status by_shifts(pricer *job, const family *levels, rf_greeks *greeks, rf_greeks *errors)
{
    const rf_model_shape *shape = &job->problem.shape;
    RF_TRY(by_shift(job, levels, (rf_shift){.kind = RF_SHIFT_RATE}, &greeks->rho, &errors->rho));
    for (int i = 0; i < shape->assets; i++) {
        RF_TRY(by_shift(job, levels, (rf_shift){.kind = RF_SHIFT_VOLATILITY, .first = i},
                        &greeks->vega[i], &errors->vega[i]));
    }
    for (int i = 0; i < shape->axes; i++) {
        for (int j = i + 1; j < shape->axes; j++) {
            RF_TRY(by_shift(job, levels,
                            (rf_shift){.kind = RF_SHIFT_CORRELATION, .first = i, .second = j},
                            &greeks->cega[i][j], &errors->cega[i][j]));
            greeks->cega[j][i] = greeks->cega[i][j];
            errors->cega[j][i] = errors->cega[i][j];
        }
    }
    return RF_OK;
}

static void read_off(const pricer *job, const family *levels, int reading, double *value,
                     double *error)
{
    const estimate found = rf_extrapolate_reading(job, levels, reading);
    *value = found.value;
    *error = found.error + 1e-7 * fabs(found.value); /* the differences in the chain rule */
}

/* What the range leaves out lies z deviations away, and goes like exp(-z^2 / 2). It changes by a
 * factor e when a price moves 1 / z of a deviation, or a variance changes by a share 2 / z^2. */
static void add_cut_off(const pricer *job, const verdict *found, rf_greeks *errors)
{
    const problem *given = &job->problem;
    const double z = found->family.coarsest.deviations;
    const double by_variance = 0.5 * z * z * found->cut_off;
    errors->theta += by_variance / given->maturity;
    for (int i = 0; i < given->shape.axes; i++) {
        for (int j = 0; j < given->shape.axes; j++) {
            errors->cega[i][j] += i != j ? by_variance : 0.0;
        }
    }
    for (int i = 0; i < given->shape.assets; i++) {
        const double by_spot = z * found->cut_off / job->deviation[i];
        const double spot = fabs(given->spot[i]);
        errors->delta[i] += by_spot;
        errors->rho += by_spot * spot * given->maturity;
        errors->vega[i] += z * by_spot * spot * sqrt(given->maturity);
        for (int j = 0; j < given->shape.assets; j++) {
            errors->gamma[i][j] += by_spot * z / job->deviation[j];
        }
    }
}

rf_status rf_greeks_by_grid(pricer *job, const verdict *found, rf_greeks *greeks, rf_greeks *errors)
{
    const problem *given = &job->problem;
    family *levels = rf_allocate(job->host, 1, family);
    if (levels == NULL) {
        return RF_NO_MEMORY;
    }
    *levels = found->family;
    job->may_time_out = false; /* the Greeks come on top of max_seconds, at a known multiple */
    RF_TRY(make_room(job, levels));
    RF_TRY(refine_for_greeks(job, levels));

    start_greeks(given, greeks);
    start_greeks(given, errors);
    read_off(job, levels, THETA, &greeks->theta, &errors->theta);
    for (int i = 0; i < given->shape.assets; i++) {
        read_off(job, levels, DELTA + i, &greeks->delta[i], &errors->delta[i]);
        for (int j = 0; j < given->shape.assets; j++) {
            read_off(job, levels, GAMMA + i * RF_MAX_AXES + j, &greeks->gamma[i][j],
                     &errors->gamma[i][j]);
        }
        /* A gamma that is negative by less than its error is noise around zero. */
        const double rounding = 1e-9 * fabs(found->price.value) /
                                (given->spot[i] != 0.0 ? given->spot[i] * given->spot[i] : 1.0);
        errors->gamma[i][i] += rounding;
        /* A side's nodes are smoothed along it alone, which shows as a bend across it on any grid.
         */
        if (given->shape.axes > 1 && given->spot[i] == 0.0) {
            errors->gamma[i][i] += 3.0 * fabs(greeks->gamma[i][i]);
        }
        if (greeks->gamma[i][i] < 0.0 && -greeks->gamma[i][i] <= errors->gamma[i][i]) {
            errors->gamma[i][i] -= greeks->gamma[i][i];
            greeks->gamma[i][i] = 0.0;
        }
    }
    RF_TRY(model_of(given)->shift != NULL ? by_shifts(job, levels, greeks, errors) : RF_OK);
    add_cut_off(job, found, errors);
    return RF_OK;
}

static rf_status pay_corner(const problem *given, const double *step, int i, int j, int corner,
                            double *value)
{
    double prices[RF_MAX_AXES];
    rf_spot_corner(given, step, i, j, corner, prices);
    for (int k = 0; k < given->shape.assets; k++) {
        prices[k] = fmax(prices[k], given->shape.lowest[k]);
    }
    const rf_points point = rf_single_point(given->shape.assets, prices);
    return rf_problem_pay(given, &point, value);
}

/* On a kink the slopes on its two sides differ: delta is their mean, and its error half their gap.
 */
rf_status rf_greeks_of_settled(const problem *given, bool pays, rf_greeks *greeks,
                               rf_greeks *errors)
{
    start_greeks(given, greeks);
    start_greeks(given, errors);
    double step[RF_MAX_AXES];
    for (int i = 0; pays && i < given->shape.assets; i++) {
        step[i] = 0x1p-17 * fmax(fabs(given->spot[i]), 1e-6);
        for (int j = 0; j <= i; j++) {
            double corner[4];
            for (int c = 0; c < 4; c++) {
                RF_TRY(pay_corner(given, step, i, j, c, &corner[c]));
            }
            const double bend = corner[0] - corner[1] - corner[2] + corner[3];
            const double rounding =
                2e-15 * (fabs(corner[0]) + fabs(given->spot[i]) + fabs(given->spot[j]));
            const double gamma = fabs(bend) > rounding ? bend / (4.0 * step[i] * step[j]) : 0.0;
            greeks->gamma[i][j] = greeks->gamma[j][i] = gamma;
            errors->gamma[i][j] = errors->gamma[j][i] =
                fabs(gamma) + rounding / (4.0 * step[i] * step[j]);
            if (i == j) {
                greeks->delta[i] = (corner[0] - corner[3]) / (4.0 * step[i]);
                errors->delta[i] = (fabs(bend) + rounding) / (4.0 * step[i]);
            }
        }
    }
    return RF_OK;
}
