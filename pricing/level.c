/* One level: the contract valued on one grid, and read at the spot. */
#include "pricer.h"

#include <math.h>

static size_t nearest_node(const rf_mesh *mesh, int axis, double x)
{
    size_t index = 0;
    while (index + 1 < mesh->count[axis] && mesh->face[axis][index] < x) {
        index++;
    }
    return index;
}

/* On a node, three points give differences with a clean h^2 error that keep convexity. Between
 * nodes the error jumps about with the spot's place in its cell, so it has to be much smaller. */
static int window_at(const rf_mesh *mesh, const double *start)
{
    for (int axis = 0; axis < mesh->axes; axis++) {
        if (mesh->node[axis][nearest_node(mesh, axis, start[axis])] != start[axis]) {
            return 6;
        }
    }
    return 3;
}

/* The probes are the nodes of the family's coarsest grid on either side of the spot. */
static void read_probes(const leg *part, int window, level *out)
{
    const rf_mesh *mesh = &part->layout.mesh;
    const resolution *wanted = &out->resolution;
    for (int axis = 0; axis < mesh->axes; axis++) {
        size_t below = 0;
        while (below + wanted->refinement < mesh->count[axis] &&
               mesh->node[axis][below + wanted->refinement] < wanted->start[axis]) {
            below += wanted->refinement;
        }
        size_t above = below;
        while (above + wanted->refinement < mesh->count[axis] &&
               mesh->node[axis][above] <= wanted->start[axis]) {
            above += wanted->refinement;
        }
        for (int side = 0; side < 2; side++) {
            double point[RF_MAX_AXES];
            memcpy(point, wanted->start, sizeof point);
            point[axis] = mesh->node[axis][side ? above : below];
            out->reading[PROBE + 2 * axis + side] =
                rf_interpolate(mesh, rf_march_values(part->march), point, window).value;
        }
    }
}

static void locate_moved(const problem *given, int i, double by_i, int j, double by_j,
                         double *point)
{
    double prices[RF_MAX_AXES];
    memcpy(prices, given->spot, sizeof prices);
    prices[i] += by_i;
    prices[j] += by_j;
    rf_problem_locate(given, prices, 0.0, point);
}

/* The chain rule through the model's map from prices to variables, which is smooth enough to take
 * differences of. */
static void read_spot_greeks(const problem *given, const rf_local_value *local, double *reading)
{
    const int axes = given->shape.axes;
    double step[RF_MAX_AXES];
    double slope[RF_MAX_AXES][RF_MAX_AXES];
    double corner[4][RF_MAX_AXES];
    for (int i = 0; i < given->shape.assets; i++) {
        step[i] = 1e-4 * (given->spot[i] != 0.0 ? fabs(given->spot[i]) : 1.0);
        locate_moved(given, i, step[i], i, 0.0, corner[0]);
        locate_moved(given, i, -step[i], i, 0.0, corner[1]);
        for (int a = 0; a < axes; a++) {
            slope[i][a] = (corner[0][a] - corner[1][a]) / (2.0 * step[i]);
            reading[DELTA + i] += local->gradient[a] * slope[i][a];
        }
        for (int j = 0; j <= i; j++) {
            for (int c = 0; c < 4; c++) {
                locate_moved(given, i, c % 2 ? -step[i] : step[i], j, c / 2 ? -step[j] : step[j],
                             corner[c]);
            }
            double gamma = 0.0;
            for (int a = 0; a < axes; a++) {
                const double bend = corner[0][a] - corner[1][a] - corner[2][a] + corner[3][a];
                const bool is_rounding = fabs(bend) < 2e-15 * fabs(corner[0][a]);
                gamma += is_rounding ? 0.0 : local->gradient[a] * bend / (4.0 * step[i] * step[j]);
                for (int b = 0; b < axes; b++) {
                    gamma += slope[i][a] * local->hessian[a][b] * slope[j][b];
                }
            }
            reading[GAMMA + i * RF_MAX_AXES + j] = reading[GAMMA + j * RF_MAX_AXES + i] = gamma;
        }
    }
}

