/* Prints what pusch-rx made of each subframe: its payload, its CSV rows and its measurements. */
#ifndef LTEA_IQ_PUSCH_REPORT_H
#define LTEA_IQ_PUSCH_REPORT_H

#include "iq/csv.h"
#include "iq/pusch_picture.h"
#include "iq/reader.h"

#define PUSCH_COLUMNS                                                                  \
    "start_sample,subframe,codeword,rv,crc_ok,snr_db,frequency_offset_hz,evm_percent," \
    "timing_offset_ns,transmissions,payload_hex"

typedef struct pusch_report {
    const pusch_link *link;
    stream_shape shape;
    csv_file csv;
    bool searches; /* The subframes were found by their pilots, and there may be many. */
    bool verbose;
    uint64_t n_subframes, n_decoded; /* So far. The latter have a good CRC on any codeword. */
    double best_snr_db;              /* Of those with a signal. It starts at -infinity. */
    pusch_picture picture;
} pusch_report;

/* A search reports only subframes with a signal. Frees the verdict's payload. */
void report_subframe(pusch_report *report, verdict outcome);

#endif
