/* Writes a bash function that completes commands, options, their choices and file names. */
#include "common/manual.h"

#include "common/catalogue.h"

#include <stdio.h>
#include <string.h>

/* Bash splits --name=value into three words, of which the second is the equals sign. */
static const char opening[] =
    "()\n"
    "{\n"
    "    local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}\n"
    "    local options= operands= words= files=\n"
    "    if [[ $word == = ]]; then\n"
    "        word=\n"
    "    elif [[ $previous == = ]]; then\n"
    "        previous=${COMP_WORDS[COMP_CWORD - 2]}\n"
    "    fi\n"
    "    case $((COMP_CWORD > 1))${COMP_WORDS[1],,} in\n";

static const char closing[] =
    "    esac\n"
    "    if [[ $options && ($word == -* || ! $operands) ]]; then\n"
    "        words=\"$options --help\"\n"
    "    elif [[ $options ]]; then\n"
    "        files=yes\n"
    "    fi\n"
    "    if [[ $files ]]; then\n"
    "        compopt -o filenames 2>/dev/null\n"
    "        mapfile -t COMPREPLY < <(compgen -f -- \"$word\")\n"
    "    else\n"
    "        mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"${word,,}\")\n"
    "    fi\n"
    "}\n";

/* What follows an option that takes a value. No other option is offered there. */
static void print_value_case(const command *chosen, const option *o)
{
    const char *const choices = choices_of(chosen->tables, o);
    printf("        %s) options=", o->name);
    if (choices != NULL) {
        fputs(" words='", stdout);
        for (const char *c = choices; *c != '\0'; c++) {
            putchar(*c == '|' ? ' ' : *c);
        }
        putchar('\'');
    }
    printf("%s ;;\n", strcmp(o->value, "FILE") == 0 ? " files=yes" : "");
}

static void print_command_case(const command *chosen)
{
    listed_option list[MAX_LISTED];
    const size_t n_listed = list_options(chosen->tables, list);
    printf("    1%s)\n        operands=%s options='", chosen->name, chosen->operands ? "yes" : "");
    for (size_t i = 0; i < n_listed; i++) {
        printf("%s%s", i > 0 ? " " : "", list[i].declared->name);
    }
    fputs("'\n        case ${previous,,} in\n", stdout);
    for (size_t i = 0; i < n_listed; i++) {
        if (list[i].declared->value != NULL) {
            print_value_case(chosen, list[i].declared);
        }
    }
    fputs("        esac\n        ;;\n", stdout);
}

void print_bash_completion(const command *const *commands, size_t n_commands)
{
    char function[64];
    snprintf(function, sizeof function, "_%s", program_name);
    for (char *dash = function; (dash = strchr(dash, '-')) != NULL;) {
        *dash = '_';
    }
    printf("# Generated from the option tables, by `%s --bash-completion`.\n", program_name);
    printf("%s%s    0*) words='--help --version", function, opening);
    for (size_t i = 0; i < n_commands; i++) {
        printf(" %s", commands[i]->name);
    }
    fputs("' ;;\n", stdout);
    for (size_t i = 0; i < n_commands; i++) {
        print_command_case(commands[i]);
    }
    printf("%scomplete -F %s %s\n", closing, function, program_name);
}
