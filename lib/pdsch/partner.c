#include "pdsch/partner.h"

#include "base/check.h"
#include "dsp/vector.h"
#include "modulation/stream_pair.h"
#include "pdsch/resource_map.h"

/* The log-odds against a change between neighbouring blocks: a run lasts some tens of them. */
#define CHANGE_PENALTY 4.0F
/* The log-odds that the power offset tells truly whether there is another user. */
#define HINT 4.0F
/* The noise is taken to be at least this share of the signal, so that floats resolve the scores. */
#define MIN_RELATIVE_NOISE 1e-4

enum {
    /*
     * Hypothesis h says that the other user's PMI is ours XOR h, and 0 that there is no other user.
     * On two ports, 1 is then the orthogonal precoder.
     */
    MAX_HYPOTHESES = 16,
    /* The constellation is judged from about this many elements, where there are more. */
    ENOUGH_ELEMENTS = 1500
};

typedef float block_scores[LTEA_MAX_PRB][MAX_HYPOTHESES];

static void assume(const pdsch_plan *plan, size_t prb, size_t hypothesis, other_user *other)
{
    other->pmi[prb] = (int8_t)(hypothesis == 0 || !has_block_pair(&plan->grant, prb)
                                   ? LTEA_NO_PARTNER
                                   : plan->grant.pmi[prb] ^ (int)hypothesis);
}

static pair_problem as_problem(const pdsch_plan *plan, const observed_symbol *observed)
{
    const size_t n = observed->n_rx * observed->width;
    const double floor =
        MIN_RELATIVE_NOISE * ltea_vector()->energy(observed->received, n) / (double)LTEA_MAX(n, 1);
    const double variance = fmax(observed->variance, floor);
    /* The kernels limit 1 / variance, so all is brought to unit noise first. */
    const float scale = (float)fmin(1 / sqrt(variance), LTEA_MAX_AMPLITUDE);
    ltea_vector()->scale(observed->received, scale, observed->received, n);
    ltea_vector()->scale(observed->channel, scale, observed->channel, 2 * n);
    return (pair_problem){.pair = {.n_rx = (unsigned)observed->n_rx,
                                   .modulation = plan->grant.modulation[0],
                                   .interferer = LTEA_QPSK,
                                   .noise_variance = 1},
                          .n_symbols = observed->width,
                          .received = observed->received,
                          .channel = observed->channel};
}

static float sum_of(const float *values, size_t n)
{
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < n; i++) {
        sum += values[i];
    }
    return sum;
}

/* Adds the log-likelihood of one hypothesis to the score of each resource block. */
static ltea_status score_hypothesis(element_observer *observer, const pdsch_request *request,
                                    size_t hypothesis, block_scores scores)
{
    const pdsch_plan *const plan = &request->plan;
    other_user assumed = {.amplitude = 1};
    for (size_t prb = 0; prb < LTEA_MAX_PRB; prb++) {
        assume(plan, prb, hypothesis, &assumed);
    }
    for (unsigned symbol = plan->first_symbol; symbol < plan->frame.n_symbols; symbol++) {
        observed_symbol observed;
        float logarithms[LTEA_MAX_SUBCARRIERS];
        element_run runs[LTEA_MAX_PRB];
        LTEA_TRY(ltea_pdsch_observe(observer, request, &assumed, symbol, &observed));
        const pair_problem problem = as_problem(plan, &observed);
        ltea_aware()->gaussian_likelihood(&problem, logarithms);
        const size_t n_runs = ltea_pdsch_runs(plan, symbol, NULL, runs);
        for (const element_run *run = runs; run < runs + n_runs; run++) {
            for (size_t i = 0; i < run->n_prb; i++) {
                scores[run->prb + i][hypothesis] +=
                    sum_of(logarithms + run->first + i * run->per_prb, run->per_prb);
            }
        }
    }
    return LTEA_OK;
}

static size_t best_of(const float *scores, size_t n)
{
    size_t best = 0;
    for (size_t i = 1; i < n; i++) {
        best = scores[i] > scores[best] ? i : best;
    }
    return best;
}

