/* The user's own equation on one to three axes,
 *
 *     U_tau = sum M_ij U_ij + b . grad U - c U + source,
 *
 * with each coefficient a number or a function of the coordinates and of time. */
#include "time_jumps.h"
#include "user_terms.h"

enum { DIFFUSION, DRIFT, DISCOUNT, SOURCE, TERMS };
enum { WALK_STEPS = 32, TIME_SAMPLES = 4, HALVINGS = 60 };

typedef struct settings {
    int axes;
    rf_surfaces diffusion;
    rf_surfaces drift;
    rf_field discount;
    rf_field source;
    bool steady;

    const rf_host *host;
    user_term terms[TERMS];
    bool searched;
    time_jumps jumps;
} settings;

static const rf_parameter parameters[] = {
    RF_PARAMETER(settings, axes, RF_INTEGER, .flags = RF_REQUIRED, .minimum = 1,
                 .maximum = RF_MAX_AXES, .help = "the number of variables"),
    RF_PARAMETER(settings, diffusion, RF_SURFACES, .flags = RF_REQUIRED,
                 .help = "M11, M12, M22, ...: a function(x, y, t) that returns them, or a list"),
    RF_PARAMETER(settings, drift, RF_SURFACES,
                 .help = "b1, b2, ...: a function(x, y, t) that returns them, or a list; else 0"),
    RF_PARAMETER(settings, discount, RF_FIELD, .fallback = "0",
                 .help = "c: a number or a function(x, y, t)"),
    RF_PARAMETER(settings, source, RF_FIELD,
                 .help = "added to the right-hand side: a number or a function(x, y, t)"),
    RF_PARAMETER(settings, steady, RF_FLAG, .fallback = "false",
                 .help = "a promise that diffusion, drift and discount ignore t, which is faster"),
};

/* One function for all entries, or a number or a function for each. None stands for zeros. */
static rf_status read_entries(const rf_host *host, const rf_surfaces *given, user_term *term)
{
    const bool together = given->count == 1 && given->surfaces[0].function.evaluate != NULL;
    if (!together && given->count != 0 && given->count != term->entries) {
        return rf_refuse(host, term->name,
                         "has %zu %s, but needs %zu on these axes, or a function that returns them",
                         given->count, given->count == 1 ? "entry" : "entries", term->entries);
    }
    term->givers = together ? 1 : term->entries;
    for (size_t k = 0; k < given->count; k++) {
        const rf_surface *entry = &given->surfaces[k];
        if (entry->function.evaluate == NULL && entry->spots.count * entry->times.count != 1) {
            return rf_refuse(host, term->name, "takes numbers and functions, not curves or tables");
        }
        term->giver[k] =
            (rf_field){entry->function.evaluate == NULL ? entry->values[0] : NAN, entry->function};
    }
    return RF_OK;
}

static rf_status set_up(void *self, const rf_setup *setup)
{
    settings *model = self;
    user_term *terms = model->terms;
    const size_t axes = (size_t)model->axes;
    model->host = setup->host;
    terms[DIFFUSION] = (user_term){.name = "diffusion", .entries = axes * (axes + 1) / 2};
    terms[DRIFT] = (user_term){.name = "drift", .entries = axes};
    terms[DISCOUNT] = (user_term){"discount", 1, 1, .giver = {model->discount}};
    terms[SOURCE] = (user_term){"source", 1, 1, .giver = {model->source}};
    RF_TRY(read_entries(model->host, &model->diffusion, &terms[DIFFUSION]));
    RF_TRY(read_entries(model->host, &model->drift, &terms[DRIFT]));

    if (!model->steady && (has_function(&terms[DIFFUSION]) || has_function(&terms[DRIFT]) ||
                           has_function(&terms[DISCOUNT]))) {
        setup->claims->traits |= RF_VARIES_IN_TIME;
    }
    if (!has_function(&terms[SOURCE]) && isnan(model->source.constant)) {
        setup->claims->traits |= RF_NO_SOURCE;
    }
    /* Nothing is known about the drift, so the schemes that are safe with any are asked for. */
    if (model->drift.count > 0) {
        setup->claims->traits |= RF_DRIFT_DOMINATES;
    }
    return RF_OK;
}

static void describe(const void *self, rf_model_shape *shape)
{
    static const char *const names[RF_MAX_AXES] = {"x", "y", "z"};
    shape->axes = shape->assets = ((const settings *)self)->axes;
    for (int axis = 0; axis < RF_MAX_AXES && axis < shape->axes; axis++) {
        shape->names[axis] = names[axis];
        shape->lowest[axis] = -INFINITY;
    }
}

