/* A private copy of a book in UTF-8. It can be read twice even if it came down a pipe, and saving
 * the book again does not disturb a run. Past a megabyte it lives in a file under TMPDIR. */
#ifndef BOOK_SOURCE_H
#define BOOK_SOURCE_H

#include "text.h"

#include <stdio.h>

typedef struct book_source {
    book_text memory;
    FILE *file; /* null while `memory` holds it all */
    size_t size;
    uint64_t hash;
    bool needs_mark; /* not ASCII, and its author's tools do not take unmarked text for UTF-8 */
} book_source;

/* Free the source whether this fails or not. */
rf_status book_source_load(book_source *source, FILE *input, rf_error *error);
void book_source_free(book_source *source);

rf_status book_source_append(book_source *source, const char *bytes, size_t count, rf_error *error);

/* Reads up to `*count` bytes at `offset`, and sets `*count` to how many there were. */
rf_status book_source_read(const book_source *source, size_t offset, char *bytes, size_t *count,
                           rf_error *error);

#endif
