#include "support.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static rf_context *shared_context;
static rf_spec *kept_specs;

__attribute__((destructor)) static void release_shared(void)
{
    rf_spec_free(kept_specs);
    if (shared_context != NULL) {
        rf_context_destroy(shared_context);
    }
}

void check_near(double actual, double expected, double tolerance, const char *text,
                const char *file, int line)
{
    if (!isfinite(actual) || !isfinite(expected) || !(fabs(actual - expected) <= tolerance)) {
        print_error("%s is %.17g, not %.17g to within %.3g\n", text, actual, expected, tolerance);
        _fail(file, line);
    }
}

void check_ok(rf_status status, const rf_error *error, const char *file, int line)
{
    if (status != RF_OK) {
        print_error("%s: %s\n", error->field, error->message);
        _fail(file, line);
    }
}

void check_refused(rf_status status, const rf_error *error, const char *words, const char *file,
                   int line)
{
    char shown[sizeof(rf_error) + 2] = "no error";
    if (status != RF_OK) {
        (void)snprintf(shown, sizeof shown, "%s: %s", error->field, error->message);
    }
    if (status == RF_OK || strstr(shown, words) == NULL) {
        print_error("expected a refusal with \"%s\", and got: %s\n", words, shown);
        _fail(file, line);
    }
}

rf_context *test_context(void)
{
    if (shared_context == NULL) {
        const char *folder = TEST_PLUGIN_DIR;
        rf_error error;
        assert_ok(rf_context_create(1, &folder, &shared_context, &error), &error);
    }
    return shared_context;
}

int test_create_host(void **state)
{
    *state = rf_host_create(test_context(), NULL);
    return *state == NULL;
}

int test_destroy_host(void **state)
{
    rf_host_destroy(*state);
    return 0;
}

rf_spec *test_spec(const char *format, ...)
{
    char text[16384];
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    assert_in_range(length, 1, sizeof text - 1);

    rf_spec *spec = NULL;
    rf_error error;
    assert_ok(rf_spec_parse(text, &spec, &error), &error);
    kept_specs = rf_spec_append(kept_specs != NULL ? kept_specs : rf_spec_table(), spec);
    return spec;
}

/* SplitMix64 (Steele, Lea and Flood 2014). */
double test_uniform(uint64_t *seed, double low, double high)
{
    uint64_t bits = *seed += 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return low + (high - low) * ldexp((double)((bits ^ (bits >> 31)) >> 11), -53);
}
