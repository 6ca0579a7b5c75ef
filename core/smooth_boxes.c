/* Integrates a function with kinks and jumps over boxes, against the weights of their corners.
 *
 * The integral is iterated, one axis at a time. The integrand of an outer axis is smooth except
 * where a break meets one of the box's edges along that axis, so it is split there, and each Gauss
 * point of each piece leaves a slice of one dimension fewer. Slices wait in a queue for each
 * dimension, so that the function is always called on many points. Where breaks meet or bend, the
 * box is done twice, in opposite orders of the axes, and is halved until the two agree. */
#include "smooth.h"

#include <float.h>
#include <math.h>

enum { MAX_ORDER = 6 };

/* Gauss-Legendre rules on [0, 1], by their number of points. */
static const struct gauss_rule {
    double at[MAX_ORDER];
    double weight[MAX_ORDER];
} gauss[MAX_ORDER + 1] = {
    [2] = {{0.2113248654051871, 0.7886751345948129}, {0.5000000000000001, 0.5000000000000001}},
    [3] = {{0.1127016653792583, 0.5, 0.8872983346207417},
           {0.2777777777777776, 0.4444444444444444, 0.2777777777777776}},
    [4] = {{0.06943184420297371, 0.3300094782075719, 0.6699905217924281, 0.9305681557970262},
           {0.1739274225687269, 0.326072577431273, 0.326072577431273, 0.1739274225687269}},
    [5] = {{0.04691007703066802, 0.2307653449471584, 0.5, 0.7692346550528415, 0.9530899229693319},
           {0.1184634425280945, 0.2393143352496832, 0.2844444444444444, 0.2393143352496832,
            0.1184634425280945}},
    [6] = {{0.03376524289842397, 0.1693953067668677, 0.3806904069584015, 0.6193095930415985,
            0.8306046932331324, 0.966234757101576},
           {0.08566224618958525, 0.1803807865240693, 0.2339569672863456, 0.2339569672863456,
            0.1803807865240693, 0.08566224618958525}},
};

/* The accuracies that one pass of the lowest order gives, without a check. */
static const double ONE_CUT_ACCURACY = 1e-4;
static const double MEETING_CUTS_ACCURACY = 1e-3;

/* Below this accuracy a higher order is cheaper than more halving. */
static const double HIGH_ORDER_ACCURACY = 1e-5;

typedef struct integral {
    const rf_box *box;
    double sum[RF_CORNERS]; /* bit 0 of the index is the innermost axis */
    double least;           /* of the function */
    double most;
} integral;

/* A box with its outer axes fixed at x, and the products of their weights for each corner. */
typedef struct slice {
    integral *owner;
    double x[RF_MAX_AXES];
    double weight[RF_CORNERS / 2];
} slice;

/* Level 0 is the innermost axis, so its slices are lines. */
typedef struct pass {
    const rf_smoother *smoother;
    int order; /* at level 0; in a cut box each level outwards takes one point more */
    int axis[RF_MAX_AXES];
    size_t waiting[RF_MAX_AXES];
    slice queue[RF_MAX_AXES][RF_LINE_BATCH];
} pass;

/* Quadrature points along one axis, with the weights of the lower and the upper node. */
typedef struct samples {
    size_t count;
    double x[RF_PIECEWISE_BATCH];
    double weight[2][RF_PIECEWISE_BATCH];
} samples;

enum { MAX_SAMPLES = (RF_MAX_BREAKS + 2) * MAX_ORDER };

static inline void sample_piece(const rf_span *span, bool hat, double from, double to, int order,
                                samples *restrict out)
{
    const struct gauss_rule *rule = &gauss[order];
    for (int g = 0; g < order; g++) {
        const double t = from + (to - from) * rule->at[g];
        const double weight = (to - from) * rule->weight[g];
        const size_t k = out->count++;
        out->x[k] = span->origin + t * span->length;
        if (hat) {
            out->weight[0][k] = weight * (1.0 - t) * (span->height[0] + span->bulge[0] * t);
            out->weight[1][k] = weight * t * (span->height[1] + span->bulge[1] * (1.0 - t));
        } else {
            out->weight[0][k] = t < 0.5 ? weight * span->height[0] : 0.0;
            out->weight[1][k] = t < 0.5 ? 0.0 : weight * span->height[1];
        }
    }
}

static inline void sample_axis(const pass *work, int level, const rf_box *box,
                               const rf_breaks *breaks, samples *out)
{
    const int axis = work->axis[level];
    const int order = work->order + (box->branches > 1 ? level : 0);
    double from = box->low[axis];
    for (int piece = 0; piece <= breaks->count; piece++) {
        const double to =
            box->low[axis] + box->size * (piece < breaks->count ? breaks->at[piece] : 1.0);
        sample_piece(box->span[axis], work->smoother->hat, from, to, order, out);
        from = to;
    }
}

