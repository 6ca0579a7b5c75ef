/* Banded LU factors of I - gamma A_j, and the solves with them, a panel at a time.
 *
 * A factored row holds [L_-reach .. L_-1, 1 / pivot, U_1 .. U_reach], with both L and U divided by
 * the pivot, so that each solve waits on one multiply-add a position:
 *
 *     forward   x_p = x_p / pivot - sum L_-s x_(p-s)
 *     backward  x_p = x_p - sum U_s x_(p+s)
 *
 * `lanes` and `reach` are passed as constants where speed matters, to unroll the loops. */
#ifndef TIMESTEP_ADI_LINES_H
#define TIMESTEP_ADI_LINES_H

#include "adi_panels.h"

#define UNROLLED static inline __attribute__((always_inline))

/* Each pivot waits on a division by the one before. Taking a few panels in turn fills that wait. */
enum { PANELS_IN_TURN = 4 };

/* Tridiagonal rows, but for the first two and the last. `poison` stays 0 unless a pivot is zero or
 * not finite. */
UNROLLED void factor_inner_row(size_t lanes, double gamma, const double *band, double *row,
                               double *poison)
{
    const double *upper_before = row - lanes;
#pragma omp simd
    for (size_t lane = 0; lane < lanes; lane++) {
        const double lower = -gamma * band[lane];
        const double pivot = (1.0 - gamma * band[lanes + lane]) - lower * upper_before[lane];
        const double inverse = 1.0 / pivot;
        row[lane] = lower * inverse;
        row[lanes + lane] = inverse;
        row[2 * lanes + lane] = (-gamma * band[2 * lanes + lane]) * inverse;
        poison[lane] += 0.0 * (pivot * inverse);
    }
}

/* Where entry s of row p is stored, from the start of a panel. Returns false if it is not. */
UNROLLED bool find_entry(const line_set *set, size_t p, int s, size_t *place)
{
    if (s >= -set->reach && s <= set->reach) {
        *place = p * set->row_size + (size_t)(set->reach + s) * set->lanes;
        return true;
    }
    *place = set->length * set->row_size + (s < 0 ? set->lanes : 0);
    return (s == 2 && p == 0) || (s == -2 && p + 1 == set->length);
}

/* Any row, as one of `reach` with zeros where nothing is stored. */
UNROLLED void factor_row(size_t lanes, int reach, const line_set *set, double gamma, size_t panel,
                         size_t p, double *poison)
{
    const double *bands = set->bands + panel * set->panel_size;
    double *factors = set->factors + panel * set->panel_size;
    double whole_row[2 * RF_MAX_REACH + 1][LANES];
    double(*row)[LANES] = whole_row + RF_MAX_REACH;
    size_t place = 0;
    for (int s = -reach; s <= reach; s++) {
        const double weight = find_entry(set, p, s, &place) ? gamma : 0.0;
#pragma omp simd
        for (size_t lane = 0; lane < lanes; lane++) {
            row[s][lane] = (s == 0 ? 1.0 : 0.0) - weight * bands[place + lane];
        }
    }
    for (int back = reach; back > 0; back--) {
        for (int s = 1; s <= reach; s++) {
            if ((size_t)back <= p && find_entry(set, p - (size_t)back, s, &place)) {
#pragma omp simd
                for (size_t lane = 0; lane < lanes; lane++) {
                    row[s - back][lane] -= row[-back][lane] * factors[place + lane];
                }
            }
        }
    }
    double inverse[LANES];
#pragma omp simd
    for (size_t lane = 0; lane < lanes; lane++) {
        inverse[lane] = 1.0 / row[0][lane];
        poison[lane] += 0.0 * (row[0][lane] * inverse[lane]);
        row[0][lane] = 1.0;
    }
    for (int s = -reach; s <= reach; s++) {
        if (find_entry(set, p, s, &place)) {
#pragma omp simd
            for (size_t lane = 0; lane < lanes; lane++) {
                factors[place + lane] = row[s][lane] * inverse[lane];
            }
        }
    }
}

UNROLLED void factor_in_turn(size_t lanes, const line_set *set, double gamma, size_t first,
                             size_t last, double *poison)
{
    for (size_t p = 0; p < set->length; p++) {
        const bool inner = set->reach == 1 && p > 1 && p + 1 < set->length;
        for (size_t panel = first; panel < last; panel++) {
            const size_t place = panel * set->panel_size + p * 3 * lanes;
            if (inner) {
                factor_inner_row(lanes, gamma, set->bands + place, set->factors + place, poison);
            } else if (set->reach <= 2) {
                factor_row(lanes, 2, set, gamma, panel, p, poison);
            } else {
                factor_row(lanes, RF_MAX_REACH, set, gamma, panel, p, poison);
            }
        }
    }
}

RF_KERNEL(factor_panels, (const line_set *set, double gamma, bool *sound), (set, gamma, sound))
{
    double poison[LANES] = {0.0};
    if (set->lanes == 1) {
        factor_in_turn(1, set, gamma, 0, 1, poison);
    } else {
        for (size_t first = 0; first < set->kept; first += PANELS_IN_TURN) {
            const size_t last = first + PANELS_IN_TURN;
            factor_in_turn(LANES, set, gamma, first, last < set->kept ? last : set->kept, poison);
        }
    }
    *sound = true;
    for (size_t lane = 0; lane < LANES; lane++) {
        *sound = *sound && poison[lane] == 0.0;
    }
}

