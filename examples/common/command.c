/* Splits a command line into a command, options and operands. */
#include "common/options.h"

#include "common/catalogue.h"
#include "common/help.h"
#include "common/manual.h"
#include "common/refusal.h"
#include "common/spelling.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Values that ask for nothing. They are accepted even where their option means nothing. */
static const struct {
    const char *name;
    double value;
} neutral[] = {{"--tx", 1},      {"--rx", 1},    {"--rank", 1},      {"--harq", 1},
               {"--doppler", 0}, {"--speed", 0}, {"--imbalance", 0}, {"--carriers", 1}};

static bool is_named(const char *word, size_t length, const char *name)
{
    return strlen(name) == length && strncasecmp(word, name, length) == 0;
}

static bool is_neutral(const char *name, size_t length, const char *value)
{
    for (size_t i = 0; value != NULL && i < COUNT(neutral); i++) {
        char *end = NULL;
        if (is_named(name, length, neutral[i].name) && strtod(value, &end) == neutral[i].value) {
            return end != value && *end == '\0';
        }
    }
    return false;
}

/* A repeated option replaces the earlier one. */
static void record(command_line *line, const option *declared, const char *value)
{
    size_t i = 0;
    while (i < line->n_given && line->given[i].declared != declared) {
        i++;
    }
    line->n_given += i == line->n_given;
    line->given[i] = (given_option){declared, value, false};
}

/* Returns the number of words taken. `next` is NULL at the end of the line. */
static int take_option(const command *chosen, command_line *line, const char *word,
                       const char *next)
{
    const size_t length = strcspn(word, "=");
    const bool attached = word[length] == '=';
    const char *const value = attached ? word + length + 1 : next;
    const option *declared = find_option(chosen->tables, word, length);
    if (declared != NULL && declared->value == NULL && is_neutral(word, length, value)) {
        declared = NULL; /* `--harq 1` asks for nothing, also where --harq is a switch. */
    }
    if (declared == NULL && !is_neutral(word, length, value)) {
        refuse_unknown_option(chosen, word, length);
    }
    if (declared != NULL && declared->value == NULL) {
        if (attached) {
            fail("%s is a switch and takes no value", declared->name);
        }
        record(line, declared, "");
        return 1;
    }
    if (declared != NULL) {
        if (value == NULL || (!attached && strncmp(value, "--", 2) == 0)) {
            fail("%s needs a value: %s", declared->name, declared->value);
        }
        record(line, declared, value);
    }
    return attached ? 1 : 2;
}

static void parse(const command *chosen, command_line *line, int first)
{
    bool options_ended = false;
    for (int i = first; i < line->argc;) {
        const char *const word = line->argv[i];
        if (!options_ended && strcmp(word, "--") == 0) {
            options_ended = true;
            i++;
        } else if (!options_ended && word[0] == '-' && word[1] != '\0') {
            i += take_option(chosen, line, word, i + 1 < line->argc ? line->argv[i + 1] : NULL);
        } else if (chosen->operands == NULL || line->n_operands == MAX_OPTIONS) {
            refuse_operand(chosen, word);
        } else {
            line->operands[line->n_operands++] = word;
            i++;
        }
    }
}

void options_assume(command_line *line, const char *name, const char *value, const char *other)
{
    if (!option_given(line, name) && !option_given(line, other)) {
        record(line, find_option(line->tables, name, strlen(name)), value);
    }
}

bool option_is_default(const command_line *line, const char *name, const char *value)
{
    const option_default *const known = find_default(line->defaults, name);
    return known != NULL ? !known->has_no_equal && is_same_value(value, known->value)
                         : is_neutral(name, strlen(name), value);
}

void options_finish(const command_line *line)
{
    for (const given_option *o = line->given; o < line->given + line->n_given; o++) {
        const char *const name = o->declared->name;
        if (!o->used && !is_neutral(name, strlen(name), o->value)) {
            refuse_unused_option(line, o->declared);
        }
    }
}

static bool has_word(int argc, char **argv, const char *word)
{
    for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++) {
        if (strcasecmp(argv[i], word) == 0) {
            return true;
        }
    }
    return false;
}

static _Noreturn void refuse_command(const command *const *commands, size_t n_commands,
                                     const char *word)
{
    char names[256] = "";
    guess meant = {.word = word, .length = strlen(word)};
    for (size_t i = 0; i < n_commands; i++) {
        guess_among(&meant, commands[i]->name);
        const size_t used = strlen(names);
        snprintf(names + used, sizeof names - used, "%s%s", i > 0 ? ", " : "", commands[i]->name);
    }
    guess_among(&meant, "--help|--version");
    fail("the command is \"%s\"%s; it must be one of %s", word, meant.question, names);
}

int run_program(const char *name, const char *summary, const command *const *commands,
                size_t n_commands, int argc, char **argv)
{
    program_name = name;
    const char *const first_word = argc > 1 ? argv[1] : "";
    const command *chosen = NULL;
    for (size_t i = 0; i < n_commands; i++) {
        if (commands[i]->name == NULL || strcasecmp(first_word, commands[i]->name) == 0) {
            chosen = commands[i];
        }
    }
    const bool wants_help = has_word(argc, argv, "--help") || has_word(argc, argv, "-h");
    int status = 0;
    if (has_word(argc, argv, "--version")) {
        printf("%s %s (%s kernels)\n", name, ltea_version(), ltea_kernel_level());
    } else if (wants_help && chosen != NULL) {
        print_command_help(chosen);
    } else if (wants_help) {
        print_program_help(stdout, summary, commands, n_commands);
    } else if (chosen == NULL && argc < 2) {
        print_program_help(stderr, summary, commands, n_commands);
        status = 2;
    } else if (chosen == NULL && strcmp(first_word, "--man-page") == 0) {
        print_man_page(summary, commands, n_commands);
    } else if (chosen == NULL && strcmp(first_word, "--bash-completion") == 0) {
        print_bash_completion(commands, n_commands);
    } else if (chosen == NULL) {
        refuse_command(commands, n_commands, first_word);
    } else {
        option_defaults defaults = {.count = 0};
        command_line line = {
            .argc = argc, .argv = argv, .tables = chosen->tables, .defaults = &defaults};
        parse(chosen, &line, chosen->name != NULL ? 2 : 1);
        status = chosen->run(&line);
    }
    flush_output();
    return status;
}
