/* The cost of a Hundsdorfer-Verwer step for each node, on one core. Both sides are timed the same
 * way: a whole solve with many steps, less one with few, which leaves set-up out. */
#include "bench.h"
#include "rival.h"

#include <cmath>

namespace
{

double per_node_and_step(const std::function<void(int)> &march, double nodes, int steps)
{
    const int few = 2;
    const std::vector<double> seconds =
        bench::best_times({[&] { march(few); }, [&] { march(few + steps); }});
    return 1e9 * (seconds[1] - seconds[0]) / (nodes * steps);
}

double our_nanoseconds(int axes, int nodes, int steps)
{
    const auto march = [&](int count) {
        bench::solve(bench::call_on_maximum(axes), bench::grid_method(nodes, count));
    };
    const double ours = per_node_and_step(march, std::pow(nodes, axes), steps);
    bench::note("%d^%d: Rhoflux %.2f ns", nodes, axes, ours);
    return ours;
}

void compare(size_t nodes, int steps, double ours, double target)
{
    if (!quantlib::available()) {
        return;
    }
    const auto march = [&](int count) {
        quantlib::price(
            {quantlib::Payoff::call_on_maximum, {110, 95}, 100, 90, 0.1, {0.3, 0.3}, 0.5},
            {nodes, nodes, static_cast<size_t>(count), quantlib::Scheme::hundsdorfer});
    };
    const double theirs = per_node_and_step(march, static_cast<double>(nodes * nodes), steps);
    bench::at_least(bench::format("  times faster than QuantLib's %.0f ns", theirs), theirs / ours,
                    target);
}

/* STREAM's triad, on arrays too large for any cache. */
double gigabytes_a_second()
{
    const size_t count = 20000000;
    std::vector<double> a(count, 1.0);
    const std::vector<double> b(count, 2.0);
    const std::vector<double> c(count, 3.0);
    const double seconds = bench::best_time([&] {
        for (size_t k = 0; k < count; k++) {
            a[k] += b[k] * c[k];
        }
    });
    return a[count / 2] > 1.0 ? 4e-9 * sizeof(double) * count / seconds : NAN;
}

/* Counted from the passes of plugins/timestep/adi_stage.h. In each of two stages the first pass
 * reads U and the stencil's remainder, reads or writes the anchor and writes D; the second reads D,
 * and reads and writes U. The separable stencil and the shared factors stay in cache. */
const double BYTES_MOVED = 2 * ((3 + 3) * sizeof(double) + sizeof(float));

void run()
{
    const double small = our_nanoseconds(2, 100, 200);
    compare(100, 50, small, 25);
    compare(400, 20, our_nanoseconds(2, 400, 200), 20);

    const double large = our_nanoseconds(2, 1000, 100);
    bench::at_most("  times the cost at 100^2", large / small, 2.5);
    const double bandwidth = gigabytes_a_second();
    bench::note("  %.0f bytes a node and step is %.1f GB/s, %.0f%% of the %.1f GB/s of memory",
                BYTES_MOVED, BYTES_MOVED / large, 100 * BYTES_MOVED / large / bandwidth, bandwidth);

    bench::at_most("  times the cost at 100^2", our_nanoseconds(3, 49, 100) / small, 5);
    bench::at_most("  times the cost at 100^2", our_nanoseconds(3, 97, 50) / small, 5);
}

const bench::Section section("steps", "time for each node and ADI step, beside QuantLib", run);

} // namespace