static inline rf_status factor_lines(const rf_host *host, const line_set *set, double gamma)
{
    bool sound = false;
    factor_panels(host, set, gamma, &sound);
    if (!sound) {
        return rf_fail(host, RF_NUMERICAL,
                       "the matrix along axis %d is singular or not finite; try another number of "
                       "steps, and check the model's coefficients",
                       set->axis + 1);
    }
    return RF_OK;
}

/* x -= weights * other */
UNROLLED void subtract_product(size_t lanes, const double *weights, const double *other, double *x)
{
#pragma omp simd
    for (size_t lane = 0; lane < lanes; lane++) {
        x[lane] -= weights[lane] * other[lane];
    }
}

/* The forward step of one panel at position p. `x` points there, and positions lie `stride` apart.
 * `plain` promises a tridiagonal row that is neither the first nor the last. */
UNROLLED void eliminate_at(size_t lanes, bool plain, const line_set *set, const double *factors,
                           size_t p, size_t stride, double *x)
{
    const size_t reach = plain ? 1 : (size_t)set->reach;
    const double *inverse = factors + (p * (2 * reach + 1) + reach) * lanes;
#pragma omp simd
    for (size_t lane = 0; lane < lanes; lane++) {
        x[lane] *= inverse[lane];
    }
    if (!plain && reach == 1 && p + 1 == set->length) {
        subtract_product(lanes, factors + set->panel_size - lanes, x - 2 * stride, x);
    }
    for (size_t s = plain || reach < p ? reach : p; s > 0; s--) {
        subtract_product(lanes, inverse - s * lanes, x - s * stride, x);
    }
}

/* The backward step, likewise. */
UNROLLED void substitute_at(size_t lanes, bool plain, const line_set *set, const double *factors,
                            size_t p, size_t stride, double *x)
{
    const size_t reach = plain ? 1 : (size_t)set->reach;
    const size_t ahead = set->length - 1 - p;
    const double *inverse = factors + (p * (2 * reach + 1) + reach) * lanes;
    if (!plain && reach == 1 && p == 0) {
        subtract_product(lanes, factors + set->panel_size - 2 * lanes, x + 2 * stride, x);
    }
    for (size_t s = plain || reach < ahead ? reach : ahead; s > 0; s--) {
        subtract_product(lanes, inverse + s * lanes, x + s * stride, x);
    }
}

/* Solves the lines of one panel, with x as [position][lane]. */
UNROLLED void solve_panel(size_t lanes, const line_set *set, const double *restrict factors,
                          double *restrict x)
{
    const size_t last = set->length - 1;
    if (set->reach > 1) {
        for (size_t p = 0; p <= last; p++) {
            eliminate_at(lanes, false, set, factors, p, lanes, x + p * lanes);
        }
        for (size_t p = last; p-- > 0;) {
            substitute_at(lanes, false, set, factors, p, lanes, x + p * lanes);
        }
        return;
    }
    /* The neighbour is carried along, since reading it back would triple the wait. */
    double carried[LANES] = {0.0};
    for (size_t p = 0; p < last; p++) {
        const double *row = factors + 3 * p * lanes;
#pragma omp simd
        for (size_t lane = 0; lane < lanes; lane++) {
            carried[lane] = x[p * lanes + lane] * row[lanes + lane] - row[lane] * carried[lane];
            x[p * lanes + lane] = carried[lane];
        }
    }
    eliminate_at(lanes, false, set, factors, last, lanes, x + last * lanes);
    memcpy(carried, x + last * lanes, lanes * sizeof(double));
    for (size_t p = last - 1; p > 0; p--) {
        const double *upper = factors + (3 * p + 2) * lanes;
#pragma omp simd
        for (size_t lane = 0; lane < lanes; lane++) {
            carried[lane] = x[p * lanes + lane] - upper[lane] * carried[lane];
            x[p * lanes + lane] = carried[lane];
        }
    }
    substitute_at(lanes, false, set, factors, 0, lanes, x);
}

/* Panels first..last of a set, side by side in memory. `x` is position 0 of the first. */
typedef struct panel_range {
    const line_set *set;
    size_t first;
    size_t last;
    size_t stride; /* between positions */
    double *x;
} panel_range;

/* One position of every panel in the range, forward or backward. */
UNROLLED void sweep_position(const panel_range *range, bool forward, size_t p)
{
    const line_set *set = range->set;
    const bool plain = set->reach == 1 && p > 0 && p + 1 < set->length;
    double *x = range->x + p * range->stride;
    for (size_t panel = range->first; panel < range->last; panel++, x += LANES) {
        const double *factors = set->factors + set->place[panel];
        if (forward && plain) {
            eliminate_at(LANES, true, set, factors, p, range->stride, x);
        } else if (forward) {
            eliminate_at(LANES, false, set, factors, p, range->stride, x);
        } else if (plain) {
            substitute_at(LANES, true, set, factors, p, range->stride, x);
        } else {
            substitute_at(LANES, false, set, factors, p, range->stride, x);
        }
    }
}

#endif
