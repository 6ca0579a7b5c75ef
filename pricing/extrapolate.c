/* Richardson extrapolation over nested grids, and a bar for what it leaves.
 *
 * With values v_k, changes d_k = v_k - v_{k-1} and a leading error of order p, the result is
 * R_k = v_k + d_k / (2^p - 1). If what is left in R_k shrinks by a factor s from level to level, it
 * is e_k / (s - 1), where e_k = R_k - R_{k-1}. The bar is that, with a cautious s and a margin. */
#include "pricer.h"

#include <math.h>

/* The last changes, as magnitudes; index 0 is the latest. */
typedef struct changes {
    double value[3];
    double extrapolated[3];
} changes;

static double richardson(const regularity *how, const double *values, size_t k)
{
    return values[k] + (values[k] - values[k - 1]) / (exp2(how->order) - 1.0);
}

static void note_changes(const regularity *how, size_t count, const double *values, double weight,
                         changes *seen)
{
    for (size_t back = 0; back < 3 && back + 1 < count; back++) {
        const size_t k = count - 1 - back;
        seen->value[back] = fmax(seen->value[back], weight * fabs(values[k] - values[k - 1]));
        if (k >= 2) {
            const double change = richardson(how, values, k) - richardson(how, values, k - 1);
            seen->extrapolated[back] = fmax(seen->extrapolated[back], weight * fabs(change));
        }
    }
}

static double bar(const regularity *how, size_t count, const changes *seen)
{
    const double last = seen->extrapolated[0];
    const double before = seen->extrapolated[1];
    const double step = seen->value[0];

    /* How far the observed order is from the expected one: 0 if they agree, 2/3 at first order. */
    const double disorder = last / fmax(step, 1e-300);
    double error = last * fmin(fmax(how->is_rough ? 0.65 : 0.25, 2.0 * disorder), 2.0);
    if (count > FEWEST_LEVELS) {
        const double shrinking = fmin(fmax(before / fmax(last, 1e-300), 2.0), 9.0);
        error = fmax(error, 2.0 * last / (shrinking - 1.0));
        error = fmax(error, before / (how->is_rough ? 24.0 : 64.0));
    }
    /* A rough error has a part of the leading order that jumps about from grid to grid. */
    error = fmax(error, how->is_rough ? 0.02 * step : 0.0);
    if (how->is_erratic) {
        error = fmax(fmax(error, step), fmax(0.5 * seen->value[1], 0.25 * seen->value[2]));
        error *= count == FEWEST_LEVELS ? 3.0 : 1.0;
    }
    /* Two extrapolations can agree by chance, and with three levels there is no third to tell. */
    if (count == FEWEST_LEVELS) {
        error = fmax(error, (how->settles_late ? 0.2 : 0.004) * step);
    }
    /* Values that settle more slowly than at first order may still have far to go. */
    const double settling = seen->value[1] / fmax(step, 1e-300);
    if (settling < 2.0) {
        error = fmax(error, 2.0 * step / fmax(settling - 1.0, 0.1));
    }
    return error;
}

estimate rf_extrapolate(const regularity *how, size_t count, const double *values)
{
    changes seen = {{0.0}, {0.0}};
    note_changes(how, count, values, 1.0, &seen);
    /* With no probes, a change that happens to vanish must not pass for accuracy. */
    const double error = fmax(2.0 * bar(how, count, &seen), 0.05 * seen.value[0]);
    return (estimate){richardson(how, values, count - 1), error};
}

static void gather(const family *levels, int reading, double *values)
{
    for (size_t k = 0; k < levels->count; k++) {
        values[k] = levels->levels[k].reading[reading];
    }
}

estimate rf_extrapolate_reading(const regularity *how, const family *levels, int reading)
{
    double values[MAX_LEVELS] = {0.0};
    gather(levels, reading, values);
    return rf_extrapolate(how, levels->count, values);
}

estimate rf_extrapolate_price(const regularity *how, const family *levels)
{
    const size_t count = levels->count;
    double values[MAX_LEVELS] = {0.0};
    gather(levels, PRICE, values);
    const double price = richardson(how, values, count - 1);
    changes seen = {{0.0}, {0.0}};
    note_changes(how, count, values, 1.0, &seen);
    for (int probe = PROBE; probe < PROBE + MAX_PROBES; probe++) {
        /* Where the contract is worth far more than at the spot, its errors are larger too. */
        gather(levels, probe, values);
        note_changes(how, count, values, fmin(fabs(price / values[count - 1]), 1.0), &seen);
    }
    return (estimate){price, bar(how, count, &seen)};
}
