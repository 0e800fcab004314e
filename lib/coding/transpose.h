/* The channel interleaver's one operation. */
#ifndef LTEA_CODING_TRANSPOSE_H
#define LTEA_CODING_TRANSPOSE_H

#include <stddef.h>

/* Reads a row-major matrix out by columns. */
void ltea_transpose(const void *in, size_t n_rows, size_t n_columns, size_t element_bytes,
                    void *out);

/* The same for only some of its columns. */
void ltea_transpose_columns(const void *in, size_t n_rows, size_t n_columns, size_t first_column,
                            size_t end_column, size_t element_bytes, void *out);

#endif