static rf_status fill(settings *model, int which, size_t entry, const rf_lattice *at, double time,
                      double *out)
{
    user_term *term = &model->terms[which];
    const size_t total = rf_lattice_total(at);
    if (!holds_lattice(term, at, time)) {
        RF_TRY(evaluate_term(model->host, term, at, time));
        RF_TRY(check_finite(model->host, term));
        for (size_t k = 0; which == DIFFUSION && k < total; k++) {
            if (!is_semidefinite(term, k)) {
                return refuse_point(model->host, term, k, "is not positive semidefinite",
                                    "M11 may not be negative, nor M12^2 exceed M11 M22, where M12 "
                                    "is half the mixed derivative's coefficient");
            }
        }
        term->known = true;
    }
    memcpy(out, term->value[entry], total * sizeof *out);
    return RF_OK;
}

static rf_status diffusion(void *self, int i, int j, const rf_lattice *at, double time, double *out)
{
    return fill(self, DIFFUSION, triangle_entry(at->axes, i, j), at, time, out);
}

static rf_status drift(void *self, int i, const rf_lattice *at, double time, double *out)
{
    return fill(self, DRIFT, (size_t)i, at, time, out);
}

static rf_status discount(void *self, const rf_lattice *at, double time, double *out)
{
    return fill(self, DISCOUNT, 0, at, time, out);
}

static rf_status source(void *self, const rf_lattice *at, double time, double *out)
{
    return fill(self, SOURCE, 0, at, time, out);
}

static double next_change(const void *self, double time)
{
    return next_time_jump(&((const settings *)self)->jumps, time, INFINITY);
}

typedef struct term_signal {
    const rf_host *host;
    user_term *term;
    rf_lattice at;
} term_signal;

static rf_status read_term_signal(void *data, double time, double *value)
{
    term_signal *signal = data;
    RF_TRY(evaluate_term(signal->host, signal->term, &signal->at, time));
    *value = 0.0;
    for (size_t entry = 0; entry < signal->term->entries; entry++) {
        *value = M_SQRT2 * *value + signal->term->value[entry][0];
    }
    return RF_OK;
}

static rf_status search_for_jumps(settings *model, const rf_spread_request *request)
{
    term_signal signal = {.host = model->host, .at = {model->axes, {1, 1, 1}, {NULL}}};
    for (int axis = 0; axis < model->axes; axis++) {
        signal.at.x[axis] = &request->start[axis];
    }
    for (int which = 0; which < TERMS && !model->searched; which++) {
        signal.term = &model->terms[which];
        if (has_function(signal.term) && (which == SOURCE || !model->steady)) {
            RF_TRY(find_time_jumps((time_signal){read_term_signal, &signal}, request->maturity,
                                   &model->jumps));
        }
    }
    model->searched = true;
    return RF_OK;
}

/* The axis's entry of M or b, with the other variables at today's values. It is not checked, since
 * x may lie where the equation has no meaning. */
static rf_status probe(settings *model, int which, const rf_spread_request *request, double x,
                       double time, double *value)
{
    const int axis = request->axis;
    rf_lattice at = {model->axes, {1, 1, 1}, {NULL}};
    for (int each = 0; each < model->axes; each++) {
        at.x[each] = each == axis ? &x : &request->start[each];
    }
    user_term *term = &model->terms[which];
    RF_TRY(evaluate_term(model->host, term, &at, time));
    *value = term->value[which == DRIFT ? (size_t)axis : triangle_entry(at.axes, axis, axis)][0];
    return RF_OK;
}

/* The standard deviation at maturity with the diffusion at x; NaN where that is negative or NaN. */
static rf_status local_deviation(settings *model, const rf_spread_request *request, double x,
                                 double *deviation)
{
    double variance = 0.0;
    for (int sample = 0; sample < TIME_SAMPLES; sample++) {
        const double time = request->maturity * (sample + 0.5) / TIME_SAMPLES;
        double m = 0.0;
        RF_TRY(probe(model, DIFFUSION, request, x, time, &m));
        variance += 2.0 * m * request->maturity / TIME_SAMPLES;
    }
    *deviation = sqrt(variance);
    return RF_OK;
}

/* Widens the range to the path that the drift alone would take, by Euler steps that turn implicit
 * where the drift reverts. */
