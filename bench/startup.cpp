/* From starting the program to its end, by the wall clock, beside a bare Lua interpreter. */
#include "bench.h"

#include <algorithm>
#include <fstream>
#include <stdexcept>

namespace
{

void run()
{
    const std::string script = BENCH_BUILD_DIR "/bench/one_price.lua";
    std::ofstream(script) << "local rf = require 'rhoflux'\n"
                          << "print(rf.price(" << bench::call_on_maximum(2) << ").price)\n";
    const bench::Job ours = [&] {
        bench::run_program({BENCH_BUILD_DIR "/bin/rhoflux", "run", script});
    };
    const bench::Job bare = [] { bench::run_program({"lua5.4", "-e", ""}); };
    const double seconds = bench::best_times({ours}, 20, 0.3, bench::Clock::wall)[0];
    double allowed = 0.02;
    try {
        const double lua = bench::best_times({bare}, 20, 0.3, bench::Clock::wall)[0];
        bench::note("rhoflux run takes %.1f times the %s of lua5.4 -e \"\"", seconds / lua,
                    bench::duration(lua).c_str());
        allowed = std::max(allowed, 10 * lua);
    } catch (const std::runtime_error &missing) {
        bench::note("%s, so there is nothing to compare with", missing.what());
    }
    bench::at_most("milliseconds (10 times Lua's, or 20)", 1e3 * seconds, 1e3 * allowed);
}

const bench::Section section("startup", "starting a script that prints one price", run);

} // namespace
