#include "common/help.h"

#include "common/catalogue.h"

#include <string.h>

enum {
    HELP_COLUMN = 32,
    LINE_WIDTH = 100
};

void print_program_help(FILE *stream, const char *summary, const command *const *commands,
                        size_t n_commands)
{
    fprintf(stream, "Usage: %s COMMAND [OPTION...]\n%s\n\nCommands:\n", program_name, summary);
    for (size_t i = 0; i < n_commands; i++) {
        fprintf(stream, "  %-12s %s\n", commands[i]->name, commands[i]->summary);
    }
    fprintf(stream, "\n`%s COMMAND --help` lists a command's options. Example:\n  %s %s\n",
            program_name, program_name, commands[0]->example);
}

/* Breaks the description between words, and keeps it in its column. */
static void print_option(const option *o)
{
    int used = printf("  %s%s%s", o->name, o->value ? " " : "", o->value ? o->value : "");
    if (used >= HELP_COLUMN) {
        printf("\n");
        used = 0;
    }
    for (const char *rest = o->help; *rest != '\0'; used = 0) {
        size_t length = strcspn(rest, " ");
        while (rest[length] != '\0') {
            const size_t longer = length + 1 + strcspn(rest + length + 1, " ");
            if (longer > LINE_WIDTH - HELP_COLUMN) {
                break;
            }
            length = longer;
        }
        printf("%*s%.*s\n", HELP_COLUMN - used, "", (int)length, rest);
        rest += length + (rest[length] != '\0');
    }
}

void print_command_help(const command *chosen)
{
    printf("Usage: %s%s%s [OPTION...]%s%s\n%s\n", program_name, chosen->name ? " " : "",
           chosen->name ? chosen->name : "", chosen->operands ? " " : "",
           chosen->operands ? chosen->operands : "", chosen->summary);
    listed_option list[MAX_LISTED];
    const size_t n_listed = list_options(chosen->tables, list);
    for (size_t i = 0; i < n_listed; i++) {
        if (list[i].is_first) {
            printf("\n%s:\n", list[i].heading);
        }
        print_option(list[i].declared);
    }
    printf("\nExample:\n  %s %s\n", program_name, chosen->example);
}
