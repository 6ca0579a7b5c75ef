/* Takes a parameter of every type, and pays the sum of the last number of each. */
#include <rhoflux/plugin.h>

typedef struct settings {
    int integer;
    bool flag;
    int choice;
    rf_numbers numbers;
    rf_choices choices;
    rf_lists lists;
    rf_matrix matrix;
    rf_curves curves;
    rf_function callback;
    rf_field field;
    rf_surfaces surfaces;
    const rf_host *host;
    double sum;
} settings;

#define DECLARE(member, type, ...) RF_PARAMETER(settings, member, type, .help = #type, __VA_ARGS__)

static const rf_parameter parameters[] = {
    DECLARE(integer, RF_INTEGER, .fallback = "1"),
    DECLARE(flag, RF_FLAG, .fallback = "true"),
    DECLARE(choice, RF_CHOICE, .fallback = "one", .choices = "zero|one|two"),
    DECLARE(numbers, RF_NUMBERS, .fallback = "{ 0, 1 }", .flags = RF_INCREASING | RF_YEARS),
    DECLARE(choices, RF_CHOICES, .fallback = "one", .choices = "zero|one|two"),
    DECLARE(lists, RF_LISTS, .fallback = "1"),
    DECLARE(matrix, RF_MATRIX, .fallback = "1"),
    DECLARE(curves, RF_CURVES, .fallback = "1", .flags = RF_IN_VARIANCE),
    DECLARE(callback, RF_FUNCTION, .flags = RF_REQUIRED),
    DECLARE(field, RF_FIELD, .fallback = "1"),
    DECLARE(surfaces, RF_SURFACES, .fallback = "1"),
};

static double last_of(const rf_numbers *list)
{
    return list->values[list->count - 1];
}

static rf_status set_up(void *self, const rf_setup *setup)
{
    settings *given = self;
    const rf_surface *surface = &given->surfaces.surfaces[given->surfaces.count - 1];
    if (surface->function.evaluate != NULL || given->field.function.evaluate != NULL) {
        return rf_fail(setup->host, RF_UNSUPPORTED, "only `callback` may be a function");
    }
    given->host = setup->host;
    given->sum = given->integer + (given->flag ? 1 : 0) + given->choice +
                 given->choices.values[given->choices.count - 1];
    given->sum += last_of(&given->numbers) + last_of(&given->lists.lists[given->lists.count - 1]) +
                  given->matrix.values[given->matrix.order * given->matrix.order - 1] +
                  rf_curve_at(&given->curves.curves[given->curves.count - 1], setup->maturity) +
                  given->field.constant +
                  surface->values[surface->spots.count * surface->times.count - 1];
    return RF_OK;
}

static rf_status values(const void *self, const rf_points *prices, double *out)
{
    const settings *given = self;
    RF_TRY(
        given->callback.evaluate(given->callback.data, prices, NULL, 1, &out, given->host->error));
    for (size_t k = 0; k < prices->count; k++) {
        out[k] += given->sum;
    }
    return RF_OK;
}

RF_OPERATIONS(rf_payoff, .values = values);
RF_PLUGIN(RF_PAYOFF, .name = "every_type", .summary = "the sum of its parameters",
          RF_SETTINGS(settings, parameters), .setup = set_up);
