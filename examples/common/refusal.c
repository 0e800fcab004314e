#include "common/refusal.h"

#include "common/catalogue.h"

#include <string.h>

static guess guess_option(const command *chosen, const char *word, size_t length)
{
    listed_option list[MAX_LISTED];
    const size_t n_listed = list_options(chosen->tables, list);
    guess meant = {.word = word, .length = length};
    for (size_t i = 0; i < n_listed; i++) {
        guess_among(&meant, list[i].declared->name);
    }
    guess_among(&meant, "--help|--version");
    return meant;
}

void refuse_operand(const command *chosen, const char *word)
{
    const guess meant = guess_option(chosen, word, strcspn(word, "="));
    fail("\"%s\" was not expected%s; --help lists the options", word, meant.question);
}

void refuse_unknown_option(const command *chosen, const char *word, size_t length)
{
    const guess meant = guess_option(chosen, word, length);
    fail("%.*s is not an option of %s%s; --help lists them", (int)length, word,
         chosen->name != NULL ? chosen->name : program_name, meant.question);
}

void refuse_unused_option(const command_line *line, const option *unused)
{
    const char *const condition = condition_of(unused);
    if (condition != NULL) {
        fail("%s needs %s", unused->name, condition);
    }
    /* A help such as "with --speed: the carrier frequency" starts with the condition. */
    const char *const help = unused->help;
    const char *const other = help + strcspn(help, " ") + (strchr(help, ' ') != NULL);
    const int length = (int)strcspn(other, ":;,");
    const option *const named = find_option(line->tables, other, (size_t)length);
    const bool is_given = named != NULL && option_given(line, named->name);
    if (strncmp(help, "with --", strlen("with --")) == 0 && !is_given) {
        fail("%s needs %.*s", unused->name, length, other);
    }
    if (strncmp(help, "without --", strlen("without --")) == 0 && is_given) {
        fail("%s does not apply with %.*s", unused->name, length, other);
    }
    fail("%s does not apply with the other options (%s)", unused->name, help);
}

guess guess_name(command_line *line, const char *name)
{
    const char *const word = option_text(line, name, "");
    const char *const names =
        choices_of(line->tables, find_option(line->tables, name, strlen(name)));
    guess meant = {.word = word, .length = strlen(word)};
    guess_among(&meant, names != NULL ? names : "");
    return meant;
}

void check_name(command_line *line, const char *name, ltea_status status)
{
    if (status != LTEA_OK) {
        const guess meant = guess_name(line, name);
        fail("%s: %s%s", name, ltea_last_error(), meant.question);
    }
}
