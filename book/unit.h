/* The unit of a column's bare numbers, as in --map "Vol=vol (%)". A cell's own unit comes first.
 *
 * A header's unit is not taken at its word, since "Vol (%)" stands above 0.2 as well as above 20.
 * But it leaves the unit unclear until a map states it. */
#ifndef BOOK_UNIT_H
#define BOOK_UNIT_H

#include "text.h"

/* From the longest to the shortest. */
typedef enum book_period {
    BOOK_YEARS,
    BOOK_MONTHS,
    BOOK_WEEKS,
    BOOK_DAYS,
    BOOK_NO_PERIOD
} book_period;

/* All zeros is decimals and years. */
typedef struct book_unit {
    int exponent; /* of ten: -2 for percent */
    book_period period;
    bool unclear_exponent;
    bool unclear_period;
} book_unit;

book_period book_period_named(book_span name);

/* Actual/365, with a month a twelfth of a year. */
double book_in_years(double count, book_period period);

/* Removes a unit in brackets from the end of `name`. False, with no change, if there is none. */
bool book_take_unit(book_span *name, book_unit *unit);

/* What a header such as "Days to expiry" or "Yield %" leaves unclear. */
book_unit book_unit_hinted_by(book_span header);

#endif
