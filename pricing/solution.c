/* What can be asked of a solution: values between nodes, errors, and the operator. */
#include "solution.h"

#include <math.h>

enum { CUBIC = 4 };

const rf_solution_view *rf_solution_view_of(const rf_solution *solution)
{
    return &solution->view;
}

static rf_status interpolate(const leg *part, const double *point, rf_local_value *local,
                             rf_error *error)
{
    const rf_mesh *mesh = &part->layout.mesh;
    for (int axis = 0; axis < mesh->axes; axis++) {
        const double low = mesh->node[axis][0];
        const double high = mesh->node[axis][mesh->count[axis] - 1];
        if (!(point[axis] >= low && point[axis] <= high)) {
            return rf_error_set(error, RF_INVALID, "point",
                                "%s = %g is outside the grid, which runs from %g to %g",
                                part->whole->problem->shape.names[axis], point[axis], low, high);
        }
    }
    *local = rf_interpolate(mesh, rf_march_values(part->march), point, CUBIC);
    return RF_OK;
}

/* On and past a continuous barrier, the contract is what the barrier turns it into. */
static rf_status value_at(const rf_solution *solution, const double *point, rf_local_value *local,
                          rf_error *error)
{
    const problem *given = &solution->problem;
    for (size_t k = 0; k < given->barrier_count; k++) {
        const rf_barrier *barrier = &given->barriers[k];
        if (is_continuous(barrier) && touches(barrier, point[barrier->asset])) {
            *local = (rf_local_value){.value = barrier->rebate};
            return barrier->knock_in
                       ? interpolate(&solution->valuation.come_in, point, local, error)
                       : RF_OK;
        }
    }
    return interpolate(&solution->valuation.contract, point, local, error);
}

rf_status rf_solution_value(const rf_solution *solution, size_t dimension, const double *point,
                            double *value, double *gradient, double *hessian, rf_error *error)
{
    const problem *given = &solution->problem;
    const size_t axes = (size_t)given->shape.axes;
    if (dimension != axes && dimension != (size_t)given->shape.assets) {
        return rf_error_set(error, RF_INVALID, "point",
                            "has %zu coordinates, but the solution has %zu ax%cs", dimension, axes,
                            axes == 1 ? 'i' : 'e');
    }
    double full[RF_MAX_AXES] = {0.0};
    memcpy(full, point, dimension * sizeof *point);
    if (dimension < axes) {
        rf_problem_locate(given, point, 0.0, full);
    }
    for (size_t axis = 0; axis < axes; axis++) {
        if (!(isfinite(full[axis]) && full[axis] >= given->shape.lowest[axis])) {
            return rf_error_set(error, RF_INVALID, "point",
                                "%s = %g is outside the grid, and no value that %s can have",
                                given->shape.names[axis], full[axis], given->shape.names[axis]);
        }
    }
    rf_local_value local;
    RF_TRY(value_at(solution, full, &local, error));
    *value = local.value;
    for (size_t i = 0; i < axes && i < RF_MAX_AXES; i++) {
        if (gradient != NULL) {
            gradient[i] = local.gradient[i];
        }
        if (hessian != NULL) {
            memcpy(hessian + i * axes, local.hessian[i], axes * sizeof *hessian);
        }
    }
    return RF_OK;
}

static rf_status exact_values(rf_solution *solution, const rf_points *points, double *out)
{
    enum { BETWEEN_POLLS = 2048 };
    if (points->dimension != solution->view.axes) {
        return rf_refuse(solution->host, "points", "have %d coordinates, but the solution has %d",
                         points->dimension, solution->view.axes);
    }
    if (solution->exact.function.evaluate == NULL) {
        const rf_status status = rf_reference_find(&solution->problem, true, &solution->exact);
        if (status != RF_OK) {
            solution->exact.function.evaluate = NULL;
            return status;
        }
    }
    const rf_function *exact = &solution->exact.function;
    const double today = 0.0;
    for (size_t first = 0; first < points->count; first += BETWEEN_POLLS) {
        const rf_points some = some_of(points, first, BETWEEN_POLLS);
        RF_TRY(rf_host_report(solution->host, (double)first / (double)points->count));
        RF_TRY(exact->evaluate(exact->data, &some, &today, 1, (double *const[]){out + first},
                               solution->host->error));
    }
    return RF_OK;
}

rf_status rf_solution_exact(rf_solution *solution, const rf_points *points,
                            const rf_progress *progress, double *out, rf_error *error)
{
    rf_host_set_progress(solution->host, progress);
    const rf_status status = exact_values(solution, points, out);
    rf_host_set_progress(solution->host, NULL);
    return rf_deliver(solution->host, status, error);
}