static rf_status follow_drift(settings *model, const rf_spread_request *request, rf_spread *out)
{
    const double step = request->maturity / WALK_STEPS;
    double x = request->start[request->axis];
    for (int k = 0; k < WALK_STEPS; k++) {
        double here = 0.0;
        double ahead = 0.0;
        RF_TRY(probe(model, DRIFT, request, x, (k + 0.5) * step, &here));
        RF_TRY(probe(model, DRIFT, request, x + step * here, (k + 0.5) * step, &ahead));
        const double move = step * here / fmax(2.0 - ahead / here, 1.0);
        x += isfinite(move) ? move : 0.0;
        out->low = fmin(out->low, x);
        out->high = fmax(out->high, x);
    }
    return RF_OK;
}

/* Moves `*inside` towards `outside`, to where the diffusion ends. */
static rf_status find_edge(settings *model, const rf_spread_request *request, double outside,
                           double *inside)
{
    const double scale = fabs(outside - *inside);
    for (int halving = 0; halving < HALVINGS; halving++) {
        const double middle = 0.5 * (*inside + outside);
        double deviation = 0.0;
        RF_TRY(local_deviation(model, request, middle, &deviation));
        *(deviation > 0.0 ? inside : &outside) = middle;
    }
    double deviation = 0.0;
    RF_TRY(local_deviation(model, request, outside, &deviation));
    *inside = fabs(*inside) < 1e-15 * scale ? 0.0 : deviation == 0.0 ? outside : *inside;
    return RF_OK;
}

/* Moves an end of the range by that many local deviations, of either sign. It becomes a hard end if
 * the diffusion runs out on the way, as a variance's does at 0. */
static rf_status walk(settings *model, const rf_spread_request *request, double deviations,
                      double *x, bool *hard)
{
    const double step = deviations / WALK_STEPS;
    double here = 0.0;
    RF_TRY(local_deviation(model, request, *x, &here));
    *hard = here == 0.0;
    for (int k = 0; k < WALK_STEPS && here > 0.0 && isfinite(*x + step * here); k++) {
        double next = *x + step * here;
        if (next * *x < 0.0) {
            RF_TRY(local_deviation(model, request, 0.0, &here));
            next = here > 0.0 ? next : 0.0;
        }
        RF_TRY(local_deviation(model, request, next, &here));
        if (!(here > 0.0)) {
            *hard = true;
            return find_edge(model, request, next, x);
        }
        *x = next;
    }
    return RF_OK;
}

/* A variable whose diffusion vanishes at 0 is taken to spread in its logarithm, and any other
 * evenly. The walks are a fifth longer than asked, as they cannot see the other variables move. */
static rf_status spread(void *self, const rf_spread_request *request, rf_spread *out)
{
    settings *model = self;
    const double start = request->start[request->axis];
    out->low = out->high = start;
    RF_TRY(search_for_jumps(model, request));
    RF_TRY(follow_drift(model, request, out));
    const double travel = out->high - out->low;
    double deviation = 0.0;
    RF_TRY(local_deviation(model, request, start, &deviation));
    const double moving = hypot(fmax(deviation, 0.0), 0.5 * travel);
    /* A variable that rests at 0 has no size of its own, and differences must clear rounding. */
    const double size = request->for_greeks && start == 0.0 && moving == 0.0 ? 100.0 : 1e-3;
    const double width = fmax(moving, 1e-5 * fmax(fabs(start), size));

    RF_TRY(walk(model, request, -1.2 * request->deviations, &out->low, &out->hard_low));
    RF_TRY(walk(model, request, 1.2 * request->deviations, &out->high, &out->hard_high));
    if (out->high - out->low <= travel) {
        /* No diffusion along this axis: the drift's path needs room on both sides. */
        *out = (rf_spread){out->size, .low = out->low - request->deviations * width,
                           .high = out->high + request->deviations * width};
    }
    double at_zero = NAN;
    if (out->low >= 0.0 && start > 0.0 && deviation > 0.0) {
        RF_TRY(local_deviation(model, request, 0.0, &at_zero));
    }
    out->power = at_zero == 0.0 ? 0.0 : 1.0;
    out->shift = at_zero == 0.0 && out->low == 0.0 ? 0.5 * start : 0.0;
    out->width = at_zero == 0.0 ? fmin(width / (start + out->shift), 3.0) : width;
    return RF_OK;
}

RF_OPERATIONS(rf_model, .describe = describe, .diffusion = diffusion, .drift = drift,
              .discount = discount, .source = source, .spread = spread, .next_change = next_change);
RF_PLUGIN(RF_MODEL, .name = "custom", .summary = "your own equation on one to three axes",
          .traits = RF_STEADY_VARIABLES, RF_SETTINGS(settings, parameters), .setup = set_up);
