/* An allocator that fails on request. It replaces malloc and its kin for the whole program,
 * plugins and their libraries included. */
#ifndef TESTS_FAULTS_ALLOCATOR_H
#define TESTS_FAULTS_ALLOCATOR_H

#include <stdbool.h>
#include <stddef.h>

typedef struct allocator_report {
    size_t requests;
    size_t leaks;
} allocator_report;

/* Watches the calling thread, and fails its request number `doomed`, counted from 1; 0 for none. */
void allocator_watch(size_t doomed);
allocator_report allocator_stop(void);

#endif
