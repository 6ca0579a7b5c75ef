/* How a book spells numbers and dates, and reading them so.
 *
 * 1,250 and 03/04/2027 can each be read two ways. A flag settles that, or else the book's other
 * cells do, if some can be read only one way and none only the other. Otherwise they are refused.
 */
#ifndef BOOK_DIALECT_H
#define BOOK_DIALECT_H

#include "date.h"
#include "number.h"
#include "unit.h"

typedef struct book_dialect {
    char separator;
    char decimal;
    bool decimal_settled; /* false: `decimal` is only what most cells use */
    book_date_order date_order;
    bool date_order_given; /* by the flag */
    bool has_today;
    long today;
    book_unit unit; /* of the column that is being read */
} book_dialect;

/* Cells that can be read one way only. */
typedef struct book_evidence {
    size_t points;
    size_t commas;
    size_t day_first;
    size_t month_first;
    bool unclear_comma; /* a number such as 1,250 */
} book_evidence;

/* Adds what a cell of numbers, times or pairs shows. */
void book_gather_evidence(book_evidence *evidence, book_span cell);

/* Settles what the flags, already in `dialect`, left open. */
void book_settle_dialect(book_dialect *dialect, const book_evidence *evidence);

/* Each returns null, or what is wrong with the text, worded to follow it in a sentence. */
const char *book_read_number(const book_dialect *dialect, book_span text, book_number *number);
const char *book_read_date(const book_dialect *dialect, book_span text, long *day);

/* Years from today, from a number, a period such as 6M, or a date, which sets `dated`. */
const char *book_read_time(const book_dialect *dialect, book_span text, double *years, bool *dated);

bool book_is_date(book_span text);

#endif
