/* One ADI stage: form a right-hand side, solve (I - g A_1)...(I - g A_n) D = right, add D on.
 *
 * It takes two passes over the mesh. The first goes by slabs, which are strips of LANES rows on two
 * axes and planes on three. While a slab is in cache it gets its right-hand side, its solves along
 * every axis but the last and, on one thread, the forward step along the last. The second pass goes
 * back along the last axis. Threads share out slabs and then columns, so each node sees the same
 * arithmetic however many there are. */
#ifndef TIMESTEP_ADI_STAGE_H
#define TIMESTEP_ADI_STAGE_H

#include "adi_lines.h"

/* With F = A input + forcing, a predictor solves for step * F and leaves base + step * F / 2 in
 * the anchor. A corrector solves for anchor + step * F / 2 - base. */
typedef struct stage {
    bool corrects;
    double step;
    const double *input;
    const double *forcing;  /* or null */
    const double *boundary; /* what `base` becomes at the fixed nodes; null leaves them */
    double *anchor;         /* null if no corrector follows */
    double *base;           /* gains D; it may be the input */
} stage;

typedef struct stage_work {
    const rf_system *system;
    line_set lines[RF_MAX_AXES];
    int threads;
    size_t pitch;        /* a row of `change`, padded to whole panels */
    double *change;      /* D, with each layer padded to whole strips */
    double *scratch;     /* two strips for each thread */
    size_t *strip_fixed; /* for each strip, and one past, the first fixed node not before it */
} stage_work;

static inline size_t strip_size(const stage_work *work)
{
    return LANES * work->pitch;
}

static inline size_t strip_first_node(const stage_work *work, size_t strip)
{
    const rf_mesh *mesh = work->system->mesh;
    const size_t layer_strips = work->lines[0].layer_panels;
    return (strip / layer_strips * mesh->count[1] + strip % layer_strips * LANES) * mesh->count[0];
}

static inline rf_status start_stages(const rf_system *system, stage_work *work)
{
    const rf_mesh *mesh = system->mesh;
    for (int axis = 0; axis < mesh->axes; axis++) {
        RF_TRY(start_lines(system, axis, &work->lines[axis]));
    }
    const size_t strips = work->lines[0].layer_count * work->lines[0].layer_panels;
    const bool one_line = mesh->axes == 1;
    work->system = system;
    work->threads = one_line || system->threads < 1 ? 1 : system->threads;
    work->pitch = LANES * panels_for(mesh->count[0]);
    work->change =
        rf_allocate(system->host, one_line ? mesh->total : strips * strip_size(work), double);
    work->scratch = rf_allocate(
        system->host, one_line ? 1 : 2 * (size_t)work->threads * strip_size(work), double);
    work->strip_fixed = rf_allocate(system->host, strips + 1, size_t);
    if (work->change == NULL || work->scratch == NULL || work->strip_fixed == NULL) {
        return RF_NO_MEMORY;
    }
    size_t fixed = 0;
    for (size_t strip = 0; strip <= strips; strip++) {
        const size_t first = strip_first_node(work, strip);
        while (fixed < system->fixed_count && system->fixed_nodes[fixed] < first) {
            fixed++;
        }
        work->strip_fixed[strip] = fixed;
    }
    return RF_OK;
}

/* The right-hand side of the `count` nodes of a strip, which starts at node `first`. */
UNROLLED void form_right(const stage_work *work, const stage *task, size_t strip, size_t first,
                         size_t count, double *restrict right)
{
    const rf_system *system = work->system;
    const double *base = task->base + first;
    const double step = task->step;
    const double half = 0.5 * step;
    system->apply_rows(system, first, count, task->input, right);
    if (task->forcing != NULL) {
        const double *forcing = task->forcing + first;
        for (size_t k = 0; k < count; k++) {
            right[k] += forcing[k];
        }
    }
    if (task->corrects) {
        const double *anchor = task->anchor + first;
        for (size_t k = 0; k < count; k++) {
            right[k] = (anchor[k] - base[k]) + half * right[k];
        }
    } else if (task->anchor != NULL) {
        double *restrict anchor = task->anchor + first;
        for (size_t k = 0; k < count; k++) {
            anchor[k] = base[k] + half * right[k];
            right[k] *= step;
        }
    } else {
        for (size_t k = 0; k < count; k++) {
            right[k] *= step;
        }
    }
    for (size_t k = work->strip_fixed[strip]; k < work->strip_fixed[strip + 1]; k++) {
        const size_t node = system->fixed_nodes[k] - first;
        right[node] = task->boundary != NULL ? task->boundary[k] - base[node] : 0.0;
    }
}

