#include "iq/writer.h"

#include "iq/backup.h"
#include "iq/names.h"
#include "iq/operands.h"
#include "iq/output_file.h"
#include "iq/progress.h"
#include "iq/resampler.h"
#include "iq/sigmf.h"

#include <stdlib.h>
#include <unistd.h>

enum {
    CHUNK = 2048 /* Samples that are resampled or encoded at a time. */
};

const option writer_options[] = {
    HEADING("Recording"),
    {"--subframes", "N", "how many to write in a row; default 1, or in pdsch-tx a frame of 10"},
    {"--sample-format", SAMPLE_FORMATS, "default cf32; name a file X.sigmf-meta for SigMF"},
    {"--sample-rate", "HZ", "1e6 to 123e6; default the bandwidth's standard rate"},
    {"--frequency-offset", "HZ", "where the carrier's centre is to lie in the file; default 0"},
    OVERWRITE_OPTION,
    {NULL, NULL, NULL},
};

typedef struct antenna {
    output_file *file;
    resampler *resampler;
    uint64_t n_written;
} antenna;

struct sample_writer {
    const writer_settings *settings;
    tuning plan;
    antenna antennas[LTEA_MAX_TX];
    output_file files[MAX_OUTPUT_FILES];
    char *names[MAX_OUTPUT_FILES];
    size_t n_files;
    FILE *text_stream;
    uint64_t n_subframes; /* Written so far. */
    progress meter;
};

static bool is_sigmf(const char *path)
{
    return path[sigmf_base_length(path)] != '\0';
}

writer_settings read_writer_settings(command_line *line)
{
    check_file_count(line, LTEA_MAX_TX);
    writer_settings settings = {.paths = line->operands, .n_paths = line->n_operands};
    settings.format = read_sample_format(line);
    settings.sample_rate_hz = read_sample_rate(line);
    settings.offset_hz = read_frequency_offset(line);
    settings.n_subframes = option_count(line, "--subframes", 1, UINT32_MAX, 1);
    settings.overwrite = option_switch(line, "--overwrite");
    for (size_t i = 0; i < settings.n_paths; i++) {
        if (is_sigmf(settings.paths[i]) && settings.format.kind == NUMBER_TEXT) {
            fail("%s would be SigMF, which cannot hold --sample-format text", settings.paths[i]);
        }
    }
    return settings;
}

static output_file *add_file(sample_writer *writer, const char *path, const char *sigmf_ending)
{
    char *const name = join_name(path, sigmf_base_length(path), is_sigmf(path) ? sigmf_ending : "");
    writer->names[writer->n_files] = name;
    writer->files[writer->n_files] = output_open(name, writer->settings->overwrite);
    return &writer->files[writer->n_files++];
}

static void open_antenna(sample_writer *writer, size_t index, const char *description)
{
    const char *const path = writer->settings->paths[index];
    const sample_format format = writer->settings->format;
    if (strcmp(path, "-") == 0 && format.kind != NUMBER_TEXT && isatty(STDOUT_FILENO)) {
        fail("standard output is a terminal; redirect the samples, or give --sample-format text");
    }
    if (ends_with(path, ".npy") || ends_with(path, ".sigmf")) {
        warn("%s gets bare samples, despite its name; X" SIGMF_META " would get SigMF", path);
    }
    writer->antennas[index].file = add_file(writer, path, SIGMF_DATA);
    if (writer->antennas[index].file->stream == stdout) {
        writer->text_stream = stderr;
    }
    if (is_sigmf(path)) {
        output_file *const metadata = add_file(writer, path, SIGMF_META);
        sigmf_write_metadata(output_stream(metadata), format, writer->plan.file_rate_hz,
                             description);
        output_finish(metadata);
    }
    if (writer->plan.resamples) {
        writer->antennas[index].resampler = resampler_create(
            writer->plan.library_rate_hz, writer->plan.file_rate_hz, writer->plan.half_width_hz);
    }
}

sample_writer *writer_open(const writer_settings *settings, signal_band band,
                           const char *description)
{
    sample_writer *const writer = allocate(1, sizeof *writer);
    writer->settings = settings;
    writer->plan =
        plan_tuning(settings->paths[0], band, settings->sample_rate_hz, settings->offset_hz);
    writer->text_stream = stdout;
    writer->meter = progress_start();
    for (size_t i = 0; i < settings->n_paths; i++) {
        open_antenna(writer, i, description);
    }
    return writer;
}

void writer_close(sample_writer *writer)
{
    for (size_t i = 0; i < writer->settings->n_paths; i++) {
        resampler_destroy(writer->antennas[i].resampler);
    }
    for (size_t i = 0; i < writer->n_files; i++) {
        free(writer->names[i]);
    }
    free(writer);
}

tuning writer_tuning(const sample_writer *writer)
{
    return writer->plan;
}

FILE *writer_text_stream(const sample_writer *writer)
{
    return writer->text_stream;
}

/* Takes up to CHUNK samples at the file's rate. */
static void write_chunk(const sample_writer *writer, antenna *output, ltea_cf32 *samples,
                        size_t n_samples)
{
    const sample_format format = writer->settings->format;
    shift_samples(writer->plan.offset_hz + writer->plan.centre_hz, writer->plan.file_rate_hz,
                  output->n_written, samples, n_samples);
    output->n_written += n_samples;
    FILE *const stream = output_stream(output->file);
    if (format.kind == NUMBER_TEXT) {
        for (size_t i = 0; i < n_samples; i++) {
            fprintf(stream, "%.9g,%.9g\n", samples[i].re, samples[i].im);
        }
    } else {
        unsigned char bytes[CHUNK * 2 * sizeof(double)];
        encode_samples(format, samples, n_samples, bytes);
        fwrite(bytes, 2 * format.n_bytes, n_samples, stream);
    }
    output_check(output->file);
}

static void write_antenna(const sample_writer *writer, antenna *output, ltea_cf32 *samples,
                          bool is_last)
{
    const size_t n_samples = writer->plan.n_samples;
    if (output->resampler == NULL) {
        for (size_t done = 0; done < n_samples; done += CHUNK) {
            write_chunk(writer, output, samples + done,
                        n_samples - done < CHUNK ? n_samples - done : CHUNK);
        }
        return;
    }
    shift_samples(-writer->plan.centre_hz, writer->plan.library_rate_hz,
                  writer->n_subframes * n_samples, samples, n_samples);
    resampler_put(output->resampler, samples, n_samples);
    if (is_last) {
        resampler_end(output->resampler);
    }
    ltea_cf32 chunk[CHUNK];
    for (size_t count = 0; (count = resampler_get(output->resampler, chunk, CHUNK)) > 0;) {
        write_chunk(writer, output, chunk, count);
    }
}

void writer_write(sample_writer *writer, ltea_cf32 *samples)
{
    const writer_settings *const settings = writer->settings;
    const bool is_last = writer->n_subframes + 1 == settings->n_subframes;
    for (size_t i = 0; i < settings->n_paths; i++) {
        write_antenna(writer, &writer->antennas[i], samples + i * writer->plan.n_samples, is_last);
        if (is_last) {
            output_finish(writer->antennas[i].file);
        }
    }
    if (is_last) {
        outputs_commit(writer->files, writer->n_files, settings->overwrite);
    }
    const double n_done = (double)++writer->n_subframes;
    progress_report(&writer->meter, n_done / 1000, n_done / (double)settings->n_subframes);
}
