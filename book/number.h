/* Numbers as spreadsheets spell them, whatever the process's locale. */
#ifndef BOOK_NUMBER_H
#define BOOK_NUMBER_H

#include "text.h"

typedef struct book_number {
    double value;
    bool percent; /* written with % or bp */
} book_number;

/* Reads `text` with `mark`, '.' or ',', as the decimal mark; the other may group thousands. 5% is
 * the very double that 0.05 is. False unless all of it is a finite number. */
bool book_parse_number(book_span text, char mark, book_number *number);

/* The same, but a number with no % or bp of its own is multiplied by 10^exponent, as exactly. */
bool book_parse_scaled(book_span text, char mark, int exponent, book_number *number);

/* 15 digits or 17, enough to read back as `value`. Nothing for a value not finite. */
enum { BOOK_NUMBER_SIZE = 32 };
void book_print_number(double value, char mark, char text[BOOK_NUMBER_SIZE]);

#endif
