/* Takes the place of the programs' main() and of common/fail.c, so that a refusal does not exit. */
#include "fuzz/fuzz.h"

#include "iq/commands.h"
#include "sim/scenarios.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

const char *program_name = "fuzz";
void (*before_failing)(void);

static jmp_buf way_out;
static void *live[1 << 14];
static size_t n_live;

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl*): the linker chooses these names. */
void __real_free(void *memory);
void __wrap_free(void *memory);

void __wrap_free(void *memory)
{
    for (size_t i = 0; i < n_live; i++) {
        live[i] = live[i] == memory ? NULL : live[i];
    }
    while (n_live > 0 && live[n_live - 1] == NULL) {
        n_live--;
    }
    __real_free(memory);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl*) */

void *allocate(size_t count, size_t element_size)
{
    if (n_live == COUNT(live) || (live[n_live] = calloc(count + !count, element_size)) == NULL) {
        abort();
    }
    return live[n_live++];
}

void attempt(void (*part)(const char *text), const char *text)
{
    if (setjmp(way_out) == 0) {
        part(text);
    }
    while (n_live > 0) {
        free(live[--n_live]);
    }
}

void stop(void)
{
    longjmp(way_out, 1);
}

/* Messages are still formatted, so that their arguments are read. */
void fail(const char *format, ...)
{
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    stop();
}

void warn(const char *format, ...)
{
    (void)format;
}

void check_for(const char *culprit, ltea_status status)
{
    if (status != LTEA_OK) {
        fail("%s: %s", culprit, ltea_last_error());
    }
}

void check(ltea_status status)
{
    check_for("", status);
}

void flush_output(void)
{
}

const char *file_with(const uint8_t *data, size_t n_bytes)
{
    static FILE *file;
    static char name[32];
    file = file != NULL ? file : tmpfile();
    if (file == NULL || ftruncate(fileno(file), 0) != 0 ||
        pwrite(fileno(file), data, n_bytes, 0) != (ssize_t)n_bytes) {
        abort();
    }
    snprintf(name, sizeof name, "/dev/fd/%d", fileno(file));
    return name;
}

void run_line(char **words)
{
    static const command *const commands[] = {SIM_COMMANDS, IQ_COMMANDS};
    int n_words = 0;
    while (words[n_words] != NULL) {
        n_words++;
    }
    run_program("fuzz", "", commands, COUNT(commands), n_words, words);
}
