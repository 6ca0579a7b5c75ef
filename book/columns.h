/* What a book's columns mean: a field of the problem, a parameter of some plugin, or the user's. */
#ifndef BOOK_COLUMNS_H
#define BOOK_COLUMNS_H

#include "book.h"
#include "records.h"
#include "unit.h"

typedef enum book_field {
    BOOK_MODEL,
    BOOK_PAYOFF,
    BOOK_EXERCISE,
    BOOK_BARRIER_HIT,
    BOOK_BARRIER_TYPE,
    BOOK_BARRIER_LEVEL,
    BOOK_BARRIER_REBATE,
    BOOK_BARRIER_ASSET,
    BOOK_BARRIER_TIMES,
    BOOK_SPOT,
    BOOK_DIVIDENDS,
    BOOK_MATURITY,
    BOOK_EXPIRY,
    BOOK_EXERCISE_FROM,
    BOOK_EXERCISE_DATES,
    BOOK_EXERCISE_TIMES,
    BOOK_QUANTITY,
    BOOK_PARAMETER,
    BOOK_USERS
} book_field;

enum { BOOK_MAX_INDEX = 99 };

typedef struct book_column {
    const char *header; /* as the user wrote it */
    book_field field;
    book_key key;  /* after --map, and without model. or payoff. */
    book_key stem; /* the key without its index */
    int index;     /* from 1; 0 if it has none */
    rf_kind scope; /* what model. or payoff. says; else RF_KIND_COUNT */
    book_unit unit;
    bool numeric; /* holds numbers, times or dates */
} book_column;

/* What one column is to one plugin. */
typedef struct book_binding {
    const rf_parameter *parameter; /* null if nothing */
    int index;
    bool exact; /* by the parameter's own name, not its singular or an index */
} book_binding;

typedef struct book_plugin {
    const rf_plugin *plugin;
    book_key key;

    /* The custom model's parameters have everyday names, such as source and discount. It reads them
     * in its own rows, and in all others they are the user's. */
    bool claims_names;
    book_binding *bindings; /* one a column */
} book_plugin;

typedef struct book_columns {
    size_t count;
    book_column *list;
    size_t plugin_count;
    book_plugin *plugins; /* the models and payoffs that need no function */
} book_columns;

const char *book_field_name(book_field field);
bool book_is_list(const rf_parameter *parameter);
bool book_is_named(const book_key *key, const char *name);

/* Sets a column's stem and index from its key. */
void book_split_index(book_column *column);

/* The name of a column that every book needs and `header` lacks, or null. `known` counts its
 * cells that name a field. */
const char *book_missing_column(const book_options *options, const book_record *header,
                                size_t *known);

/* `header` must outlive the columns. Free them whether this fails or not. */
rf_status book_columns_make(book_columns *columns, rf_context *context, const book_options *options,
                            const book_record *header, rf_error *error);
void book_columns_free(book_columns *columns);

#endif
