/*
 * The DCIs that a search has found. Rate matching is circular, so a PDCCH begins with the same bits
 * at every aggregation level, and often decodes at several. Of the readings that exclude each
 * other, this keeps the one with the most evidence.
 */
#ifndef LTEA_PDCCH_FINDINGS_H
#define LTEA_PDCCH_FINDINGS_H

#include "downlink/control_code.h"
#include "downlink/evidence.h"

#include <lteaphy/pdcch.h>

typedef struct found_dci {
    control_word word;
    unsigned level, first_cce;
    ltea_search_space space;
    word_evidence evidence;
} found_dci;

typedef struct dci_findings {
    unsigned count;
    found_dci dcis[LTEA_PDCCH_MAX_FOUND]; /* In the order of their CCEs. */
} dci_findings;

/* Adds a DCI, unless a better one has some of its CCEs or the same bits. It evicts worse ones. */
void ltea_findings_offer(dci_findings *findings, const found_dci *dci);

/* Returns the sum of their evidence. */
double ltea_findings_evidence(const dci_findings *findings);

/* Fills in the count and the arrays of a result. */
void ltea_findings_report(const dci_findings *findings, unsigned rnti, ltea_pdcch_result *result);

#endif
