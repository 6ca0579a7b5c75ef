/* One whole solve, set-up included, on one thread and on two, by the wall clock. Two separate
 * solves at once, which share nothing but the machine, show the most that its two cores can give.
 */
#include "bench.h"

#include <future>
#include <stdexcept>

namespace
{

void compare(int axes, int nodes, int steps, int rounds)
{
    const auto solve_on = [&](int threads) {
        const bench::Solution solution =
            bench::solve(bench::call_on_maximum(axes),
                         bench::grid_method(nodes, steps, bench::format("threads = %d", threads)));
        const rf_solution_view *view = rf_solution_view_of(solution.get());
        return std::vector<double>(view->values, view->values + view->total);
    };
    std::vector<double> values[2];
    const bench::Job alone = [&] { values[0] = solve_on(1); };
    const std::vector<double> seconds = bench::median_pair(
        alone, [&] { values[1] = solve_on(2); }, rounds);
    if (values[0] != values[1]) {
        throw std::runtime_error("two threads gave other numbers than one");
    }
    bench::at_least(bench::format("%d^%d x %d: %s to %s, with identical numbers", nodes, axes,
                                  steps, bench::duration(seconds[0]).c_str(),
                                  bench::duration(seconds[1]).c_str()),
                    seconds[0] / seconds[1], 1.6);

    const bench::Job side_by_side = [&] {
        auto other = std::async(std::launch::async, solve_on, 1);
        solve_on(1);
        other.get();
    };
    const std::vector<double> apart = bench::median_pair(alone, side_by_side, rounds);
    bench::note("  two separate solves at once gain %.2f", 2.0 * apart[0] / apart[1]);
}

void run()
{
    if (!bench::use_threads(2)) {
        bench::note("This needs OpenMP and two cores.");
        return;
    }
    compare(2, 400, 200, 15);
    compare(2, 1000, 500, 3);
    compare(3, 97, 48, 5);
}

const bench::Section section("threads", "one large solve on two threads", run);

} // namespace
