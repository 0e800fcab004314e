/* Writes a page of section 1 in the macros of man(7). It has no date, so that builds repeat. */
#include "common/manual.h"

#include "common/catalogue.h"

#include <ctype.h>
#include <stdio.h>

/* Without these escapes, dashes and quotes would be typeset, and could not be copied to a shell. */
static void print_escaped(const char *text)
{
    for (const char *c = text; *c != '\0'; c++) {
        const char *const escape = *c == '-'    ? "\\-"
                                   : *c == '\\' ? "\\e"
                                   : *c == '\'' ? "\\(aq"
                                   : *c == '`'  ? "\\(ga"
                                   : *c == '~'  ? "\\(ti"
                                   : *c == '^'  ? "\\(ha"
                                   : *c == '|'  ? "|\\:"
                                                : NULL;
        if (escape != NULL) {
            fputs(escape, stdout);
        } else {
            putchar(*c);
        }
    }
}

/* Prints the text between two pieces of markup. */
static void print_in(const char *before, const char *text, const char *after)
{
    fputs(before, stdout);
    print_escaped(text);
    fputs(after, stdout);
}

static void print_capitals(const char *text)
{
    for (; *text != '\0'; text++) {
        print_escaped((const char[]){(char)toupper((unsigned char)*text), '\0'});
    }
}

static void print_command(const command *chosen)
{
    fputs(".SH \"", stdout);
    print_capitals(chosen->name);
    print_in("\"\n\\fB", program_name, " ");
    print_in("", chosen->name, "\\fR [\\fIOPTION\\fR...]");
    if (chosen->operands != NULL) {
        print_in(" \\fI", chosen->operands, "\\fR");
    }
    print_in("\n.PP\n\\&", chosen->summary, "\nFor example:\n");
    print_in(".IP\n", program_name, " ");
    print_in("", chosen->example, "\n");
    listed_option list[MAX_LISTED];
    const size_t n_listed = list_options(chosen->tables, list);
    for (size_t i = 0; i < n_listed; i++) {
        const option *const o = list[i].declared;
        if (list[i].is_first) {
            print_in(".SS \"", list[i].heading, "\"\n");
        }
        print_in(".TP\n\\fB", o->name, "\\fR");
        if (o->value != NULL) {
            print_in(" \\fI", o->value, "\\fR");
        }
        print_in("\n\\&", o->help, "\n");
    }
}

void print_man_page(const char *summary, const command *const *commands, size_t n_commands)
{
    fputs(".\\\" Generated from the program's option tables, by its --man-page.\n.TH ", stdout);
    print_capitals(program_name);
    printf(" 1 \"\" \"libltea\\-phy %s\" \"User Commands\"\n.nh\n.ad l\n", ltea_version());
    print_in(".SH NAME\n", program_name, " \\- ");
    print_in("", summary, "\n");
    print_in(".SH SYNOPSIS\n\\fB", program_name,
             "\\fR \\fICOMMAND\\fR [\\fIOPTION\\fR...] [\\fIFILE\\fR...]\n");
    print_in(".SH DESCRIPTION\n",
             "An option's value follows it after a space or an equals sign.\n"
             "Names are not case-sensitive, and a repeated option replaces the earlier one.\n"
             "An option that does not apply is refused, unless its value asks for nothing.\n"
             "A LIST of numbers is written as 0,2,4 or as START:STEP:STOP.\n",
             ".TP\n.B \\-\\-help\nlist the commands, or after a command its options\n"
             ".TP\n.B \\-\\-version\nprint the library's version and the kernel level in use\n"
             ".SH COMMANDS\nEach has a section of its own below.\n");
    for (size_t i = 0; i < n_commands; i++) {
        print_in(".TP\n\\fB", commands[i]->name, "\\fR\n");
        print_in("\\&", commands[i]->summary, "\n");
    }
    for (size_t i = 0; i < n_commands; i++) {
        print_command(commands[i]);
    }
    fputs(".SH \"EXIT STATUS\"\n"
          "0 on success, 1 where a command says so, and 2 for bad usage or input.\n"
          ".SH ENVIRONMENT\n.TP\n.B LTEA_KERNELS\n"
          "the highest kernel level to use: generic, avx2 or avx512\n"
          ".SH \"SEE ALSO\"\n"
          "The manual of libltea\\-phy, in the docs folder of its source.\n",
          stdout);
}