/* The breaks on the edges along this level's axis, for each slice in its queue. */
static rf_status break_edges(const pass *work, int level, rf_breaks *breaks)
{
    rf_lines lines;
    lines.count = 0;
    lines.axis = work->axis[level];
    for (size_t k = 0; k < work->waiting[level]; k++) {
        const slice *each = &work->queue[level][k];
        const rf_box *box = each->owner->box;
        /* Control volumes meet in the middle of a whole cell. */
        breaks[k].count = !work->smoother->hat && box->size == 1.0 ? 1 : 0;
        breaks[k].at[0] = 0.5;
        for (int edge = 0; box->branches > 1 && edge < 1 << level; edge++) {
            const size_t line = lines.count++;
            for (int axis = 0; axis < RF_MAX_AXES; axis++) {
                lines.x[axis][line] = each->x[axis];
            }
            for (int inner = 0; inner < level; inner++) {
                const int axis = work->axis[inner];
                lines.x[axis][line] += (edge >> inner & 1) * box->size * box->span[axis]->length;
            }
            lines.length[line] = box->size * box->span[lines.axis]->length;
            lines.breaks[line] = &breaks[k];
        }
    }
    return rf_find_breaks(work->smoother, &lines);
}

/* Evaluates the points of some lines, of which line k has those up to ends[k]. */
static rf_status sum_lines(const pass *work, const slice *lines, size_t count, const size_t *ends,
                           const samples *along)
{
    const rf_smoother *smoother = work->smoother;
    double x[RF_MAX_AXES][RF_PIECEWISE_BATCH];
    double values[RF_PIECEWISE_BATCH];
    rf_points points = {along->count, smoother->axes, {x[0], x[1], x[2]}};
    points.x[work->axis[0]] = along->x;
    for (int level = 1; level < smoother->axes; level++) {
        const int axis = work->axis[level];
        for (size_t line = 0, k = 0; line < count; line++) {
            for (; k < ends[line]; k++) {
                x[axis][k] = lines[line].x[axis];
            }
        }
    }
    RF_TRY(smoother->function->evaluate(smoother->function->data, &points, values, NULL));

    for (size_t line = 0, k = 0; line < count; line++) {
        integral *owner = lines[line].owner;
        double lower = 0.0;
        double upper = 0.0;
        for (; k < ends[line]; k++) {
            lower += along->weight[0][k] * values[k];
            upper += along->weight[1][k] * values[k];
            owner->least = rf_min(owner->least, values[k]);
            owner->most = rf_max(owner->most, values[k]);
        }
        for (size_t outer = 0; outer < (size_t)1 << (smoother->axes - 1); outer++) {
            owner->sum[2 * outer] += lines[line].weight[outer] * lower;
            owner->sum[2 * outer + 1] += lines[line].weight[outer] * upper;
        }
    }
    return RF_OK;
}

static rf_status drain_lines(pass *work)
{
    rf_breaks breaks[RF_LINE_BATCH];
    RF_TRY(break_edges(work, 0, breaks));
    const slice *lines = work->queue[0];
    size_t ends[RF_LINE_BATCH];
    samples along;
    for (size_t first = 0, line = 0; first < work->waiting[0]; first = line) {
        along.count = 0;
        for (; line < work->waiting[0] && along.count + MAX_SAMPLES <= RF_PIECEWISE_BATCH; line++) {
            sample_axis(work, 0, lines[line].owner->box, &breaks[line], &along);
            ends[line] = along.count;
        }
        RF_TRY(sum_lines(work, lines + first, line - first, ends + first, &along));
    }
    work->waiting[0] = 0;
    return RF_OK;
}

/* Empties the queues of this level and all those inside it. */
static rf_status drain(pass *work, int level) /* NOLINT(misc-no-recursion): one call an axis */
{
    if (level == 0) {
        return drain_lines(work);
    }
    rf_breaks breaks[RF_LINE_BATCH / 2];
    RF_TRY(break_edges(work, level, breaks));
    samples along;
    for (size_t k = 0; k < work->waiting[level]; k++) {
        const slice *outer = &work->queue[level][k];
        along.count = 0;
        sample_axis(work, level, outer->owner->box, &breaks[k], &along);
        if (work->waiting[level - 1] + along.count > (size_t)RF_LINE_BATCH >> (level - 1)) {
            RF_TRY(drain(work, level - 1));
        }
        for (size_t point = 0; point < along.count; point++) {
            slice *inner = &work->queue[level - 1][work->waiting[level - 1]++];
            *inner = *outer;
            inner->x[work->axis[level]] = along.x[point];
            for (size_t corner = 0; corner < RF_CORNERS / 2; corner++) {
                inner->weight[corner] = outer->weight[corner / 2] * along.weight[corner % 2][point];
            }
        }
    }
    work->waiting[level] = 0;
    return drain(work, level - 1);
}

