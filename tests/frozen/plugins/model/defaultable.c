/* Black-Scholes for an asset that defaults at the rate `hazard`, when the contract is lost too.
 * Until then the contract pays `coupon` a year. The loss, - hazard U, is posed as a nonlocal term.
 *
 * With g = rate + hazard, the variable z = ln(S / spot) and the numeraire S^p give
 *
 *     M = vol^2 / 2,   b = g + (p - 1/2) vol^2,   c = rate - p g - p (p - 1) vol^2 / 2. */
#include <rhoflux/plugin.h>

#include <math.h>

typedef struct settings {
    rf_curve rate;
    double vol;
    double hazard;
    double coupon;
    double rate_shift;
    double vol_shift;
    double spot; /* 0 while the variable is the price */
    double power;
} settings;

static const rf_parameter parameters[] = {
    RF_PARAMETER(settings, rate, RF_CURVE, .flags = RF_REQUIRED | RF_DECIMAL, .minimum = -1,
                 .maximum = 1, .help = "the interest rate"),
    RF_PARAMETER(settings, vol, RF_NUMBER, .flags = RF_REQUIRED | RF_ABOVE_MINIMUM,
                 .help = "the volatility"),
    RF_PARAMETER(settings, hazard, RF_NUMBER, .fallback = "0.02", .maximum = 1,
                 .help = "defaults a year"),
    RF_PARAMETER(settings, coupon, RF_NUMBER, .fallback = "0", .help = "paid a year"),
};

static rf_status set_up(void *self, const rf_setup *setup)
{
    const settings *model = self;
    if (model->vol * sqrt(setup->maturity) > 10) {
        return rf_refuse(setup->host, "vol", "%g is too large over %g years", model->vol,
                         setup->maturity);
    }
    setup->claims->traits |= model->hazard == 0 ? RF_NO_NONLOCAL : 0U;
    setup->claims->traits |= model->coupon == 0 ? RF_NO_SOURCE : 0U;
    return RF_OK;
}

static double variance(const settings *model)
{
    return pow(model->vol + model->vol_shift, 2);
}

static double growth(const settings *model, double time)
{
    return rf_curve_at(&model->rate, time) + model->rate_shift + model->hazard;
}

static double price_at(const settings *model, double x)
{
    return model->spot > 0 ? model->spot * exp(x) : x;
}

/* Writes factor * S^degree, where S is 1 for the variable z. */
static rf_status fill(const settings *model, const rf_lattice *at, double factor, double degree,
                      double *out)
{
    for (size_t k = 0; k < rf_lattice_total(at); k++) {
        out[k] = model->spot > 0 ? factor : factor * pow(at->x[0][k], degree);
    }
    return RF_OK;
}

static void describe(const void *self, rf_model_shape *shape)
{
    const bool logarithmic = ((const settings *)self)->spot > 0;
    shape->axes = shape->assets = 1;
    shape->names[0] = logarithmic ? "z" : "S";
    shape->lowest[0] = -INFINITY;
}

static rf_status diffusion(void *self, int i, int j, const rf_lattice *at, double time, double *out)
{
    (void)time;
    return fill(self, at, i == j ? variance(self) / 2 : 0, 2, out);
}

static rf_status drift(void *self, int i, const rf_lattice *at, double time, double *out)
{
    (void)i;
    const settings *model = self;
    const double ito = model->spot > 0 ? (model->power - 0.5) * variance(model) : 0;
    return fill(model, at, growth(model, time) + ito, 1, out);
}

static rf_status discount(void *self, const rf_lattice *at, double time, double *out)
{
    const settings *model = self;
    const double p = model->power;
    const double c =
        (1 - p) * growth(model, time) - model->hazard - p * (p - 1) * variance(model) / 2;
    return fill(model, at, c, 0, out);
}

