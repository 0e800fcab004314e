/*
 * Undoes the inter-carrier interference (ICI) of a frequency offset on one user's subcarriers
 * alone. Turning the samples back would do it too, but would put every other user off frequency.
 *
 * An offset of e subcarriers takes the values X to Y(k) = sum over m of X(m) sin(pi e) / (pi (m - k
 * + e)), apart from phases. Cut to the allocation, that is a Cauchy matrix, whose inverse is known
 * in closed form: the same kind of matrix between two diagonal ones. So zero forcing takes a
 * scaling, a convolution by FFT and another scaling, and is exact up to the allocation's edges.
 */
#ifndef LTEA_PUSCH_ICI_H
#define LTEA_PUSCH_ICI_H

#include "dsp/fft.h"
#include "pusch/fft_window.h"

#include <math.h>

enum {
    ICI_TRANSFORMS = 4,
    /* Beyond this, zero forcing would add more than a few dB of noise. */
    MAX_ICI_OFFSET_HZ = 6000
};

typedef struct ici_canceller {
    ltea_fft *forward[ICI_TRANSFORMS], *inverse[ICI_TRANSFORMS];
    size_t transform, width;
    ltea_cf32 *before, *after; /* [subcarrier]: the two scalings. */
    ltea_cf32 *kernel;         /* The transform of the convolution's kernel. */
    ltea_cf32 *padded, *transformed;
} ici_canceller;

/* `self` starts zeroed. The status is sticky, as for ltea_allocate(). */
void ltea_ici_prepare(ici_canceller *self, size_t max_width, ltea_fft_planning planning,
                      ltea_status *status);
void ltea_ici_release(ici_canceller *self);

/* Sets the offset, which is not 0, for rows of `width` adjacent subcarriers. */
void ltea_ici_tune(ici_canceller *self, const ltea_numerology *carrier, fft_window window,
                   double offset_hz, size_t width);

/* Corrects one row in place. It keeps the phase that the offset had in the middle of the window. */
void ltea_ici_cancel(ici_canceller *self, ltea_cf32 *row);

/* The turns by which the ICI from one subcarrier higher is rotated, because the window starts
 * early. */
static inline double ici_skew(const ltea_numerology *carrier, fft_window window)
{
    return -(window.advance + 0.5) / carrier->fft_size;
}

/* The power of the ICI that a small offset causes, as a share of the signal's. */
static inline double ici_share(double offset_hz)
{
    const double half_angle = M_PI * offset_hz / LTEA_SUBCARRIER_SPACING_HZ;
    return half_angle * half_angle / 3;
}

#endif
