/* Dates in their usual spellings, as days from 1970-01-01. */
#ifndef BOOK_DATE_H
#define BOOK_DATE_H

#include "book.h"
#include "text.h"

/* Reads `text` with the day before the month or after it, as `order` says, where it does not show
 * which itself. A time of day that follows is ignored. False if it is no date of the calendar. */
bool book_parse_date(book_span text, book_date_order order, long *day);

/* As in 27-03-04, which may have its year at either end. */
bool book_year_may_lead(book_span text);

/* As 2027-03-04. */
enum { BOOK_DATE_SIZE = 40 };
void book_print_date(long day, char text[BOOK_DATE_SIZE]);

#endif
