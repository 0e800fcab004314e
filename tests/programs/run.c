#include "programs/run.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    MAX_OUTPUT = 1 << 16
};

static char folder[PATH_MAX];

static int run_in_shell(const char *command)
{
    return system(command); // NOLINT(cert-env33-c): the commands are the tests' own.
}

static void remove_folder(void)
{
    char command[PATH_MAX + 16];
    snprintf(command, sizeof command, "rm -rf '%s'", folder);
    (void)!run_in_shell(command);
}

static void enter_folder(void)
{
    const char *const given = getenv("LTEA_BIN");
    const char *const path = getenv("PATH");
    char bin[PATH_MAX];
    char search[3 * PATH_MAX];
    EXPECT(realpath(given != NULL ? given : "build/bin", bin) != NULL);
    snprintf(search, sizeof search, "%s:%s", bin, path != NULL ? path : "/usr/bin:/bin");
    snprintf(folder, sizeof folder, "%.4000s/../tests/run-XXXXXX", bin);
    EXPECT(setenv("PATH", search, 1) == 0 && mkdtemp(folder) != NULL && chdir(folder) == 0);
    EXPECT(atexit(remove_folder) == 0);
}

static char *read_text(const char *name)
{
    char *const text = BUFFER(char, MAX_OUTPUT + 1);
    FILE *const file = fopen(name, "r");
    EXPECT(file != NULL && fread(text, 1, MAX_OUTPUT, file) < MAX_OUTPUT);
    fclose(file);
    return text;
}

outcome shell(const char *format, ...)
{
    char command[8192];
    char redirected[sizeof command + 64];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(command, sizeof command, format, arguments);
    va_end(arguments);
    if (folder[0] == '\0') {
        enter_folder();
    }
    snprintf(redirected, sizeof redirected, "(%s) >stdout.txt 2>stderr.txt", command);
    const int status = run_in_shell(redirected);
    EXPECT(WIFEXITED(status));
    return (outcome){WEXITSTATUS(status), read_text("stdout.txt"), read_text("stderr.txt")};
}

char *output_of(outcome done)
{
    EXPECT_THAT(done.status == 0, "exit status %d: %.500s", done.status, done.err);
    return done.out;
}

void expect_refusal(const char *command, const char *words)
{
    const outcome done = shell("%s", command);
    const char *const end_of_line = strchr(done.err, '\n');
    EXPECT_THAT(done.status == 2 && done.out[0] == '\0' && strstr(done.err, words) != NULL &&
                    end_of_line != NULL && end_of_line[1] == '\0',
                "%s: exit status %d, \"%.500s\"", command, done.status, done.err);
}

static const char *next_line(const char *text)
{
    const char *const end = strchr(text, '\n');
    EXPECT(end != NULL);
    return end + 1;
}

const char *csv_body(const char *csv)
{
    while (csv[0] == '#') {
        csv = next_line(csv);
    }
    return csv;
}

void expect_same_rows(const char *a, const char *b)
{
    EXPECT_THAT(strcmp(csv_body(a), csv_body(b)) == 0, "%s differs from %s", csv_body(a),
                csv_body(b));
}

double csv_value(const char *csv, const char *column, size_t row)
{
    const char *name = csv_body(csv);
    const char *value = next_line(name);
    for (; row > 0; row--) {
        value = next_line(value);
    }
    EXPECT_THAT(value[0] != '\0', "too few rows");
    while (strcspn(name, ",\n") != strlen(column) || strncmp(name, column, strlen(column)) != 0) {
        name += strcspn(name, ",\n");
        EXPECT_THAT(*name++ == ',', "no column %s", column);
        value += strcspn(value, ",\n") + 1;
    }
    return strtod(value, NULL);
}
