/* Parameters that hold one list for every axis, or one list for all of them. */
#ifndef GRID_PER_AXIS_H
#define GRID_PER_AXIS_H

#include <rhoflux/plugin.h>

static inline rf_status check_per_axis(const rf_setup *setup, const char *name,
                                       const rf_lists *given)
{
    if (given->count == 1 || (given->count > 0 && given->count == (size_t)setup->axes)) {
        return RF_OK;
    }
    return rf_refuse(
        setup->host, name,
        "has %zu lists, but the model has %d %s; give one list an axis, or one for all",
        given->count, setup->axes, setup->axes == 1 ? "axis" : "axes");
}

static inline const rf_numbers *list_of_axis(const rf_lists *given, int axis)
{
    return &given->lists[given->count == 1 ? 0 : axis];
}

#endif
