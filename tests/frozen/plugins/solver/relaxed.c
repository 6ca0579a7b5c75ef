/* Gauss-Seidel by columns: each unknown in turn takes up its own residual. It keeps its copy of the
 * matrix in memory of its own, which `release` frees. */
#include <rhoflux/plugin.h>

#include <math.h>
#include <stdlib.h>

typedef struct copy {
    rf_sparse matrix;
    double *diagonal;
    double *residual;
    double entries[];
} copy;

static rf_status analyse(const void *self, const rf_host *host, const rf_sparse *matrix,
                         void **work)
{
    (void)self;
    const size_t order = (size_t)matrix->order;
    const size_t count = (size_t)matrix->column_start[order];
    copy *own = calloc(1, sizeof *own + (count + 2 * order) * sizeof(double));
    if (own == NULL) {
        return rf_fail(host, RF_NO_MEMORY, "out of memory");
    }
    own->matrix = (rf_sparse){matrix->order, matrix->column_start, matrix->row, own->entries};
    own->diagonal = own->entries + count;
    own->residual = own->diagonal + order;
    *work = own;
    return RF_OK;
}

static rf_status factor(const void *self, void *work, const rf_host *host, const rf_sparse *matrix)
{
    (void)self;
    copy *own = work;
    for (int j = 0; j < matrix->order; j++) {
        for (int k = matrix->column_start[j]; k < matrix->column_start[j + 1]; k++) {
            own->entries[k] = matrix->value[k];
            own->diagonal[j] = matrix->row[k] == j ? matrix->value[k] : own->diagonal[j];
        }
    }
    return host->poll(host);
}

static rf_status solve(const void *self, void *work, const rf_host *host, double *values)
{
    (void)self;
    const copy *own = work;
    const rf_sparse *matrix = &own->matrix;
    memcpy(own->residual, values, (size_t)matrix->order * sizeof *values);
    memset(values, 0, (size_t)matrix->order * sizeof *values);
    for (int sweep = 0; sweep < 20000; sweep++) {
        double moved = 0;
        double size = 0;
        for (int j = 0; j < matrix->order; j++) {
            const double change = own->residual[j] / own->diagonal[j];
            for (int k = matrix->column_start[j]; k < matrix->column_start[j + 1]; k++) {
                own->residual[matrix->row[k]] -= matrix->value[k] * change;
            }
            values[j] += change;
            moved += fabs(change);
            size += fabs(values[j]);
        }
        if (isfinite(size) && moved <= 1e-13 * size) {
            return RF_OK;
        }
    }
    return rf_fail(host, RF_NUMERICAL, "the iteration does not settle");
}

RF_OPERATIONS(rf_solver, .analyse = analyse, .factor = factor, .solve = solve, .release = free);
RF_PLUGIN(RF_SOLVER, .name = "relaxed", .summary = "Gauss-Seidel iteration");
