/* Richardson extrapolation over nested grids, and a bar for what it leaves.
 *
 * With values v_k, changes d_k = v_k - v_{k-1} and a leading error of order p, the result is
 * R_k = v_k + d_k / (2^p - 1). If what is left in R_k shrinks by a factor s from level to level, it
 * is e_k / (s - 1), where e_k = R_k - R_{k-1}. The bar is that, with a cautious s and a margin, but
 * no less than shares of the other changes, since any one of them can be small by chance. */
#include "pricer.h"

#include <math.h>

/* Each is about twice what seeded sweeps against formulas and much finer grids have needed. */
static const struct {
    double last;       /* of e_k */
    double before;     /* of e_{k-1} */
    double step;       /* of d_k */
    double first_step; /* of d_k, while there is no e_{k-1} */
} least_share[] = {
    [SMOOTH] = {0.25, 1.0 / 64, 0.0, 0.004},
    [MIXED] = {0.7, 1.0 / 24, 0.004, 0.012},
    [ROUGH] = {0.7, 1.0 / 24, 0.02, 0.02},
    [ERRATIC] = {0.7, 1.0 / 24, 1.0, 3.0},
};

enum { REMEMBERED = 3 };

/* The last changes, as magnitudes; index 0 is the latest. */
typedef struct changes {
    double value[REMEMBERED];
    double extrapolated[REMEMBERED];
} changes;

static double richardson(double order, const double *values, size_t k)
{
    return values[k] + (values[k] - values[k - 1]) / (exp2(order) - 1.0);
}

static void note_changes(double order, size_t count, const double *values, double weight,
                         changes *seen)
{
    for (size_t back = 0; back < REMEMBERED && back + 1 < count; back++) {
        const size_t k = count - 1 - back;
        seen->value[back] = fmax(seen->value[back], weight * fabs(values[k] - values[k - 1]));
        if (k >= 2) {
            const double change = richardson(order, values, k) - richardson(order, values, k - 1);
            seen->extrapolated[back] = fmax(seen->extrapolated[back], weight * fabs(change));
        }
    }
}

static double bar(texture kind, size_t count, const changes *seen)
{
    const double last = seen->extrapolated[0];
    const double before = seen->extrapolated[1];
    const double step = kind == ERRATIC
                            ? fmax(seen->value[0], fmax(seen->value[1] / 2, seen->value[2] / 4))
                            : seen->value[0];

    /* How far the observed order is from the expected one: 0 if they agree, 2/3 at first order. */
    const double disorder = last / fmax(seen->value[0], 1e-300);
    double error = last * fmin(fmax(least_share[kind].last, 2.0 * disorder), 2.0);
    if (count == FEWEST_LEVELS) {
        error = fmax(error, least_share[kind].first_step * step);
    } else {
        const double shrinking = fmin(fmax(before / fmax(last, 1e-300), 2.0), 9.0);
        error = fmax(error, 2.0 * last / (shrinking - 1.0));
        error = fmax(error, fmax(least_share[kind].before * before, least_share[kind].step * step));
    }
    /* Values that settle more slowly than at first order may still have far to go. */
    const double settling = seen->value[1] / fmax(seen->value[0], 1e-300);
    return settling < 2.0 ? fmax(error, 2.0 * seen->value[0] / fmax(settling - 1.0, 0.1)) : error;
}

/* A level that is too coarse to see two dates apart, or to follow a correlation near 1, has a
 * leading error that is not yet the final one. There are about six intervals to a standard
 * deviation at maturity. */
static texture texture_of(const pricer *job, const family *levels)
{
    const level *last = &levels->levels[levels->count - 1];
    double intervals = 0.0;
    for (int i = 0; i < job->problem.shape.assets; i++) {
        intervals = fmax(intervals, (double)last[-1].resolution.count[i] - 1.0);
    }
    const double resolved = intervals / 6.0 * sqrt(last->shortest_gap / job->problem.maturity);
    const bool is_unresolved = resolved < 1.0 || (double)last[-1].steps < job->degeneracy;
    return last->has_ridges || is_unresolved ? ERRATIC : job->texture;
}

