/* Pricing one record, and spelling the outcome in the output's format. */
#ifndef BOOK_RESULT_H
#define BOOK_RESULT_H

#include "layout.h"

/* Starts as zeros. */
typedef struct book_result {
    size_t row; /* from 0 */
    book_status status;
    double value; /* NaN without a price and a quantity */
    book_text message;
    book_text text; /* as it is to be written */
} book_result;

/* Fills `result`, whose `row` is set. A bad row is no error: only running out of memory and being
 * cancelled are. With `check_only` the row is validated and not priced. */
rf_status book_price_record(const book_layout *layout, const book_record *record, bool check_only,
                            const rf_progress *progress, book_result *result, rf_error *error);
void book_result_free(book_result *result);

/* What comes before the rows, one row, and what comes after them. `quote` may be null. */
void book_render_head(const book_layout *layout, book_text *text);
void book_render_row(const book_layout *layout, const book_record *record, const rf_quote *quote,
                     double quantity, book_result *result);
void book_render_tail(const book_layout *layout, book_text *text);

/* Every option that bears on the output, as a JSON object. */
void book_render_options(const book_layout *layout, book_text *text);

#endif
