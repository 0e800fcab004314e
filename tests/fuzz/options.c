/* The input is a command line of either program. It is read to its end, but not carried out. */
#include "fuzz/fuzz.h"

#include <stdlib.h>
#include <string.h>

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl*): the linker chooses these names. */
void __real_options_finish(const command_line *line);
void __wrap_options_finish(const command_line *line);
size_t __wrap_read_profile_file(const char *path, double delay_scale, double *delays_ns,
                                double *powers_db);

/* No command writes a file before this. */
void __wrap_options_finish(const command_line *line)
{
    __real_options_finish(line);
    stop();
}

/* Nor may the input choose a file to read. */
size_t __wrap_read_profile_file(const char *path, double delay_scale, double *delays_ns,
                                double *powers_db)
{
    (void)delay_scale;
    *delays_ns = *powers_db = (double)strlen(path);
    return 1;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl*) */

static void run_text(const char *text)
{
    const size_t length = strlen(text);
    char *rest = memcpy(allocate(length + 1, 1), text, length);
    char **const words = allocate(length + 3, sizeof *words);
    words[0] = rest + length;
    for (char **word = words + 1; *rest != '\0'; word++) {
        *word = rest;
        rest += strcspn(rest, " \n");
        if (*rest != '\0') {
            *rest++ = '\0';
        }
    }
    run_line(words);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t n_bytes)
{
    char *const text = strndup((const char *)data, n_bytes);
    attempt(run_text, text);
    free(text);
    return 0;
}
