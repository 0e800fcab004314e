/* The input is a result file, which is read as by --resume and as by the plot command. */
#include "fuzz/fuzz.h"

#include "sim/checkpoint.h"
#include "sim/notes.h"
#include "sim/plot.h"

#include <string.h>

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl*): the linker chooses these names. */
void __wrap_plot_prepare(const plot *wanted, bool overwrite);

void __wrap_plot_prepare(const plot *wanted, bool overwrite)
{
    (void)wanted;
    (void)overwrite;
    stop();
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl*) */

static void resume(const char *path)
{
    static struct checkpoint state;
    const command_line line = {.argc = 2, .argv = (char *[]){"fuzz", "turbo", NULL}};
    saved_arguments saved;
    saved_arguments_read(&saved, path);
    state.line = &line;
    state.n_points = 0;
    checkpoint_read(&state, path);
    for (size_t i = 0; i < state.n_points; i++) {
        const struct point point = point_so_far(&state.points[i]);
        (void)point_interval(&point);
    }
}

static void plot_file(const char *path)
{
    char *const copy = memcpy(allocate(strlen(path) + 1, 1), path, strlen(path));
    run_line((char *[]){"fuzz", "plot", copy, NULL});
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t n_bytes)
{
    const char *const path = file_with(data, n_bytes);
    attempt(resume, path);
    attempt(plot_file, path);
    return 0;
}
