/* Single and double barriers on one lognormal asset, watched continuously, with constant
 * parameters.
 *
 * Given where the watched asset ends, its logarithm is a Brownian bridge, whatever the drift and
 * whatever the other asset does. So the value is the plain option's integral over that end point,
 * weighted by the bridge's chance of staying inside. Unlike the closed forms by reflection, this
 * has no factor that overflows at low volatility. */
#include "pieces.h"

/* With a variance of this many squared widths, a path stays in a corridor with a chance of 1e-21.
 */
static const double CERTAIN_EXIT = 10.0;

typedef struct corridor {
    int asset;
    bool knock_in;
    bool hit;
    double level[2];  /* low and high; 0 and infinity where there is no barrier */
    double rebate[2]; /* a missing barrier has the other's */
} corridor;

/* The logarithm of the watched price, from one starting point. */
typedef struct path {
    double room[2]; /* to the low and the high barrier */
    double mean;    /* of its change by maturity */
    double deviation;
    bool weigh_hits; /* the weight is the chance of a hit, not of none */
} path;

/* False unless all barriers are continuous, on one asset and on different sides, with a rebate that
 * does not depend on which is meant. */
static bool read_corridor(const rf_contract *contract, corridor *read)
{
    if (contract->features != RF_BARRIERS || contract->barrier_count < 1 ||
        contract->barrier_count > 2) {
        return false;
    }
    const rf_barrier *first = contract->barriers[0];
    const rf_barrier *last = contract->barriers[contract->barrier_count - 1];
    *read = (corridor){.asset = first->asset,
                       .knock_in = first->knock_in,
                       .hit = first->hit || last->hit,
                       .level = {0.0, INFINITY},
                       .rebate = {first->rebate, first->rebate}};
    read->level[first->up] = first->level;
    read->level[last->up] = last->level;
    read->rebate[last->up] = last->rebate;
    return first->times.count == 0 && last->times.count == 0 && last->asset == first->asset &&
           last->knock_in == first->knock_in && (first == last || first->up != last->up) &&
           (first->rebate == last->rebate || !(read->knock_in || read->hit));
}

static bool is_flat(const rf_curve *curve)
{
    for (size_t k = 1; curve != NULL && k < curve->count; k++) {
        if (curve->values[k] != curve->values[0]) {
            return false;
        }
    }
    return true;
}

static bool has_constant_parameters(const rf_contract *contract)
{
    const rf_part *model = &contract->model;
    bool flat = is_flat(rf_part_value(model, "rate", RF_CURVE)) &&
                is_flat(rf_part_value(model, "foreign_rate", RF_CURVE)) &&
                is_flat(rf_part_value(model, "fx_vol", RF_CURVE));
    for (int asset = 0; asset < contract->assets; asset++) {
        flat = flat && is_flat(asset_curve(model, "vol", asset)) &&
               is_flat(asset_curve(model, "yield", asset));
    }
    return flat;
}

static bool applies(const void *self, const rf_contract *contract)
{
    (void)self;
    corridor barriers;
    return is_lognormal(contract) && read_corridor(contract, &barriers) &&
           has_constant_parameters(contract) && pieces_of(contract).count > 0;
}

/* Images further than this many corridor widths away add nothing. */
static int image_count(double variance, double width)
{
    return isinf(width) ? 0 : 1 + (int)(5.0 * sqrt(variance) / width);
}

/* For a bridge of variance V from x to y in (0, w), the chance of a hit is
 *
 *     sum_n exp(-2 (x + n w) (y + n w) / V) - sum_(n != 0) exp(-2 n w (n w + y - x) / V). */
static double bridge_hit_chance(const path *walk, double change)
{
    const double variance = walk->deviation * walk->deviation;
    const double width = walk->room[0] + walk->room[1];
    if (change <= -walk->room[0] || change >= walk->room[1] ||
        variance > CERTAIN_EXIT * width * width) {
        return 1.0;
    }
    double sum = 0.0;
    for (int side = 0; side < 2; side++) {
        const double room = walk->room[side];
        const double away = side == 0 ? change : -change;
        sum += exp(-2.0 * room * (room + away) / variance);
        for (int n = image_count(variance, width); n > 0; n--) {
            const double offset = n * width;
            sum += exp(-2.0 * (room + offset) * (room + offset + away) / variance) -
                   exp(-2.0 * offset * (offset + away) / variance);
        }
    }
    return sum;
}

static double bridge_weight(const void *data, double z)
{
    const path *walk = data;
    const double hit = bridge_hit_chance(walk, walk->mean + walk->deviation * z);
    return walk->weigh_hits ? hit : 1.0 - hit;
}

/* The first exit through one side, with time in units of the time left. */
typedef struct passage {
    double distance;
    double width;
    double drift; /* towards that side */
    double deviation;
    double rate;
} passage;

/* The discounted density of the exit time t, per unit of ln t. Without drift the density is
 * sum_n d_n exp(-d_n^2 / (2 s^2 t)) / (s sqrt(2 pi t^3)), with d_n = d + 2 n w. */
