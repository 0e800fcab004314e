/* Linear maps and sums over rows of twelve subcarriers. */
#include "base/simd.h"
#include "pucch/block.h"

/* The outputs from `first` on, as many as fill a vector. */
LTEA_INLINE vsplit map_row(const basis *map, const ltea_cf32 *row, size_t first)
{
    vsplit sums[2] = {{{0}, {0}}, {{0}, {0}}};
#pragma GCC unroll 12
    for (size_t n = 0; n < WIDTH; n++) {
        const vsplit weights = {vf_load(map->rows[n].re + first), vf_load(map->rows[n].im + first)};
        sums[n % 2] = vs_add_product(sums[n % 2], weights, vs_splat(row[n]));
    }
    return (vsplit){sums[0].re + sums[1].re, sums[0].im + sums[1].im};
}

static void transform(const basis *map, const ltea_cf32 *rows, size_t n_rows, size_t n_outputs,
                      split_row *out)
{
    for (size_t row = 0; row < n_rows; row++, rows += WIDTH) {
        for (size_t i = 0; i < n_outputs; i += SIMD_FLOATS) {
            const vsplit mapped = map_row(map, rows, i);
            vf_store(out[row].re + i, mapped.re);
            vf_store(out[row].im + i, mapped.im);
        }
    }
}

static void add_powers(const basis *map, const ltea_cf32 *rows, size_t n_rows, float *powers)
{
    for (size_t row = 0; row < n_rows; row++, rows += WIDTH) {
        for (size_t i = 0; i < WIDTH; i += SIMD_FLOATS) {
            vf_store(powers + i, vf_load(powers + i) + vs_power(map_row(map, rows, i)));
        }
    }
}

/* A row is three of these at every level, with its real and imaginary parts interleaved. */
typedef float third __attribute__((vector_size(sizeof(ltea_cf32) * WIDTH / 3)));

static void energies(const ltea_cf32 *rows, size_t n_rows, float *by_row, float *by_column)
{
    third squares[3] = {{0}, {0}, {0}};
    for (size_t row = 0; row < n_rows; row++, rows += WIDTH) {
        third sum = {0};
#pragma GCC unroll 3
        for (size_t i = 0; i < 3; i++) {
            third values;
            memcpy(&values, rows + i * WIDTH / 3, sizeof values);
            squares[i] += values * values;
            sum += values * values;
        }
        sum += __builtin_shufflevector(sum, sum, 4, 5, 6, 7, 0, 1, 2, 3);
        sum += __builtin_shufflevector(sum, sum, 2, 3, 0, 1, 6, 7, 4, 5);
        by_row[row] = sum[0] + sum[1];
    }
    for (size_t i = 0; i < WIDTH; i++) {
        by_column[i] = squares[i / 4][i % 4 * 2] + squares[i / 4][i % 4 * 2 + 1];
    }
}

static void correlate(const ltea_cf32 *rows, const ltea_cf32 *weights, size_t n_rows,
                      ltea_cf32 *sum)
{
    for (size_t first = 0; first < WIDTH; first += WIDTH / 3) {
        third by_real = {0};
        third by_imaginary = {0};
        for (size_t row = 0; row < n_rows; row++) {
            third values;
            memcpy(&values, rows + row * WIDTH + first, sizeof values);
            by_real += values * weights[row].re;
            by_imaginary += values * weights[row].im;
        }
        by_real += __builtin_shufflevector(by_imaginary, by_imaginary, 1, 0, 3, 2, 5, 4, 7, 6) *
                   (third){1, -1, 1, -1, 1, -1, 1, -1};
        memcpy(sum + first, &by_real, sizeof by_real);
    }
}

LTEA_KERNEL_TABLE(ltea_pucch_block) = {
    .transform = transform, .add_powers = add_powers, .energies = energies, .correlate = correlate};
