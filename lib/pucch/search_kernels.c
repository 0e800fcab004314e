/*
 * The joint detector under complex-field coding. The symbols then differ in magnitude, which rules
 * out the Walsh-Hadamard transform of joint.c, so each message is scored in a vector lane.
 */
#include "base/simd.h"
#include "pucch/joint.h"

/* The conjugate of a row's value, for SIMD_FLOATS messages from `first` on. */
LTEA_INLINE vsplit conjugate_values(const carrier_row *row, uint32_t first)
{
    vsplit sum = {{0}, {0}};
    for (size_t term = 0; term < 2; term++) {
        vint parity = vi_lane_numbers() & (int32_t)row->masks[term];
        parity ^= parity >> 2;
        parity ^= (parity >> 1) ^ __builtin_parity(first & row->masks[term]);
        const vfloat sign = __builtin_convertvector(1 - 2 * (parity & 1), vfloat);
        sum.re += sign * row->terms[term].re;
        sum.im -= sign * row->terms[term].im;
    }
    return sum;
}

LTEA_INLINE vfloat vf_log(vfloat v)
{
    float values[SIMD_FLOATS];
    vf_store(values, v);
    for (int i = 0; i < SIMD_FLOATS; i++) {
        values[i] = natural_log(values[i]);
    }
    return vf_load(values);
}

/*
 * The log-likelihood of one slot when each mode is a Gaussian level plus a Gaussian slope in time.
 * The symbols' energies differ between messages, so the determinant counts too.
 */
LTEA_INLINE vfloat slot_metric(const modal_rows *modes, const float *powers, float drift,
                               size_t slot, const vsplit *sent, size_t n_rows)
{
    const float middle = (float)(n_rows - 1) / 2;
    vfloat moments[3] = {{0}, {0}, {0}};
    for (size_t row = 0; row < n_rows; row++) {
        const float time = (float)row - middle;
        moments[0] += vs_power(sent[row]);
        moments[1] += vs_power(sent[row]) * time;
        moments[2] += vs_power(sent[row]) * (time * time);
    }
    vfloat metric = {0};
    for (size_t mode = 0; mode < modes->n_modes; mode++) {
        vfloat of_level = {0};
        vfloat of_slope = {0};
        vfloat mixed = {0};
        for (size_t branch = 0; branch < modes->n_branches; branch++) {
            vsplit level = {{0}, {0}};
            vsplit slope = {{0}, {0}};
            for (size_t row = 0; row < n_rows; row++) {
                const ltea_cf32 seen = split_at(&modes->at[branch][slot][row], mode);
                level = vs_add_product(level, sent[row], vs_splat(seen));
                slope =
                    vs_add_product(slope, sent[row], vs_splat(cf_scale(seen, (float)row - middle)));
            }
            of_level += vs_power(level);
            of_slope += vs_power(slope);
            mixed += level.re * slope.re + level.im * slope.im;
        }
        const float u = powers[mode] / modes->noises[slot][mode];
        const float v = u * drift;
        const vfloat determinant =
            (1 + u * moments[0]) * (1 + v * moments[2]) - u * v * moments[1] * moments[1];
        const vfloat explained = u * (1 + v * moments[2]) * of_level +
                                 v * (1 + u * moments[0]) * of_slope -
                                 2 * u * v * moments[1] * mixed;
        metric += explained / (determinant * modes->noises[slot][mode]) -
                  (float)modes->n_branches * vf_log(determinant);
    }
    return metric;
}

static void precoded_metrics(const message_plan *plan, const modal_rows *modes, const float *powers,
                             float drift, float *metrics)
{
    for (uint32_t first = 0; first < 1U << plan->n_bits; first += SIMD_FLOATS) {
        vsplit sent[LTEA_SLOTS][SLOT_SYMBOLS];
        for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
            for (size_t row = 0; row < plan->n_rows; row++) {
                sent[slot][row] = conjugate_values(&plan->rows[slot][row], first);
            }
        }
        for (size_t pair = 0; pair < N_PAIRS; pair++) {
            const size_t row = plan->pair_rows[pair];
            const vsplit plain[LTEA_SLOTS] = {sent[0][row], sent[1][row]};
            for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
                sent[slot][row] = (vsplit){{0}, {0}};
                for (size_t i = 0; i < LTEA_SLOTS; i++) {
                    sent[slot][row] = vs_add_product(sent[slot][row], plain[i],
                                                     vs_splat(cf_conj(plan->precoder[slot][i])));
                }
            }
        }
        vf_store(metrics + first, slot_metric(modes, powers, drift, 0, sent[0], plan->n_rows) +
                                      slot_metric(modes, powers, drift, 1, sent[1], plan->n_rows));
    }
}

LTEA_KERNEL_TABLE(ltea_pucch_search) = {.precoded_metrics = precoded_metrics};
