#include "iq/pusch_finder.h"

#include <stdlib.h>

/* A candidate that is less likely than this would cost much time and seldom save a block. */
#define MIN_PROBABILITY 0.002

pusch_finder finder_create(const pusch_link *link)
{
    pusch_finder finder = {.n_samples = subframe_length(link)};
    check_for("--search",
              ltea_pusch_search_create(&link->config, &link->grant, NULL, &finder.search));
    return finder;
}

void finder_destroy(pusch_finder *finder)
{
    ltea_pusch_search_destroy(finder->search);
}

bool finder_next(pusch_finder *finder, const ltea_cf32 *block, size_t n_block, finding *found)
{
    unsigned n_candidates = 0;
    check(block != NULL ? ltea_pusch_search_feed(finder->search, block, n_block, &finder->position,
                                                 &n_candidates)
                        : ltea_pusch_search_finish(finder->search, &n_candidates));
    finder->position = n_candidates > 0 ? finder->position : 0;
    found->n_candidates = 0;
    /* The candidates that are still to come share what is left of the probability. */
    double left = 1;
    for (unsigned i = 0; i < n_candidates && left >= MIN_PROBABILITY; i++) {
        candidate *const next = &found->candidates[found->n_candidates++];
        next->samples = allocate(finder->n_samples, sizeof *next->samples);
        check(ltea_pusch_match_init(&next->match, sizeof next->match));
        check(ltea_pusch_search_candidate(finder->search, i, next->samples, finder->n_samples,
                                          &next->match));
        left -= next->match.probability;
    }
    return n_candidates > 0;
}

void finding_trim(finding *found, size_t n_kept)
{
    while (found->n_candidates > n_kept) {
        free(found->candidates[--found->n_candidates].samples);
    }
}
