/* Arrays of signal to interference and noise ratios (SINRs), which are linear and not in dB. */
#ifndef LTEA_DSP_SINR_H
#define LTEA_DSP_SINR_H

#include <lteaphy/core.h>

/* Refuses, by name, a NULL array or a value that is negative or not finite. */
ltea_status ltea_check_ratios(const char *name, const float *values, size_t n_values);

/* Returns the SINR of SC-FDM's symbols after MMSE equalisation, from those of its subcarriers. */
double ltea_despread_sinr(const float *sinr, size_t n_sinr);

#endif
