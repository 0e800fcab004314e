#include "sim/plot.h"

#include "common/safe_file.h"

#include <ctype.h>
#include <math.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

static const struct axis {
    const char *column, *label;
    bool logarithmic;
} axes[] = {
    {"snr_db", "SNR (dB)", false},
    {"ebn0_db", "Eb/N0 (dB)", false},
    {"users", "Users", false},
    {"bler", "Block error rate", true},
    {"ber", "Bit error rate", true},
    {"ser", "Symbol error rate", true},
    {"residual_bler", "Residual block error rate", true},
    {"channel_mse", "Mean squared error of the channel", true},
    {"missed", "Missed ACKs", true},
    {"false_alarm", "False alarms", true},
    {"throughput_fraction", "Share of the peak throughput", false},
    {"spectral_efficiency", "Spectral efficiency (bit/s/Hz)", false},
    {"sum_rate", "Sum rate (bits per symbol)", false},
};

static struct axis axis_of(const char *column)
{
    for (size_t i = 0; i < COUNT(axes); i++) {
        if (strcasecmp(column, axes[i].column) == 0) {
            return axes[i];
        }
    }
    return (struct axis){column, column, false};
}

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

static FILE *begin_script(const plot *wanted)
{
    FILE *const script = tmpfile();
    if (script == NULL) {
        fail("--plot: cannot create a temporary file");
    }
    fprintf(script,
            "set encoding utf8\nset terminal %s size 800,520 noenhanced font 'sans,12' background "
            "'white'\n",
            ends_in(wanted->path, ".png") ? "pngcairo" : "svg");
    return script;
}

void plot_prepare(const plot *wanted, bool overwrite)
{
    if ((!ends_in(wanted->path, ".svg") && !ends_in(wanted->path, ".png")) ||
        is_special_file(wanted->path)) {
        fail("--plot is \"%s\"; it must be a file that ends in .svg or .png", wanted->path);
    }
    if (!overwrite) {
        refuse_existing("--plot", wanted->path, "--overwrite");
    }
    FILE *const script = begin_script(wanted);
    safe_file trial = safe_file_open("--plot", wanted->path);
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
static void write_text(FILE *script, const char *before, const char *text)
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

static int by_x(const void *a, const void *b)
{
    const double difference = ((const curve_point *)a)->x - ((const curve_point *)b)->x;
    return (difference > 0) - (difference < 0);
}

/* Writes the points that the axis can show, and widens the box around them. */
static size_t write_points(FILE *script, size_t index, const curve *one, bool logarithmic,
                           curve_point *box)
{
    size_t n_shown = 0;
    qsort(one->points, one->n_points, sizeof *one->points, by_x);
    fprintf(script, "$curve%zu << END\n", index);
    for (const curve_point *p = one->points; p < one->points + one->n_points; p++) {
        if (!logarithmic || p->y > 0) {
            fprintf(script, "%.9g %.9g %.9g %.9g\n", p->x, p->y,
                    logarithmic && p->low <= 0 ? p->y : p->low, p->high);
            *box = (curve_point){fmin(box->x, p->x), fmax(box->y, p->x), fmin(box->low, p->y),
                                 fmax(box->high, p->y)};
            n_shown++;
        }
    }
    fputs("END\n", script);
    return n_shown;
}

static void write_axes(FILE *script, const plot *wanted, curve_point box)
{
    const struct axis y = axis_of(wanted->y_column);
    const double margin = box.y > box.x ? (box.y - box.x) / 30 : 1;
    write_text(script, "set title", wanted->title != NULL ? wanted->title : "");
    write_text(script, "\nset xlabel", axis_of(wanted->x_column).label);
    write_text(script, "\nset ylabel", y.label);
    fprintf(script,
            "\nset grid linecolor '#cccccc'\nset key below Left reverse height 1\nset xrange "
            "[%.9g:%.9g]\n",
            box.x - margin, box.y + margin);
    if (y.logarithmic) {
        fprintf(script, "set logscale y\nset format y '%%g'\nset yrange [%.9g:%.9g]\n",
                pow(10, ceil(log10(box.low)) - 1), fmax(1, box.high));
    } else {
        fprintf(script, "set yrange [%.9g:%.9g]\n", fmin(box.low, 0),
                box.high + fabs(box.high) / 20 + 1e-9);
    }
}

void plot_draw(const plot *wanted, const curve *curves, size_t n_curves)
{
    static const char *const colours[] = {"0072b2", "d55e00", "009e73", "cc79a7",
                                          "e69f00", "56b4e9", "000000", "999999"};
    FILE *const script = begin_script(wanted);
    curve_point box = {INFINITY, -INFINITY, INFINITY, -INFINITY};
    size_t *const n_shown = allocate(n_curves, sizeof *n_shown);
    for (size_t i = 0; i < n_curves; i++) {
        n_shown[i] =
            write_points(script, i, &curves[i], axis_of(wanted->y_column).logarithmic, &box);
    }
    if (isinf(box.x)) {
        warn("--plot: %s is 0 at every point, so its axes are empty", wanted->y_column);
        box = (curve_point){0, 1, 0.01, 1};
    }
    write_axes(script, wanted, box);
    fputs("plot NaN notitle", script);
    for (size_t i = 0; i < n_curves; i++) {
        const char *const colour = colours[i % COUNT(colours)];
        if (n_shown[i] > 0) {
            fprintf(script,
                    ", $curve%zu using 1:2:3:4 with yerrorbars pointtype 0 linecolor '#%s' "
                    "notitle, $curve%zu using 1:2",
                    i, colour, i);
        } else {
            fputs(", NaN", script);
        }
        fprintf(script, " with linespoints linewidth 2 pointtype %zu pointsize 0.7 linecolor '#%s'",
                4 + i % 10, colour);
        write_text(script, " title", curves[i].label);
    }
    fputc('\n', script);
    safe_file picture = safe_file_open("--plot", wanted->path);
    if (!run_gnuplot(script, picture.stream) || lseek(fileno(picture.stream), 0, SEEK_END) <= 0) {
        safe_file_discard(&picture);
        fail("--plot: gnuplot could not write %s", wanted->path);
    }
    safe_file_commit(&picture);
    fclose(script);
    free(n_shown);
}
