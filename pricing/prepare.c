/* Readies a contract for pricing to a tolerance: options, the method's fitness, and variables. */
#include "pricer.h"

#include <math.h>

/* A barrier further off than this many deviations cannot move a price by a representable amount. */
static const double barrier_reach = 9.0;

typedef struct options {
    double tolerance;
    double absolute_tolerance;
    double max_seconds;
    bool greeks;
    const rf_spec *method;
} options;

static const rf_parameter declared[] = {
    RF_PARAMETER(options, tolerance, RF_NUMBER, .fallback = "1e-4", .maximum = 1,
                 .help = "the error allowed, relative to the price"),
    RF_PARAMETER(options, absolute_tolerance, RF_NUMBER, .fallback = "1e-6", .maximum = INFINITY,
                 .help = "an error that is always allowed"),
    RF_PARAMETER(options, max_seconds, RF_NUMBER, .flags = RF_ABOVE_MINIMUM, .fallback = "10",
                 .maximum = INFINITY, .help = "processor time after which refining stops"),
    RF_PARAMETER(options, greeks, RF_FLAG, .fallback = "false", .help = "compute the Greeks too"),
    RF_PARAMETER(options, method, RF_TREE, .help = "plugins to use in place of the defaults"),
};

static rf_status within_method(const rf_host *host, rf_status status)
{
    if (status != RF_OK && host->error->field[0] != '\0' &&
        strcmp(host->error->field, "method") != 0) {
        rf_error_within(host->error, "method");
    }
    return status;
}

rf_status rf_pricer_read_options(pricer *job, const rf_spec *spec, const rf_spec **method_spec)
{
    const rf_host *host = job->host;
    if (spec != NULL && !rf_spec_is_whole(spec)) {
        return rf_fail(host, RF_NO_MEMORY, "out of memory while the options were put together");
    }
    if (spec != NULL && (rf_spec_type_of(spec) != RF_SPEC_TABLE || rf_spec_count(spec) > 0)) {
        return rf_refuse(host, "options", "must be a table of named fields, such as tolerance");
    }
    options given = {0};
    RF_TRY(rf_read_parameters(host, &(rf_declarations){"pricing", declared, COUNT_OF(declared)},
                              spec, &given));
    if (given.tolerance == 0.0 && given.absolute_tolerance == 0.0) {
        return rf_refuse(host, "tolerance", "cannot be 0 when absolute_tolerance is 0 too");
    }
    job->tolerance = given.tolerance;
    job->absolute_tolerance = given.absolute_tolerance;
    job->max_seconds = given.max_seconds;
    job->wants_greeks = given.greeks;
    *method_spec = given.method;
    if (given.method == NULL) {
        return RF_OK;
    }
    RF_TRY(within_method(host, rf_method_check(host, given.method)));
    const char *const fixed[] = {"size", "steps", "slices"};
    for (size_t k = 0; k < COUNT_OF(fixed); k++) {
        if (rf_spec_get(given.method, fixed[k]) != NULL) {
            return within_method(
                host,
                rf_refuse(
                    host, fixed[k],
                    "cannot be given: pricing to a tolerance chooses its own grids and steps"));
        }
    }
    return RF_OK;
}

static rf_status correlation_at(const problem *given, const rf_lattice *around, double time,
                                double *strongest)
{
    double tensor[RF_MAX_AXES][RF_MAX_AXES][27];
    for (int j = 0; j < around->axes; j++) {
        for (int i = j; i >= 0; i--) {
            RF_TRY(rf_blame(
                given->host, &given->model,
                model_of(given)->diffusion(given->model.self, i, j, around, time, tensor[i][j])));
            for (size_t k = 0; i < j && k < rf_lattice_total(around); k++) {
                const double cross = fabs(tensor[i][j][k]);
                *strongest = cross > 0.0
                                 ? fmax(*strongest, cross / sqrt(tensor[i][i][k] * tensor[j][j][k]))
                                 : *strongest;
            }
        }
    }
    return RF_OK;
}

/* The largest |M_ij| / sqrt(M_ii M_jj) at and around the spot, after each change of the
 * coefficients and at times in between. */
static rf_status find_correlation(const problem *given, double *strongest)
{
    const resolution today = rf_around_spot(given);
    double nodes[RF_MAX_AXES][3] = {{0.0}};
    rf_lattice around = {given->shape.axes, {1, 1, 1}, {nodes[0], nodes[1], nodes[2]}};
    for (int axis = 0; axis < around.axes; axis++) {
        rf_spread spread;
        RF_TRY(rf_axis_spread(given, &today, axis, 2.0, &spread));
        memcpy(nodes[axis], (double[]){spread.low, today.start[axis], spread.high},
               sizeof nodes[axis]);
        around.count[axis] = 3;
    }
    double time = 0.0;
    do {
        RF_TRY(correlation_at(given, &around, time, strongest));
        const double change = model_of(given)->next_change != NULL
                                  ? model_of(given)->next_change(given->model.self, time)
                                  : INFINITY;
        const bool varies = (given->model.claims.traits & RF_VARIES_IN_TIME) != 0;
        time = fmin(change, varies ? time + given->maturity / 16.0 : INFINITY);
    } while (time < given->maturity);
    return RF_OK;
}

