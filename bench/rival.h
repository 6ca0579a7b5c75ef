/* QuantLib's finite-difference engines, behind plain structs so that one file alone needs it. */
#ifndef BENCH_RIVAL_H
#define BENCH_RIVAL_H

#include <cstddef>

namespace quantlib
{

/* False if the benchmark was built without it. The functions below then throw. */
bool available();

enum class Scheme { hundsdorfer, modified_craig_sneyd, douglas };

struct Grid {
    size_t first; /* nodes */
    size_t second;
    size_t steps;
    Scheme scheme;
};

enum class Payoff { call_on_maximum, exchange, american_put_on_minimum };

/* Maturities are in days, of which a year has 360. */
struct TwoAssets {
    Payoff payoff;
    double spot[2];
    double strike;
    int days;
    double rate;
    double vol[2];
    double correlation;
};

struct Heston {
    bool american_put; /* or a European call */
    double spot;
    double strike;
    int days;
    double rate;
    double v0;
    double kappa;
    double vbar;
    double xi;
    double correlation;
};

double price(const TwoAssets &contract, const Grid &grid);
double price(const Heston &contract, const Grid &grid);

} // namespace quantlib

#endif
