/* rf_price: settles what today decides, has the rest refined, and writes the quote. */
#include "pricer.h"

#include <math.h>
#include <stdlib.h>

typedef struct owned_quote {
    rf_quote quote;
    rf_spec *method;
    rf_greeks greeks;
    rf_greeks errors;
    rf_level levels[MAX_LEVELS];
    const rf_level *level_list[MAX_LEVELS];
} owned_quote;

static bool keep_going(void *data, double done)
{
    pricer *job = data;
    const rf_progress *user = &job->user_progress;
    job->timed_out = false;
    if (user->report != NULL && !user->report(user->data, done)) {
        return false;
    }
    job->timed_out = job->may_time_out && rf_thread_seconds() - job->started > job->max_seconds;
    return !job->timed_out;
}

/* A barrier that is watched today triggers or not at the spot alone, after today's exercise. */
static void watch_today(problem *given, bool *may_exercise)
{
    const bool at_maturity = given->maturity == 0.0;
    *may_exercise = !given->knock_in && !given->knocked_out && rf_may_exercise(given, 0.0) &&
                    (!at_maturity || given->style == AMERICAN);
    for (size_t k = 0; k < given->barrier_count; k++) {
        given->barriers[k].hit =
            rf_is_listed(given, given->barriers[k].times, 0.0) &&
            touches(&given->barriers[k], given->spot[given->barriers[k].asset]);
    }
    rf_terms_settle(given);
}

static void list_levels(const pricer *job, const family *levels, owned_quote *out)
{
    for (size_t k = 0; k < levels->count; k++) {
        const level *from = &levels->levels[k];
        rf_level *to = &out->levels[k];
        *to = (rf_level){
            .size = sizeof *to, .steps = from->steps, .price = from->reading[PRICE], .order = NAN};
        for (int axis = 0; axis < job->problem.shape.axes; axis++) {
            to->nodes[axis] = from->resolution.count[axis] - 2;
        }
        if (k >= 2) {
            const double order = log2((to[-1].price - to[-2].price) / (to->price - to[-1].price));
            to->order = isfinite(order) ? order : NAN;
        }
        out->level_list[k] = to;
    }
    out->quote.level_count = levels->count;
}

/* The value to a holder who does not exercise today, or who may at any moment. */
static rf_status value_held(pricer *job, double payoff, verdict *found, bool *is_payoff)
{
    const problem *given = &job->problem;
    *is_payoff = given->maturity == 0.0 && !given->knock_in && !given->knocked_out;
    if (given->knocked_out || given->maturity == 0.0) {
        found->price = (estimate){*is_payoff ? payoff : given->rebate, 0.0};
        return RF_OK;
    }
    const rf_status status = rf_pricer_converge(job, found);
    if (status == RF_NUMERICAL) {
        return rf_fail(job->host, status, "no grid gave a finite price and error; on the last, %s",
                       job->host->error->message);
    }
    RF_TRY(status);
    if (!isfinite(found->price.value) || !isfinite(found->price.error)) {
        return rf_fail(job->host, RF_NUMERICAL, "no grid gave a finite price and error");
    }
    if (!given->can_be_negative) {
        found->price.value = fmax(found->price.value, 0.0);
    }
    return RF_OK;
}

static rf_status write_quote(pricer *job, bool may_exercise, owned_quote *out)
{
    const problem *given = &job->problem;
    const rf_points spot = rf_single_point(given->shape.assets, given->spot);
    double payoff = 0.0;
    bool is_payoff = false;
    verdict *found = rf_allocate(job->host, 1, verdict);
    if (found == NULL) {
        return RF_NO_MEMORY;
    }
    RF_TRY(may_exercise || given->maturity == 0.0 ? rf_problem_pay(given, &spot, &payoff) : RF_OK);
    RF_TRY(value_held(job, payoff, found, &is_payoff));
    if (may_exercise && payoff > found->price.value) {
        is_payoff = given->style != AMERICAN || given->knocked_out;
        found->price = (estimate){
            payoff, is_payoff ? fmax(found->price.value + found->price.error - payoff, 0.0)
                              : found->price.error};
    }
    out->quote =
        (rf_quote){.size = sizeof(rf_quote),
                   .price = found->price.value + 0.0, /* never -0 */
                   .error = found->price.error,
                   .converged = found->price.error <= rf_pricer_target(job, found->price.value),
                   .assets = given->shape.assets,
                   .axes = given->shape.axes,
                   .levels = out->level_list};
    list_levels(job, &found->family, out);
    if (job->wants_greeks) {
        RF_TRY(is_payoff || found->family.count == 0
                   ? rf_greeks_of_settled(given, is_payoff, &out->greeks, &out->errors)
                   : rf_greeks_by_grid(job, found, &out->greeks, &out->errors));
        out->quote.greeks = &out->greeks;
        out->quote.errors = &out->errors;
    }
    out->quote.method = out->method = job->method.spec;
    job->method.spec = NULL;
    out->quote.seconds = rf_thread_seconds() - job->started;
    return RF_OK;
}

static rf_status price(pricer *job, const rf_spec *problem_spec, const rf_spec *options,
                       owned_quote *out)
{
    const rf_spec *method_spec = NULL;
    bool may_exercise = false;
    RF_TRY(rf_problem_read(job->host, problem_spec, &job->problem));
    RF_TRY(rf_problem_need_spot(&job->problem, "for a price"));
    RF_TRY(rf_pricer_read_options(job, options, &method_spec));
    watch_today(&job->problem, &may_exercise);
    RF_TRY(rf_pricer_prepare(job, method_spec));
    return write_quote(job, may_exercise, out);
}

rf_status rf_price(rf_context *context, const rf_spec *problem_spec, const rf_spec *options,
                   const rf_progress *progress, rf_quote **quote, rf_error *error)
{
    pricer job = {.started = rf_thread_seconds(),
                  .user_progress = progress != NULL ? *progress : (rf_progress){0}};
    owned_quote *made = calloc(1, sizeof *made);
    job.host = made != NULL ? rf_host_create(context, &(rf_progress){keep_going, &job}) : NULL;
    const rf_status status = rf_deliver(
        job.host, job.host != NULL ? price(&job, problem_spec, options, made) : RF_NO_MEMORY,
        error);
    rf_method_release(&job.method);
    rf_host_destroy(job.host);
    if (status != RF_OK) {
        free(made);
        made = NULL;
    }
    *quote = (rf_quote *)made;
    return status;
}

void rf_quote_free(rf_quote *quote)
{
    if (quote != NULL) {
        rf_spec_free(((owned_quote *)quote)->method);
        free(quote);
    }
}

rf_status rf_validate_options(rf_context *context, const rf_spec *options, rf_error *error)
{
    pricer job = {.host = rf_host_create(context, NULL)};
    const rf_spec *method_spec = NULL;
    const rf_status status = rf_deliver(
        job.host,
        job.host != NULL ? rf_pricer_read_options(&job, options, &method_spec) : RF_NO_MEMORY,
        error);
    rf_host_destroy(job.host);
    return status;
}
