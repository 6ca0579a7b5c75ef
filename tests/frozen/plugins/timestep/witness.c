/* Crank-Nicolson, with an implicit Euler step after a restart. The nonlocal term is iterated on,
 * and the obstacle is enforced by projection.
 *
 * It also holds the system to its word: A is the same by rows as whole, and each line part is the
 * same applied as read from its bands. */
#include <rhoflux/plugin.h>

#include <math.h>

typedef struct arrays {
    size_t revision;
    double *known;
    double *guess;
} arrays;

static rf_status start(const void *self, rf_system *system, void **work)
{
    (void)self;
    arrays *made = rf_allocate(system->host, 1, arrays);
    double *room = rf_allocate(system->host, 2 * system->mesh->total, double);
    if (made == NULL || room == NULL) {
        return RF_NO_MEMORY;
    }
    *made = (arrays){0, room, room + system->mesh->total};
    *work = made;
    return RF_OK;
}

static double line_row(const rf_system *system, int axis, size_t node, const double *values)
{
    const rf_line_part *part = system->lines[axis];
    const size_t stride = system->mesh->stride[axis];
    const size_t count = system->mesh->count[axis];
    const size_t i = rf_mesh_index(system->mesh, axis, node);
    double sum = 0;
    for (int s = -part->reach; s <= part->reach; s++) {
        if (i + (size_t)s < count) {
            sum += part->band[RF_MAX_REACH + s][node] * values[node + (size_t)s * stride];
        }
    }
    const size_t line = node % stride + node / stride / count * stride;
    if (i == 0 && part->overhang[0] != NULL) {
        sum += part->overhang[0][line] * values[node + 2 * stride];
    }
    if (i + 1 == count && part->overhang[1] != NULL) {
        sum += part->overhang[1][line] * values[node - 2 * stride];
    }
    return sum;
}

static bool agree(double a, double b)
{
    return fabs(a - b) <= 1e-6 * (1 + fabs(a));
}

static rf_status examine(rf_system *system, const double *values, double *out)
{
    bool sound = system->threads >= 1;
    system->apply(system, values, out);
    for (size_t node = 0; node < system->mesh->total; node++) {
        double row = NAN;
        system->apply_rows(system, node, 1, values, &row);
        sound = sound && agree(row, out[node]);
    }
    for (int axis = 0; axis < system->mesh->axes; axis++) {
        memset(out, 0, system->mesh->total * sizeof *out);
        system->add_line(system, axis, 2, values, out);
        for (size_t node = 0; node < system->mesh->total; node++) {
            sound = sound && agree(2 * line_row(system, axis, node, values), out[node]);
        }
    }
    system->count_factoring(system, 0);
    return sound ? RF_OK : rf_fail(system->host, RF_BAD_PLUGIN, "the system contradicts itself");
}

/* out = base + factor * (out + the source + the nonlocal term of `values`). */
static rf_status add_forcing(rf_system *system, double tau, double factor, const double *values,
                             const double *base, double *out)
{
    const double *source = NULL;
    RF_TRY(system->source(system, tau, &source));
    if (system->add_nonlocal != NULL) {
        RF_TRY(system->add_nonlocal(system, tau, values, out));
    }
    for (size_t node = 0; node < system->mesh->total; node++) {
        out[node] = base[node] + factor * (out[node] + (source != NULL ? source[node] : 0));
    }
    return RF_OK;
}

static rf_status take_step(const void *self, void *work, rf_system *system, double tau, double step,
                           double *values)
{
    (void)self;
    arrays *own = work;
    const size_t total = system->mesh->total;
    const double gamma = system->restart ? step : step / 2;
    RF_TRY(system->set_time(system, tau + step / 2));
    if (own->revision != system->revision) {
        own->revision = system->revision;
        RF_TRY(examine(system, values, own->guess));
    }
    system->apply(system, values, own->known);
    RF_TRY(add_forcing(system, tau, step - gamma, values, values, own->known));
    const double *sides = NULL;
    RF_TRY(system->boundary(system, tau + step, &sides));
    for (int pass = 0; pass < (system->add_nonlocal != NULL ? 2 : 1); pass++) {
        memcpy(own->guess, values, total * sizeof *values);
        memset(values, 0, total * sizeof *values);
        RF_TRY(add_forcing(system, tau + step, gamma, own->guess, own->known, values));
        for (size_t k = 0; k < system->fixed_count; k++) {
            values[system->fixed_nodes[k]] = sides[k];
        }
        RF_TRY(system->solve(system, gamma, values));
    }
    const double *obstacle = NULL;
    RF_TRY(system->obstacle(system, tau + step, &obstacle));
    for (size_t node = 0; obstacle != NULL && node < total; node++) {
        values[node] = rf_max(obstacle[node], values[node]);
    }
    return RF_OK;
}

RF_OPERATIONS(rf_timestep, .start = start, .step = take_step);
RF_PLUGIN(RF_TIMESTEP, .name = "witness", .summary = "Crank-Nicolson, with projection", .order = 2,
          .traits = RF_HANDLES_OBSTACLE);
