#include "core/fft.h"

#include "core/check.h"
#include "core/memory.h"

#include <fftw3.h>
#include <pthread.h>

/* FFTW's planner has global state. Executing a plan needs no lock. */
static pthread_mutex_t planner_lock = PTHREAD_MUTEX_INITIALIZER;

ltea_fft *ltea_fft_create(size_t n_points, ltea_fft_direction direction, ltea_fft_planning planning,
                          ltea_status *status)
{
    /* Out of place, because FFTW's in-place plans allocate while they execute. */
    fftwf_complex *const in = ltea_allocate(n_points, sizeof *in, status);
    fftwf_complex *const out = ltea_allocate(n_points, sizeof *out, status);
    fftwf_plan plan = NULL;
    if (*status == LTEA_OK) {
        const unsigned effort = planning == LTEA_FFT_MEASURE ? FFTW_MEASURE : FFTW_ESTIMATE;
        pthread_mutex_lock(&planner_lock);
        plan = fftwf_plan_dft_1d((int)n_points, in, out, direction,
                                 effort | FFTW_PRESERVE_INPUT | FFTW_NO_BUFFERING);
        pthread_mutex_unlock(&planner_lock);
        if (plan == NULL) {
            ltea_set_error("FFTW could not plan a transform of %zu points", n_points);
            *status = LTEA_ERROR_NUMERIC;
        }
    }
    free(in);
    free(out);
    return (ltea_fft *)plan;
}

void ltea_fft_destroy(ltea_fft *fft)
{
    if (fft != NULL) {
        pthread_mutex_lock(&planner_lock);
        fftwf_destroy_plan((fftwf_plan)fft);
        pthread_mutex_unlock(&planner_lock);
    }
}

void ltea_fft_run(const ltea_fft *fft, const ltea_cf32 *in, ltea_cf32 *out)
{
    /* FFTW's prototype lacks const, though it writes to neither the plan nor the input. */
    const union {
        const void *given;
        void *writable;
    } plan = {fft}, input = {in};
    fftwf_execute_dft(plan.writable, input.writable, (fftwf_complex *)out);
}
