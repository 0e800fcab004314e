#include "common/gnuplot.h"

#include "common/fail.h"

#include <ctype.h>
#include <spawn.h>
#include <string.h>
#include <strings.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

static bool ends_in(const char *path, const char *suffix)
{
    return strlen(path) >= strlen(suffix) &&
           strcasecmp(path + strlen(path) - strlen(suffix), suffix) == 0;
}

/* Runs gnuplot, with no shell and no start-up files, from a script to an open file. */
static bool run_gnuplot(FILE *script, FILE *picture)
{
    static char program[] = "gnuplot";
    static char no_settings[] = "--default-settings";
    posix_spawn_file_actions_t actions;
    pid_t child = 0;
    int status = 0;
    if (fflush(script) != 0 || fseek(script, 0, SEEK_SET) != 0) {
        return false;
    }
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, fileno(script), STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, fileno(picture), STDOUT_FILENO);
    const int error = posix_spawnp(&child, program, &actions, NULL,
                                   (char *[]){program, no_settings, NULL}, environ);
    posix_spawn_file_actions_destroy(&actions);
    return error == 0 && waitpid(child, &status, 0) == child && status == 0;
}

FILE *gnuplot_begin(const char *path, unsigned width, unsigned height)
{
    FILE *const script = tmpfile();
    if (script == NULL) {
        fail("--plot: cannot create a temporary file");
    }
    if (ends_in(path, ".pdf")) {
        /* The same layout, at 100 pixels to the inch. */
        fprintf(script, "set terminal pdfcairo size %gin,%gin font 'sans,16'", width / 100.0,
                height / 100.0);
    } else {
        fprintf(script, "set terminal %s size %u,%u font 'sans,12'",
                ends_in(path, ".png") ? "pngcairo" : "svg", width, height);
    }
    fputs(" noenhanced background 'white'\nset encoding utf8\n", script);
    return script;
}

void gnuplot_check_name(const char *path)
{
    if ((!ends_in(path, ".svg") && !ends_in(path, ".png") && !ends_in(path, ".pdf")) ||
        is_stream(path)) {
        fail("--plot is \"%s\"; it must be a file that ends in .svg, .png or .pdf", path);
    }
}

void gnuplot_try(const char *path)
{
    FILE *const script = gnuplot_begin(path, 100, 100);
    safe_file trial = safe_file_open("--plot", path);
    const bool works = run_gnuplot(script, trial.stream);
    safe_file_discard(&trial);
    fclose(script);
    if (!works) {
        fail("--plot needs gnuplot, which is missing or cannot draw this format (Debian: "
             "gnuplot-nox)");
    }
}

/*
 * In octal, so that no quote, backquote or line break means anything to gnuplot. Digits too, as it
 * would take one for the end of the escape before it.
 */
void gnuplot_text(FILE *script, const char *before, const char *text)
{
    fprintf(script, "%s \"", before);
    for (const unsigned char *c = (const unsigned char *)text; *c != '\0'; c++) {
        if (isalpha(*c)) {
            fputc(*c, script);
        } else {
            fprintf(script, "\\%03o", *c < ' ' ? ' ' : *c == '\\' ? '/' : *c);
        }
    }
    fputc('"', script);
}

const char *gnuplot_colour(size_t index)
{
    static const char *const colours[] = {"0072b2", "d55e00", "009e73", "cc79a7",
                                          "e69f00", "56b4e9", "000000", "999999"};
    return colours[index % COUNT(colours)];
}

safe_file gnuplot_draw(FILE *script, const char *path)
{
    safe_file picture = safe_file_open("--plot", path);
    if (!run_gnuplot(script, picture.stream) || lseek(fileno(picture.stream), 0, SEEK_END) <= 0) {
        safe_file_discard(&picture);
        fail("--plot: gnuplot could not write %s", path);
    }
    fclose(script);
    return picture;
}
