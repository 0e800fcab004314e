/* Matrix transposition, which is all that the channel interleaver (TS 36.212, 5.2.2.8) does. */
#ifndef LTEA_CODING_TRANSPOSE_H
#define LTEA_CODING_TRANSPOSE_H

#include <stddef.h>

/* Reads a row-major matrix out by columns. The two arrays must not overlap. */
void ltea_transpose(const void *in, size_t n_rows, size_t n_columns, size_t element_bytes,
                    void *out);

/* Reads out only the columns from first_column up to, but not including, end_column. */
void ltea_transpose_columns(const void *in, size_t n_rows, size_t n_columns, size_t first_column,
                            size_t end_column, size_t element_bytes, void *out);

#endif
