#include "iq/recording.h"

#include "iq/archive.h"
#include "iq/names.h"
#include "iq/numpy.h"
#include "iq/sigmf.h"
#include "iq/text_lines.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#define MAX_AMPLITUDE 1e15F /* The library's limit; see docs/conventions.md. */

static void start_binary(recording *file, const binary_layout *layout)
{
    file->format = layout->format;
    file->n_channels = layout->n_channels;
    file->binary = binary_open(file->source, layout);
}

static void start_sigmf(recording *file, sigmf_metadata *metadata, bool format_given)
{
    const char *const name = file->source->name;
    if (source_peek(file->source) == 0) {
        fail("%s is empty: the SigMF recording has no data", name);
    }
    if (format_given && !same_numbers(file->format, metadata->layout.format)) {
        const format_name stated = name_of_format(metadata->layout.format);
        if (file->format.kind == NUMBER_TEXT) {
            fail("%s is SigMF in %s, not text; leave out --sample-format", name, stated.text);
        }
        warn("%s is %s by its metadata; reading it as %s, as --sample-format says", name,
             stated.text, name_of_format(file->format).text);
        metadata->layout.format = file->format;
    }
    file->is_sigmf = true;
    file->sample_rate_hz = metadata->sample_rate_hz;
    start_binary(file, &metadata->layout);
    free(metadata->dataset);
}

/* `path` is the metadata's, whose source this closes. */
static void open_sigmf_pair(recording *file, const char *path, byte_source *source,
                            bool format_given)
{
    sigmf_metadata metadata = sigmf_read_metadata(source);
    source_close(source);
    char *data_path = join_name(path, sigmf_base_length(path), SIGMF_DATA);
    if (metadata.dataset != NULL) {
        free(data_path);
        const size_t n_folder = (size_t)(file_name_of(path) - path);
        data_path = n_folder > 0 ? join_name(path, n_folder, metadata.dataset)
                                 : join_name("./", 2, metadata.dataset);
    }
    file->source = source_open(data_path);
    if (file->source == NULL) {
        fail("%s has no data: %s: %s", path, data_path, strerror(errno));
    }
    free(data_path);
    start_sigmf(file, &metadata, format_given);
}

/* Returns false unless the path leads to SigMF metadata. */
static bool try_sigmf_pair(recording *file, const char *path, bool format_given)
{
    const size_t n_base = sigmf_base_length(path);
    if (path[n_base] == '\0' && (strcmp(path, "-") == 0 || access(path, F_OK) == 0)) {
        return false;
    }
    char *const meta_path = join_name(path, n_base, SIGMF_META);
    char *const data_path = join_name(path, n_base, SIGMF_DATA);
    byte_source *source = source_open(meta_path);
    if (source == NULL && access(data_path, F_OK) == 0) {
        if (!ends_with(path, SIGMF_DATA)) {
            fail("cannot read the SigMF metadata %s: %s", meta_path, strerror(errno));
        }
        warn("cannot read %s: %s; taking %s as raw samples", meta_path, strerror(errno), path);
    }
    /* Raw samples may have any name, even that of metadata. */
    if (source != NULL && ends_with(path, SIGMF_META) && access(data_path, F_OK) != 0 &&
        source_peek(source) == PEEK_BYTES && !looks_like_text(source)) {
        source_close(source);
        source = NULL;
    }
    if (source != NULL) {
        open_sigmf_pair(file, meta_path, source, format_given);
    }
    free(meta_path);
    free(data_path);
    return source != NULL;
}

static void open_sigmf_archive(recording *file, const char *path, bool format_given)
{
    const size_t n_recordings = archive_count_members(path, SIGMF_META);
    byte_source *const source = n_recordings == 1 ? archive_open_member(path, SIGMF_META) : NULL;
    if (source == NULL) {
        fail("%s holds %zu SigMF recordings, not one; unpack it, and name a " SIGMF_META " file",
             path, n_recordings);
    }
    sigmf_metadata metadata = sigmf_read_metadata(source);
    source_close(source);
    source_close(file->source);
    const char *const member = metadata.dataset != NULL ? metadata.dataset : SIGMF_DATA;
    file->source = archive_open_member(path, member);
    if (file->source == NULL) {
        fail("%s has no data: no %s file is in the archive", path, member);
    }
    start_sigmf(file, &metadata, format_given);
}

