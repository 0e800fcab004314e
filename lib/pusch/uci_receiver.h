/*
 * The stage that receives control information (UCI), beside the data's demapper and decoder.
 *
 *  1. Before the data, it decodes every field. That settles the plan: the RI gives the length of
 *     the CQI report and so the start of the data, and a HARQ-ACK that is surely absent
 *     (DTX) leaves the data unpunctured.
 *  2. In an iterative receiver, it gives the equaliser the fields that it trusts as priors, and
 *     decodes the others again from each pass's symbols.
 *  3. After the data, it gives its verdicts. A decoded block tells what DTX would have looked like,
 *     which settles a HARQ-ACK that was in doubt.
 */
#ifndef LTEA_PUSCH_UCI_RECEIVER_H
#define LTEA_PUSCH_UCI_RECEIVER_H

#include "datapath/encoder.h"
#include "pusch/uci_decoder.h"

typedef struct uci_receiver {
    uci_decoder decoder;
    uint8_t *trial; /* The report under another RI. */
    field_estimate estimates[MAX_USERS][CONTROL_FIELDS];
} uci_receiver;

/* One subframe's arguments. The bits go to each user's payload, after its last block. */
typedef struct uci_job {
    pusch_plan *plan;
    uci_source source;
    const transport_block *blocks;
} uci_job;

typedef struct uci_verdicts {
    ltea_uci_verdict fields[CONTROL_FIELDS];
    unsigned n_cqi_bits;
} uci_verdicts;

/* `self` starts zeroed, and must be released even if this fails. */
ltea_status ltea_uci_receiver_prepare(uci_receiver *self, const layer_capacity *capacity);
void ltea_uci_receiver_release(uci_receiver *self);

/* Step 1. */
ltea_status ltea_uci_start(uci_receiver *self, const uci_job *job);

/* Step 2. The soft symbols in the places of a field that is in doubt become unknown. */
ltea_status ltea_uci_set_priors(uci_receiver *self, const uci_job *job, symbol_array *soft);
ltea_status ltea_uci_retry(uci_receiver *self, const uci_job *job);

/* Whether some field would gain from better symbols. */
bool ltea_uci_has_doubts(const uci_receiver *self, const pusch_plan *plan);

/* Step 3, for one user. `pilots_found` says whether its DMRS stand out of the noise. */
ltea_status ltea_uci_finish(uci_receiver *self, const uci_job *job, size_t user, bool pilots_found,
                            codeword_encoder *reencoder, uci_verdicts *verdicts);

#endif
