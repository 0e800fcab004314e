#include "sim/resume.h"

#include "common/safe_file.h"
#include "sim/settings.h"

#include <string.h>
#include <strings.h>
#include <unistd.h>

/* The options of a line, read without their tables: a word without two dashes is a value. */
typedef struct word_list {
    char *const *words;
    size_t count;
} word_list;

typedef struct option_name {
    char text[32]; /* Empty if the word is a value. */
} option_name;

static option_name name_in(const char *word)
{
    option_name name = {""};
    if (strncmp(word, "--", 2) == 0) {
        snprintf(name.text, sizeof name.text, "%.*s", (int)strcspn(word, "="), word);
    }
    return name;
}

/* The option's last value, which is empty for a switch, or NULL if it is absent. */
static const char *value_in(word_list line, const char *name)
{
    for (size_t i = line.count; i-- > 0;) {
        if (strcasecmp(name_in(line.words[i]).text, name) == 0) {
            const char *const attached = strchr(line.words[i], '=');
            return attached != NULL ? attached + 1 : i + 1 < line.count ? line.words[i + 1] : "";
        }
    }
    return NULL;
}

static bool has(word_list line, const char *name)
{
    return value_in(line, name) != NULL;
}

static bool has_settings(word_list line)
{
    for (size_t i = 0; i < line.count; i++) {
        const option_name name = name_in(line.words[i]);
        if (*name.text != '\0' && !is_output_option(name.text) && !is_extent_option(name.text)) {
            return true;
        }
    }
    return false;
}

static bool has_axis(word_list line)
{
    return has(line, "--snr") || has(line, "--ebn0");
}

static bool has_target(word_list line)
{
    return has(line, "--target-bler") || has(line, "--target-throughput");
}

/* A file never chooses where the output goes, nor keeps what a given option excludes. */
static bool is_inherited(char *word, word_list given)
{
    const option_name name = name_in(word);
    const word_list alone = {&word, 1};
    const bool ends_sweep = has_target(alone) || has(alone, "--bler-floor");
    return (!is_output_option(name.text) || has(alone, "--label")) && !has(given, name.text) &&
           !(has_axis(alone) && has_axis(given)) && !(ends_sweep && has_target(given));
}

void resumed_line_create(resumed_line *self, int argc, char **argv)
{
    *self = (resumed_line){.argc = argc, .argv = argv};
    if (argc < 2 || argc > MAX_ARGUMENTS) {
        return;
    }
    const bool names_scenario = argv[1][0] != '-';
    const word_list given = {argv + 1 + names_scenario, (size_t)argc - 1 - names_scenario};
    const char *const path = value_in(given, "--csv");
    if (!has(given, "--resume") || has_settings(given) || path == NULL || is_stream(path) ||
        access(path, F_OK) != 0) {
        return;
    }
    saved_arguments_read(&self->saved, path);
    if (self->saved.count == 0) {
        if (!names_scenario) {
            fail("--resume: %s does not name the command that made it", path);
        }
        return;
    }
    const word_list saved = {self->saved.words + 1, self->saved.count - 1};
    /* With all defaults, the line is whole as it is; and another scenario's file is refused later.
     */
    if (names_scenario && (strcasecmp(argv[1], self->saved.words[0]) != 0 ||
                           (!has_settings(saved) && (has_axis(given) || has_target(given))))) {
        return;
    }
    size_t count = 0;
    self->words[count++] = argv[0];
    self->words[count++] = self->saved.words[0];
    bool inherits = false;
    for (size_t i = 0; i < saved.count; i++) {
        if (*name_in(saved.words[i]).text != '\0') {
            inherits = is_inherited(saved.words[i], given);
        }
        if (inherits) {
            self->words[count++] = saved.words[i];
        }
    }
    memcpy(self->words + count, given.words, given.count * sizeof *given.words);
    self->argc = (int)(count + given.count);
    self->argv = self->words;
}

void resumed_line_destroy(resumed_line *self)
{
    saved_arguments_free(&self->saved);
}
