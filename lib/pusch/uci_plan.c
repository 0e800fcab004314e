/*
 * The sizes of control information on PUSCH (TS 36.212, 5.2.2.6 and 5.2.4.1). Each field gets the
 * symbols that give it the data's code rate divided by its offset beta. Every beta is a multiple of
 * 1/8, so the formulas are computed in integers, and their ceilings are exact.
 */
#include "pusch/uci_plan.h"

#include "base/scalar.h"
#include "base/structs.h"
#include "coding/transport.h"

enum {
    BETA_SCALE = 8,
    MAX_ACK_OFFSET = 15,
    MAX_RI_OFFSET = 12,
    MAX_CQI_OFFSET = 15,
    MAX_BUNDLED = 9, /* An uplink subframe acknowledges at most nine downlink ones. */
    MAX_CQI_LENGTHS = 256
};

/* Eight times the offsets of TS 36.213, Tables 8.6.3-1 to -3. CQI has no indices 0 and 1. */
static const uint16_t ack_betas[MAX_ACK_OFFSET + 1] = {16,  20,  25,  32,  40,  50,  64,   80,
                                                       101, 127, 160, 248, 400, 640, 1008, 8};
static const uint16_t ri_betas[MAX_RI_OFFSET + 1] = {10, 13, 16, 20,  25,  32, 40,
                                                     50, 64, 80, 101, 127, 160};
static const uint16_t cqi_betas[MAX_CQI_OFFSET + 1] = {0,  0,  9,  10, 11, 13, 14, 16,
                                                       18, 20, 23, 25, 28, 32, 40, 50};

static const ltea_uci_format default_format = {
    .ack_offset = 9, .ri_offset = 6, .cqi_offset = 6, .ack_false_alarm = 0.01};

ltea_status ltea_uci_format_init(ltea_uci_format *format, size_t size)
{
    return LTEA_STRUCT_INIT(format, size, default_format);
}

static ltea_status check_cqi_lengths(const ltea_uci_format *uci)
{
    if (uci->cqi_lengths == NULL) {
        return LTEA_OK;
    }
    LTEA_REQUIRE(uci->n_cqi_bits == 0, "n_cqi_bits and cqi_lengths are both set; set only one");
    LTEA_REQUIRE_RANGE(uci->n_cqi_lengths, 1, LTEA_MIN(1U << uci->n_ri_bits, MAX_CQI_LENGTHS));
    for (size_t i = 0; i < uci->n_cqi_lengths; i++) {
        LTEA_REQUIRE(uci->cqi_lengths[i] >= 1 && uci->cqi_lengths[i] <= LTEA_MAX_CQI_BITS,
                     "cqi_lengths[%zu] is %u; it must be from 1 to %d", i, uci->cqi_lengths[i],
                     LTEA_MAX_CQI_BITS);
    }
    return LTEA_OK;
}

ltea_status ltea_uci_read(user_plan *user)
{
    const ltea_uci_format *const uci = user->grant.uci;
    if (uci == NULL) {
        return LTEA_OK;
    }
    LTEA_STRUCT_READ(ltea_uci_format, given, uci, default_format);
    LTEA_REQUIRE_RANGE(given.n_ack_bits, 0, LTEA_MAX_ACK_BITS);
    LTEA_REQUIRE_RANGE(given.n_ri_bits, 0, LTEA_MAX_RI_BITS);
    LTEA_REQUIRE_RANGE(given.n_cqi_bits, 0, LTEA_MAX_CQI_BITS);
    LTEA_REQUIRE_RANGE(given.n_cqi_bits_rank1, 0, LTEA_MAX_CQI_BITS);
    LTEA_REQUIRE_RANGE(given.ack_offset, 0, MAX_ACK_OFFSET);
    LTEA_REQUIRE_RANGE(given.ri_offset, 0, MAX_RI_OFFSET);
    LTEA_REQUIRE_RANGE(given.cqi_offset, 2, MAX_CQI_OFFSET);
    LTEA_REQUIRE_RANGE(given.n_bundled, 0, MAX_BUNDLED);
    LTEA_REQUIRE_RANGE(given.cqi_codeword, 0, count_codewords(&user->grant) - 1);
    LTEA_REQUIRE_RANGE(given.ack_false_alarm, 1e-30, 1);
    LTEA_REQUIRE(given.n_bundled == 0 || given.n_ack_bits <= 2,
                 "n_bundled is set, but n_ack_bits is %u; TDD bundling has 1 or 2 bits",
                 given.n_ack_bits);
    LTEA_TRY(check_cqi_lengths(&given));
    user->uci = given;
    user->n_cqi_bits = given.n_cqi_bits;
    for (size_t i = 0; given.cqi_lengths != NULL && i < given.n_cqi_lengths; i++) {
        user->n_cqi_bits = LTEA_MAX(user->n_cqi_bits, given.cqi_lengths[i]);
    }
    LTEA_REQUIRE(!given.without_data || user->n_cqi_bits > 0,
                 "without_data needs a CQI report; ACK and RI alone go on PUCCH");
    LTEA_REQUIRE(!given.without_data || user->grant.n_layers == 1,
                 "without_data needs an n_layers of 1; it is %u", user->grant.n_layers);
    LTEA_REQUIRE(!has_uci(user) || user->grant.waveform == LTEA_WAVEFORM_SCFDM,
                 "uci needs SC-FDM, whose channel interleaver places it; waveform is OFDM");
    return LTEA_OK;
}

