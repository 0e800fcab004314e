/*
 * Says what to check when pusch-rx has decoded nothing. It first tries the usual mistakes on
 * excerpts of the stream, and names a setting if a CRC holds with it: the
 * mirrored spectrum, the hopping of the pilots, the bandwidth, the empty last symbol and the MCS.
 */
#ifndef LTEA_IQ_PUSCH_ADVICE_H
#define LTEA_IQ_PUSCH_ADVICE_H

#include "iq/excerpts.h"
#include "iq/pusch_link.h"
#include "iq/reader.h"

typedef struct failed_run {
    const pusch_link *link;
    stream_shape shape;
    bool swaps_iq;
    bool searched;           /* Otherwise the start, the subframe number and the RV were given. */
    double snr_db;           /* The best of the subframes that had pilots, or -infinity. */
    const excerpt *excerpts; /* MAX_EXCERPTS of them. */
} failed_run;

/* Prints one line on standard error. */
void advise_on_pusch(const failed_run *run);

#endif