static rf_status integrate(const rf_smoother *smoother, integral *integrals, size_t count,
                           int order, bool reversed)
{
    _Static_assert(RF_BOX_BATCH <= RF_LINE_BATCH >> (RF_MAX_AXES - 1), "the edges fit a batch");
    const int top = smoother->axes - 1;
    pass work;
    work.smoother = smoother;
    work.order = order;
    for (int level = 0; level <= top; level++) {
        work.axis[level] = reversed ? top - level : level;
        work.waiting[level] = level == top ? count : 0;
    }
    for (size_t k = 0; k < count; k++) {
        const rf_box *box = integrals[k].box;
        slice *whole = &work.queue[top][k];
        *whole = (slice){.owner = &integrals[k], .weight = {1.0}};
        for (int axis = 0; axis <= top; axis++) {
            whole->x[axis] = box->span[axis]->origin + box->low[axis] * box->span[axis]->length;
        }
    }
    return drain(&work, top);
}

static bool needs_check(const rf_smoother *smoother, const rf_box *box)
{
    if (box->branches == 1) {
        return false;
    }
    return !smoother->function->has_branches ||
           smoother->accuracy < (box->branches == 2 ? ONE_CUT_ACCURACY : MEETING_CUTS_ACCURACY);
}

static void add_to_means(const rf_smoother *smoother, const integral *done)
{
    for (int corner = 0; corner < 1 << smoother->axes; corner++) {
        smoother->means[done->box->corner + smoother->offset[corner]] += done->sum[corner];
    }
}

static double disagreement(int axes, const integral *forward, const integral *reversed)
{
    double largest = 0.0;
    for (int corner = 0; corner < 1 << axes; corner++) {
        int mirrored = 0;
        for (int axis = 0; axis < axes; axis++) {
            mirrored = 2 * mirrored + (corner >> axis & 1);
        }
        largest = rf_max(largest, fabs(forward->sum[corner] - reversed->sum[mirrored]));
    }
    return largest;
}

/* Accepts the finer integral if the coarser bears it out, and else queues the box's halves. */
static rf_status settle(rf_smoother *smoother, const integral *fine, const integral *coarse)
{
    rf_box box = *fine->box;
    if (box.tolerance == 0.0) {
        const double least = rf_min(fine->least, coarse->least);
        const double most = rf_max(fine->most, coarse->most);
        box.tolerance =
            0.25 * smoother->accuracy * (most - least) + 64.0 * DBL_EPSILON * rf_max(most, -least);
    }
    const size_t needed = smoother->part_count + RF_CORNERS;
    if (!(disagreement(smoother->axes, fine, coarse) > box.tolerance) ||
        needed > smoother->part_limit) {
        add_to_means(smoother, fine);
        return RF_OK;
    }
    if (needed > smoother->part_capacity) {
        rf_box *parts = rf_allocate(smoother->host, 4 * needed, rf_box);
        if (parts == NULL) {
            return RF_NO_MEMORY;
        }
        for (size_t k = 0; k < smoother->part_count; k++) {
            parts[k] = smoother->parts[k];
        }
        smoother->parts = parts;
        smoother->part_capacity = 4 * needed;
    }
    /* Cuts meet at points on two axes and along lines on three, where two halves share the error.
     */
    box.tolerance *= 2.0 / (smoother->axes + 1);
    box.size *= 0.5;
    for (int corner = 0; corner < 1 << smoother->axes; corner++) {
        rf_box *part = &smoother->parts[smoother->part_count++];
        *part = box;
        for (int axis = 0; axis < smoother->axes; axis++) {
            part->low[axis] += (corner >> axis & 1) * box.size;
        }
    }
    return RF_OK;
}

rf_status rf_integrate_boxes(rf_smoother *smoother, const rf_box *boxes, size_t count)
{
    integral plain[RF_BOX_BATCH];
    integral fine[RF_BOX_BATCH];
    integral coarse[RF_BOX_BATCH];
    size_t unchecked = 0;
    size_t checked = 0;
    for (size_t k = 0; k < count; k++) {
        const integral empty = {.box = &boxes[k], .least = INFINITY, .most = -INFINITY};
        if (needs_check(smoother, &boxes[k])) {
            fine[checked] = coarse[checked] = empty;
            checked++;
        } else {
            plain[unchecked++] = empty;
        }
    }
    const int order = smoother->accuracy < HIGH_ORDER_ACCURACY ? 3 : 2;
    RF_TRY(integrate(smoother, plain, unchecked, order, false));
    RF_TRY(integrate(smoother, coarse, checked, order, true));
    RF_TRY(integrate(smoother, fine, checked, order + 1, false));
    for (size_t k = 0; k < unchecked; k++) {
        add_to_means(smoother, &plain[k]);
    }
    for (size_t k = 0; k < checked; k++) {
        RF_TRY(settle(smoother, &fine[k], &coarse[k]));
    }
    return smoother->host->poll(smoother->host);
}
