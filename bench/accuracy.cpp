/* Time to a given accuracy. Our side is one whole rf_price call, error bar included, from the text
 * of the problem. QuantLib gets the cheapest grid that a search found for that accuracy, and then
 * also an expert's extrapolation from two grids. Errors are true and relative, the worst of a
 * case's contracts; times are their mean. */
#include "bench.h"
#include "rival.h"

#include <algorithm>
#include <cmath>

namespace
{

using bench::format;
using quantlib::Grid;
using quantlib::Payoff;
using quantlib::Scheme;

struct Contract {
    std::string problem;
    std::function<double(const Grid &)> rival;
    double reference; /* 0 for our formula's */
};

Contract two_assets(const quantlib::TwoAssets &terms, double reference = 0.0)
{
    const std::string payoff =
        terms.payoff == Payoff::exchange ? "'exchange'"
        : terms.payoff == Payoff::call_on_maximum
            ? format("{ 'max', type = 'call', strike = %g }", terms.strike)
            : format("{ 'min', type = 'put', strike = %g }, exercise = 'american'", terms.strike);
    return {format("{ model = { 'black_scholes', rate = %g, vol = { %g, %g }, correlation = %g },"
                   "  payoff = %s, maturity = %.17g, spot = { %g, %g } }",
                   terms.rate, terms.vol[0], terms.vol[1], terms.correlation, payoff.c_str(),
                   terms.days / 360.0, terms.spot[0], terms.spot[1]),
            [terms](const Grid &grid) { return quantlib::price(terms, grid); }, reference};
}

Contract heston(const quantlib::Heston &terms, double reference)
{
    return {format("{ model = { 'heston', rate = %g, v0 = %g, kappa = %g, vbar = %g, xi = %g,"
                   "            correlation = %g }, exercise = '%s', maturity = %.17g, spot = %g,"
                   "  payoff = { 'vanilla', type = '%s', strike = %g } }",
                   terms.rate, terms.v0, terms.kappa, terms.vbar, terms.xi, terms.correlation,
                   terms.american_put ? "american" : "european", terms.days / 360.0, terms.spot,
                   terms.american_put ? "put" : "call", terms.strike),
            [terms](const Grid &grid) { return quantlib::price(terms, grid); }, reference};
}

struct Case {
    const char *name;
    std::vector<Contract> contracts;
    double tolerance;
    Grid grid;
    int order; /* of the extrapolation from `grid` and its double; 0 for none */
    double target;
};

struct Outcome {
    double seconds = 0.0;
    double error = 0.0;
};

Outcome measure(const Case &task, const std::function<double(const Contract &)> &pricer)
{
    Outcome outcome;
    for (const Contract &contract : task.contracts) {
        double value = NAN;
        const double seconds = bench::best_time([&] { value = pricer(contract); }, 1, 0.3);
        const double reference =
            contract.reference != 0.0 ? contract.reference : bench::exact(contract.problem);
        outcome.seconds += seconds / static_cast<double>(task.contracts.size());
        outcome.error = std::max(std::fabs(value / reference - 1.0), outcome.error);
    }
    return outcome;
}

double rival_price(const Case &task, const Contract &contract)
{
    const Grid &grid = task.grid;
    const double coarse = contract.rival(grid);
    if (task.order == 0) {
        return coarse;
    }
    const double fine =
        contract.rival({2 * grid.first, 2 * grid.second, 2 * grid.steps, grid.scheme});
    return fine + (fine - coarse) / ((1 << task.order) - 1);
}

void compare(const Case &task)
{
    const std::string options = format("{ tolerance = %g }", task.tolerance);
    double bar = 0.0;
    bool converged = true;
    const Outcome ours = measure(task, [&](const Contract &contract) {
        const bench::Quote quote = bench::price(contract.problem, options);
        bar = std::max(bar, quote->error / quote->price);
        converged = converged && quote->converged;
        return quote->price;
    });
    bench::note("%s, to %.0e", task.name, task.tolerance);
    bench::note("  Rhoflux   %9s  error %.1e, bar %.1e%s", bench::duration(ours.seconds).c_str(),
                ours.error, bar, converged ? "" : ", NOT CONVERGED");
    if (quantlib::available()) {
        const Outcome theirs =
            measure(task, [&](const Contract &contract) { return rival_price(task, contract); });
        bench::note("  QuantLib  %9s  error %.1e, on %zu x %zu x %zu%s",
                    bench::duration(theirs.seconds).c_str(), theirs.error, task.grid.first,
                    task.grid.second, task.grid.steps, task.order > 0 ? " and its double" : "");
        const bool accurate = converged && ours.error <= task.tolerance;
        bench::at_least(accurate ? "  times faster" : "  times faster (0: not accurate enough)",
                        accurate ? theirs.seconds / ours.seconds : 0.0, task.target);
    }
}

void run()
{
    const auto maximum_at = [](double first, double second) {
        return two_assets(
            {Payoff::call_on_maximum, {first, second}, 100, 60, 0.1, {0.3, 0.3}, 0.5});
    };
    const auto exchange_for = [](double second) {
        return two_assets({Payoff::exchange, {100, second}, 0, 360, 0.03, {0.15, 0.15}, 0.5});
    };
    const std::vector maximum{maximum_at(90, 90), maximum_at(100, 100), maximum_at(110, 95)};
    const std::vector exchange{exchange_for(90), exchange_for(100), exchange_for(110)};
    const std::vector minimum{two_assets(
        {Payoff::american_put_on_minimum, {100, 100}, 100, 360, 0.05, {0.3, 0.2}, 0.4}, 12.3215)};
    const std::vector call{
        heston({false, 100, 100, 360, 0.025, 0.04, 1.5, 0.04, 0.3, -0.9}, 8.89486936)};
    const std::vector put{heston({true, 10, 10, 90, 0.1, 0.0625, 5, 0.16, 0.9, 0.1}, 0.52003)};

    const Scheme mcs = Scheme::modified_craig_sneyd;
    const Case cases[] = {
        {"call on the maximum", maximum, 1e-4, {200, 200, 25, mcs}, 0, 200},
        {"call on the maximum", maximum, 1e-5, {512, 512, 128, mcs}, 0, 2000},
        {"exchange", exchange, 1e-4, {160, 160, 40, mcs}, 0, 200},
        {"American put on the minimum", minimum, 1e-3, {64, 64, 200, mcs}, 0, 100},
        {"Heston call", call, 1e-4, {280, 50, 25, mcs}, 0, 30},
        {"Heston American put", put, 1e-4, {520, 100, 1000, Scheme::douglas}, 0, 200},
        {"exchange", exchange, 1e-4, {56, 56, 7, mcs}, 2, 5},
        {"American put on the minimum", minimum, 1e-4, {50, 50, 25, Scheme::douglas}, 1, 5},
        {"Heston call", call, 1e-4, {32, 16, 4, mcs}, 2, 3},
        {"Heston American put", put, 1e-4, {120, 30, 30, mcs}, 1, 5},
    };
    for (const Case &task : cases) {
        compare(task);
    }
    bench::note("The American references, 12.3215 and 0.52003, are good to about 1e-5.");
}

const bench::Section section("accuracy", "time to a given accuracy, beside QuantLib", run);

} // namespace
