/* Counts every allocation in the process, FFTW's and LAPACK's too. It needs glibc, or ASan. */
#ifndef LTEA_ALLOCATION_COUNTER_H
#define LTEA_ALLOCATION_COUNTER_H

#include "support/test.h"

extern volatile size_t n_allocations;

/* Zero the count, create the handles, then call it: that shows the library is being counted. */
void start_counting(void);

#endif