/* The Viterbi algorithm, which turns each score into that of the best path up to it. */
static void choose_path(const pdsch_plan *plan, size_t n_hypotheses, block_scores scores,
                        other_user *other)
{
    const size_t n_prb = plan->frame.carrier.n_prb;
    const float hint = (plan->grant.half_power ? HINT : -HINT) / (float)plan->n_prb;
    for (size_t prb = 0; prb < n_prb; prb++) {
        scores[prb][0] -= has_block_pair(&plan->grant, prb) ? hint : 0;
    }
    for (size_t prb = 1; prb < n_prb; prb++) {
        const float *const before = scores[prb - 1];
        const float best = before[best_of(before, n_hypotheses)];
        for (size_t h = 0; h < n_hypotheses; h++) {
            scores[prb][h] += fmaxf(before[h] - best, -CHANGE_PENALTY);
        }
    }
    size_t chosen = best_of(scores[n_prb - 1], n_hypotheses);
    for (size_t prb = n_prb; prb-- > 0;) {
        const size_t best = best_of(scores[prb], n_hypotheses);
        chosen = scores[prb][chosen] < scores[prb][best] - CHANGE_PENALTY ? best : chosen;
        assume(plan, prb, chosen, other);
    }
}

static ltea_status detect_modulation(element_observer *observer, const pdsch_request *request,
                                     other_user *other)
{
    const pdsch_plan *const plan = &request->plan;
    /* The log-priors. In doubt, 16QAM loses least (Ghaffar and Knopp 2011); 256QAM is rare. */
    double scores[MAX_AXIS_BITS] = {0, 0.5, 0, -3};
    size_t n_shared = 0;
    for (size_t prb = 0; prb < LTEA_MAX_PRB; prb++) {
        n_shared += other->pmi[prb] != LTEA_NO_PARTNER;
    }
    size_t n_seen = 0;
    for (unsigned symbol = plan->first_symbol;
         symbol < plan->frame.n_symbols && n_seen * n_shared < ENOUGH_ELEMENTS * plan->n_prb;
         symbol++) {
        observed_symbol observed;
        LTEA_TRY(ltea_pdsch_observe(observer, request, other, symbol, &observed));
        pair_problem problem = as_problem(plan, &observed);
        for (size_t i = 0; i < MAX_AXIS_BITS; i++) {
            float logarithms[LTEA_MAX_SUBCARRIERS];
            problem.pair.interferer = (ltea_modulation)(2 * (i + 1));
            ltea_aware()->likelihood(&problem, logarithms);
            for (size_t k = 0; k < observed.width; k++) {
                scores[i] += logarithms[k];
            }
        }
        n_seen += observed.width;
    }
    size_t best = 0;
    for (size_t i = 1; i < MAX_AXIS_BITS; i++) {
        best = scores[i] > scores[best] ? i : best;
    }
    other->modulation = (ltea_modulation)(2 * (best + 1));
    return LTEA_OK;
}

bool ltea_partner_is_present(const other_user *other)
{
    bool any = false;
    for (size_t prb = 0; prb < LTEA_MAX_PRB; prb++) {
        any |= other->pmi[prb] != LTEA_NO_PARTNER;
    }
    return any;
}

static void take_given(const pdsch_request *request, other_user *other)
{
    const pdsch_plan *const plan = &request->plan;
    const ltea_pdsch_grant *const partner = &request->partner;
    other->modulation = partner->modulation[0];
    other->amplitude = (float)sqrt(total_power(&plan->frame.cell, partner) /
                                   total_power(&plan->frame.cell, &plan->grant));
    for (size_t prb = 0; prb < LTEA_MAX_PRB; prb++) {
        if (has_block_pair(&plan->grant, prb) && has_block_pair(partner, prb)) {
            other->pmi[prb] = (int8_t)partner->pmi[prb];
        }
    }
}

ltea_status ltea_find_partner(element_observer *observer, const pdsch_request *request,
                              bool any_pmi, other_user *other)
{
    const pdsch_plan *const plan = &request->plan;
    *other = (other_user){.amplitude = 1, .modulation = LTEA_QPSK};
    memset(other->pmi, LTEA_NO_PARTNER, sizeof other->pmi);
    if (plan->grant.partner != NULL) {
        take_given(request, other);
        return LTEA_OK;
    }
    if (plan->grant.scheme != LTEA_PDSCH_MULTI_USER || request->inputs.observation == NULL) {
        return LTEA_OK;
    }
    const size_t n_hypotheses = plan->frame.cell.n_ports == 4 ? MAX_HYPOTHESES : any_pmi ? 4 : 2;
    block_scores scores = {{0}};
    for (size_t hypothesis = 0; hypothesis < n_hypotheses; hypothesis++) {
        LTEA_TRY(score_hypothesis(observer, request, hypothesis, scores));
    }
    choose_path(plan, n_hypotheses, scores, other);
    return ltea_partner_is_present(other) ? detect_modulation(observer, request, other) : LTEA_OK;
}
