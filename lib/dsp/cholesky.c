#include "dsp/cholesky.h"

#include "base/scalar.h"

#include <string.h>

/* No pivot falls below this share of its diagonal entry, which is well above a float's rounding. */
#define LEAST_PIVOT_SHARE 1e-5F
/* A smaller diagonal entry counts as silence. Sums of its reciprocal stay finite. */
#define LEAST_POWER 1e-30F

/* R = L L^H. The diagonal of `factor` holds the reciprocals of L's. */
static void factorise(size_t order, const ltea_cf32 *covariance, ltea_cf32 factor[][LTEA_MAX_RX])
{
    for (size_t row = 0; row < order; row++) {
        const float power = covariance[row * order + row].re;
        float pivot = power;
        for (size_t column = 0; column < row; column++) {
            ltea_cf32 sum = covariance[row * order + column];
            for (size_t i = 0; i < column; i++) {
                sum = cf_sub(sum, cf_mul_conj(factor[row][i], factor[column][i]));
            }
            factor[row][column] = cf_scale(sum, factor[column][column].re);
            pivot -= cf_power(factor[row][column]);
        }
        pivot = LTEA_MAX(pivot, LEAST_PIVOT_SHARE * power);
        factor[row][row] = (ltea_cf32){power > LEAST_POWER ? 1 / sqrtf(pivot) : 0, 0};
    }
}

/* W is the inverse of L, by forward substitution. */
void ltea_cholesky_whitener(size_t order, const ltea_cf32 *covariance, ltea_cf32 *whitener)
{
    ltea_cf32 factor[LTEA_MAX_RX][LTEA_MAX_RX];
    factorise(order, covariance, factor);
    memset(whitener, 0, order * order * sizeof *whitener);
    for (size_t row = 0; row < order; row++) {
        for (size_t column = 0; column < row; column++) {
            ltea_cf32 sum = {0, 0};
            for (size_t i = column; i < row; i++) {
                sum = cf_sub(sum, cf_mul(factor[row][i], whitener[i * order + column]));
            }
            whitener[row * order + column] = cf_scale(sum, factor[row][row].re);
        }
        whitener[row * order + row] = factor[row][row];
    }
}

void ltea_cholesky_inverse(size_t order, const ltea_cf32 *covariance, ltea_cf32 *inverse)
{
    ltea_cf32 whitener[LTEA_MAX_RX * LTEA_MAX_RX];
    ltea_cholesky_whitener(order, covariance, whitener);
    for (size_t row = 0; row < order; row++) {
        for (size_t column = 0; column <= row; column++) {
            ltea_cf32 sum = {0, 0};
            for (size_t i = row; i < order; i++) {
                sum = cf_add(sum,
                             cf_mul_conj(whitener[i * order + column], whitener[i * order + row]));
            }
            inverse[column * order + row] = cf_conj(sum);
            inverse[row * order + column] = sum;
        }
    }
}
