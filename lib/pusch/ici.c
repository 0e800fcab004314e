#include "pusch/ici.h"

#include "base/memory.h"
#include "dsp/vector.h"

/* A convolution of `width` values needs twice as many points. */
static const size_t transform_points[ICI_TRANSFORMS] = {64, 256, 768, 2560};

static size_t choose_transform(size_t width)
{
    size_t transform = 0;
    while (transform + 1 < ICI_TRANSFORMS && transform_points[transform] < 2 * width) {
        transform++;
    }
    return transform;
}

void ltea_ici_prepare(ici_canceller *self, size_t max_width, ltea_fft_planning planning,
                      ltea_status *status)
{
    const size_t longest = choose_transform(max_width);
    for (size_t i = 0; i <= longest; i++) {
        self->forward[i] = ltea_fft_create(transform_points[i], LTEA_FFT_FORWARD, planning, status);
        self->inverse[i] = ltea_fft_create(transform_points[i], LTEA_FFT_INVERSE, planning, status);
    }
    self->before = ltea_allocate(max_width, sizeof(ltea_cf32), status);
    self->after = ltea_allocate(max_width, sizeof(ltea_cf32), status);
    self->kernel = ltea_allocate(transform_points[longest], sizeof(ltea_cf32), status);
    self->padded = ltea_allocate(transform_points[longest], sizeof(ltea_cf32), status);
    self->transformed = ltea_allocate(transform_points[longest], sizeof(ltea_cf32), status);
}

void ltea_ici_release(ici_canceller *self)
{
    for (size_t i = 0; i < ICI_TRANSFORMS; i++) {
        ltea_fft_destroy(self->forward[i]);
        ltea_fft_destroy(self->inverse[i]);
    }
    free(self->before);
    free(self->after);
    free(self->kernel);
    free(self->padded);
    free(self->transformed);
}

/*
 * With a(m) the product over all j other than m of 1 + e / (m - j), the inverse is
 * X(m) = a(m) (pi e / sin(pi e)) sum over k of Y(k) a(width - 1 - k) e / (m - k + e).
 */
void ltea_ici_tune(ici_canceller *self, const ltea_numerology *carrier, fft_window window,
                   double offset_hz, size_t width)
{
    const double e = offset_hz / LTEA_SUBCARRIER_SPACING_HZ;
    self->width = width;
    self->transform = choose_transform(width);
    const size_t n_points = transform_points[self->transform];

    ltea_vector()->chirp(0, phase_from_turns(ici_skew(carrier, window)), 0, self->before, width);
    double product = 1;
    for (size_t j = 1; j < width; j++) {
        product *= 1 - e / (double)j;
    }
    for (size_t m = 0; m < width; m++) {
        self->after[m] = cf_scale(cf_conj(self->before[m]), (float)product);
        self->padded[width - 1 - m].re = (float)product;
        if (m + 1 < width) {
            product *= (1 + e / (double)(m + 1)) / (1 - e / (double)(width - 1 - m));
        }
    }
    for (size_t k = 0; k < width; k++) {
        self->before[k] = cf_scale(self->before[k], self->padded[k].re);
    }

    const double scale = M_PI * e / sin(M_PI * e) * e / (double)n_points;
    memset(self->padded, 0, n_points * sizeof *self->padded);
    for (size_t distance = 0; distance < width; distance++) {
        self->padded[(n_points - distance) % n_points].re = (float)(scale / (e - (double)distance));
        self->padded[distance].re = (float)(scale / (e + (double)distance));
    }
    ltea_fft_run(self->forward[self->transform], self->padded, self->kernel);
}

void ltea_ici_cancel(ici_canceller *self, ltea_cf32 *row)
{
    const struct ltea_vector_kernels *const vector = ltea_vector();
    const size_t n_points = transform_points[self->transform];
    vector->multiply(row, self->before, self->padded, self->width);
    memset(self->padded + self->width, 0, (n_points - self->width) * sizeof *self->padded);
    ltea_fft_run(self->forward[self->transform], self->padded, self->transformed);
    vector->multiply(self->transformed, self->kernel, self->transformed, n_points);
    ltea_fft_run(self->inverse[self->transform], self->transformed, self->padded);
    vector->multiply(self->padded, self->after, row, self->width);
}
