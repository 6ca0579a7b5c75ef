/* Records: the cells of one row after another, by libcsv, with the line that each starts on. */
#ifndef BOOK_RECORDS_H
#define BOOK_RECORDS_H

#include "source.h"

/* Starts as zeros, and can be used again for the next row. */
typedef struct book_record {
    size_t line;
    book_text text; /* the cells, each ending with a null */
    size_t count;
    size_t capacity;
    const char **cells;
} book_record;

/* Sets `count` and `cells` from `text`. */
rf_status book_record_split(book_record *record, rf_error *error);

/* A cell as it stands, and trimmed. Both are empty past the end of the record. */
const char *book_record_cell(const book_record *record, size_t index);
book_span book_record_value(const book_record *record, size_t index);

void book_record_free(book_record *record);

typedef struct book_reader book_reader;

/* Starts at `line`, counted from 1. The source must outlive it. Close it even after a failure. */
rf_status book_reader_open(const book_source *source, char separator, size_t line,
                           book_reader **reader, rf_error *error);
void book_reader_close(book_reader *reader);

/* Gives the next record that is not blank, or one of no cells at the end. After RF_INVALID, the
 * next call goes on from the line after the fault. */
rf_status book_reader_next(book_reader *reader, book_record *record, rf_error *error);

#endif
