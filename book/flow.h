/* The flow of rows through an open book, for whatever shares out the pricing: threads in
 * threads.c, or ranks. Rows are taken in order and given back in any order. Those that come back
 * early wait in a window until the rows before them are written. One thread at a time. */
#ifndef BOOK_FLOW_H
#define BOOK_FLOW_H

#include "result.h"

const book_layout *book_layout_of(const book_file *book);

/* Opens the output, and passes over the rows that were resumed. */
rf_status book_start(book_file *book, rf_error *error);

/* False when every row has been taken, and while the window is full. */
bool book_can_take(const book_file *book);
rf_status book_take(book_file *book, book_record *record, size_t *row, rf_error *error);

/* Takes what the result holds, even on failure. */
rf_status book_give(book_file *book, book_result *result, rf_error *error);

/* Rows are written in batches. Call this every few hundredths of a second, and on stopping early.
 */
rf_status book_save(book_file *book, rf_error *error);

/* Calls the options' `report`. False if that cancels. */
bool book_report(const book_file *book, size_t written);

/* After the last row has been given. */
rf_status book_finish(book_file *book, rf_error *error);

#endif
