#include "sim/plot.h"

#include "common/gnuplot.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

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

void plot_prepare(const plot *wanted, bool overwrite)
{
    gnuplot_check_name(wanted->path);
    if (!overwrite) {
        refuse_existing("--plot", wanted->path, "--overwrite");
    }
    gnuplot_try(wanted->path);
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
    gnuplot_text(script, "set title", wanted->title != NULL ? wanted->title : "");
    gnuplot_text(script, "\nset xlabel", axis_of(wanted->x_column).label);
    gnuplot_text(script, "\nset ylabel", y.label);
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
    FILE *const script = gnuplot_begin(wanted->path, 800, 520);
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
        const char *const colour = gnuplot_colour(i);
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
        gnuplot_text(script, " title", curves[i].label);
    }
    fputc('\n', script);
    safe_file picture = gnuplot_draw(script, wanted->path);
    safe_file_commit(&picture);
    free(n_shown);
}
