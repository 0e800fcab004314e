/* One call of the receiver, with every argument checked before any stage runs. */
#ifndef LTEA_PDSCH_REQUEST_H
#define LTEA_PDSCH_REQUEST_H

#include "downlink/observation.h"
#include "pdsch/setup.h"

#include <lteaphy/pdsch_stages.h>

typedef struct pdsch_request {
    pdsch_plan plan;
    ltea_pdsch_inputs inputs;
    ltea_pdsch_outputs outputs;
    downlink_view view;       /* If the inputs have an observation. */
    size_t n_rx;              /* 0 if the receiver starts after the equaliser. */
    ltea_pdsch_grant partner; /* If the grant has one. */
    transport_block blocks[LTEA_MAX_CODEWORDS];
} pdsch_request;

/* Checks the inputs and the outputs, which may be NULL, against the request's plan. */
ltea_status ltea_pdsch_request_stages(pdsch_request *self, const ltea_pdsch_config *config,
                                      const ltea_pdsch_inputs *inputs,
                                      const ltea_pdsch_outputs *outputs);

/* After that: gives each codeword its HARQ buffer and its part of the payload, if there are any. */
ltea_status ltea_pdsch_request_blocks(pdsch_request *self, ltea_harq_buffer *const *harq,
                                      size_t n_harq, uint8_t *payload, size_t n_bytes);

#endif