/* A block's first transmission: the bits of its code blocks, and its symbols on one layer. */
typedef struct code_rate {
    uint64_t n_bits, n_symbols;
} code_rate;

static code_rate initial_rate(const pusch_plan *plan, const user_plan *user, unsigned index)
{
    const ltea_segmentation blocks = ltea_segment(user->grant.n_bits[index]);
    return (code_rate){blocks.n_large * blocks.large_bits + blocks.n_small * blocks.small_bits,
                       (uint64_t)LTEA_PRB_SUBCARRIERS *
                           (user->uci.initial_n_prb[index] > 0 ? user->uci.initial_n_prb[index]
                                                               : user->grant.n_prb) *
                           (user->uci.initial_n_symbols[index] > 0
                                ? user->uci.initial_n_symbols[index]
                                : plan->n_data_symbols)};
}

/* The ceiling of n_bits * beta / rate, but at most `limit`. */
static size_t symbols_at_rate(size_t n_bits, unsigned beta, code_rate rate, size_t limit)
{
    const uint64_t divisor = BETA_SCALE * rate.n_bits;
    return (size_t)LTEA_MIN((n_bits * beta * rate.n_symbols + divisor - 1) / divisor, limit);
}

/* Q'_min, which keeps the code rate of ACK or RI at 1/2 or less beside two transport blocks. */
static size_t fewest_symbols(const ltea_pusch_grant *grant, size_t n_bits)
{
    const size_t per_symbol = LTEA_MIN(grant->modulation[0], grant->modulation[1]);
    const size_t n_first = n_bits > MAX_BITS_32 ? divide_up(n_bits, 2) : n_bits;
    return n_bits <= 2
               ? n_bits
               : divide_up(2 * n_first, per_symbol) + divide_up(2 * (n_bits - n_first), per_symbol);
}

/* Q' of HARQ-ACK or the RI, each of which has four SC-FDMA symbols to use. */
static size_t count_short_field(const pusch_plan *plan, const user_plan *user, size_t n_bits,
                                unsigned beta)
{
    const ltea_uci_format *const uci = &user->uci;
    const size_t limit = CONTROL_COLUMNS * plan->width;
    if (uci->without_data) {
        /* The report at rank 1 takes the data's place, and beta is relative to its own. */
        const size_t n_rank1 =
            uci->n_cqi_bits_rank1 > 0 ? uci->n_cqi_bits_rank1 : ltea_uci_cqi_length(user, 0);
        const code_rate rate = {cqi_bits_with_crc(n_rank1) * cqi_betas[uci->cqi_offset],
                                BETA_SCALE * plan->width * plan->n_data_symbols};
        return symbols_at_rate(n_bits, beta, rate, limit);
    }
    const code_rate first = initial_rate(plan, user, 0);
    if (count_codewords(&user->grant) == 1) {
        return symbols_at_rate(n_bits, beta, first, limit);
    }
    const code_rate second = initial_rate(plan, user, 1);
    const code_rate sum = {first.n_bits * second.n_symbols + second.n_bits * first.n_symbols,
                           first.n_symbols * second.n_symbols};
    return LTEA_MAX(symbols_at_rate(n_bits, beta, sum, limit),
                    fewest_symbols(&user->grant, n_bits));
}

