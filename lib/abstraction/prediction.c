/*
 * Predicts the block error rate (BLER) by the mutual information effective SNR mapping (MIESM).
 *
 * 1. The soft buffer's model gives the mutual information (MI) that all transmissions have brought.
 * 2. They are replaced by a single transmission in AWGN, with the same MI and a like code rate.
 * 3. The AWGN curves of lib/adaptation give its BLER.
 *
 * ltea_mcs_predict() reads the same curves at the SNR of the exponential mapping (EESM). That has a
 * fitted factor for each code rate, and so cannot add up transmissions; MI can.
 */
#include "abstraction/soft_buffer.h"
#include "adaptation/curves.h"
#include "base/structs.h"
#include "standard/carrier.h"
#include "standard/cell.h"
#include "ue/cqi.h"

/* A code block with less than this many bits of MI cannot decode. */
#define LEAST_INFORMATION 1
#define SLOPE_STEP 1.05F /* The ratio of the two SNRs between which the MI's slope is taken. */
/* A code block this far above both the worst and the curve's middle adds under 1% to the BLER. */
#define NEGLIGIBLE_DEVIATIONS 3

_Static_assert(sizeof(soft_buffer) <= sizeof(uint32_t[LTEA_LINK_STATE_WORDS]),
               "a history must hold the soft buffer's model");

static const ltea_link_history empty_history = {.residual_bler = 1};

ltea_status ltea_link_history_init(ltea_link_history *history, size_t size)
{
    return LTEA_STRUCT_INIT(history, size, empty_history);
}

/*
 * Returns the share of the MI that the turbo decoder can use. It starts from the systematic bits,
 * and needs more in all if they bring under a third, as when RV 0 was lost in a fade.
 */
static double usable_share(const gathered *sum)
{
    const size_t last = N_SYSTEMATIC_SHARES - 1;
    const double place = LTEA_MIN(3 * sum->systematic / sum->total, 1) * (double)last;
    const size_t low = LTEA_MIN((size_t)place, last - 1);
    const float *const needed = ltea_needed_information;
    return needed[last] / (needed[low] + (place - (double)low) * (needed[low + 1] - needed[low]));
}

/*
 * Step 2. The single transmission has as many bits as share the MI. It has more if RV 0 would need
 * more to give the systematic bits so small a share; RV 0 skips two of their 32 columns.
 */
static void find_equivalent(const gathered *sum, size_t n_bits, scheme *equivalent)
{
    const double n_for_share =
        sum->n_systematic * 30 / 32 * sum->total / LTEA_MAX(sum->systematic, sum->total / 3);
    const double n_coded = LTEA_MAX(sum->n_even, LTEA_MIN(n_for_share, sum->n_buffer));
    equivalent->mcs = (ltea_mcs){.modulation = sum->modulation,
                                 .n_bits = n_bits,
                                 .n_elements = (size_t)LTEA_MAX(
                                     lround(n_coded * sum->n_blocks / (double)sum->modulation), 1),
                                 .beta = 1};
    /*
     * The curves end at SHORTEST_CURVE symbols. A whole code word of QPSK that is shorter still is
     * found among their low rates, where it is repeated to that length at a lower SNR.
     */
    const size_t n_elements = equivalent->mcs.n_elements;
    const bool repeats = sum->modulation == LTEA_QPSK && n_elements < SHORTEST_CURVE &&
                         n_coded > 0.9 * sum->n_buffer;
    equivalent->mcs.n_elements = repeats ? SHORTEST_CURVE : n_elements;
    ltea_curve_look_up(equivalent);
    equivalent->mcs.n_elements = n_elements;
    equivalent->awgn.mean_db += repeats ? 10 * log10f(SHORTEST_CURVE / (float)n_elements) : 0;
}

/* Widens a curve by the spread of SC-FDMA's noise, and moves it for the code block with the most.
 */
static void add_noise_spread(const soft_buffer *buffer, unsigned n_blocks, scheme *equivalent)
{
    const double to_db = 10 * M_LOG10E;
    const double whole = sqrtf(buffer->spread.whole) / buffer->total;
    /* A code block's own variance, less what all share. Beyond 12 blocks it hardly grows. */
    const float own =
        buffer->spread.by_prb * (float)LTEA_MIN(n_blocks, (unsigned)LTEA_PRB_SUBCARRIERS);
    const double within = sqrtf(LTEA_MAX(own - buffer->spread.whole, 0)) / buffer->total;
    const double in_awgn = sqrt(n_blocks / (double)equivalent->mcs.n_elements);
    /* The mean of the largest of C standard Gaussians; this is within 0.03 of it up to C = 35. */
    const double largest = log(n_blocks) * (0.83 - 0.067 * log(n_blocks));
    equivalent->awgn.mean_db += (float)(to_db * largest * (hypot(in_awgn, within) - in_awgn));
    equivalent->awgn.deviation_db = (float)hypot(equivalent->awgn.deviation_db, to_db * whole);
}

