/*
 * Draws the picture of --plot through gnuplot. Begin a script, write its commands, and draw it. No
 * name or label may reach the script but through gnuplot_text().
 */
#ifndef LTEA_COMMON_GNUPLOT_H
#define LTEA_COMMON_GNUPLOT_H

#include "common/safe_file.h"

/* Fails now unless the path is that of an SVG, PNG or PDF file. */
void gnuplot_check_name(const char *path);

/* Fails now if gnuplot could not draw there later. */
void gnuplot_try(const char *path);

/* Starts a script for a picture of this size in pixels, in the format that the path ends in. */
FILE *gnuplot_begin(const char *path, unsigned width, unsigned height);

/* Writes a command and then a quoted text, which may hold anything. */
void gnuplot_text(FILE *script, const char *before, const char *text);

/* One of eight colours that colour-blind readers can tell apart, as six hex digits. */
const char *gnuplot_colour(size_t index);

/* Runs the script and closes it. Returns the picture, for safe_file_commit(). */
safe_file gnuplot_draw(FILE *script, const char *path);

#endif
