/* Removes a radio's DC offset and its spurs, which may be far stronger than a weak cell. */
#ifndef LTEA_UE_SPURS_H
#define LTEA_UE_SPURS_H

#include "ue/centre.h"

enum {
    SPUR_POINTS = 2048 /* Its bins are a sixteenth of a subcarrier wide. */
};

typedef struct spur_filter {
    ltea_fft *forward, *inverse;
    ltea_cf32 *block, *bins; /* SPUR_POINTS values each. */
    float window[SPUR_POINTS];
    float levels[SPUR_POINTS]; /* The mean spectrum. */
    ltea_cf32 pending[SPUR_POINTS / 2];
} spur_filter;

void ltea_spur_filter_prepare(spur_filter *self, ltea_status *status);
void ltea_spur_filter_release(spur_filter *self);

/* Works in place. */
void ltea_remove_spurs(spur_filter *self, const sample_span *span);

#endif
