/* The largest part of any sample, by which a host's signals are checked and scaled. */
#ifndef LTEA_BASE_PEAK_H
#define LTEA_BASE_PEAK_H

#include "base/dispatch.h"
#include "base/scalar.h"

/* The largest |re| or |im|; NaN if there is one. Kernels include this, to vectorise it for their
 * level. */
static inline float find_peak(const ltea_cf32 *x, size_t n)
{
    /* As integers, magnitudes keep their order and NaN is the largest of all. */
    const float *const parts = &x->re;
    int32_t largest = 0;
    for (size_t i = 0; i < 2 * n; i++) {
        const int32_t magnitude = (int32_t)(float_to_bits(parts[i]) & INT32_MAX);
        largest = LTEA_MAX(largest, magnitude);
    }
    return bits_to_float((uint32_t)largest);
}

struct ltea_peak_kernels {
    float (*find)(const ltea_cf32 *x, size_t n);
};

LTEA_DECLARE_KERNELS(ltea_peak)

#endif