static void open_numpy(recording *file, bool format_given)
{
    const binary_layout layout = numpy_read_header(file->source);
    if (format_given && !same_numbers(file->format, layout.format)) {
        fail("%s is a NumPy file of %s, not %s; leave out --sample-format", file->source->name,
             name_of_format(layout.format).text, name_of_format(file->format).text);
    }
    start_binary(file, &layout);
}

/* These only get a warning, as --skip may pass over a header, and samples may start so by chance.
 */
static void warn_of_container(byte_source *source)
{
    static const struct {
        const char *signature, *advice;
    } containers[] = {
        {"\x1F\x8B\x08", "gzip file; pipe it through zcat, and name the file -"},
        {"PK\3\4", "zip or .npz file; unpack it"},
        {"RIFF", "WAV file; its header is read as samples, and its rate is not read"},
        {"MATLAB ", "MAT-file; save the samples with fwrite or writematrix"},
    };
    for (size_t i = 0; i < COUNT(containers); i++) {
        if (source_starts_with(source, containers[i].signature)) {
            warn("%s starts like a %s", source->name, containers[i].advice);
        }
    }
}

bool recording_open(recording *file, const char *path, sample_format format, bool format_given)
{
    *file = (recording){.format = format, .n_channels = 1};
    if (try_sigmf_pair(file, path, format_given)) {
        return true;
    }
    file->source = source_open(path);
    if (file->source == NULL) {
        return false;
    }
    if (ends_with(path, ".sigmf-collection") && looks_like_text(file->source)) {
        fail("%s is a SigMF collection; name its recordings, one for each antenna", path);
    }
    if (is_numpy(file->source)) {
        open_numpy(file, format_given);
    } else if (strstr(file_name_of(path), ".sigmf") != NULL && file->source->can_seek &&
               is_archive(file->source)) {
        open_sigmf_archive(file, path, format_given);
    } else if (format.kind == NUMBER_TEXT) {
        warn_of_container(file->source);
        file->text = text_samples_open(file->source);
    } else {
        warn_of_container(file->source);
        file->is_raw = true;
        const binary_layout layout = interleaved_layout(format, 1);
        start_binary(file, &layout);
    }
    return true;
}

void recording_close(recording *file)
{
    if (file->text != NULL) {
        text_samples_close(file->text);
    } else {
        binary_close(file->binary);
    }
    source_close(file->source);
}

static uint64_t advance(recording *file, ltea_cf32 *samples, size_t stride, uint64_t n_samples)
{
    const uint64_t count = file->text != NULL
                               ? text_samples_read(file->text, samples, n_samples)
                               : binary_read(file->binary, samples, stride, n_samples);
    file->position += count;
    return count;
}

void recording_start(recording *file, uint64_t n_skipped)
{
    advance(file, NULL, 0, n_skipped);
    if (file->is_raw && looks_like_text(file->source)) {
        fail("%s is text, not binary %s; give --sample-format text", file->source->name,
             name_of_format(file->format).text);
    }
}

double recording_share_read(const recording *file)
{
    const bool is_text = file->text != NULL;
    const uint64_t length = is_text ? file->source->size : binary_length(file->binary);
    const uint64_t done = is_text ? file->source->position : file->position;
    return length != UNKNOWN_LENGTH && length > 0 ? (double)done / (double)length : -1;
}

bool recording_continues(recording *file)
{
    return advance(file, NULL, 0, 1) > 0;
}

size_t recording_read(recording *file, ltea_cf32 *samples, size_t stride, size_t n_samples)
{
    const uint64_t first = file->position;
    const size_t count = (size_t)advance(file, samples, stride, n_samples);
    if (file->format.n_bytes == 1 || file->format.n_bytes == 2) {
        return count; /* Short integers are always in range. */
    }
    for (size_t channel = 0; channel < file->n_channels; channel++, samples += stride) {
        for (size_t i = 0; i < count; i++) {
            if (!(fabsf(samples[i].re) <= MAX_AMPLITUDE && fabsf(samples[i].im) <= MAX_AMPLITUDE)) {
                fail("%s: sample %" PRIu64 " is (%g, %g); it must be finite and within +-1e15.%s",
                     file->source->name, first + i, samples[i].re, samples[i].im,
                     file->is_raw ? " Is --sample-format right?" : "");
            }
        }
    }
    return count;
}
