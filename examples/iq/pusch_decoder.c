#include "iq/pusch_decoder.h"

#include <stdlib.h>
#include <string.h>

void decoder_set_link(pusch_decoder *decoder, const pusch_link *link)
{
    free(decoder->payload);
    decoder->link = *link;
    decoder->payload = allocate(link->n_bytes, 1);
}

pusch_decoder decoder_create(const pusch_link *link)
{
    pusch_decoder decoder = {.n_samples = subframe_length(link)};
    decoder_set_link(&decoder, link);
    check(ltea_pusch_result_init(&decoder.result, sizeof decoder.result));
    check(ltea_pusch_receiver_create(&link->config, &decoder.receiver));
    return decoder;
}

void decoder_destroy(pusch_decoder *decoder)
{
    ltea_pusch_receiver_destroy(decoder->receiver);
    free(decoder->payload);
}

void decoder_receive(pusch_decoder *decoder, const candidate *subframe, const unsigned *rv,
                     ltea_harq_buffer *const *harq)
{
    ltea_pusch_grant grant = decoder->link.grant;
    grant.subframe = subframe->match.subframe;
    memcpy(grant.rv, rv, sizeof grant.rv);
    check(ltea_pusch_receive(decoder->receiver, &grant, subframe->samples, decoder->n_samples, harq,
                             harq != NULL ? LTEA_MAX_CODEWORDS : 0, decoder->payload,
                             decoder->link.n_bytes, &decoder->result));
    /* Without data, the CQI report stands in for the block. */
    decoder->result.crc_ok[0] |=
        !has_data(&decoder->link) && decoder->result.cqi == LTEA_UCI_RECEIVED;
}

unsigned later_rv(unsigned rv, size_t n_retransmissions)
{
    static const unsigned next[N_RVS] = {2, 0, 3, 1};
    for (size_t i = 0; i < n_retransmissions % N_RVS; i++) {
        rv = next[rv];
    }
    return rv;
}

unsigned count_decoded(const verdict *outcome)
{
    return (unsigned)(outcome->n_transmissions[0] > 0) + (outcome->n_transmissions[1] > 0);
}

bool is_decoded(const verdict *outcome, const pusch_link *link)
{
    return count_decoded(outcome) == ltea_pusch_codewords(&link->grant);
}

bool has_signal(const verdict *outcome)
{
    return outcome->result.pilots_found || outcome->rv[0] != UNKNOWN_RV ||
           outcome->rv[1] != UNKNOWN_RV;
}

/* Takes the measurements and the control information of the latest reception. */
static void adopt_reception(verdict *outcome, const pusch_decoder *decoder,
                            const candidate *subframe)
{
    const size_t start = data_length(&decoder->link);
    outcome->match = subframe->match;
    outcome->result = decoder->result;
    memcpy(outcome->payload + start, decoder->payload + start, decoder->link.n_bytes - start);
}

void verdict_accept(verdict *outcome, const pusch_decoder *decoder, const candidate *subframe,
                    unsigned codeword, unsigned rv, unsigned n_transmissions)
{
    if (count_decoded(outcome) == 0) {
        adopt_reception(outcome, decoder, subframe);
    }
    outcome->result.evm[codeword] = decoder->result.evm[codeword];
    outcome->rv[codeword] = (int)rv;
    outcome->n_transmissions[codeword] = n_transmissions;
    const size_t start = block_start(&decoder->link, codeword);
    memcpy(outcome->payload + start, decoder->payload + start,
           block_length(&decoder->link, codeword));
}

static void accept_new_blocks(verdict *outcome, const pusch_decoder *decoder,
                              const candidate *subframe, const unsigned *rv)
{
    for (unsigned i = 0; i < LTEA_MAX_CODEWORDS; i++) {
        if (i < ltea_pusch_codewords(&decoder->link.grant) && decoder->result.crc_ok[i] &&
            outcome->n_transmissions[i] == 0) {
            verdict_accept(outcome, decoder, subframe, i, rv[i], 1);
        }
    }
}

verdict decode_as_told(pusch_decoder *decoder, const candidate *subframe)
{
    const unsigned *const rv = decoder->link.grant.rv;
    decoder_receive(decoder, subframe, rv, NULL);
    verdict outcome = {.rv = {UNKNOWN_RV, UNKNOWN_RV},
                       .payload = allocate(decoder->link.n_bytes, 1)};
    adopt_reception(&outcome, decoder, subframe);
    accept_new_blocks(&outcome, decoder, subframe, rv);
    return outcome;
}

verdict decode_blindly(pusch_decoder *decoder, const finding *found)
{
    const pusch_link *const link = &decoder->link;
    verdict outcome = decode_as_told(decoder, &found->candidates[0]);
    for (size_t trial = 1; trial < N_RVS * found->n_candidates && !is_decoded(&outcome, link);
         trial++) {
        /* A codeword that is decoded keeps its version, so that it can be cancelled. */
        unsigned rv[LTEA_MAX_CODEWORDS] = {0};
        for (size_t i = 0; i < LTEA_MAX_CODEWORDS; i++) {
            rv[i] = outcome.rv[i] != UNKNOWN_RV ? (unsigned)outcome.rv[i]
                                                : later_rv(link->grant.rv[i], trial);
        }
        const candidate *const subframe = &found->candidates[trial / N_RVS];
        decoder_receive(decoder, subframe, rv, NULL);
        accept_new_blocks(&outcome, decoder, subframe, rv);
    }
    return outcome;
}