estimate rf_extrapolate(const pricer *job, const family *levels, size_t count, const double *values)
{
    changes seen = {{0.0}, {0.0}};
    note_changes(job->order, count, values, 1.0, &seen);
    /* With no probes, a change that happens to vanish must not pass for accuracy. Derivatives are
     * also less regular than the price next to a barrier. */
    const double error =
        fmax(2.0 * bar(texture_of(job, levels), count, &seen), 0.05 * seen.value[0]);
    return (estimate){richardson(job->order, values, count - 1),
                      job->problem.barrier_count > 0 ? 2.5 * error : error};
}

static void gather(const family *levels, int reading, double *values)
{
    for (size_t k = 0; k < levels->count; k++) {
        values[k] = levels->levels[k].reading[reading];
    }
}

estimate rf_extrapolate_reading(const pricer *job, const family *levels, int reading)
{
    double values[MAX_LEVELS] = {0.0};
    gather(levels, reading, values);
    return rf_extrapolate(job, levels, levels->count, values);
}

/* What no comparison of grids shows. */
static double hidden_error(const pricer *job, const level *last)
{
    const double price = fabs(last->reading[PRICE]);
    double scale = price;
    for (int i = 0; i < job->problem.shape.assets; i++) {
        scale = fmax(scale, 0.1 * fabs(job->problem.spot[i]));
    }
    const double quadrature =
        last->resolution.accuracy * fabs(last->reading[PRICE] - last[-1].reading[PRICE]);
    const double past_widest_range =
        scale * erfc((last->resolution.deviations + RANGE_MARGIN) / sqrt(2.0));
    const double rounding = 1e-12 * scale + 1e-15 * (double)last->steps * price;
    /* Along an axis where nothing moves, all that errs is the smoothing of a kink or jump at the
     * spot. */
    double blur = 0.0;
    for (int axis = 0; axis < job->problem.shape.axes; axis++) {
        const double *beside = last->reading + PROBE + (size_t)axis * 2;
        const bool is_still = (last->resolution.still >> axis & 1U) != 0;
        blur += is_still ? fmax(fabs(beside[0] - last->reading[PRICE]),
                                fabs(beside[1] - last->reading[PRICE]))
                         : 0.0;
    }
    /* The true exercise boundary may lie on the other side of the spot, but within a cell of it.
     * The premium grows like the square of the distance, so it is at most a quarter of the next
     * node's. */
    return quadrature + past_widest_range + rounding + blur + 0.3 * last->reading[PREMIUM_NEARBY];
}

estimate rf_extrapolate_price(const pricer *job, const family *levels)
{
    const size_t count = levels->count;
    double values[MAX_LEVELS] = {0.0};
    gather(levels, PRICE, values);
    const double price = richardson(job->order, values, count - 1);
    changes seen = {{0.0}, {0.0}};
    note_changes(job->order, count, values, 1.0, &seen);
    for (int probe = PROBE; probe < PROBE + MAX_PROBES; probe++) {
        /* Where the contract is worth far more than at the spot, its errors are larger too. */
        gather(levels, probe, values);
        note_changes(job->order, count, values, fmin(fabs(price / values[count - 1]), 1.0), &seen);
    }
    /* A wider margin costs next to nothing on one axis, and pieces need it. */
    const double margin = job->problem.shape.axes == 1 || job->problem.piece_count > 0 ? 1.6 : 1.0;
    const double error = margin * bar(texture_of(job, levels), count, &seen);
    /* Grids that differ by a large share of the price are too coarse to show any trend. */
    return (estimate){price, (error > 0.05 * fabs(price) ? 3.0 * error : error) +
                                 hidden_error(job, &levels->levels[count - 1])};
}

double rf_hoped_order(const pricer *job, const family *levels)
{
    static const double gain[] = {[SMOOTH] = 2.0, [MIXED] = 1.5, [ROUGH] = 1.0, [ERRATIC] = 0.0};
    return job->order + gain[texture_of(job, levels)];
}