static rf_status spread(void *self, const rf_spread_request *request, rf_spread *out)
{
    const settings *model = self;
    const double width = model->vol * sqrt(request->maturity);
    const double reach =
        request->deviations * width + width * width + fabs(growth(model, 0)) * request->maturity;
    const double start = request->start[request->axis];
    out->low = model->spot > 0 ? start - reach : start * exp(-reach);
    out->high = model->spot > 0 ? start + reach : start * exp(reach);
    out->power = model->spot > 0 ? 1 : 0;
    out->width = width;
    out->share = 1;
    return RF_OK;
}

static double next_change(const void *self, double time)
{
    return rf_curve_next(&((const settings *)self)->rate, time, INFINITY);
}

static rf_status source(void *self, const rf_lattice *at, double time, double *out)
{
    (void)time;
    const settings *model = self;
    for (size_t k = 0; k < at->count[0]; k++) {
        out[k] = model->coupon / pow(price_at(model, at->x[0][k]), model->power);
    }
    return RF_OK;
}

static rf_status start_nonlocal(const void *self, const rf_nonlocal_request *request, void **work)
{
    (void)self;
    size_t *total = rf_allocate(request->host, 1, size_t);
    if (total == NULL) {
        return RF_NO_MEMORY;
    }
    *total = request->mesh->total;
    *work = total;
    return RF_OK;
}

static rf_status add_nonlocal(const void *self, void *work, double time, const double *values,
                              double *out)
{
    (void)time;
    for (size_t node = 0; node < *(const size_t *)work; node++) {
        out[node] -= ((const settings *)self)->hazard * values[node];
    }
    return RF_OK;
}

static double longest_step(const void *self)
{
    return 0.5 / ((const settings *)self)->hazard;
}

static void locate(const void *self, const rf_points *prices, double time, double *const *out)
{
    (void)time;
    const double spot = ((const settings *)self)->spot;
    for (size_t k = 0; k < prices->count; k++) {
        out[0][k] = spot > 0 ? log(prices->x[0][k] / spot) : prices->x[0][k];
    }
}

static void to_prices(const void *self, const rf_points *points, double time, double *const *out)
{
    (void)time;
    for (size_t k = 0; k < points->count; k++) {
        out[0][k] = price_at(self, points->x[0][k]);
    }
}

static rf_status change_variables(void *self, const rf_variables_request *request,
                                  rf_claims *claims)
{
    (void)claims;
    if ((request->fixed | request->separate) == 0) {
        ((settings *)self)->spot = request->spot[0];
    }
    return RF_OK;
}

static rf_status change_numeraire(void *self, const rf_variables_request *request,
                                  const double *powers, rf_claims *claims)
{
    ((settings *)self)->power = powers[0];
    return change_variables(self, request, claims);
}

static void numeraire(const void *self, const rf_points *prices, double time, double *out)
{
    (void)time;
    for (size_t k = 0; k < prices->count; k++) {
        out[k] = pow(prices->x[0][k], ((const settings *)self)->power);
    }
}

static bool shift(void *self, const rf_shift *wanted)
{
    settings *model = self;
    model->rate_shift = wanted->kind == RF_SHIFT_RATE ? wanted->amount : 0;
    model->vol_shift = wanted->kind == RF_SHIFT_VOLATILITY ? wanted->amount : 0;
    return wanted->kind == RF_SHIFT_RATE || wanted->kind == RF_SHIFT_VOLATILITY;
}

RF_OPERATIONS(rf_model, .describe = describe, .diffusion = diffusion, .drift = drift,
              .discount = discount, .spread = spread, .next_change = next_change, .source = source,
              .start_nonlocal = start_nonlocal, .add_nonlocal = add_nonlocal, .locate = locate,
              .prices = to_prices, .change_variables = change_variables, .shift = shift,
              .longest_step = longest_step, .change_numeraire = change_numeraire,
              .numeraire = numeraire);
RF_PLUGIN(RF_MODEL, .name = "defaultable", .summary = "Black-Scholes with default", .max_axes = 1,
          .traits = RF_STEADY_VARIABLES, RF_SETTINGS(settings, parameters), .setup = set_up);
