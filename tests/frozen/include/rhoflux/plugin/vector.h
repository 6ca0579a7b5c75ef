/* Loops compiled for several processors, with the choice made at run time. */
#ifndef RHOFLUX_PLUGIN_VECTOR_H
#define RHOFLUX_PLUGIN_VECTOR_H

#include <rhoflux/plugin/host.h>

#define RF_UNWRAP(...) __VA_ARGS__

/* Defines `static void name(const rf_host *host, parameters...)`. The body, with the static
 * functions that it calls, is compiled once for each rf_vector_level:
 *
 *     RF_KERNEL(scale, (size_t count, double factor, double *values), (count, factor, values))
 *     {
 *         for (size_t k = 0; k < count; k++) { values[k] *= factor; }
 *     }
 *
 * Put an OpenMP region around the call, not inside the body. */
/* NOLINTBEGIN(bugprone-macro-parentheses): the lists arrive in their own parentheses */
#if defined(__x86_64__)
#if defined(__clang__)
#define RF_AVX512_TARGET "avx512f,avx512dq,avx512vl,avx512bw,fma"
#else
#define RF_AVX512_TARGET "avx512f,avx512dq,avx512vl,avx512bw,fma,prefer-vector-width=512"
#endif
#define RF_KERNEL(name, parameters, arguments)                                                     \
    static inline __attribute__((always_inline)) void name##_body parameters;                      \
    static __attribute__((flatten, target(RF_AVX512_TARGET))) void name##_avx512 parameters        \
    {                                                                                              \
        name##_body arguments;                                                                     \
    }                                                                                              \
    static __attribute__((flatten, target("avx2,fma"))) void name##_avx2 parameters                \
    {                                                                                              \
        name##_body arguments;                                                                     \
    }                                                                                              \
    static void name(const rf_host *kernel_host, RF_UNWRAP parameters)                             \
    {                                                                                              \
        if (kernel_host->vector >= RF_AVX512) {                                                    \
            name##_avx512 arguments;                                                               \
        } else if (kernel_host->vector == RF_AVX2) {                                               \
            name##_avx2 arguments;                                                                 \
        } else {                                                                                   \
            name##_body arguments;                                                                 \
        }                                                                                          \
    }                                                                                              \
    static inline __attribute__((always_inline)) void name##_body parameters
#else
#define RF_KERNEL(name, parameters, arguments)                                                     \
    static inline void name##_body parameters;                                                     \
    static void name(const rf_host *kernel_host, RF_UNWRAP parameters)                             \
    {                                                                                              \
        (void)kernel_host;                                                                         \
        name##_body arguments;                                                                     \
    }                                                                                              \
    static inline void name##_body parameters
#endif
/* NOLINTEND(bugprone-macro-parentheses) */

/* Unlike fmin and fmax these vectorise. A NaN in `b` comes through. */
static inline double rf_min(double a, double b)
{
    return a < b ? a : b;
}

static inline double rf_max(double a, double b)
{
    return a > b ? a : b;
}

#endif
