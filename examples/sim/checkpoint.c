/*
 * A point is one line of 64-bit words in hex, integers and the bits of doubles, and then their
 * checksum. list_format_1() and list_format_2() give the order of the words.
 */
#include "sim/checkpoint.h"

#include "sim/notes.h"
#include "sim/settings.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    FORMAT_1_SUMS = 16,
    FIXED_WORDS = 13, /* Those of format 2 that come before its sums. */
    MAX_WORDS = FIXED_WORDS + 2 * MAX_SUMS,
    RELEASE_1_0_0 = 0x010000,
    THIS_RELEASE = LTEA_VERSION_MAJOR << 16 | LTEA_VERSION_MINOR << 8 | LTEA_VERSION_PATCH
};

/* How many sums each scenario had in earlier releases. A release that adds a sum adds a row. */
static const struct {
    uint64_t last_release;
    const char *scenario;
    size_t n_sums;
} earlier_sums[] = {
    {RELEASE_1_0_0, "pusch", 13}, {RELEASE_1_0_0, "pucch", 7}, {RELEASE_1_0_0, "turbo", 1},
    {RELEASE_1_0_0, "mumimo", 2}, {RELEASE_1_0_0, "erb", 2},
};

/* The members of a point, in the order of its line. Each is a uint64_t or a double. */
typedef struct layout {
    void *members[MAX_WORDS];
    size_t count;
} layout;

static void list_counts(layout *list, struct counts *counts, size_t n_sums)
{
    list->members[list->count++] = &counts->blocks;
    list->members[list->count++] = &counts->errors;
    for (size_t i = 0; i < n_sums; i++) {
        list->members[list->count++] = &counts->sums[i];
    }
}

static void list_moments(layout *list, struct moments *moments)
{
    list->members[list->count++] = &moments->part_squared;
    list->members[list->count++] = &moments->part_by_whole;
    list->members[list->count++] = &moments->whole_squared;
}

static layout list_format_1(struct saved_point *point)
{
    layout list = {{&point->whole.snr_db, &point->whole.n_drops}, 2};
    list_counts(&list, &point->whole.total, FORMAT_1_SUMS);
    list_moments(&list, &point->whole.errors);
    list_counts(&list, &point->short_drop, FORMAT_1_SUMS);
    return list;
}

/* The sums come last, and a line leaves out the zeros at its end, so there is room for more. */
static layout list_format_2(struct saved_point *point)
{
    layout list = {{&point->whole.snr_db, &point->whole.n_drops, &point->release}, 3};
    list_counts(&list, &point->whole.total, 0);
    list_counts(&list, &point->short_drop, 0);
    list_moments(&list, &point->whole.errors);
    list_moments(&list, &point->whole.delivery);
    for (size_t i = 0; i < MAX_SUMS; i++) {
        list.members[list.count++] = &point->whole.total.sums[i];
        list.members[list.count++] = &point->short_drop.sums[i];
    }
    return list;
}

static void write_point(struct saved_point point, FILE *file)
{
    const layout list = list_format_2(&point);
    uint64_t words[MAX_WORDS] = {0};
    size_t n_words = FIXED_WORDS;
    for (size_t i = 0; i < list.count; i++) {
        double sum = 0;
        memcpy(&words[i], list.members[i], sizeof *words);
        memcpy(&sum, list.members[i], sizeof sum);
        /* Unknown sums can be left out too, as the point's release tells which they are. */
        n_words = i >= FIXED_WORDS && sum != 0 && !isnan(sum) ? i + 1 : n_words;
    }
    fputs("# point", file);
    for (size_t i = 0; i < n_words; i++) {
        fprintf(file, ":%" PRIx64, words[i]);
    }
    fprintf(file, ":%" PRIx64 "\n", hash_bytes(words, n_words * sizeof *words, 0));
}

void checkpoint_write(const void *checkpoint, FILE *file)
{
    const struct checkpoint *const self = checkpoint;
    setting_list list;
    list_settings(self->line, &list);
    write_note(file, "arguments", (const char *const *)self->line->argv + 1,
               (size_t)self->line->argc - 1);
    for (size_t i = 0; i < list.count; i++) {
        fprintf(file, "# setting:%s\n", list.words[i]);
    }
    fprintf(file, "# points:%zu\n", self->n_points);
    for (size_t i = 0; i < self->n_points; i++) {
        write_point(self->points[i], file);
    }
}

/* What the point's release did not count is NaN, which later drops cannot make look known. */
static void mark_unknown_sums(struct saved_point *point, const char *scenario)
{
    size_t n_known = MAX_SUMS;
    for (size_t i = 0; i < COUNT(earlier_sums); i++) {
        if (point->release <= earlier_sums[i].last_release && earlier_sums[i].n_sums < n_known &&
            strcasecmp(scenario, earlier_sums[i].scenario) == 0) {
            n_known = earlier_sums[i].n_sums;
        }
    }
    for (size_t i = n_known; i < MAX_SUMS; i++) {
        point->whole.total.sums[i] = point->whole.n_drops > 0 ? NAN : 0;
        point->short_drop.sums[i] = point->short_drop.blocks > 0 ? NAN : 0;
    }
    if (point->release <= RELEASE_1_0_0 && point->whole.n_drops > 0) {
        point->whole.delivery = (struct moments){NAN, NAN, NAN};
    }
}