unsigned ltea_uci_cqi_length(const user_plan *user, uint32_t ri)
{
    const ltea_uci_format *const uci = &user->uci;
    return uci->cqi_lengths != NULL ? uci->cqi_lengths[LTEA_MIN(ri, uci->n_cqi_lengths - 1)]
                                    : uci->n_cqi_bits;
}

void ltea_uci_set_cqi_length(pusch_plan *plan, user_plan *user, unsigned n_bits)
{
    const ltea_uci_format *const uci = &user->uci;
    if (n_bits == 0) {
        return;
    }
    codeword_plan *const word = &plan->layers.codewords[user->first_codeword + uci->cqi_codeword];
    const size_t room = plan->width * plan->n_data_symbols - word->n_control[CONTROL_RI];
    user->n_cqi_bits = n_bits;
    word->n_control[CONTROL_CQI] =
        uci->without_data ? room
                          : symbols_at_rate(cqi_bits_with_crc(n_bits), cqi_betas[uci->cqi_offset],
                                            initial_rate(plan, user, uci->cqi_codeword), room);
    word->format.n_coded_bits = (room - word->n_control[CONTROL_CQI]) * group_bits(word);
}

static ltea_status check_initial(const pusch_plan *plan, const ltea_uci_format *uci)
{
    const ltea_numerology *const carrier = &plan->setup->carrier;
    const unsigned n_full = carrier->n_symbols - LTEA_SLOTS;
    for (size_t i = 0; i < LTEA_MAX_CODEWORDS; i++) {
        const unsigned n_symbols = uci->initial_n_symbols[i];
        LTEA_REQUIRE(uci->initial_n_prb[i] <= carrier->n_prb,
                     "initial_n_prb[%zu] is %u; it must be from 0 to %u", i, uci->initial_n_prb[i],
                     carrier->n_prb);
        LTEA_REQUIRE(n_symbols == 0 || n_symbols == n_full - 1 || n_symbols == n_full,
                     "initial_n_symbols[%zu] is %u; it must be 0, %u or %u", i, n_symbols,
                     n_full - 1, n_full);
    }
    return LTEA_OK;
}

ltea_status ltea_uci_plan(pusch_plan *plan, user_plan *user)
{
    const ltea_uci_format *const uci = &user->uci;
    LTEA_TRY(check_initial(plan, uci));
    if (!has_uci(user)) {
        return LTEA_OK;
    }
    codeword_plan *const words = &plan->layers.codewords[user->first_codeword];
    const size_t n_words = count_codewords(&user->grant);
    const size_t n_ack = count_short_field(plan, user, uci->n_ack_bits, ack_betas[uci->ack_offset]);
    const size_t n_ri = count_short_field(plan, user, uci->n_ri_bits, ri_betas[uci->ri_offset]);
    for (codeword_plan *word = words; word < words + n_words; word++) {
        word->n_control[CONTROL_ACK] = n_ack;
        word->n_control[CONTROL_RI] = n_ri;
        word->format.n_coded_bits -= n_ri * group_bits(word);
    }
    words[n_words - 1].n_control_bytes = field_start(user, CONTROL_CQI) + user->n_cqi_bits;

    ltea_uci_set_cqi_length(plan, user, user->n_cqi_bits);
    const codeword_plan *const host = &words[uci->cqi_codeword];
    const size_t n_coded = host->n_control[CONTROL_CQI] * group_bits(host);
    LTEA_REQUIRE(uci->without_data ? n_coded >= cqi_bits_with_crc(user->n_cqi_bits)
                                   : host->format.n_coded_bits > 0,
                 "a CQI report of %u bits does not fit: %s the %zu coded bits that an n_prb of %u "
                 "leaves it",
                 user->n_cqi_bits,
                 uci->without_data ? "with its CRC it is longer than" : "the data gets none of",
                 n_coded, user->grant.n_prb);
    return LTEA_OK;
}
