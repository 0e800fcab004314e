/*
 * Finds the largest real or imaginary part in an array of samples. The library uses it to refuse
 * signals that are not finite, and to scale the others.
 */
#ifndef LTEA_BASE_PEAK_H
#define LTEA_BASE_PEAK_H

#include "base/dispatch.h"
#include "base/scalar.h"

/*
 * Returns the largest |re| or |im|, or NaN if any part is NaN. It is inline so that each kernel
 * file vectorises it for its own level.
 */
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
