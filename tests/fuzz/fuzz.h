/* libFuzzer's entry point. A target aborts when an input breaks a promise. */
#ifndef TESTS_FUZZ_H
#define TESTS_FUZZ_H

#include <rhoflux/base.h>

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* A refusal must come with one line that says why. */
static inline bool accepted(rf_status status, const rf_error *error)
{
    if (status != RF_OK && (error->message[0] == '\0' || strchr(error->message, '\n') != NULL)) {
        abort();
    }
    return status == RF_OK;
}

#endif
