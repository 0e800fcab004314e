#include "pdcch/findings.h"

#include <string.h>

static bool are_rivals(const found_dci *a, const found_dci *b)
{
    const bool overlap =
        a->first_cce < b->first_cce + b->level && b->first_cce < a->first_cce + a->level;
    return overlap || (a->word.n_bits == b->word.n_bits && a->word.mask == b->word.mask &&
                       memcmp(a->word.bits, b->word.bits, a->word.n_bits) == 0);
}

void ltea_findings_offer(dci_findings *findings, const found_dci *dci)
{
    found_dci *const dcis = findings->dcis;
    for (unsigned i = 0; i < findings->count; i++) {
        if (are_rivals(&dcis[i], dci) &&
            dcis[i].evidence.over_random_bits >= dci->evidence.over_random_bits) {
            return;
        }
    }
    unsigned n_kept = 0;
    for (unsigned i = 0; i < findings->count; i++) {
        if (!are_rivals(&dcis[i], dci)) {
            dcis[n_kept++] = dcis[i];
        }
    }
    unsigned place = n_kept;
    for (; place > 0 && dcis[place - 1].first_cce > dci->first_cce; place--) {
        dcis[place] = dcis[place - 1];
    }
    dcis[place] = *dci;
    findings->count = n_kept + 1;
}

double ltea_findings_evidence(const dci_findings *findings)
{
    double sum = 0;
    for (unsigned i = 0; i < findings->count; i++) {
        sum += findings->dcis[i].evidence.over_random_bits;
    }
    return sum;
}

void ltea_findings_report(const dci_findings *findings, unsigned rnti, ltea_pdcch_result *result)
{
    result->n_found = findings->count;
    for (unsigned i = 0; i < findings->count; i++) {
        const found_dci *const dci = &findings->dcis[i];
        result->n_bits[i] = (unsigned)dci->word.n_bits;
        result->level[i] = dci->level;
        result->first_cce[i] = dci->first_cce;
        result->space[i] = dci->space;
        result->ue_antenna[i] = dci->word.mask ^ rnti;
        result->snr_db[i] = dci->evidence.snr_db;
        memcpy(result->bits[i], dci->word.bits, dci->word.n_bits);
    }
}
