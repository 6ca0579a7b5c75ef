#include "bench.h"

namespace
{

void compare(const char *name, const std::string &problem)
{
    const std::vector<double> seconds = bench::best_times({
        [&] { bench::price(problem, "{}"); },
        [&] { bench::price(problem, "{ greeks = true }"); },
    });
    bench::note("%s: %s, and %s with all Greeks", name, bench::duration(seconds[0]).c_str(),
                bench::duration(seconds[1]).c_str());
    bench::at_most("  times the price alone", seconds[1] / seconds[0], 6);
}

void run()
{
    compare("call on the maximum", bench::call_on_maximum(2));
    compare("American put on the minimum",
            "{ model = { 'black_scholes', rate = 0.05, vol = { 0.3, 0.2 }, correlation = 0.4 },"
            "  payoff = { 'min', type = 'put', strike = 100 }, exercise = 'american',"
            "  maturity = 1, spot = { 100, 100 } }");
}

const bench::Section section("greeks", "the cost of all Greeks of a two-asset contract", run);

} // namespace
