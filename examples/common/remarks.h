/*
 * Lines for standard error that wait until a run begins. So a refusal is still the only line, and
 * under MPI only the process that reports says them.
 */
#ifndef LTEA_COMMON_REMARKS_H
#define LTEA_COMMON_REMARKS_H

void remark(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Says each of them once. */
void print_remarks(void);

#endif
