/* The whole numbers from 0 to 300, and to one more on each later axis. */
#include <rhoflux/plugin.h>

static size_t count_nodes(const void *self, int axis)
{
    (void)self;
    return 301 + (size_t)axis;
}

static rf_status place_nodes(const void *self, const rf_axis_request *request, double *nodes)
{
    if (request->spread->hard_high || (request->spread->hard_low && request->spread->low != 0)) {
        return rf_refuse(request->host, NULL, "it cannot end at a barrier");
    }
    for (size_t i = 0; i < count_nodes(self, request->axis); i++) {
        nodes[i] = (double)i;
    }
    return RF_OK;
}

RF_OPERATIONS(rf_grid, .nodes = place_nodes, .count = count_nodes);
RF_PLUGIN(RF_GRID, .name = "whole", .summary = "whole numbers", .traits = RF_FIXES_RANGE);
