/* Lagrange interpolation on a mesh, with first and second derivatives. */
#include <rhoflux/core.h>

static size_t window_start(const double *nodes, size_t count, double x, size_t window)
{
    size_t low = 0;
    size_t high = count - 1;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(nodes[middle] <= x ? &low : &high) = middle;
    }
    /* An odd window is centred on the nearer node, and an even one on the interval. */
    const size_t centre = window % 2 == 1 && x - nodes[low] < nodes[high] - x ? low : high;
    const size_t first = centre > window / 2 ? centre - window / 2 : 0;
    return first + window > count ? count - window : first;
}

size_t rf_interpolation_weights(const double *nodes, size_t count, double x, int window,
                                double weights[3][RF_MAX_WINDOW])
{
    const size_t used = count < (size_t)window ? count : (size_t)window;
    const size_t first = window_start(nodes, count, x, used);
    const double *near = nodes + first;
    memset(weights, 0, 3 * sizeof weights[0]);
    for (size_t i = 0; i < used; i++) {
        /* The product rule, one factor (x - x_j) / (x_i - x_j) at a time. */
        double value = 1.0;
        double slope = 0.0;
        double curvature = 0.0;
        for (size_t j = 0; j < used; j++) {
            if (j != i) {
                const double gap = near[i] - near[j];
                const double factor = (x - near[j]) / gap;
                curvature = curvature * factor + 2.0 * slope / gap;
                slope = slope * factor + value / gap;
                value *= factor;
            }
        }
        weights[0][i] = value;
        weights[1][i] = slope;
        weights[2][i] = curvature;
    }
    return first;
}

typedef struct neighbourhood {
    size_t used[RF_MAX_AXES];
    double weights[RF_MAX_AXES][3][RF_MAX_WINDOW];
    const double *corner;
    const size_t *stride;
} neighbourhood;

/* The derivative along the axes `first` and `second`, where -1 stands for none. */
static double derivative(const neighbourhood *near, int first, int second)
{
    const double *weight[RF_MAX_AXES];
    for (int axis = 0; axis < RF_MAX_AXES; axis++) {
        weight[axis] = near->weights[axis][(axis == first) + (axis == second)];
    }
    double sum = 0.0;
    for (size_t k = 0; k < near->used[2]; k++) {
        for (size_t j = 0; j < near->used[1]; j++) {
            const double *row = near->corner + j * near->stride[1] + k * near->stride[2];
            double along = 0.0;
            for (size_t i = 0; i < near->used[0]; i++) {
                along += weight[0][i] * row[i];
            }
            sum += weight[2][k] * weight[1][j] * along;
        }
    }
    return sum;
}

rf_local_value rf_interpolate(const rf_mesh *mesh, const double *values, const double *point,
                              int window)
{
    neighbourhood near = {.corner = values, .stride = mesh->stride};
    for (int axis = 0; axis < RF_MAX_AXES; axis++) {
        const size_t count = mesh->count[axis];
        const double x = axis < mesh->axes ? point[axis] : 0.0;
        near.used[axis] = count < (size_t)window ? count : (size_t)window;
        near.corner += mesh->stride[axis] * rf_interpolation_weights(mesh->node[axis], count, x,
                                                                     window, near.weights[axis]);
    }
    rf_local_value local = {.value = derivative(&near, -1, -1)};
    for (int i = 0; i < mesh->axes; i++) {
        local.gradient[i] = derivative(&near, i, -1);
        for (int j = 0; j <= i; j++) {
            local.hessian[i][j] = local.hessian[j][i] = derivative(&near, i, j);
        }
    }
    return local;
}
