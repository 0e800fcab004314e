/* The Bessel function that shapes a Kaiser window. */
#ifndef LTEA_DSP_BESSEL_H
#define LTEA_DSP_BESSEL_H

/* The modified Bessel function I0, by its power series, which 25 terms exhaust for x up to 9. */
static inline double bessel_i0(double x)
{
    double sum = 1;
    double term = 1;
    for (int k = 1; k < 25; k++) {
        term *= x * x / (4 * k * k);
        sum += term;
    }
    return sum;
}

#endif
