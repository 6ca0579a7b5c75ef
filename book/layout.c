#include "layout.h"

#include "hints.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_RESULTS = 64, NUMBER_WIDTH = 22 };

book_dialect book_dialect_of(const book_layout *layout, size_t column)
{
    book_dialect dialect = layout->facts.dialect;
    dialect.unit = layout->columns.list[column].unit;
    return dialect;
}

static book_heading *add(book_layout *layout, book_content content, const char *name)
{
    book_heading *heading = &layout->headings[layout->heading_count++];
    heading->content = content;
    heading->width = content == BOOK_STATUS ? strlen("unconverged") : NUMBER_WIDTH;
    book_text_put(&heading->name, name);
    return heading;
}

/* `first` and `second` are its indices from 1, or 0 where it has none. */
static void add_greek(book_layout *layout, book_content content, const char *name, size_t offset,
                      int first, int second)
{
    const int entry = second > 0 ? (first - 1) * RF_MAX_AXES + second : first;
    const int highest = second > 0 ? second : first;
    const bool by_axis = offset == offsetof(rf_greeks, cega);
    for (int twin = 0; twin < (content == BOOK_GREEK ? 2 : 1); twin++) {
        book_heading *heading = add(layout, twin == 1 ? BOOK_GREEK_ERROR : content,
                                    content == BOOK_POSITION ? "position_" : "");
        /* A precision of 0 prints nothing for 0. */
        book_text_format(&heading->name, "%s%.0d%.0d%s", name, first, second,
                         twin == 1 ? "_error" : "");
        heading->source = offset + (size_t)(entry > 0 ? entry - 1 : 0) * sizeof(double);
        heading->assets = by_axis ? 0 : highest;
        heading->axes = by_axis ? highest : 0;
    }
}

static void add_greeks(book_layout *layout, book_content content)
{
    const int assets = layout->facts.assets;
    for (int i = 1; i <= assets; i++) {
        add_greek(layout, content, "delta", offsetof(rf_greeks, delta), i, 0);
    }
    for (int i = 1; i <= assets; i++) {
        for (int j = i; j <= assets; j++) {
            add_greek(layout, content, "gamma", offsetof(rf_greeks, gamma), i, j);
        }
    }
    add_greek(layout, content, "theta", offsetof(rf_greeks, theta), 0, 0);
    for (int i = 1; i <= assets; i++) {
        add_greek(layout, content, "vega", offsetof(rf_greeks, vega), i, 0);
    }
    add_greek(layout, content, "rho", offsetof(rf_greeks, rho), 0, 0);
    const int axes = assets == 1 && layout->facts.correlated ? 2 : assets;
    for (int i = 1; i <= axes; i++) {
        for (int j = i + 1; j <= axes; j++) {
            add_greek(layout, content, "cega", offsetof(rf_greeks, cega), i, j);
        }
    }
}

static void add_results(book_layout *layout)
{
    const bool greeks = rf_spec_as_flag(rf_spec_get(layout->options->pricing, "greeks"));
    const bool message_last = layout->options->format == BOOK_TABLE;
    add(layout, BOOK_PRICE, "price");
    add(layout, BOOK_ERROR, "error");
    add(layout, BOOK_STATUS, "status");
    if (!message_last) {
        add(layout, BOOK_MESSAGE, "message");
    }
    if (greeks) {
        add_greeks(layout, BOOK_GREEK);
    }
    if (layout->has_quantity) {
        add(layout, BOOK_VALUE, "value");
    }
    if (layout->has_quantity && greeks) {
        add_greeks(layout, BOOK_POSITION);
    }
    if (message_last) {
        add(layout, BOOK_MESSAGE, "message");
    }
}

/* Whether a result has the name in any spelling, or another input has it to the letter. */
static bool is_taken(const book_layout *layout, const book_heading *heading, bool by_result)
{
    const char *name = book_text_string(&heading->name);
    const book_key key = book_key_of(book_span_of(name));
    for (size_t index = 0; index < layout->heading_count; index++) {
        const book_heading *other = &layout->headings[index];
        const char *other_name = book_text_string(&other->name);
        if (by_result ? other->content != BOOK_INPUT && book_find_word(&key, other_name) == 0
                      : other != heading && strcmp(name, other_name) == 0) {
            return true;
        }
    }
    return false;
}

/* A book that has been priced before may already have input_price beside price. */
static void rename_input(const book_layout *layout, book_heading *heading)
{
    const char *header = layout->columns.list[heading->source].header;
    if (is_taken(layout, heading, true)) {
        book_text_clear(&heading->name);
        book_text_format(&heading->name, "input_%s", header);
    }
    while (!heading->name.failed && is_taken(layout, heading, false)) {
        book_text_format(&heading->name, "_%zu", heading->source + 1);
        book_warn(layout->options, "column \"%s\" is repeated; column %zu is kept as \"%s\"",
                  header, heading->source + 1, book_text_string(&heading->name));
    }
}

static void add_input(book_layout *layout, size_t column)
{
    const char *header = layout->columns.list[column].header;
    const bool named = book_trim(book_span_of(header)).length > 0;
    const size_t width = layout->facts.widths[column];
    layout->has_quantity |= layout->columns.list[column].field == BOOK_QUANTITY;
    if (width == 0 && (!named || layout->options->format == BOOK_TABLE)) {
        return;
    }
    book_heading *heading = add(layout, BOOK_INPUT, named ? header : "");
    heading->source = column;
    heading->width = width;
    if (!named) {
        book_text_format(&heading->name, "column_%zu", column + 1);
        book_warn(layout->options, "column %zu has no name, so it only passes through", column + 1);
    }
}

rf_status book_make_headings(book_layout *layout, rf_error *error)
{
    layout->headings = calloc(layout->columns.count + MAX_RESULTS, sizeof *layout->headings);
    if (layout->headings == NULL) {
        return book_no_memory(error);
    }
    for (size_t column = 0; column < layout->columns.count; column++) {
        add_input(layout, column);
    }
    add_results(layout);
    /* From the right, so that the first of two columns keeps the name that they share. */
    for (size_t index = layout->heading_count; index > 0; index--) {
        book_heading *heading = &layout->headings[index - 1];
        if (heading->content == BOOK_INPUT) {
            rename_input(layout, heading);
        }
        if (heading->name.failed) {
            return book_no_memory(error);
        }
        const size_t width = book_count_characters(book_text_string(&heading->name));
        heading->width = width > heading->width ? width : heading->width;
    }
    return RF_OK;
}

void book_layout_free(book_layout *layout)
{
    for (size_t index = 0; index < layout->heading_count; index++) {
        book_text_free(&layout->headings[index].name);
    }
    free(layout->headings);
    book_columns_free(&layout->columns);
    book_record_free(&layout->header);
}
