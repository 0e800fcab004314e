/* Baseband files: one per antenna, little-endian, real then imaginary, with no header. */
#ifndef LTEA_IQ_FILES_H
#define LTEA_IQ_FILES_H

#include "common/options.h"

extern const option read_options[];
extern const option write_options[];

/* Returns the number of files named on the line, or fails if it is not from 1 to `most`. */
unsigned count_antennas(const command_line *line, unsigned most);

/* These two finish the options, so that nothing is touched before the whole line is checked. */

/* Returns `[antenna][sample]`, for free(). */
ltea_cf32 *read_subframe(command_line *line, size_t n_samples);
void write_subframe(command_line *line, const ltea_cf32 *samples, size_t n_samples);

#endif
