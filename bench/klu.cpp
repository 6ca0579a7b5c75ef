/* A whole solve by the theta method, beside KLU alone on the same matrix: one analysis, one
 * factorisation and a solve for each step, in whichever of its orderings is faster. */
#include "bench.h"

#include <algorithm>
#include <map>
#include <stdexcept>

#include <klu.h>

namespace
{

struct Matrix {
    std::vector<int> column_start{0};
    std::vector<int> row;
    std::vector<double> value;
};

/* I - gamma A */
Matrix shifted(const rf_sparse &a, double gamma)
{
    Matrix made;
    for (int column = 0; column < a.order; column++) {
        std::map<int, double> entries{{column, 1.0}};
        for (int entry = a.column_start[column]; entry < a.column_start[column + 1]; entry++) {
            entries[a.row[entry]] -= gamma * a.value[entry];
        }
        for (const auto &[row, value] : entries) {
            made.row.push_back(row);
            made.value.push_back(value);
        }
        made.column_start.push_back(static_cast<int>(made.row.size()));
    }
    return made;
}

void bare_klu(Matrix &matrix, int ordering, int solves)
{
    const size_t size = matrix.column_start.size() - 1;
    const int order = static_cast<int>(size);
    int *start = matrix.column_start.data();
    klu_common common;
    klu_defaults(&common);
    common.ordering = ordering;
    klu_symbolic *symbolic = klu_analyze(order, start, matrix.row.data(), &common);
    klu_numeric *numeric =
        klu_factor(start, matrix.row.data(), matrix.value.data(), symbolic, &common);
    std::vector<double> values(size, 1.0);
    for (int solve = 0; solve < solves; solve++) {
        klu_solve(symbolic, numeric, order, 1, values.data(), &common);
    }
    const bool solved = numeric != nullptr && common.status == KLU_OK;
    klu_free_numeric(&numeric, &common);
    klu_free_symbolic(&symbolic, &common);
    if (!solved) {
        throw std::runtime_error("KLU alone failed");
    }
}

void compare(int nodes, int steps)
{
    const std::string problem = bench::call_on_maximum(2);
    const std::string method = bench::grid_method(nodes, steps, "timestep = 'theta'");
    const bench::Solution solution = bench::solve(problem, method);
    rf_sparse a;
    rf_error error;
    bench::check(rf_solution_matrix(solution.get(), &a, &error), error);
    const double maturity = rf_spec_as_number(rf_spec_get(bench::parse(problem).get(), "maturity"));
    Matrix matrix = shifted(a, 0.5 * maturity / steps);

    const std::vector<double> seconds = bench::best_times({
        [&] { bench::solve(problem, method); },
        [&] { bare_klu(matrix, 0, steps); },
        [&] { bare_klu(matrix, 1, steps); },
    });
    bench::note("%d^2 x %d: theta %s; KLU with AMD %s, with COLAMD %s", nodes, steps,
                bench::duration(seconds[0]).c_str(), bench::duration(seconds[1]).c_str(),
                bench::duration(seconds[2]).c_str());
    bench::at_most("  times the faster", seconds[0] / std::min(seconds[1], seconds[2]), 1.15);
}

void run()
{
    compare(100, 50);
    compare(200, 100);
}

const bench::Section section("klu", "the theta method beside bare KLU", run);

} // namespace
