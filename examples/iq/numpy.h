/*
 * The header of a NumPy file (.npy, versions 1 to 3).
 *
 * The array's longest axis is time. If its numbers are real, an axis of length 2 is I and Q. One
 * more axis may be the antennas. Integers with no axis for I and Q are taken as I, Q, I, Q.
 */
#ifndef LTEA_IQ_NUMPY_H
#define LTEA_IQ_NUMPY_H

#include "iq/binary_samples.h"

enum {
    MAX_NUMPY_HEADER = 1 << 16 /* Bytes. */
};

bool is_numpy(byte_source *source);

/* Reads up to the first sample. Fails on an array that does not hold samples. */
binary_layout numpy_read_header(byte_source *source);

#endif
