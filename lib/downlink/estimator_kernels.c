#include "downlink/estimator_kernels.h"

#include "base/simd.h"

static void join_halves(ltea_cf32 *const *halves, ltea_cf32 *const *ramps, float scale,
                        size_t period, size_t n, float *parts)
{
    for (size_t i = 0; i < n; i += SIMD_FLOATS) {
        const size_t first = i < period ? i : i - period;
        ltea_cf32 sums[SIMD_FLOATS];
        for (size_t j = 0; j < SIMD_FLOATS; j += SIMD_COMPLEX) {
            vf_store(sums + j,
                     vc_mul(vf_load(halves[0] + first + j), vf_load(ramps[0] + i + j)) +
                         vc_mul(vf_load(halves[1] + first + j), vf_load(ramps[1] + i + j)));
        }
        const vsplit sum = vs_load(sums);
        vf_store(parts + i, sum.re * scale);
        vf_store(parts + n + i, sum.im * scale);
    }
}

static void static_energies(const pursuit *search, const crs_pilots *pilots,
                            const ltea_cf32 *comb_turns, float *energies)
{
    const size_t stride = search->stride;
    const size_t per_row = 2 * pilots->n_rx * stride;
    for (size_t i = 0; i < stride; i += SIMD_FLOATS) {
        const vsplit to_upper = vs_load(comb_turns + i);
        vfloat energy = {0};
        for (size_t port = 0; port < pilots->frame.cell.n_ports; port++) {
            const size_t first = pilots->first_row[port];
            const size_t n_rows = rows_of_port(pilots, port);
            const vsplit even_turn = is_upper_comb(pilots, first) ? to_upper : vs_conj(to_upper);
            vfloat of_port = {0};
            for (size_t rx = 0; rx < pilots->n_rx; rx++) {
                const float *re = search->correlations + first * per_row + 2 * rx * stride + i;
                vsplit turn = even_turn;
                vsplit sum = {{0}, {0}};
                for (size_t row = 0; row < n_rows; row++, re += per_row) {
                    sum = vs_add_product(sum, (vsplit){vf_load(re), vf_load(re + stride)}, turn);
                    turn = vs_conj(turn);
                }
                of_port += vs_power(sum);
            }
            energy += of_port * (1 / (float)n_rows);
        }
        const vfloat norm = vf_load(search->residual_norms + i);
        vf_store(energies + i, vf_select(norm > MIN_RESIDUAL_NORM, energy / norm, (vfloat){0}));
    }
}

LTEA_INLINE void combine(const ltea_cf32 *rows, const ltea_cf32 *restrict weights, size_t n_rows,
                         size_t n, ltea_cf32 *restrict out)
{
    size_t i = 0;
    for (; i + SIMD_COMPLEX <= n; i += SIMD_COMPLEX) {
        vfloat by_real = vf_load(rows + i) * weights[0].re;
        vfloat by_imag = vf_load(rows + i) * weights[0].im;
        for (size_t row = 1; row < n_rows; row++) {
            by_real += vf_load(rows + row * n + i) * weights[row].re;
            by_imag += vf_load(rows + row * n + i) * weights[row].im;
        }
        vf_store(out + i, by_real + vc_mul_j(by_imag));
    }
    for (; i < n; i++) {
        out[i] = cf_mul(rows[i], weights[0]);
        for (size_t row = 1; row < n_rows; row++) {
            out[i] = cf_add(out[i], cf_mul(rows[row * n + i], weights[row]));
        }
    }
}

static void combine_rows(const ltea_cf32 *rows, const ltea_cf32 *weights, size_t n_rows, size_t n,
                         ltea_cf32 *out)
{
    switch (n_rows) {
    case 0:
        memset(out, 0, n * sizeof *out);
        break;
    case 1:
        combine(rows, weights, 1, n, out);
        break;
    case 2:
        combine(rows, weights, 2, n, out);
        break;
    case 3:
        combine(rows, weights, 3, n, out);
        break;
    default:
        combine(rows, weights, 4, n, out);
    }
}

LTEA_KERNEL_TABLE(ltea_crs_estimator) = {
    .join_halves = join_halves, .static_energies = static_energies, .combine_rows = combine_rows};
