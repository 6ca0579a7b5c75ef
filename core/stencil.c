/* Applies the operator, and its line parts, to node arrays. */
#include "engine.h"

enum { STRIP = 2048 };

rf_status rf_stencil_prepare(stencil_operator *op)
{
    (void)op;
    return RF_OK;
}

/* out += factor * weight * (values at `shift`), over those of the rows that stay in the array.
 * Weights that would wrap round to another line are zero. */
RF_KERNEL(add_plane,
          (ptrdiff_t first, ptrdiff_t end, ptrdiff_t total, ptrdiff_t shift, double factor,
           const double *restrict weight, const double *restrict values, double *restrict out),
          (first, end, total, shift, factor, weight, values, out))
{
    const ptrdiff_t stop = end < total - shift ? end : total - shift;
    for (ptrdiff_t k = first > -shift ? first : -shift; k < stop; k++) {
        out[k - first] += factor * weight[k] * values[k + shift];
    }
}

void rf_stencil_apply_rows(const stencil_operator *op, size_t first, size_t count,
                           const double *values, double *out)
{
    memset(out, 0, count * sizeof *out);
    for (size_t p = 0; p < op->plane_count; p++) {
        add_plane(op->host, (ptrdiff_t)first, (ptrdiff_t)(first + count),
                  (ptrdiff_t)op->mesh->total, op->planes[p].shift, 1.0, op->planes[p].weight,
                  values, out);
    }
    size_t low = 0;
    for (size_t high = op->far_count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (op->far[middle].row < first) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    for (; low < op->far_count && op->far[low].row < first + count; low++) {
        out[op->far[low].row - first] += op->far[low].weight * values[op->far[low].column];
    }
}

void rf_stencil_apply(const stencil_operator *op, const double *values, double *out)
{
    const size_t total = op->mesh->total;
#pragma omp parallel for num_threads(op->threads) if (op->threads > 1)
    for (size_t first = 0; first < total; first += STRIP) {
        rf_stencil_apply_rows(op, first, total - first < STRIP ? total - first : STRIP, values,
                              out + first);
    }
}

void rf_stencil_add_line(const stencil_operator *op, int axis, double factor, const double *values,
                         double *out)
{
    const rf_line_part *line = &op->lines[axis];
    const ptrdiff_t total = (ptrdiff_t)op->mesh->total;
    const ptrdiff_t stride = (ptrdiff_t)op->mesh->stride[axis];
    for (int steps = -line->reach; steps <= line->reach; steps++) {
        add_plane(op->host, 0, total, total, steps * stride, factor,
                  line->band[RF_MAX_REACH + steps], values, out);
    }
    for (int high = 0; high < 2; high++) {
        const mesh_side *side = &op->sides[axis][high];
        for (size_t k = 0; line->overhang[high] != NULL && k < side->points.count; k++) {
            const ptrdiff_t row = (ptrdiff_t)side->side.nodes[k];
            out[row] += factor * line->overhang[high][k] * values[row + (high ? -2 : 2) * stride];
        }
    }
}