/* Compilers turn these two loops into transposes of square blocks in registers. */
UNROLLED void rows_to_lanes(size_t panels, size_t stride, const double *restrict rows,
                            double *restrict x)
{
#pragma omp simd
    for (size_t p = 0; p < panels * LANES; p++) {
#pragma GCC unroll 8
        for (size_t lane = 0; lane < LANES; lane++) {
            x[p * LANES + lane] = rows[lane * stride + p];
        }
    }
}

UNROLLED void lanes_to_rows(size_t panels, const double *restrict x, double *restrict rows)
{
#pragma omp simd
    for (size_t p = 0; p < panels * LANES; p++) {
#pragma GCC unroll 8
        for (size_t lane = 0; lane < LANES; lane++) {
            rows[lane * panels * LANES + p] = x[p * LANES + lane];
        }
    }
}

/* The panels of a later axis that run through one layer, from panel `from` up to `to` in it. */
UNROLLED panel_range panels_of(const stage_work *work, int axis, size_t layer, size_t from,
                               size_t to)
{
    const line_set *set = &work->lines[axis];
    const size_t plane = work->lines[0].layer_panels * strip_size(work);
    return (panel_range){.set = set,
                         .first = layer * set->layer_panels + from,
                         .last = layer * set->layer_panels + to,
                         .stride = axis == 1 ? work->pitch : plane,
                         .x = work->change + layer * plane + from * LANES};
}

/* Forms a strip's right-hand side and solves along axis 0, into `change`. Padding picks up stale
 * values, which stay in lanes of their own. */
UNROLLED void solve_strip(const stage_work *work, const stage *task, size_t strip, double *scratch)
{
    const line_set *set = &work->lines[0];
    const size_t first = strip_first_node(work, strip);
    const size_t count = strip_first_node(work, strip + 1) - first;
    double *x = scratch + strip_size(work);
    form_right(work, task, strip, first, count, scratch);
    rows_to_lanes(work->pitch / LANES, set->length, scratch, x);
    solve_panel(LANES, set, set->factors + set->place[strip], x);
    lanes_to_rows(work->pitch / LANES, x, work->change + strip * strip_size(work));
}

/* Strips `from` up to `to` of one layer, with the forward step along axis 1 if asked. */
RF_KERNEL(solve_strips,
          (const stage_work *work, const stage *task, size_t layer, size_t from, size_t to,
           bool eliminate, double *scratch),
          (work, task, layer, from, to, eliminate, scratch))
{
    const panel_range columns = panels_of(work, 1, layer, 0, work->pitch / LANES);
    for (size_t strip = from; strip < to; strip++) {
        solve_strip(work, task, layer * work->lines[0].layer_panels + strip, scratch);
        for (size_t p = strip * LANES; eliminate && p < (strip + 1) * LANES; p++) {
            if (p < columns.set->length) {
                sweep_position(&columns, true, p);
            }
        }
    }
}

RF_KERNEL(eliminate_panels, (const panel_range *range, size_t from, size_t to), (range, from, to))
{
    for (size_t p = from; p < to; p++) {
        sweep_position(range, true, p);
    }
}

