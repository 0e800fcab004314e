#include "sim/checkpoint.h"

#include "common/text_file.h"
#include "sim/plot.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#define SEPARATORS " \t,;|\""

/*
 * A point is saved as 64-bit words, integers and the bits of doubles, and then a checksum. Release
 * 1.0.0 had 16 sums. The further ones come last, and only if one of them is in use.
 */
enum {
    FIRST_SUMS = 16,
    FIRST_WORDS = 41,
    N_WORDS = FIRST_WORDS + 2 * (MAX_SUMS - FIRST_SUMS),
    MAX_SETTINGS = MAX_OPTIONS + 2,
    SETTING_LENGTH = 96
};
_Static_assert(sizeof(struct saved_point) == N_WORDS * sizeof(uint64_t),
               "format 1 fixes the layout");

typedef struct settings {
    char words[MAX_SETTINGS][SETTING_LENGTH];
    size_t count;
} settings;

/* Options that say how much to run or where it goes, and change no drop. */
static bool is_free_to_change(const char *name)
{
    static const char *const names[] = {
        "--snr",     "--ebn0",       "--blocks",      "--errors",
        "--width",   "--bler-floor", "--target-bler", "--target-throughput",
        "--threads", "--csv",        "--overwrite",   "--resume",
        "--plot",    "--profile"};
    for (size_t i = 0; i < COUNT(names); i++) {
        if (strcmp(name, names[i]) == 0) {
            return true;
        }
    }
    return false;
}

static void add_setting(settings *list, const char *name, const char *value)
{
    char *const word = list->words[list->count++];
    if (strlen(value) > SETTING_LENGTH / 2) {
        snprintf(word, SETTING_LENGTH, "%s=hash-%" PRIx64, name,
                 hash_bytes(value, strlen(value), 0));
    } else {
        snprintf(word, SETTING_LENGTH, "%s%s%s", name, *value != '\0' ? "=" : "", value);
    }
    for (char *c = word; *c != '\0'; c++) {
        *c = isalnum((unsigned char)*c) || strchr("-+./:=", *c) != NULL ? (char)tolower(*c)
                                                                        : (char)'_';
    }
}

static void describe(const command_line *line, settings *list)
{
    char contents[32];
    add_setting(list, "scenario", line->argv[1]);
    for (const given_option *o = line->given; o < line->given + line->n_given; o++) {
        if (!is_free_to_change(o->declared->name)) {
            add_setting(list, o->declared->name, o->value);
        }
    }
    if (line->input_hash != 0) {
        snprintf(contents, sizeof contents, "contents-%" PRIx64, line->input_hash);
        add_setting(list, "--profile", contents);
    }
}

/* Which word of a struct saved_point stands at this position of its line. */
static size_t word_at(size_t position)
{
    const size_t n_further = MAX_SUMS - FIRST_SUMS;
    const size_t first_further =
        offsetof(struct saved_point, whole.total.sums[FIRST_SUMS]) / sizeof(uint64_t);
    if (position < first_further || position >= FIRST_WORDS + n_further) {
        return position;
    }
    return position < FIRST_WORDS ? position + n_further : first_further + position - FIRST_WORDS;
}

