#include "iq/input.h"

#include "iq/operands.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    CHUNK = 4096 /* Samples that go to a resampler at a time. */
};

const option input_options[] = {
    HEADING("Recording"),
    {"--sample-format", SAMPLE_FORMATS, "default cf32; SigMF and NumPy files state their own"},
    {"--sample-rate", "HZ", "1e6 to 123e6; default SigMF's, or else the bandwidth's standard rate"},
    {"--frequency-offset", "HZ", "where the carrier's centre lies in the file; default 0"},
    {"--swap-iq", NULL, "exchange I and Q first, to undo a mirrored spectrum"},
    {"--skip", "N", "samples to pass over at the start of each file; default 0"},
    {NULL, NULL, NULL},
};

input_settings read_input_settings(command_line *line)
{
    check_file_count(line, LTEA_MAX_RX);
    input_settings settings = {.paths = line->operands, .n_paths = line->n_operands};
    settings.format = read_sample_format(line);
    settings.format_given = option_given(line, "--sample-format");
    settings.sample_rate_hz = read_sample_rate(line);
    settings.offset_hz = read_frequency_offset(line);
    settings.swaps_iq = option_switch(line, "--swap-iq");
    settings.skip = option_count(line, "--skip", 0, UINT64_C(1) << 40, 0);
    settings.skip_given = option_given(line, "--skip");
    return settings;
}

/* The file's samples up to the end of its first subframe. */
static uint64_t least_length(const input_settings *settings, const tuning *plan)
{
    return settings->skip + (uint64_t)(plan->file_rate_hz / 1000 + 1e-6);
}

static _Noreturn void refuse_missing(const input_settings *settings, const char *path,
                                     signal_band band)
{
    const char *const cause = strerror(errno);
    const tuning plan = plan_tuning(path, band, settings->sample_rate_hz, settings->offset_hz);
    fail("%s: %s; expected a file of at least %" PRIu64 " samples", path, cause,
         least_length(settings, &plan));
}

input input_open(const input_settings *settings, const char *path, signal_band band)
{
    input self = {.settings = settings};
    if (!recording_open(&self.file, path, settings->format, settings->format_given)) {
        refuse_missing(settings, path, band);
    }
    const char *const name = self.file.source->name;
    const double stated_hz = self.file.sample_rate_hz;
    const double rate_hz = settings->sample_rate_hz > 0 ? settings->sample_rate_hz : stated_hz;
    if (stated_hz > 0 && fabs(stated_hz - rate_hz) > 0.5) {
        warn("%s is at %.10g Hz by its metadata; taking %.10g Hz, as --sample-rate says", name,
             stated_hz, rate_hz);
    }
    self.plan = plan_tuning(name, band, rate_hz, settings->offset_hz);
    if (self.file.is_sigmf && rate_hz == 0) {
        warn("%s has no core:sample_rate; taking the bandwidth's standard rate, %g MHz", name,
             self.plan.file_rate_hz / 1e6);
    }
    recording_start(&self.file, settings->skip);
    if (self.plan.resamples) {
        self.chunk = allocate(self.file.n_channels * CHUNK, sizeof *self.chunk);
        for (size_t i = 0; i < self.file.n_channels; i++) {
            self.resamplers[i] = resampler_create(self.plan.file_rate_hz, self.plan.library_rate_hz,
                                                  self.plan.half_width_hz);
        }
    }
    return self;
}

void input_close(input *self)
{
    for (size_t i = 0; i < self->file.n_channels; i++) {
        resampler_destroy(self->resamplers[i]);
    }
    free(self->chunk);
    recording_close(&self->file);
}

static void check_length(const input *self)
{
    const recording *const file = &self->file;
    const uint64_t needed = least_length(self->settings, &self->plan);
    if (file->position < needed && file->is_raw) {
        fail("%s has %" PRIu64 " bytes; expected %" PRIu64 " samples (%" PRIu64 " bytes) of %s at "
             "%g MHz, so it is too short for one subframe",
             file->source->name, file->source->position, needed, needed * 2 * file->format.n_bytes,
             name_of_format(file->format).text, self->plan.file_rate_hz / 1e6);
    }
    if (file->position < needed) {
        fail("%s has %" PRIu64 " samples; expected %" PRIu64 " samples at %g MHz, so it is too "
             "short for one subframe",
             file->source->name, file->position, needed, self->plan.file_rate_hz / 1e6);
    }
}

/* Does all that is done at the file's rate. */
static size_t read_shifted(input *self, ltea_cf32 *samples, size_t stride, size_t n_samples)
{
    const uint64_t first = self->file.position;
    const size_t count = self->ended ? 0 : recording_read(&self->file, samples, stride, n_samples);
    if (count < n_samples) {
        self->ended = true;
        check_length(self);
    }
    for (size_t i = 0; i < self->file.n_channels; i++) {
        if (self->settings->swaps_iq) {
            swap_iq(samples + i * stride, count);
        }
        shift_samples(-(self->plan.offset_hz + self->plan.centre_hz), self->plan.file_rate_hz,
                      first, samples + i * stride, count);
    }
    return count;
}

static size_t read_resampled(input *self, ltea_cf32 *samples, size_t stride, size_t n_samples)
{
    for (size_t done = 0;;) {
        size_t count = 0; /* The same on every channel. */
        for (size_t i = 0; i < self->file.n_channels; i++) {
            count =
                resampler_get(self->resamplers[i], samples + i * stride + done, n_samples - done);
        }
        done += count;
        if (done == n_samples || self->ended) {
            return done;
        }
        count = read_shifted(self, self->chunk, CHUNK, CHUNK);
        for (size_t i = 0; i < self->file.n_channels; i++) {
            resampler_put(self->resamplers[i], self->chunk + i * CHUNK, count);
            if (self->ended) {
                resampler_end(self->resamplers[i]);
            }
        }
    }
}

size_t input_read(input *self, ltea_cf32 *samples, size_t stride, size_t n_samples)
{
    const size_t count =
        (self->plan.resamples ? read_resampled : read_shifted)(self, samples, stride, n_samples);
    for (size_t i = 0; i < self->file.n_channels; i++) {
        shift_samples(self->plan.centre_hz, self->plan.library_rate_hz, self->n_given,
                      samples + i * stride, count);
    }
    self->n_given += count;
    return count;
}
