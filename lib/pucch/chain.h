/*
 * The PUCCH receiver's row of stages. Only chain.c uses this struct's members: each stage is handed
 * its own output, and what it reads of the earlier ones.
 *
 *     LTEA_TRY(ltea_pucch_prepare_chain(setup, chain));
 *     LTEA_TRY(ltea_pucch_chain_from_grid(chain, candidates, grid, known, &decision));
 */
#ifndef LTEA_PUCCH_CHAIN_H
#define LTEA_PUCCH_CHAIN_H

#include "pucch/candidates.h"
#include "pucch/decoder.h"
#include "pucch/estimate.h"
#include "pucch/power.h"

typedef struct pucch_chain {
    /* What is assumed of every subframe. */
    const pucch_setup *setup;
    channel_model model;
    error_model error;
    delay_prior prior;

    /* The output of each stage for the latest subframe, in their order. */
    subframe_blocks elements; /* The resource elements as received. */
    subframe_blocks response; /* The host's channel response for each of them, if it gave one. */
    float blanked[MAX_PORTS][LTEA_SLOTS];
    subframe_blocks symbols;
    subframe_levels levels;
    subframe_blocks merged, merged_response;
    block_map maps[MAX_PORTS];
    slot_users users[MAX_PORTS][LTEA_SLOTS];
    modal_rows modes;
    channel_powers powers;
    channel_estimate estimate;
    soft_bits soft;
    float report_llr[LTEA_PUCCH_2_CODED_BITS];
    word_metrics metrics;
} pucch_chain;

typedef struct pucch_decision {
    const pucch_candidate *candidate; /* The one on which `message` was found. */
    uint32_t message;
    double log_false_alarm; /* Of the chance that noise looks this much like any of its messages. */
    bool is_silent;         /* The input was all zeros, so no stage but the first has run. */
    ltea_pucch_result result;
} pucch_decision;

/* Prepares a zeroed chain. `setup` must outlive it. */
ltea_status ltea_pucch_prepare_chain(const pucch_setup *setup, pucch_chain *chain);

/*
 * Runs all stages on each candidate's part of a resource grid, and keeps the decision that noise
 * explains least. `known` has been checked against the config.
 */
ltea_status ltea_pucch_chain_from_grid(pucch_chain *chain, const pucch_candidates *candidates,
                                       const ltea_cf32 *grid, const ltea_pucch_knowledge *known,
                                       pucch_decision *decision);

/* The same for a `block` that the host has de-spread, which enters at the whitening stage. */
ltea_status ltea_pucch_chain_from_block(pucch_chain *chain, const pucch_candidate *candidate,
                                        const ltea_cf32 *block, const ltea_pucch_knowledge *known,
                                        pucch_decision *decision);

/*
 * Gives the coded bits' LLRs after a format 2 message of `n_bits`, `n_report` of them the report.
 */
void ltea_pucch_chain_llr(const pucch_chain *chain, size_t n_bits, size_t n_report,
                          float llr[LTEA_PUCCH_2_CODED_BITS]);

#endif
