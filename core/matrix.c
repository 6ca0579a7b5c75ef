/* The operator in compressed columns, and solves with I - gamma A through the solver plugin. */
#include "engine.h"

#include <limits.h>
#include <math.h>

typedef struct row_reader {
    const stencil_operator *op;
    bool keep_diagonal; /* even where it is zero */
    size_t next_far;
    size_t count;
    size_t column[MAX_PLANES + RF_MAX_AXES];
    double weight[MAX_PLANES + RF_MAX_AXES];
} row_reader;

/* Rows must be read in order. */
static void read_row(row_reader *reader, size_t row)
{
    const stencil_operator *op = reader->op;
    reader->count = 0;
    for (size_t p = 0; p < op->plane_count; p++) {
        const plane *term = &op->planes[p];
        if (term->weight[row] != 0.0 || (term->shift == 0 && reader->keep_diagonal)) {
            reader->column[reader->count] = row + (size_t)term->shift;
            reader->weight[reader->count++] = term->weight[row];
        }
    }
    for (; reader->next_far < op->far_count && op->far[reader->next_far].row == row;
         reader->next_far++) {
        reader->column[reader->count] = op->far[reader->next_far].column;
        reader->weight[reader->count++] = op->far[reader->next_far].weight;
    }
}

static rf_status compress(const stencil_operator *op, const rf_host *host, bool keep_diagonal,
                          rf_sparse *matrix)
{
    const size_t total = op->mesh->total;
    if ((double)total * (double)(op->plane_count + 1) > INT_MAX) {
        return rf_refuse(host, "size", "the matrix would have more than %d entries", INT_MAX);
    }
    /* Counted two places up and filled one place up, which leaves each column's start in place. */
    int *start = rf_allocate(host, total + 2, int);
    if (start == NULL) {
        return RF_NO_MEMORY;
    }
    row_reader reader = {.op = op, .keep_diagonal = keep_diagonal};
    for (size_t row = 0; row < total; row++) {
        read_row(&reader, row);
        for (size_t k = 0; k < reader.count; k++) {
            start[reader.column[k] + 2]++;
        }
    }
    for (size_t column = 0; column < total; column++) {
        start[column + 2] += start[column + 1];
    }

    int *rows = rf_allocate(host, (size_t)start[total + 1], int);
    double *values = rf_allocate(host, (size_t)start[total + 1], double);
    if (rows == NULL || values == NULL) {
        return RF_NO_MEMORY;
    }
    reader.next_far = 0;
    for (size_t row = 0; row < total; row++) {
        read_row(&reader, row);
        for (size_t k = 0; k < reader.count; k++) {
            const int place = start[reader.column[k] + 1]++;
            rows[place] = (int)row;
            values[place] = reader.weight[k];
        }
    }
    *matrix = (rf_sparse){.order = (int)total, .column_start = start, .row = rows, .value = values};
    return RF_OK;
}

rf_status rf_operator_matrix(const stencil_operator *op, const rf_host *host, rf_sparse *matrix)
{
    return compress(op, host, false, matrix);
}

/* Writes I - gamma A into the pattern that was analysed. False if A has outgrown it. */
static bool refill(shifted_matrix *shifted, const stencil_operator *op, double gamma)
{
    const rf_sparse *matrix = &shifted->matrix;
    const size_t total = op->mesh->total;
    double *values = (double *)matrix->value;
    memset(values, 0, (size_t)matrix->column_start[total] * sizeof *values);
    memcpy(shifted->cursor, matrix->column_start, total * sizeof *shifted->cursor);

    row_reader reader = {.op = op, .keep_diagonal = true};
    for (size_t row = 0; row < total; row++) {
        read_row(&reader, row);
        for (size_t k = 0; k < reader.count; k++) {
            const size_t column = reader.column[k];
            int *place = &shifted->cursor[column];
            while (*place < matrix->column_start[column + 1] && matrix->row[*place] < (int)row) {
                ++*place;
            }
            if (*place == matrix->column_start[column + 1] || matrix->row[*place] != (int)row) {
                return false;
            }
            values[*place] = (column == row ? 1.0 : 0.0) - gamma * reader.weight[k];
        }
    }
    return true;
}

void rf_shifted_release(rf_march *march)
{
    if (march->shifted.work != NULL) {
        const rf_solver *solver = RF_OPERATIONS_OF(rf_solver, march->equation.solver);
        if (solver->release != NULL) {
            solver->release(march->shifted.work);
        }
    }
    rf_host_destroy(march->shifted.host);
    march->shifted = (shifted_matrix){0};
}

/* Direct factors of a mesh's matrix hold of the order of n log n entries on two axes and n^(4/3)
 * on three (George 1973). The constants leave room for minimum-degree orderings. */
static double bytes_of_factors(const stencil_operator *op)
{
    const double nodes = (double)op->mesh->total;
    const double per_node[RF_MAX_AXES] = {8.0, 7.0 * log2(nodes), 40.0 * cbrt(nodes)};
    return 12.0 * nodes * (per_node[op->mesh->axes - 1] + (double)op->plane_count);
}

static rf_status analyse(rf_march *march, double gamma)
{
    shifted_matrix *shifted = &march->shifted;
    const rf_instance *solver = march->equation.solver;
    rf_shifted_release(march);
    RF_TRY(rf_host_check_memory(march->host, bytes_of_factors(&march->op),
                                "factoring this grid's matrix"));
    shifted->host = rf_host_child(march->host, 0);
    if (shifted->host == NULL) {
        return RF_NO_MEMORY;
    }
    RF_TRY(compress(&march->op, shifted->host, true, &shifted->matrix));
    int *cursor = rf_allocate(shifted->host, march->op.mesh->total, int);
    if (cursor == NULL) {
        return RF_NO_MEMORY;
    }
    shifted->cursor = cursor;
    refill(shifted, &march->op, gamma);
    march->costs.analyses++;
    return rf_blame(march->host, solver,
                    RF_OPERATIONS_OF(rf_solver, solver)
                        ->analyse(solver->self, shifted->host, &shifted->matrix, &shifted->work));
}

rf_status rf_shifted_solve(rf_march *march, double gamma, double *values)
{
    shifted_matrix *shifted = &march->shifted;
    const rf_instance *instance = march->equation.solver;
    if (instance == NULL) {
        return rf_fail(march->host, RF_UNSUPPORTED, "it needs a solver, and there is none");
    }
    const rf_solver *solver = RF_OPERATIONS_OF(rf_solver, instance);
    if (shifted->revision != march->system.revision || shifted->gamma != gamma) {
        const double started = rf_thread_seconds();
        if (shifted->revision == 0 || !refill(shifted, &march->op, gamma)) {
            RF_TRY(analyse(march, gamma));
        }
        shifted->revision = 0;
        RF_TRY(rf_blame(
            march->host, instance,
            solver->factor(instance->self, shifted->work, shifted->host, &shifted->matrix)));
        shifted->revision = march->system.revision;
        shifted->gamma = gamma;
        march->costs.factorisations++;
        march->costs.factoring += rf_thread_seconds() - started;
    }
    return rf_blame(march->host, instance,
                    solver->solve(instance->self, shifted->work, shifted->host, values));
}