/* Returns the probability that a transport block fails after all its transmissions so far. */
static double predict_residual(const soft_buffer *buffer, const gathered *sum, size_t n_bits)
{
    if (sum->total < LEAST_INFORMATION || buffer->total < LEAST_INFORMATION) {
        return 1;
    }
    scheme equivalent;
    find_equivalent(sum, n_bits, &equivalent);
    if (buffer->spread.whole > 0) {
        add_noise_spread(buffer, sum->n_blocks, &equivalent);
    }
    const double per_bit = usable_share(sum) * sum->total * sum->n_blocks /
                           (double)(equivalent.mcs.n_elements * sum->modulation);
    float least = buffer->surplus[0];
    for (unsigned block = 1; block < sum->n_blocks; block++) {
        least = LTEA_MIN(least, buffer->surplus[block]);
    }
    /* Only code blocks near the worst matter, so the SNR follows the MI's slope from there. */
    const float worst =
        snr_for_information(sum->modulation, (float)(per_bit * (1 + least / buffer->total)));
    const double worst_db = 10 * log10(LTEA_MAX(worst, 1e-30));
    const double step = information_per_bit(sum->modulation, worst * SLOPE_STEP) -
                        information_per_bit(sum->modulation, worst);
    const double db_per_surplus =
        10 * log10f(SLOPE_STEP) / LTEA_MAX(step, 1e-9) * per_bit / buffer->total;
    const double worst_bler = ltea_curve_bler(&equivalent, worst_db);
    const double negligible_db = LTEA_MAX(worst_db, equivalent.awgn.mean_db) +
                                 NEGLIGIBLE_DEVIATIONS * equivalent.awgn.deviation_db;
    /* The curve is that of the whole transport block, so each code block takes its C-th root. */
    const double worst_log = log1p(-worst_bler);
    double log_success = 0;
    for (unsigned block = 0; block < sum->n_blocks; block++) {
        const double snr_db = worst_db + (buffer->surplus[block] - least) * db_per_surplus;
        if (buffer->surplus[block] == least) {
            log_success += worst_log;
        } else if (snr_db < negligible_db) {
            log_success += log1p(-ltea_curve_bler(&equivalent, snr_db));
        }
    }
    return 0 - expm1(log_success / sum->n_blocks);
}

static ltea_status check_history(const ltea_link_history *history, bool retransmission)
{
    LTEA_REQUIRE(history != NULL || !retransmission, "history is NULL; a retransmission needs it");
    if (history != NULL) {
        LTEA_TRY(ltea_struct_check("history", history));
        LTEA_REQUIRE_FIELD(history, empty_history, state);
    }
    if (history != NULL && history->size > sizeof *history) {
        /* Only for its check on the fields of a later version; the copy is too large for each call.
         */
        LTEA_STRUCT_READ(ltea_link_history, copy, history, empty_history);
    }
    if (retransmission) {
        LTEA_REQUIRE(history->n_transmissions > 0,
                     "retransmission is set, but the history's n_transmissions is 0");
        LTEA_REQUIRE_RANGE(history->n_transmissions, 1, 1 << 16);
        LTEA_REQUIRE_RANGE(history->residual_bler, 0, 1);
    }
    return LTEA_OK;
}

ltea_status ltea_link_predict(const ltea_link_format *format, const float *sinr, size_t n_sinr,
                              ltea_link_history *history, double *bler)
{
    ltea_link_format sent;
    symbol_sinrs symbols;
    soft_buffer buffer;
    gathered sum;
    LTEA_TRY(ltea_link_read(format, sinr, n_sinr, &sent, &symbols));
    LTEA_TRY(check_history(history, sent.retransmission));
    const ltea_link_history *const before =
        history != NULL && sent.retransmission ? history : &empty_history;
    LTEA_TRY(ltea_link_resolve(&sent, before->n_bits));
    LTEA_REQUIRE_POINTER(bler);
    /* The places are read only if their number stays the same. */
    memcpy(&buffer, before->state, soft_buffer_bytes(sent.retransmission ? symbols.n_values : 0));
    LTEA_REQUIRE(!sent.retransmission || ltea_soft_buffer_is_valid(&buffer),
                 "the history's state is not one that ltea_link_predict() wrote");
    LTEA_TRY(ltea_soft_buffer_add(&buffer, &sent, &symbols, &sum));
    /* A block that fails with more information would have failed with less: the events nest. */
    const double residual =
        fmin(predict_residual(&buffer, &sum, sent.n_bits), before->residual_bler);
    *bler = before->residual_bler > 0 ? residual / before->residual_bler : 0;
    if (history != NULL) {
        history->n_bits = sent.n_bits;
        history->residual_bler = residual;
        history->information =
            (float)(sum.total * sum.n_blocks / (double)(sent.n_bits + CRC24_BITS));
        history->n_transmissions = before->n_transmissions + 1;
        memcpy(history->state, &buffer, soft_buffer_bytes(buffer.n_places));
    }
    return LTEA_OK;
}

ltea_status ltea_link_cqi(const ltea_cell *cell, const ltea_link_format *format, const float *sinr,
                          size_t n_sinr, unsigned *cqi)
{
    ltea_cell own_cell;
    ltea_link_format given;
    symbol_sinrs symbols;
    cqi_choice choice;
    LTEA_TRY(ltea_read_cell(cell, &own_cell));
    LTEA_TRY(ltea_link_read(format, sinr, n_sinr, &given, &symbols));
    LTEA_REQUIRE(given.n_prb <= own_cell.bandwidth, "n_prb is %u; the cell's bandwidth has %u",
                 given.n_prb, own_cell.bandwidth);
    LTEA_REQUIRE_POINTER(cqi);
    const cqi_codeword codeword = {given.n_prb,      given.n_layers, symbols.values,
                                   symbols.n_values, INFINITY,       INFINITY};
    const ltea_mcs_table table =
        given.table == LTEA_MCS_TABLE_16QAM ? LTEA_MCS_TABLE_64QAM : given.table;
    LTEA_TRY(ltea_cqi_select(&own_cell, table, &codeword, &choice));
    *cqi = choice.cqi;
    return LTEA_OK;
}
