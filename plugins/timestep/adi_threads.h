/* Runs a stage on the system's threads, for as long as that pays.
 *
 * Threads meet twice a stage. If other programs hold the cores, each meeting waits out a time slice
 * and the march becomes many times slower than on one thread. So it falls back to one for a while
 * when it sees that, which changes no result. */
#ifndef TIMESTEP_ADI_THREADS_H
#define TIMESTEP_ADI_THREADS_H

#include "adi_stage.h"

#include <time.h>

/* In seconds: the loss that is put up with, and the most that earlier gains can offset. */
static const double TOLERATED_LOSS = 0.01;
static const double MOST_CREDIT = 0.05;

/* One thread then runs for this many times the loss, before threads are tried again. */
static const double PAUSE_RATIO = 15.0;

typedef struct thread_governor {
    double loss;        /* against one thread, lately */
    double pause_until; /* by the monotonic clock */
} thread_governor;

static inline double read_clock(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Returns the processor time that the shares took together, without their waits. */
static inline double run_shares(const stage_work *work, const stage *task)
{
    double busy = 0.0;
#pragma omp parallel num_threads(work->threads) reduction(+ : busy)
    for (int pass = 0; pass < 2; pass++) {
#pragma omp for schedule(static)
        for (int share = 0; share < work->threads; share++) {
            busy -= read_clock(CLOCK_THREAD_CPUTIME_ID);
            (pass == 0 ? first_pass : second_pass)(work, task, share);
            busy += read_clock(CLOCK_THREAD_CPUTIME_ID);
        }
    }
    return busy;
}

static inline void run_passes(stage_work *work, thread_governor *governor, const stage *task)
{
    const double began = work->system->threads > 1 ? read_clock(CLOCK_MONOTONIC) : 0.0;
    if (work->system->threads <= 1 || began < governor->pause_until) {
        work->threads = 1;
        first_pass(work, task, 0);
        second_pass(work, task, 0);
        return;
    }
    work->threads = work->system->threads;
    const double busy = run_shares(work, task);
    const double ended = read_clock(CLOCK_MONOTONIC);
    governor->loss = fmax(governor->loss + (ended - began) - busy, -MOST_CREDIT);
    if (governor->loss > TOLERATED_LOSS) {
        *governor = (thread_governor){.pause_until = ended + PAUSE_RATIO * governor->loss};
    }
}

static inline void run_stage(stage_work *work, thread_governor *governor, const stage *task)
{
    const rf_system *system = work->system;
    if (system->mesh->axes == 1) {
        solve_only_line(system->host, work, task);
    } else {
        run_passes(work, governor, task);
    }
    for (size_t k = 0; task->boundary != NULL && k < system->fixed_count; k++) {
        task->base[system->fixed_nodes[k]] = task->boundary[k];
    }
}

#endif
