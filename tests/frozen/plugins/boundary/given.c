/* The exact solution, asked for point by point at the mesh's own coordinates. */
#include <rhoflux/plugin.h>

static rf_status values(const void *self, const rf_side *side, double time, double *out)
{
    (void)self;
    const rf_mesh *mesh = side->mesh;
    for (size_t k = 0; k < side->points->count; k++) {
        rf_points point = {.count = 1, .dimension = mesh->axes};
        for (int axis = 0; axis < mesh->axes; axis++) {
            point.x[axis] = &mesh->node[axis][rf_mesh_index(mesh, axis, side->nodes[k])];
        }
        double *value = &out[k];
        RF_TRY(side->reference->evaluate(side->reference->data, &point, &time, 1, &value,
                                         side->host->error));
    }
    return RF_OK;
}

RF_OPERATIONS(rf_boundary, .values = values);
RF_PLUGIN(RF_BOUNDARY, .name = "given", .summary = "the exact solution",
          .traits = RF_NEEDS_REFERENCE);
