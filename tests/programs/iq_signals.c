#include "programs/iq_signals.h"

#include <stdio.h>
#include <sys/stat.h>

waveform load_samples(const char *name)
{
    struct stat status;
    FILE *const file = fopen(name, "rb");
    EXPECT(file != NULL && stat(name, &status) == 0);
    const size_t n_samples = (size_t)status.st_size / sizeof(ltea_cf32);
    const waveform signal = {BUFFER(ltea_cf32, n_samples), n_samples};
    EXPECT(fread(signal.samples, sizeof(ltea_cf32), n_samples, file) == n_samples);
    fclose(file);
    return signal;
}

void save_samples(const char *name, waveform signal)
{
    FILE *const file = fopen(name, "wb");
    EXPECT(file != NULL);
    EXPECT(fwrite(signal.samples, sizeof(ltea_cf32), signal.n_samples, file) == signal.n_samples);
    EXPECT(fclose(file) == 0);
}

waveform noise(size_t n_samples, float variance)
{
    return (waveform){random_samples(n_samples, variance), n_samples};
}

void add_at(waveform sum, size_t start, waveform part, double cycles_per_sample)
{
    EXPECT(start + part.n_samples <= sum.n_samples);
    for (size_t i = start; i < start + part.n_samples; i++) {
        const double complex moved =
            widen(part.samples[i - start]) * turns(cycles_per_sample * (double)i);
        sum.samples[i] = narrow(widen(sum.samples[i]) + moved);
    }
}

outcome expect_message(const char *command, int status, const char *words)
{
    const outcome done = shell("%s", command);
    EXPECT_THAT(done.status == status && strstr(done.err, words) != NULL,
                "%s: exit status %d, \"%.500s\"", command, done.status, done.err);
    return done;
}

size_t count_lines(const char *text)
{
    size_t count = 0;
    for (; *text != '\0'; text++) {
        count += *text == '\n';
    }
    return count;
}

void expect_text(const char *actual, const char *expected)
{
    EXPECT_THAT(strcmp(actual, expected) == 0, "\"%.300s\" is not \"%.300s\"", actual, expected);
}