/* The control volume of an interior node inside the region, and 0 for any other node. */
static double counted_volume(const rf_mesh *mesh, const double *region, size_t node)
{
    double volume = 1.0;
    for (int axis = 0; axis < mesh->axes; axis++) {
        const size_t i = rf_mesh_index(mesh, axis, node);
        const double x = mesh->node[axis][i];
        const double *ends = region != NULL ? region + (size_t)axis * 2 : NULL;
        if (i == 0 || i + 1 == mesh->count[axis] ||
            (ends != NULL && !(x >= ends[0] && x <= ends[1]))) {
            return 0.0;
        }
        volume *= mesh->width[axis][i];
    }
    return volume;
}

static rf_status measure(rf_solution *solution, const double *exact, const double *region,
                         rf_norms *norms)
{
    const rf_mesh *mesh = &solution->valuation.contract.layout.mesh;
    double error_sum = 0.0;
    double exact_sum = 0.0;
    double volume_sum = 0.0;
    norms->max = 0.0;
    for (size_t k = 0; k < mesh->total; k++) {
        const double volume = counted_volume(mesh, region, k);
        if (volume > 0.0) {
            const double error = solution->view.values[k] - exact[k];
            error_sum += volume * error * error;
            exact_sum += volume * exact[k] * exact[k];
            volume_sum += volume;
            norms->max = fmax(norms->max, fabs(error));
        }
    }
    if (volume_sum == 0.0) {
        return rf_refuse(solution->host, "region", "holds no interior node of the grid");
    }
    if (isnan(error_sum)) {
        return rf_refuse(solution->host, "reference", "has a value that is not a number");
    }
    norms->l2 = error_sum > 0.0 ? sqrt(error_sum / exact_sum) : 0.0;
    return RF_OK;
}

static rf_status measure_against_formula(rf_solution *solution, const rf_host *scratch,
                                         const double *region, const rf_progress *progress,
                                         rf_norms *norms)
{
    const rf_lattice lattice =
        rf_mesh_lattice(&solution->valuation.contract.layout.mesh, RF_AT_NODES);
    rf_points nodes;
    RF_TRY(rf_lattice_points(scratch, &lattice, &nodes));
    double *exact = rf_allocate(scratch, nodes.count, double);
    if (exact == NULL) {
        return RF_NO_MEMORY;
    }
    RF_TRY(rf_solution_exact(solution, &nodes, progress, exact, NULL));
    return measure(solution, exact, region, norms);
}

rf_status rf_solution_error(rf_solution *solution, const double *exact, const double *region,
                            const rf_progress *progress, rf_norms *norms, rf_error *error)
{
    if (exact != NULL) {
        return rf_deliver(solution->host, measure(solution, exact, region, norms), error);
    }
    rf_host *scratch = rf_host_child(solution->host, 0);
    const rf_status status =
        scratch != NULL ? measure_against_formula(solution, scratch, region, progress, norms)
                        : RF_NO_MEMORY;
    rf_host_destroy(scratch);
    return rf_deliver(solution->host, status, error);
}

rf_status rf_solution_matrix(rf_solution *solution, rf_sparse *matrix, rf_error *error)
{
    if (solution->matrix.order == 0) {
        rf_march *march = solution->valuation.contract.march;
        rf_system *system = rf_march_system(march);
        RF_TRY(rf_deliver(solution->host, system->set_time(system, solution->problem.maturity),
                          error));
        RF_TRY(rf_deliver(solution->host, rf_march_matrix(march, solution->host, &solution->matrix),
                          error));
    }
    *matrix = solution->matrix;
    return RF_OK;
}

rf_status rf_solution_operator(rf_solution *solution, rf_operator_summary *summary, rf_error *error)
{
    const rf_mesh *mesh = &solution->valuation.contract.layout.mesh;
    rf_sparse matrix;
    RF_TRY(rf_solution_matrix(solution, &matrix, error));
    rf_host *scratch = rf_host_child(solution->host, 0);
    double *diagonal = scratch != NULL ? rf_allocate(scratch, 2 * mesh->total, double) : NULL;
    if (diagonal == NULL) {
        rf_host_destroy(scratch);
        return rf_deliver(solution->host, RF_NO_MEMORY, error);
    }
    double *least = diagonal + mesh->total;
    for (int column = 0; column < matrix.order; column++) {
        for (int k = matrix.column_start[column]; k < matrix.column_start[column + 1]; k++) {
            const int row = matrix.row[k];
            diagonal[row] += row == column ? matrix.value[k] : 0.0;
            least[row] = rf_min(least[row], row == column ? 0.0 : matrix.value[k]);
        }
    }
    double interior = 0.0;
    double breaking = 0.0;
    for (size_t row = 0; row < mesh->total; row++) {
        if (counted_volume(mesh, NULL, row) > 0.0) {
            interior += 1.0;
            breaking += least[row] < -1e-12 * fabs(diagonal[row]) ? 1.0 : 0.0; /* past rounding */
        }
    }
    *summary =
        (rf_operator_summary){(size_t)matrix.column_start[matrix.order], breaking / interior};
    rf_host_destroy(scratch);
    return RF_OK;
}
