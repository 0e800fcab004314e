/*
 * What a sweep needs in order to go on, kept in comment lines of its CSV. Each line is one word of
 * plain characters, so that it comes back from a spreadsheet as it went in.
 */
#ifndef LTEA_SIM_CHECKPOINT_H
#define LTEA_SIM_CHECKPOINT_H

#include "sim/report.h"
#include "sim/statistics.h"

/* A point's last drop may be short. It is kept apart, so that a longer run can do it again. */
struct saved_point {
    struct point whole;
    struct counts short_drop;
    uint64_t release; /* That began the point, as 0x010203 for 1.2.3. */
};

struct checkpoint {
    const command_line *line;
    struct saved_point points[MAX_REPORT_ROWS];
    size_t n_points;
    bool warned_of_release;
};

/* For report.write_notes. */
void checkpoint_write(const void *checkpoint, FILE *file);

/* Loads the points of a file of any format so far, and fails if it was made with other settings. */
void checkpoint_read(struct checkpoint *self, const char *path);

/* Finds a point, or adds an empty one. */
struct saved_point *checkpoint_point(struct checkpoint *self, double snr_db);

/* Call it before a point gets more drops. It warns if that mixes the counts of two releases. */
void checkpoint_go_on(struct checkpoint *self, struct saved_point *point);

struct point point_so_far(const struct saved_point *saved);

#endif