static double discounted_exit_density(const void *data, double log_time)
{
    const passage *first = data;
    const double t = exp(log_time);
    const double d = first->distance;
    const double deviation = first->deviation * sqrt(t);
    const double variance = deviation * deviation;
    double images = d;
    for (int n = image_count(variance, first->width); n > 0; n--) {
        const double offset = n * first->width;
        images += (d + 2.0 * offset) * exp(-2.0 * offset * (offset + d) / variance) +
                  (d - 2.0 * offset) * exp(-2.0 * offset * (offset - d) / variance);
    }
    return images * normal_density((d - first->drift * t) / deviation) / deviation *
           exp(-first->rate * t);
}

/* The value of 1 paid at that exit, if it comes by maturity. */
static double exit_value(const quadrature *rule, const passage *first)
{
    const double d = first->distance;
    const double speed = fabs(first->drift);
    if (first->deviation < 1e-9 * d) {
        return first->drift >= d ? exp(-first->rate * d / first->drift) : 0.0;
    }
    /* The times between which the barrier is within reach: d = speed t +- reach sqrt(t). */
    const double reach = NORMAL_REACH * first->deviation;
    const double root = reach + sqrt(reach * reach + 4.0 * speed * d);
    const double earliest = 2.0 * log(2.0 * d / root);
    const double latest = fmin(fmin(0.0, 2.0 * log(0.5 * root / speed)),
                               log(CERTAIN_EXIT) + 2.0 * log(first->width / first->deviation));
    partition range = partition_of(earliest, latest);
    partition_cut(&range, log(d / speed));
    partition_cut(&range, 2.0 * log(d / first->deviation));
    return integrate_pieces(rule, discounted_exit_density, first, &range, 1e-14);
}

static double knock_out_rebates(const quadrature *rule, const corridor *barriers, const path *walk,
                                double discount)
{
    double sum = 0.0;
    for (int side = 0; side < 2; side++) {
        if (barriers->rebate[side] != 0.0 && isfinite(walk->room[side])) {
            const passage first = {.distance = walk->room[side],
                                   .width = walk->room[0] + walk->room[1],
                                   .drift = side == 0 ? -walk->mean : walk->mean,
                                   .deviation = walk->deviation,
                                   .rate = -log(discount)};
            sum += barriers->rebate[side] * exit_value(rule, &first);
        }
    }
    return sum;
}

typedef struct barrier_option {
    corridor barriers;
    pieces payoff;
    lognormal law;
    quadrature rule;
} barrier_option;

static double value_at(const barrier_option *option, asset_pair pair, double price)
{
    const corridor *barriers = &option->barriers;
    const double discount = option->law.discount;
    const bool below = barriers->level[0] > 0.0 && price <= barriers->level[0];
    if (barriers->hit || below || price >= barriers->level[1]) {
        return barriers->knock_in ? discount * pieces_mean(&option->rule, &pair, &option->payoff)
                                  : barriers->rebate[below ? 0 : 1];
    }
    path walk = {.room = {barriers->level[0] > 0.0 ? log(price / barriers->level[0]) : INFINITY,
                          log(barriers->level[1] / price)},
                 .mean = option->law.log_growth[barriers->asset] - 0.5 * pair.a * pair.a,
                 .deviation = pair.a,
                 .weigh_hits = barriers->knock_in};
    pair.weight = bridge_weight;
    pair.weight_data = &walk;
    pair.edges[0] = (-walk.room[0] - walk.mean) / pair.a;
    pair.edges[1] = (walk.room[1] - walk.mean) / pair.a;
    const double value = discount * pieces_mean(&option->rule, &pair, &option->payoff);
    if (!barriers->knock_in) {
        return value + knock_out_rebates(&option->rule, barriers, &walk, discount);
    }
    const pieces rebate = {1, {{.pays = {.constant = barriers->rebate[0]}}}};
    walk.weigh_hits = false;
    return value + discount * pieces_mean(&option->rule, &pair, &rebate);
}

static rf_status values(const void *self, const rf_host *host, const rf_contract *contract,
                        const rf_points *points, double time, double *out)
{
    (void)self;
    barrier_option option = {.payoff = pieces_of(contract), .law = lognormal_of(contract, time)};
    read_corridor(contract, &option.barriers);
    quadrature_prepare(&option.rule);
    asset_pair pair = asset_pair_of(&option.law, option.barriers.asset);
    for (size_t k = 0; k < points->count; k++) {
        RF_TRY(poll_at(host, k));
        asset_pair_move(&pair, &option.law, points, k);
        out[k] = value_at(&option, pair, points->x[option.barriers.asset][k]);
    }
    return RF_OK;
}

RF_OPERATIONS(rf_formula, .applies = applies, .values = values);
RF_PLUGIN(RF_FORMULA, .name = "barrier",
          .summary = "continuous single and double barriers on one of two lognormal assets");
