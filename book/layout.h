/* A layout is all that it takes to turn one record into one row of output. It does not change once
 * it is made, so threads share it, and another process can make the same from a header and facts.
 */
#ifndef BOOK_LAYOUT_H
#define BOOK_LAYOUT_H

#include "columns.h"
#include "dialect.h"

/* What the survey learnt from the whole book. It holds no pointers. */
typedef struct book_facts {
    book_dialect dialect;
    size_t first_line; /* of the header */
    size_t rows;
    size_t usual_cells; /* the fewest in any contract that is as long as the header */
    int assets;         /* the most in any row */
    bool correlated;    /* some row gives a correlation, if only of one asset with its variance */
    bool needs_mark;
    unsigned char widths[BOOK_MAX_COLUMNS]; /* in characters, capped; 0 for a column left empty */
} book_facts;

typedef enum book_content {
    BOOK_INPUT,
    BOOK_PRICE,
    BOOK_ERROR,
    BOOK_STATUS,
    BOOK_MESSAGE,
    BOOK_GREEK,
    BOOK_GREEK_ERROR,
    BOOK_VALUE,
    BOOK_POSITION
} book_content;

/* A column of the output. */
typedef struct book_heading {
    book_text name;
    book_content content;
    size_t source; /* an input column, or a Greek's offset in rf_greeks */
    int assets;    /* that a contract must have for this Greek */
    int axes;
    size_t width;
} book_heading;

typedef struct book_layout {
    rf_context *context;
    const book_options *options;
    book_record header;
    book_columns columns;
    book_facts facts;
    bool has_quantity;
    size_t heading_count;
    book_heading *headings;
} book_layout;

/* The book's dialect, with the column's unit. */
book_dialect book_dialect_of(const book_layout *layout, size_t column);

/* Fills the header, the columns and the facts, given the context and the options. */
rf_status book_survey(book_layout *layout, const book_source *source, rf_error *error);

/* As book_reader_next, but passes over the header wherever it is repeated. */
rf_status book_next_row(const book_layout *layout, book_reader *reader, book_record *record,
                        rf_error *error);

/* Fills the headings, given all the rest. */
rf_status book_make_headings(book_layout *layout, rf_error *error);

void book_layout_free(book_layout *layout);

#endif