static rf_status check_fitness(const pricer *job)
{
    const problem *given = &job->problem;
    const method *chosen = &job->method;
    if (rf_fixes_range(chosen)) {
        return rf_refuse(job->host, "method.grid",
                         "cannot fix its nodes or range: pricing to a tolerance chooses its own");
    }
    if ((rf_boundary_traits(given, chosen) & RF_NEEDS_REFERENCE) != 0) {
        return rf_refuse(job->host, "method.boundary",
                         "cannot use exact values: no formula enters a price to a tolerance");
    }
    if ((chosen->diffusion.claims.traits & RF_DROPS_CROSS_TERMS) != 0) {
        double correlation = 0.0;
        RF_TRY(find_correlation(given, &correlation));
        if (correlation > 0.0 || (job->wants_greeks && given->shape.axes > 1)) {
            return rf_error_set(job->host->error, RF_UNSUPPORTED, "method.diffusion",
                                "\"%s\" drops the cross terms that correlation gives model \"%s\", "
                                "so %s would converge to a wrong number",
                                chosen->diffusion.plugin->name, given->model.plugin->name,
                                job->wants_greeks ? "the price or cega" : "the price");
        }
    }
    return RF_OK;
}

static rf_status find_constraints(const problem *given, rf_variables_request *request)
{
    const resolution today = rf_around_spot(given);
    for (size_t k = 0; k < given->barrier_count; k++) {
        const rf_barrier *barrier = &given->barriers[k];
        rf_spread spread;
        RF_TRY(rf_axis_spread(given, &today, barrier->asset, barrier_reach, &spread));
        if (barrier->up ? barrier->level < spread.high : barrier->level > spread.low) {
            request->fixed |= 1U << barrier->asset;
        }
    }
    for (size_t k = 0; k < given->dividend_count; k++) {
        request->separate |= 1U << given->dividends[k].asset;
    }
    return RF_OK;
}

static rf_status change_variables(problem *given)
{
    const rf_model *model = model_of(given);
    if (model->change_variables == NULL) {
        return RF_OK;
    }
    rf_variables_request request = {.size = sizeof request,
                                    .spot = given->spot,
                                    .maturity = given->maturity,
                                    .early_exercise = given->style == AMERICAN};
    RF_TRY(find_constraints(given, &request));
    RF_TRY(rf_blame(given->host, &given->model,
                    model->change_variables(given->model.self, &request, &given->model.claims)));
    model->describe(given->model.self, &given->shape);
    given->changed_variables = true;
    given->price_axes = request.fixed;
    return RF_OK;
}

static double leading_order(const method *chosen)
{
    const bool convects = (chosen->diffusion.claims.traits & RF_CARRIES_CONVECTION) == 0;
    const double orders[] = {chosen->diffusion.claims.order, chosen->timestep.claims.order,
                             convects ? chosen->convection.claims.order : 2.0};
    double order = 2.0;
    for (size_t k = 0; k < COUNT_OF(orders); k++) {
        order = fmin(order, orders[k] > 0.0 ? orders[k] : 1.0);
    }
    return order;
}

static texture find_texture(const problem *given, bool is_own_method)
{
    bool has_corner = false;
    for (size_t k = 1; k < given->barrier_count; k++) {
        has_corner |= given->barriers[k].asset != given->barriers[0].asset;
    }
    const bool interpolates = given->dividend_count > 0 || given->knock_in;
    if (given->style == AMERICAN || has_corner || interpolates || is_own_method ||
        (given->piece_count > 0 && given->shape.axes > 2)) {
        return ROUGH;
    }
    const bool is_mixed = given->shape.axes > given->shape.assets || given->piece_count > 0 ||
                          (given->model.claims.traits & RF_DRIFT_DOMINATES) != 0 ||
                          has_jumps(given);
    return is_mixed ? MIXED : SMOOTH;
}

rf_status rf_pricer_prepare(pricer *job, const rf_spec *method_spec)
{
    problem *given = &job->problem;
    method *chosen = &job->method;
    bool keeps_variables = given->maturity == 0.0;
    const resolution today = rf_around_spot(given);
    for (int i = 0; job->wants_greeks && i < given->shape.assets; i++) {
        rf_spread spread;
        RF_TRY(rf_axis_spread(given, &today, i, 1.0, &spread));
        job->deviation[i] = given->spot[i] > spread.low ? given->spot[i] - spread.low : spread.high;
    }
    if (method_spec != NULL) {
        /* The user's method is judged in the user's variables, in which its values are given too.
         */
        RF_TRY(within_method(job->host,
                             rf_method_read(given, method_spec, &rf_price_defaults, chosen)));
        RF_TRY(check_fitness(job));
        keeps_variables |= (rf_boundary_traits(given, chosen) & RF_FIXES_VALUES) != 0;
        rf_method_release(chosen);
    }
    RF_TRY(keeps_variables ? RF_OK : rf_pricer_split(job));
    RF_TRY(keeps_variables || given->changed_variables ? RF_OK : change_variables(given));
    RF_TRY(rf_method_read(given, method_spec, &rf_price_defaults, chosen));
    chosen->threads = chosen->threads > 0 ? chosen->threads : 1;
    double correlation = 0.0;
    RF_TRY(given->shape.axes > 1 ? find_correlation(given, &correlation) : RF_OK);
    job->degeneracy = 1.0 / fmax(1.0 - correlation, 1e-9);
    job->order = leading_order(chosen);
    job->is_own_method = method_spec != NULL;
    job->texture = find_texture(given, job->is_own_method);
    return RF_OK;
}