/* Adds one position of a range along the last axis to the node array `base`. */
UNROLLED void add_change(const stage_work *work, const panel_range *range, size_t p, double *base)
{
    const rf_mesh *mesh = work->system->mesh;
    const size_t width = mesh->count[0];
    const double *x = range->x + p * range->stride;
    size_t column = range->first * LANES;
    size_t left = (range->last - range->first) * LANES;
    base += p * mesh->stride[range->set->axis];
    if (mesh->axes == 3) {
        base += column / work->pitch * width;
        column %= work->pitch;
    }
    while (left > 0) {
        const size_t padded = left < work->pitch - column ? left : work->pitch - column;
        const size_t count = padded < width - column ? padded : width - column;
#pragma omp simd
        for (size_t k = 0; k < count; k++) {
            base[column + k] += x[k];
        }
        x += padded;
        left -= padded;
        base += width;
        column = 0;
    }
}

/* The backward steps of a range. Unless `base` is null they finish D, which is added to it. */
RF_KERNEL(substitute_panels, (const stage_work *work, const panel_range *range, double *base),
          (work, range, base))
{
    for (size_t p = range->set->length; p-- > 0;) {
        sweep_position(range, false, p);
        if (base != NULL) {
            add_change(work, range, p, base);
        }
    }
}

RF_KERNEL(solve_only_line, (const stage_work *work, const stage *task), (work, task))
{
    const line_set *set = &work->lines[0];
    form_right(work, task, 0, 0, set->length, work->change);
    solve_panel(1, set, set->factors, work->change);
    for (size_t k = 0; k < set->length; k++) {
        task->base[k] += work->change[k];
    }
}

static inline size_t share_start(const stage_work *work, size_t count, int share)
{
    return count * (size_t)share / (size_t)work->threads;
}

static inline panel_range last_axis_share(const stage_work *work, int share)
{
    const int axis = work->system->mesh->axes - 1;
    const size_t panels = work->lines[axis].layer_count * work->lines[axis].layer_panels;
    return panels_of(work, axis, 0, share_start(work, panels, share),
                     share_start(work, panels, share + 1));
}

static inline void first_pass(const stage_work *work, const stage *task, int share)
{
    const rf_host *host = work->system->host;
    const size_t layers = work->lines[0].layer_count;
    const size_t strips = work->lines[0].layer_panels;
    double *scratch = work->scratch + 2 * (size_t)share * strip_size(work);
    if (layers == 1) {
        solve_strips(host, work, task, 0, share_start(work, strips, share),
                     share_start(work, strips, share + 1), work->threads == 1, scratch);
        return;
    }
    const panel_range pillars = last_axis_share(work, 0);
    for (size_t layer = share_start(work, layers, share);
         layer < share_start(work, layers, share + 1); layer++) {
        const panel_range columns = panels_of(work, 1, layer, 0, work->pitch / LANES);
        solve_strips(host, work, task, layer, 0, strips, true, scratch);
        substitute_panels(host, work, &columns, NULL);
        if (work->threads == 1) {
            eliminate_panels(host, &pillars, layer, layer + 1);
        }
    }
}

static inline void second_pass(const stage_work *work, const stage *task, int share)
{
    const rf_host *host = work->system->host;
    const panel_range range = last_axis_share(work, share);
    if (work->threads > 1) {
        eliminate_panels(host, &range, 0, range.set->length);
    }
    substitute_panels(host, work, &range, task->base);
}

static inline void run_passes_on_threads(const stage_work *work, const stage *task)
{
#pragma omp parallel num_threads(work->threads)
    {
#pragma omp for schedule(static)
        for (int share = 0; share < work->threads; share++) {
            first_pass(work, task, share);
        }
#pragma omp for schedule(static) nowait
        for (int share = 0; share < work->threads; share++) {
            second_pass(work, task, share);
        }
    }
}

static inline void run_stage(const stage_work *work, const stage *task)
{
    const rf_system *system = work->system;
    if (system->mesh->axes == 1) {
        solve_only_line(system->host, work, task);
    } else if (work->threads == 1) {
        first_pass(work, task, 0);
        second_pass(work, task, 0);
    } else {
        run_passes_on_threads(work, task);
    }
    for (size_t k = 0; task->boundary != NULL && k < system->fixed_count; k++) {
        task->base[system->fixed_nodes[k]] = task->boundary[k];
    }
}

#endif
