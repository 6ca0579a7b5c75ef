/* Reads a problem's own fields, and maps between its variables and the asset prices. */
#include "problem.h"

#include <math.h>
#include <stdio.h>

typedef struct fields {
    const rf_spec *model;
    const rf_spec *payoff;
    double maturity;
    rf_numbers spot;
    const rf_spec *exercise;
    const rf_spec *barrier;
    const rf_spec *dividends;
} fields;

static const rf_parameter declared[] = {
    RF_PARAMETER(fields, model, RF_TREE, .flags = RF_REQUIRED, .help = "how the assets move"),
    RF_PARAMETER(fields, payoff, RF_TREE, .flags = RF_REQUIRED, .help = "what is paid"),
    RF_PARAMETER(fields, maturity, RF_NUMBER, .flags = RF_REQUIRED | RF_YEARS, .maximum = 200,
                 .help = "years from today"),
    RF_PARAMETER(fields, spot, RF_NUMBERS, .minimum = -1e30, .maximum = 1e30,
                 .help = "today's price of each asset"),
    RF_PARAMETER(fields, exercise, RF_TREE, .help = "european, american or bermudan"),
    RF_PARAMETER(fields, barrier, RF_TREE, .help = "one barrier or a list"),
    RF_PARAMETER(fields, dividends, RF_TREE, .help = "a list of cash dividends"),
};

static rf_status describe_model(problem *read)
{
    rf_model_shape *shape = &read->shape;
    *shape = (rf_model_shape){.size = sizeof *shape, .names = {"x", "y", "z"}};
    model_of(read)->describe(read->model.self, shape);
    if (shape->assets < 1 || shape->assets > shape->axes || shape->axes > RF_MAX_AXES ||
        (shape->assets < shape->axes && model_of(read)->locate == NULL)) {
        return rf_fail(
            read->host, RF_BAD_PLUGIN,
            "model \"%s\" has %d axes for %d assets; it needs 1 to %d axes, one for each "
            "asset, and `locate` if there are more",
            read->model.plugin->name, shape->axes, shape->assets, RF_MAX_AXES);
    }
    read->price_axes = (1U << shape->assets) - 1;
    return RF_OK;
}

static rf_status read_spot(problem *read, rf_numbers spot, bool given)
{
    const int assets = read->shape.assets;
    read->has_spot = given;
    if (given && spot.count != (size_t)assets) {
        return rf_refuse(read->host, "spot", "has %zu price%s, but the model has %d asset%s",
                         spot.count, spot.count == 1 ? "" : "s", assets, assets == 1 ? "" : "s");
    }
    for (size_t i = 0; i < spot.count; i++) {
        read->spot[i] = spot.values[i];
        if (spot.values[i] < read->shape.lowest[i]) {
            char field[32];
            (void)snprintf(field, sizeof field, "spot[%zu]", i + 1);
            return rf_refuse(read->host, field, "must be at least %g, not %g",
                             read->shape.lowest[i], spot.values[i]);
        }
    }
    return RF_OK;
}

rf_status rf_problem_read(const rf_host *host, const rf_spec *spec, problem *read)
{
    if (spec != NULL && !rf_spec_is_whole(spec)) {
        return rf_fail(host, RF_NO_MEMORY, "out of memory while the problem was put together");
    }
    if (rf_spec_type_of(spec) != RF_SPEC_TABLE || rf_spec_count(spec) > 0) {
        return rf_refuse(host, "problem",
                         "must be a table of named fields, such as model, payoff and maturity");
    }
    fields given = {0};
    RF_TRY(rf_read_parameters(host, &(rf_declarations){"a problem", declared, COUNT_OF(declared)},
                              spec, &given));
    *read = (problem){.host = host, .model_spec = given.model, .maturity = given.maturity};

    rf_setup setup = {.host = host, .maturity = given.maturity};
    RF_TRY(rf_instantiate(RF_MODEL, given.model, &setup, &read->model));
    RF_TRY(describe_model(read));
    RF_TRY(read_spot(read, given.spot, rf_spec_get(spec, "spot") != NULL));
    setup = setup_for(read);
    RF_TRY(rf_instantiate(RF_PAYOFF, given.payoff, &setup, &read->payoff));
    read->can_be_negative =
        (read->payoff.claims.traits & RF_NEVER_NEGATIVE) == 0 || has_source(read);
    for (int i = 0; i < read->shape.assets; i++) {
        read->can_be_negative |= read->shape.lowest[i] < 0.0;
    }
    return rf_terms_read(read, given.exercise, given.barrier, given.dividends);
}

rf_points rf_single_point(int dimension, const double *point)
{
    return (rf_points){
        1, dimension, {point, point + (dimension > 1), point + (dimension > 2 ? 2 : 0)}};
}

void rf_problem_locate(const problem *given, const double *prices, double time, double *point)
{
    if (model_of(given)->locate == NULL) {
        memcpy(point, prices, (size_t)given->shape.assets * sizeof *point);
        return;
    }
    const rf_points single = rf_single_point(given->shape.assets, prices);
    model_of(given)->locate(given->model.self, &single, time,
                            (double *const[]){point, point + 1, point + 2});
}

rf_points rf_problem_prices(const problem *given, const rf_points *points, double time,
                            double *const *room)
{
    rf_points prices = *points;
    prices.dimension = given->shape.assets;
    if (given->changed_variables) {
        model_of(given)->prices(given->model.self, points, time, room);
        for (int i = 0; i < prices.dimension; i++) {
            prices.x[i] = room[i];
        }
    }
    return prices;
}

static void divide_by_numeraires(const problem *given, const rf_points *prices, double *values)
{
    double sum[RF_PIECEWISE_BATCH] = {0.0};
    double one[RF_PIECEWISE_BATCH];
    for (size_t p = 0; p < given->piece_count; p++) {
        model_of(given)->numeraire(given->pieces[p].model.self, prices, given->maturity, one);
        for (size_t k = 0; k < prices->count; k++) {
            sum[k] += one[k];
        }
    }
    for (size_t k = 0; k < prices->count; k++) {
        values[k] /= sum[k];
    }
}

rf_status rf_problem_pay(const problem *given, const rf_points *prices, double *out)
{
    RF_TRY(rf_blame(given->host, &given->payoff,
                    payoff_of(given)->values(given->payoff.self, prices, out)));
    if (given->piece_count > 0) {
        divide_by_numeraires(given, prices, out);
    }
    return RF_OK;
}

rf_status rf_problem_need_spot(const problem *given, const char *who)
{
    return given->has_spot ? RF_OK : rf_refuse(given->host, "spot", "is required %s", who);
}

rf_status rf_deliver(const rf_host *host, rf_status status, rf_error *error)
{
    if (host == NULL) {
        return rf_failure(rf_error_set(error, RF_NO_MEMORY, NULL, "out of memory"));
    }
    if (status != RF_OK && error != NULL) {
        *error = *host->error;
        error->status = status;
    }
    return status;
}
