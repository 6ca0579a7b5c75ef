/* Puts a function on a mesh by a product midpoint rule over each control volume. */
#include <rhoflux/core.h>

rf_status rf_smooth(const rf_host *host, const rf_mesh *mesh, const rf_piecewise *function,
                    rf_smoothing smoothing, double accuracy, double *out)
{
    (void)accuracy;
    const size_t parts = smoothing == RF_SMOOTH_NONE ? 1 : 8;
    double x[RF_MAX_AXES][RF_PIECEWISE_BATCH];
    double values[RF_PIECEWISE_BATCH];
    rf_points points = {1, mesh->axes, {x[0], x[1], x[2]}};
    for (int axis = 0; axis < mesh->axes; axis++) {
        points.count *= parts;
    }
    for (size_t node = 0; node < mesh->total; node++) {
        size_t stride = 1;
        for (int axis = 0; axis < mesh->axes; axis++, stride *= parts) {
            const size_t i = rf_mesh_index(mesh, axis, node);
            const double width = i > 0 && i + 1 < mesh->count[axis] ? mesh->width[axis][i] : 0.0;
            for (size_t k = 0; k < points.count; k++) {
                const double share = ((double)(k / stride % parts) + 0.5) / (double)parts;
                x[axis][k] = mesh->node[axis][i] + width * (share - 0.5);
            }
        }
        RF_TRY(function->evaluate(function->data, &points, values, NULL));
        out[node] = 0.0;
        for (size_t k = 0; k < points.count; k++) {
            out[node] += values[k] / (double)points.count;
        }
    }
    return host->poll(host);
}
