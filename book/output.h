/* Where rows go: a stream, or a file that appears whole or not at all.
 *
 * A file grows as FILE.partial and is renamed when it is complete. Beside it, FILE.journal holds
 * the identity of the run and then, for each row, where it ends and a hash of everything up to
 * there. Resuming keeps the rows that the journal vouches for, so it does not matter where a kill
 * or a power cut stopped either file. */
#ifndef BOOK_OUTPUT_H
#define BOOK_OUTPUT_H

#include "result.h"

typedef struct book_identity {
    uint64_t book;
    uint64_t options;
} book_identity;

/* Starts as zeros. */
typedef struct book_output {
    const book_options *options;
    book_summary *summary;
    FILE *rows;
    bool owns_rows;
    FILE *journal; /* null for a stream */
    book_text path;
    book_text partial_path;
    book_text journal_path;
    bool disposable; /* the two files hold nothing that was there before this run */
    book_text unsaved_rows;
    book_text unsaved_entries;
    uint64_t length; /* of the rows, saved or not */
    uint64_t hash;
} book_output;

/* Refuses an output that would overwrite the file behind `input`. */
rf_status book_output_check(const book_options *options, FILE *input, rf_error *error);

/* Writes `head`, or resumes. `summary` counts the rows, resumed ones too. Close it in any case. */
rf_status book_output_open(book_output *output, const book_options *options, book_identity identity,
                           const book_text *head, book_summary *summary, rf_error *error);
rf_status book_output_write(book_output *output, const book_result *result, rf_error *error);
rf_status book_output_save(book_output *output, rf_error *error);
rf_status book_output_finish(book_output *output, const book_text *tail, rf_error *error);
void book_output_close(book_output *output);

#endif
