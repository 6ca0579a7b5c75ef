/* Specs: the trees of numbers, text, tables and functions in which problems and methods are given.
 *
 * A table is shaped like Lua's: a list of items, and named fields. Building needs no checks along
 * the way. A constructor returns null when memory runs out; a table that was given a null, or that
 * could not grow, remembers it; and whatever reads the tree then fails with RF_NO_MEMORY.
 * A finished spec may be read from many threads at once. */
#ifndef RHOFLUX_SPEC_H
#define RHOFLUX_SPEC_H

#include <rhoflux/base.h>

RF_BEGIN_DECLARATIONS

typedef struct rf_spec rf_spec;

typedef enum rf_spec_type {
    RF_SPEC_NONE, /* the type of a null pointer */
    RF_SPEC_FLAG,
    RF_SPEC_NUMBER,
    RF_SPEC_TEXT,
    RF_SPEC_TABLE,
    RF_SPEC_FUNCTION
} rf_spec_type;

/* Limits that every way in enforces. */
enum { RF_MAX_DEPTH = 16, RF_MAX_ITEMS = 1000000, RF_MAX_TEXT = 4096 };

/* The caller owns each result until it gives it to a table. Text is copied. */
RF_API rf_spec *rf_spec_flag(bool value);
RF_API rf_spec *rf_spec_number(double value);
RF_API rf_spec *rf_spec_text(const char *text);
RF_API rf_spec *rf_spec_function(rf_function function);
RF_API rf_spec *rf_spec_table(void);
RF_API rf_spec *rf_spec_numbers(size_t count, const double *values);
RF_API rf_spec *rf_spec_copy(const rf_spec *spec);
RF_API void rf_spec_free(rf_spec *spec);

/* Each takes `value`, even on failure, and returns `table`. Setting a key again replaces it. */
RF_API rf_spec *rf_spec_append(rf_spec *table, rf_spec *value);
RF_API rf_spec *rf_spec_set(rf_spec *table, const char *key, rf_spec *value);

/* Reads a literal in Lua's syntax, such as "{ 'max', type = 'call', strike = 100 }": tables,
 * numbers, quoted text, true and false, in any locale. Nothing in it is run. */
RF_API rf_status rf_spec_parse(const char *text, rf_spec **spec, rf_error *error);

/* Readers take null, or a spec of another type, and then give 0, NaN or null. Results are borrowed.
 */
RF_API rf_spec_type rf_spec_type_of(const rf_spec *spec);
RF_API bool rf_spec_as_flag(const rf_spec *spec);
RF_API double rf_spec_as_number(const rf_spec *spec);
RF_API const char *rf_spec_as_text(const rf_spec *spec);
RF_API const rf_function *rf_spec_as_function(const rf_spec *spec);
RF_API size_t rf_spec_count(const rf_spec *table);
RF_API const rf_spec *rf_spec_item(const rf_spec *table, size_t index); /* from 0 */
RF_API const rf_spec *rf_spec_get(const rf_spec *table, const char *key);
RF_API size_t rf_spec_key_count(const rf_spec *table);
RF_API const char *rf_spec_key(const rf_spec *table, size_t index); /* in strcmp order */

/* False if memory ran out while any part of the tree was built. */
RF_API bool rf_spec_is_whole(const rf_spec *spec);

/* False if the tree holds a function that is not thread-safe. */
RF_API bool rf_spec_is_thread_safe(const rf_spec *spec);

RF_END_DECLARATIONS
#endif
