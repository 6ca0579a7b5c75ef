/* Warnings, above all of columns that only pass through but look as if they were meant to count. */
#ifndef BOOK_HINTS_H
#define BOOK_HINTS_H

#include "columns.h"

void book_warn(const book_options *options, const char *format, ...) RF_PRINTF(2, 3);
void book_warn_of_columns(const book_columns *columns, const book_options *options);

/* The name that a column of the user's nearly spells, without an index; or null. */
const char *book_near_name(const book_columns *columns, const book_column *column);

#endif