/* M : hessian + b . gradient - c U + source, at today's point. */
static rf_status local_terms(const problem *given, const double *start, const rf_local_value *local,
                             double *sum)
{
    const rf_model *model = model_of(given);
    void *self = given->model.self;
    const rf_lattice here = {given->shape.axes, {1, 1, 1}, {start, start + 1, start + 2}};
    double coefficient = 0.0;
    RF_TRY(has_source(given) ? model->source(self, &here, 0.0, sum) : RF_OK);
    RF_TRY(model->discount(self, &here, 0.0, &coefficient));
    *sum -= coefficient * local->value;
    for (int i = 0; i < here.axes; i++) {
        RF_TRY(model->drift(self, i, &here, 0.0, &coefficient));
        *sum += coefficient * local->gradient[i];
        for (int j = i; j < here.axes; j++) {
            RF_TRY(model->diffusion(self, i, j, &here, 0.0, &coefficient));
            *sum += (i == j ? 1.0 : 2.0) * coefficient * local->hessian[i][j];
        }
    }
    return RF_OK;
}

/* The equation itself gives dV/dt at a fixed point; a fixed price also moves through the mesh. */
static rf_status read_theta(valuation *run, const rf_local_value *local, int window, double *theta)
{
    const problem *given = run->problem;
    const double *start = run->resolution.start;
    double ageing = 0.0;
    RF_TRY(rf_blame(run->host, &given->model, local_terms(given, start, local, &ageing)));

    rf_system *system = rf_march_system(run->contract.march);
    if (system->add_nonlocal != NULL) {
        double *term = rf_allocate(run->host, system->mesh->total, double);
        if (term == NULL) {
            return RF_NO_MEMORY;
        }
        RF_TRY(system->add_nonlocal(system, given->maturity, rf_march_values(run->contract.march),
                                    term));
        ageing += rf_interpolate(system->mesh, term, start, window).value;
    }

    const double moment = 1e-7;
    double later[RF_MAX_AXES];
    rf_problem_locate(given, given->spot, moment, later);
    *theta = -ageing;
    for (int axis = 0; axis < given->shape.axes; axis++) {
        *theta += local->gradient[axis] * (later[axis] - start[axis]) / moment;
    }
    return RF_OK;
}

static rf_status read_level(const pricer *job, valuation *run, bool price_only, level *out)
{
    const problem *given = &job->problem;
    const leg *part = &run->contract;
    const rf_mesh *mesh = &part->layout.mesh;
    const int window = window_at(mesh, out->resolution.start);
    double point[RF_MAX_AXES];
    rf_problem_locate(given, given->spot, 0.0, point); /* a shift may have moved it */
    const rf_local_value local = rf_interpolate(mesh, rf_march_values(part->march), point, window);
    out->reading[PRICE] = local.value;
    out->steps = rf_march_costs_of(part->march).steps;
    out->work = (double)mesh->total * (double)out->steps * (given->knock_in ? 2.0 : 1.0);
    if (price_only) {
        return RF_OK;
    }
    read_probes(part, window, out);
    if (!job->wants_greeks) {
        return RF_OK;
    }
    read_spot_greeks(given, &local, out->reading);
    RF_TRY(read_theta(run, &local, window, &out->reading[THETA]));
    if (given->style == AMERICAN && part->is_live && rf_may_exercise(given, 0.0)) {
        /* Where the holder exercises the equation would have the value rise with time; it stays. */
        out->reading[THETA] = fmin(out->reading[THETA], 0.0);
    }
    return RF_OK;
}

rf_status rf_level_compute(pricer *job, const resolution *wanted, const rf_shift *shift, level *out)
{
    const problem *given = &job->problem;
    const double started = rf_thread_seconds();
    valuation run;
    *out = (level){.resolution = *wanted};
    rf_status status = rf_valuation_create(given, &job->method, wanted, shift, &run);
    if (status == RF_OK) {
        status = rf_valuation_run(&run);
    }
    if (status == RF_OK) {
        status = read_level(job, &run, shift != NULL || wanted->widened, out);
    }
    rf_valuation_release(&run);
    if (shift != NULL) {
        rf_shift undone = *shift;
        undone.amount = 0.0;
        model_of(given)->shift(given->model.self, &undone);
    }
    out->seconds = rf_thread_seconds() - started;
    return status;
}
