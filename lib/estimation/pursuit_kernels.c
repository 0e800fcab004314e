/* The two inner steps of the orthogonal matching pursuit in pursuit.h, over all candidates. */
#include "base/simd.h"
#include "estimation/pursuit.h"

/*
 * Computes the next column of the Cholesky factor of the candidates' Gram matrix, and takes the
 * latest path out of their residual norms and their correlations.
 */
static void remove_latest(pursuit *self)
{
    const size_t latest = self->n_found - 1;
    const found_path *const path = &self->found[latest];
    const size_t stride = self->stride;
    const float *const gram = self->gram + stride - path->candidate;
    const float *const coordinates = &path->coordinates->re;
    float *const column = self->basis + latest * stride;

    memcpy(column, gram, stride * sizeof *column);
    for (const float *earlier = self->basis; earlier < column; earlier += stride) {
        const float weight = earlier[path->candidate];
        for (size_t i = 0; i < stride; i += SIMD_FLOATS) {
            vf_store(column + i, vf_load(column + i) - vf_load(earlier + i) * weight);
        }
    }
    const float inverse_pivot = 1 / path->pivot;
    for (size_t i = 0; i < stride; i += SIMD_FLOATS) {
        const vfloat share = vf_load(column + i) * inverse_pivot;
        vf_store(column + i, share);
        vf_store(self->residual_norms + i, vf_load(self->residual_norms + i) - share * share);
        for (size_t part = 0; part < 2 * self->n_series; part++) {
            float *const correlation = self->correlations + part * stride + i;
            vf_store(correlation, vf_load(correlation) - share * coordinates[part]);
        }
    }
}

/* A candidate would explain its squared correlation with the residual, over its residual norm. */
static size_t best(const pursuit *self, float *energy)
{
    vfloat largest = {0};
    vint where = {0};
    for (size_t i = 0; i < self->stride; i += SIMD_FLOATS) {
        vfloat sum = {0};
        for (size_t part = 0; part < 2 * self->n_series; part++) {
            const vfloat correlation = vf_load(self->correlations + part * self->stride + i);
            sum += correlation * correlation;
        }
        const vfloat norm = vf_load(self->residual_norms + i);
        const vfloat gain = sum / vf_max(norm, vf_splat(MIN_RESIDUAL_NORM));
        const vint better = (gain > largest) & (norm > MIN_RESIDUAL_NORM);
        largest = vf_select(better, gain, largest);
        where = (better & (vi_lane_numbers() + (int32_t)i)) | (~better & where);
    }
    int lane = 0;
    for (int other = 1; other < SIMD_FLOATS; other++) {
        lane = largest[other] > largest[lane] ? other : lane;
    }
    *energy = largest[lane];
    return (size_t)where[lane];
}

LTEA_KERNEL_TABLE(ltea_delay_search) = {.remove_latest = remove_latest, .best = best};
