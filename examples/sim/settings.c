#include "sim/settings.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static bool is_among(const char *name, const char *const *names, size_t n_names)
{
    for (size_t i = 0; i < n_names; i++) {
        if (strcasecmp(name, names[i]) == 0) {
            return true;
        }
    }
    return false;
}

bool is_output_option(const char *name)
{
    static const char *const names[] = {"--threads", "--csv",  "--overwrite",
                                        "--resume",  "--plot", "--label"};
    return is_among(name, names, COUNT(names));
}

bool is_extent_option(const char *name)
{
    static const char *const names[] = {
        "--snr",   "--ebn0",       "--blocks",      "--errors",
        "--width", "--bler-floor", "--target-bler", "--target-throughput"};
    return is_among(name, names, COUNT(names));
}

static void add_setting(setting_list *list, const char *name, const char *value)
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

/* A delay profile counts by its contents, wherever its file lies. */
void list_settings(const command_line *line, setting_list *list)
{
    char contents[32];
    list->count = 0;
    add_setting(list, "scenario", line->argv[1]);
    for (const given_option *o = line->given; o < line->given + line->n_given; o++) {
        const char *const name = o->declared->name;
        if (!is_output_option(name) && !is_extent_option(name) && strcmp(name, "--profile") != 0) {
            add_setting(list, name, o->value);
        }
    }
    if (line->input_hash != 0) {
        snprintf(contents, sizeof contents, "contents-%" PRIx64, line->input_hash);
        add_setting(list, "--profile", contents);
    }
}

/* Whether `other` has this setting too, or leaves the option out and so means the same. */
static bool is_matched(const command_line *line, const char *word, const setting_list *other)
{
    char name[SETTING_LENGTH];
    const size_t length = strcspn(word, "=");
    const char *const value = word + length + (word[length] == '=');
    for (size_t i = 0; i < other->count; i++) {
        const char *const rival = other->words[i];
        if (strcspn(rival, "=") == length && strncmp(rival, word, length) == 0) {
            return is_same_value(value, rival + length + (rival[length] == '='));
        }
    }
    snprintf(name, sizeof name, "%.*s", (int)length, word);
    return option_is_default(line, name, value);
}

static bool list_unmatched(const command_line *line, const setting_list *list,
                           const setting_list *other, char *text, size_t size)
{
    size_t used = 0;
    snprintf(text, size, " none");
    for (size_t i = 0; i < list->count; i++) {
        if (!is_matched(line, list->words[i], other)) {
            snprintf(text + used, size - used, " %s", list->words[i]);
            used = strlen(text);
        }
    }
    return used > 0;
}

bool settings_differ(const command_line *line, const setting_list *there,
                     setting_differences *differences)
{
    setting_list here;
    list_settings(line, &here);
    const bool more_here =
        list_unmatched(line, &here, there, differences->only_here, sizeof differences->only_here);
    const bool more_there =
        list_unmatched(line, there, &here, differences->only_there, sizeof differences->only_there);
    return more_here || more_there;
}
