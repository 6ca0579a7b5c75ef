/* Any text, read as { problem = ..., method = ..., options = ... }, is accepted or is refused with
 * one line. A problem that is accepted on a small grid also solves to finite values, or is refused.
 */
#include "fuzz.h"
#include "support.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool poll_briefly(void *data, double done)
{
    (void)done;
    int *polls_left = data;
    return --*polls_left > 0;
}

static void solve_small(const rf_spec *problem, const rf_spec *method)
{
    rf_spec *small = method != NULL ? rf_spec_copy(method) : rf_spec_table();
    rf_spec_set(small, "size", rf_spec_number(7));
    rf_spec_set(small, "steps", rf_spec_number(3));
    int polls_left = 50;
    const rf_progress progress = {poll_briefly, &polls_left};
    rf_solution *solution = NULL;
    rf_error error = {0};
    if (accepted(rf_solve(test_context(), problem, small, &progress, &solution, &error), &error)) {
        const rf_solution_view *view = rf_solution_view_of(solution);
        for (size_t node = 0; node < view->total; node++) {
            if (!isfinite(view->values[node])) {
                abort();
            }
        }
        rf_solution_free(solution);
    }
    rf_spec_free(small);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = strndup((const char *)data, size);
    rf_spec *spec = NULL;
    rf_error error = {0};
    if (text != NULL && accepted(rf_spec_parse(text, &spec, &error), &error)) {
        const rf_spec *problem = rf_spec_get(spec, "problem");
        const rf_spec *method = rf_spec_get(spec, "method");
        accepted(rf_validate_options(test_context(), rf_spec_get(spec, "options"), &error), &error);
        if (accepted(rf_validate(test_context(), problem, method, &error), &error)) {
            solve_small(problem, method);
        }
        rf_spec_free(spec);
    }
    free(text);
    return 0;
}
