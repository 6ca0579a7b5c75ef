/* Errors that refining a family does not show, each measured by one more solve. */
#include "pricer.h"

#include <math.h>

/* Twice the change that more nodes outside the same ones make on one level. */
static rf_status probe_cut_off(pricer *job, verdict *found, size_t count)
{
    const level *narrow = &found->family.levels[count - 1];
    resolution wanted = narrow->resolution;
    level wide;
    wanted.widened = true;
    const rf_status status = rf_level_compute_whole(job, &wanted, &wide);
    found->probed = count;
    found->cut_off = status == RF_NUMERICAL
                         ? INFINITY
                         : 2.0 * fabs(wide.reading[PRICE] - narrow->reading[PRICE]);
    return status == RF_NUMERICAL ? RF_OK : status;
}

/* Coarse grids spread faster than the equation does, so a cheap level errs on the safe side. The
 * next one is tried if that would cost the tolerance. */
static rf_status measure_cut_off(pricer *job, verdict *found)
{
    const size_t count = found->family.count;
    const double target = rf_pricer_target(job, found->price.value);
    for (size_t tried = count - 2; tried <= count; tried++) {
        const bool matters = found->price.error + found->cut_off > target &&
                             found->cut_off > 0.2 * found->price.error;
        const bool is_wanted =
            tried == count - 2 || (tried == count - 1 && matters) || isinf(found->cut_off);
        RF_TRY(found->probed < tried && is_wanted ? probe_cut_off(job, found, tried) : RF_OK);
    }
    return RF_OK;
}

/* Near |rho| = 1 a kink along the correlation hardly spreads, and splitting the axes keeps it from
 * spreading at all until steps are shorter than about (1 - |rho|) T. Till then the error in time
 * falls very slowly, and can cancel that in space on grid after grid. Many more steps reveal it. */
static rf_status measure_splitting(pricer *job, const family *levels, double *error)
{
    const level *usual = &levels->levels[levels->count - 2];
    if ((double)usual->steps >= job->degeneracy) {
        return RF_OK;
    }
    resolution wanted = usual->resolution;
    level finer;
    wanted.steps *= 8;
    RF_TRY(rf_level_compute_whole(job, &wanted, &finer));
    const double change = fabs(finer.reading[PRICE] - usual->reading[PRICE]);
    /* An error in time that does not outweigh the change between levels is of the ordinary kind. */
    const double step = fabs(usual[1].reading[PRICE] - usual->reading[PRICE]);
    *error = change > 2.0 * step ? 3.0 * change : 0.0;
    return RF_OK;
}

rf_status rf_add_unseen_errors(pricer *job, verdict *found)
{
    double splitting = 0.0;
    RF_TRY(measure_splitting(job, &found->family, &splitting));
    found->price.error += splitting;
    RF_TRY(measure_cut_off(job, found));
    found->price.error += found->cut_off;
    return RF_OK;
}