static void write_point(const struct saved_point *point, FILE *file)
{
    uint64_t in_memory[N_WORDS];
    uint64_t words[N_WORDS];
    size_t n_words = FIRST_WORDS;
    memcpy(in_memory, point, sizeof in_memory);
    for (size_t i = 0; i < N_WORDS; i++) {
        words[i] = in_memory[word_at(i)];
        n_words = i >= FIRST_WORDS && words[i] != 0 ? N_WORDS : n_words;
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
    settings list = {.count = 0};
    describe(self->line, &list);
    for (size_t i = 0; i < list.count; i++) {
        fprintf(file, "# setting:%s\n", list.words[i]);
    }
    fprintf(file, "# points:%zu\n", self->n_points);
    for (size_t i = 0; i < self->n_points; i++) {
        write_point(&self->points[i], file);
    }
}

static void read_point(struct checkpoint *self, const text_file *file, char *text)
{
    uint64_t words[N_WORDS + 1] = {strtoull(text, &text, 16)};
    size_t n_words = 0; /* Before the checksum. */
    while (*text == ':' && n_words < N_WORDS) {
        words[++n_words] = strtoull(text + 1, &text, 16);
    }
    if (n_words < FIRST_WORDS || words[n_words] != hash_bytes(words, n_words * sizeof *words, 0) ||
        self->n_points == MAX_REPORT_ROWS) {
        text_fail(file, "the saved state of a point is damaged");
    }
    uint64_t in_memory[N_WORDS] = {0};
    for (size_t i = 0; i < n_words; i++) {
        in_memory[word_at(i)] = words[i];
    }
    memcpy(&self->points[self->n_points++], in_memory, sizeof in_memory);
}

/* Appends those of `list` that `other` lacks. */
static void list_missing(const settings *list, const settings *other, char *text, size_t size)
{
    for (size_t i = 0; i < list->count; i++) {
        size_t j = 0;
        while (j < other->count && strcmp(list->words[i], other->words[j]) != 0) {
            j++;
        }
        if (j == other->count) {
            snprintf(text + strlen(text), size - strlen(text), " %s", list->words[i]);
        }
    }
}

static void compare_settings(const struct checkpoint *self, const char *path, const settings *saved)
{
    settings current = {.count = 0};
    char only_saved[400] = "";
    char only_current[400] = "";
    describe(self->line, &current);
    list_missing(saved, &current, only_saved, sizeof only_saved);
    list_missing(&current, saved, only_current, sizeof only_current);
    if (*only_saved != '\0' || *only_current != '\0') {
        fail("--resume: %s was made with other options; only there:%s; only here:%s", path,
             *only_saved ? only_saved : " none", *only_current ? only_current : " none");
    }
}

/* The first word after a comment's key, or NULL if it has another key. */
static char *value_of(char *comment, const char *key)
{
    char *value = comment + strspn(comment, SEPARATORS "#");
    if (strncmp(value, key, strlen(key)) != 0) {
        return NULL;
    }
    value += strlen(key);
    value += strspn(value, SEPARATORS);
    value[strcspn(value, SEPARATORS)] = '\0';
    return value;
}

void checkpoint_read(struct checkpoint *self, const char *path)
{
    text_file file = text_open(path, MAX_RESULT_BYTES);
    settings saved = {.count = 0};
    size_t n_promised = SIZE_MAX;
    for (char *line; (line = text_next_line(&file)) != NULL;) {
        char *value = NULL;
        if ((value = value_of(line, "format:")) != NULL &&
            strtol(value, NULL, 10) != FORMAT_VERSION) {
            text_fail(&file, "the format is %.20s; this version reads %d", value, FORMAT_VERSION);
        } else if ((value = value_of(line, "kernels:")) != NULL &&
                   strcmp(value, ltea_kernel_level()) != 0) {
            warn("%s was made with %.20s kernels and these are %s, so the counts will not repeat "
                 "exactly",
                 path, value, ltea_kernel_level());
        } else if ((value = value_of(line, "setting:")) != NULL && saved.count < MAX_SETTINGS) {
            snprintf(saved.words[saved.count++], SETTING_LENGTH, "%s", value);
        } else if ((value = value_of(line, "points:")) != NULL) {
            n_promised = strtoul(value, NULL, 10);
        } else if ((value = value_of(line, "point:")) != NULL) {
            read_point(self, &file, value);
        }
    }
    if (file.line_number > 0 && n_promised != self->n_points) {
        fail("--resume: %s lacks some of the # lines that hold a run's state", path);
    }
    if (file.line_number > 0) {
        compare_settings(self, path, &saved);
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
    self->points[self->n_points].whole.snr_db = snr_db;
    return &self->points[self->n_points++];
}

struct point point_so_far(const struct saved_point *saved)
{
    struct point point = saved->whole;
    if (saved->short_drop.blocks > 0) {
        point_add(&point, &saved->short_drop);
    }
    return point;
}
