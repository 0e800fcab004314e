/* Draws curves through gnuplot. No name or label ever reaches it as anything but escaped text. */
#ifndef LTEA_SIM_PLOT_H
#define LTEA_SIM_PLOT_H

#include "common/options.h"

typedef struct curve_point {
    double x, y;
    double low, high; /* The confidence interval; both y if there is none. */
} curve_point;

typedef struct curve {
    const char *label;
    curve_point *points;
    size_t n_points;
} curve;

typedef struct plot {
    const char *path; /* Ends in .svg, .png or .pdf. */
    const char *title, *x_column, *y_column;
} plot;

/* Link adaptation holds the BLER at its target, so there the throughput is what tells. */
static inline const char *usual_y_column(bool adapts)
{
    return adapts ? "spectral_efficiency" : "bler";
}

/* Fails now if the plot could not be made later. */
void plot_prepare(const plot *wanted, bool overwrite);

/* Sorts the curves' points. Error rates get a logarithmic axis, where a point without errors is a
 * triangle at the top of its interval, or at the foot of the axis if it has none. */
void plot_draw(const plot *wanted, const curve *curves, size_t n_curves);

#endif
