/* Many independent jobs, such as solves or prices, spread over the cores. */
#ifndef RHOFLUX_BATCH_H
#define RHOFLUX_BATCH_H

#include <rhoflux/base.h>

RF_BEGIN_DECLARATIONS

typedef struct rf_batch {
    size_t size; /* sizeof(rf_batch) */
    size_t count;
    int threads; /* 0 for all cores */
    void *data;

    /* Does one job and keeps its own result. Jobs start in order, each on the next free thread.
     * Pass `progress` on to rf_solve or rf_price, so that cancelling reaches them. */
    void (*run)(void *data, size_t job, const rf_progress *progress);

    /* Optional: false keeps a job on the calling thread (see rf_spec_is_thread_safe). */
    bool (*thread_safe)(void *data, size_t job);

    /* Optional. Called on the calling thread only, several times a second, with the number of jobs
     * that have returned. Returning false cancels the batch. */
    bool (*report)(void *data, size_t finished);
} rf_batch;

/* Returns when no job is running. After RF_CANCELLED, some jobs may never have started. */
RF_API rf_status rf_batch_run(const rf_batch *batch, rf_error *error);

RF_END_DECLARATIONS
#endif
