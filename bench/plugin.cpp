#include "bench.h"

namespace
{

void run()
{
    const auto solve_by = [](const char *diffusion) {
        bench::solve(bench::call_on_maximum(2),
                     bench::grid_method(200, 100, bench::format("diffusion = '%s'", diffusion)));
    };
    const std::vector<double> seconds =
        bench::best_times({[&] { solve_by("example"); }, [&] { solve_by("tpfa"); }});
    bench::at_most(
        bench::format("200^2 x 100: times the %s of tpfa", bench::duration(seconds[1]).c_str()),
        seconds[0] / seconds[1], 1.1);
}

const bench::Section section("plugin", "a user's two-point scheme beside the built-in one", run);

} // namespace