static void read_point(struct checkpoint *self, const text_file *file, long format, char *text)
{
    struct saved_point point = {.release = RELEASE_1_0_0};
    const layout list = format == 1 ? list_format_1(&point) : list_format_2(&point);
    uint64_t words[MAX_WORDS + 1] = {strtoull(text, &text, 16)};
    size_t n_words = 0; /* Before the checksum. */
    while (*text == ':' && n_words < list.count) {
        words[++n_words] = strtoull(text + 1, &text, 16);
    }
    if (n_words < (format == 1 ? list.count : FIXED_WORDS) ||
        words[n_words] != hash_bytes(words, n_words * sizeof *words, 0) ||
        self->n_points == MAX_REPORT_ROWS) {
        text_fail(file, "the saved state of a point is damaged");
    }
    for (size_t i = 0; i < n_words; i++) {
        memcpy(list.members[i], &words[i], sizeof *words);
    }
    mark_unknown_sums(&point, self->line->argv[1]);
    self->points[self->n_points++] = point;
}

/* The format tells how to read the points, so it is found first, wherever its line stands. */
static long read_format(const char *path)
{
    text_file file = text_open(path, MAX_RESULT_BYTES);
    long format = 1; /* Release 1.0.0 resumed a file that had lost its first lines. */
    for (char *line; (line = text_next_line(&file)) != NULL;) {
        const char *const value = note_value(line, "format:");
        format = value != NULL ? strtol(value, NULL, 10) : format;
        if (value == NULL && note_value(line, "arguments:") != NULL) {
            format = format > 2 ? format : 2;
        }
        if (format < 1 || format > FORMAT_VERSION) {
            text_fail(&file, "the format is %ld; this version reads 1 to %d", format,
                      FORMAT_VERSION);
        }
    }
    text_close(&file);
    return format;
}

void checkpoint_read(struct checkpoint *self, const char *path)
{
    const long format = read_format(path);
    text_file file = text_open(path, MAX_RESULT_BYTES);
    setting_list saved = {.count = 0};
    setting_differences differences;
    size_t n_promised = SIZE_MAX;
    for (char *line; (line = text_next_line(&file)) != NULL;) {
        char *value = NULL;
        if ((value = note_value(line, "kernels:")) != NULL &&
            strcmp(value, ltea_kernel_level()) != 0) {
            warn("%s was made with %.20s kernels and these are %s, so the counts will not repeat "
                 "exactly",
                 path, value, ltea_kernel_level());
        } else if ((value = note_value(line, "setting:")) != NULL && saved.count < MAX_SETTINGS) {
            snprintf(saved.words[saved.count++], SETTING_LENGTH, "%s", value);
        } else if ((value = note_value(line, "points:")) != NULL) {
            n_promised = strtoul(value, NULL, 10);
        } else if ((value = note_value(line, "point:")) != NULL) {
            read_point(self, &file, format, value);
        }
    }
    if (file.line_number > 0 && n_promised != self->n_points) {
        fail("--resume: %s lacks some of the # lines that hold a run's state", path);
    }
    if (file.line_number > 0 && settings_differ(self->line, &saved, &differences)) {
        fail("--resume: %s was made with other options; only there:%s; only here:%s", path,
             differences.only_there, differences.only_here);
    }
    text_close(&file);
}

struct saved_point *checkpoint_point(struct checkpoint *self, double snr_db)
{
    for (size_t i = 0; i < self->n_points; i++) {
        if (fabs(self->points[i].whole.snr_db - snr_db) < 1e-9) {
            return &self->points[i];
        }
    }
    if (self->n_points == MAX_REPORT_ROWS) {
        fail("--snr: a run holds at most %d points", MAX_REPORT_ROWS);
    }
    self->points[self->n_points] =
        (struct saved_point){.whole.snr_db = snr_db, .release = THIS_RELEASE};
    return &self->points[self->n_points++];
}

void checkpoint_go_on(struct checkpoint *self, struct saved_point *point)
{
    uint64_t other = point->release;
    for (size_t i = 0; i < self->n_points && other == THIS_RELEASE; i++) {
        other = self->points[i].release;
    }
    if (other != THIS_RELEASE && !self->warned_of_release) {
        warn("the run was begun under version %u.%u.%u and goes on at %g dB under %s, whose "
             "results may differ; for one version's results, start again with --overwrite",
             (unsigned)(other >> 16), (unsigned)(other >> 8 & 255), (unsigned)(other & 255),
             point->whole.snr_db, ltea_version());
        self->warned_of_release = true;
    }
    /* A short drop is simulated again, so nothing of its release remains. */
    if (point->whole.n_drops == 0) {
        *point = (struct saved_point){.whole.snr_db = point->whole.snr_db, .release = THIS_RELEASE};
    }
}

struct point point_so_far(const struct saved_point *saved)
{
    struct point point = saved->whole;
    if (saved->short_drop.blocks > 0) {
        point_add(&point, &saved->short_drop);
    }
    return point;
}
