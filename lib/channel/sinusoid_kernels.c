/*
 * The inner loop of sum-of-sinusoids fading (see fading.c). A phase is a 64-bit fraction of a turn
 * that wraps around, so it stays exact however late the sample is.
 */
#include "base/simd.h"
#include "channel/model.h"

static void sum(const sinusoids *processes, size_t n_processes, uint64_t sample, ltea_cf32 *sums)
{
    for (size_t p = 0; p < n_processes; p++) {
        float re[N_SINUSOIDS];
        float im[N_SINUSOIDS];
        for (size_t i = 0; i < N_SINUSOIDS; i++) {
            const ltea_cf32 term =
                cf_from_phase(processes[p].start[i] + processes[p].step[i] * sample);
            re[i] = term.re;
            im[i] = term.im;
        }
        vsplit total = {{0}, {0}};
        for (size_t i = 0; i < N_SINUSOIDS; i += SIMD_FLOATS) {
            total.re += vf_load(re + i);
            total.im += vf_load(im + i);
        }
        sums[p] = (ltea_cf32){vf_sum(total.re), vf_sum(total.im)};
    }
}

LTEA_KERNEL_TABLE(ltea_sinusoid) = {.sum = sum};
