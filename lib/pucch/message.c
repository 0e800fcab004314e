#include "pucch/message.h"

#include "base/check.h"
#include "coding/block_code.h"
#include "dsp/vector.h"
#include "sequence/gold.h"

#define HALF_ROOT ((float)M_SQRT1_2)

/* The precoder for complex-field coding in Chaitanya and Larsson (2012), (5). */
static const ltea_cf32 papers_precoder[4] = {
    {HALF_ROOT, 0}, {0.5F, -0.5F}, {HALF_ROOT, 0}, {-0.5F, 0.5F}};

/*
 * The HARQ-ACK symbol of TS 36.211, Table 5.4.1-1, for 0, 1 or 2 bits from `first_bit` on. The bits
 * 00, 01, 10 and 11 give 1, -j, j and -1.
 */
static carrier_row acknowledgement(unsigned first_bit, unsigned n_bits, float amplitude)
{
    const float half = amplitude / 2;
    const uint32_t first = n_bits > 0 ? 1U << first_bit : 0;
    return (carrier_row){{{half, -half}, {half, half}}, {first, n_bits == 2 ? first << 1 : first}};
}

/* A QPSK symbol of two coded bits, which the lowest two bits of `flips` scramble. */
static carrier_row qpsk(uint32_t real_mask, uint32_t imaginary_mask, uint64_t flips,
                        float amplitude)
{
    const float size = amplitude * HALF_ROOT;
    return (carrier_row){{{flips & 1 ? -size : size, 0}, {0, flips & 2 ? -size : size}},
                         {real_mask, imaginary_mask}};
}

/* The scrambling sequence of TS 36.211, 5.4.2 and 5.4.2A, with its first bit lowest. */
static uint64_t scrambling_bits(const ltea_pucch_grant *grant)
{
    if (!grant->scrambling) {
        return 0;
    }
    gold_generator gold =
        ltea_gold_start(((grant->subframe + 1) * (2 * grant->cell_id + 1) << 16) + grant->rnti);
    return gold_next(&gold);
}

/* The amplitude of a row that stands for all of a slot's pilots, or all its data symbols. */
static float repeated(const pucch_plan *plan, size_t slot, bool pilots)
{
    return sqrtf((float)count_symbols(&plan->resources[0][slot], pilots));
}

static ltea_status read_interleaver(const uint8_t *interleaver, message_plan *message)
{
    uint32_t seen = 0;
    for (unsigned i = 0; i < LTEA_PUCCH_2_CODED_BITS; i++) {
        const unsigned source = interleaver != NULL ? interleaver[i] : i;
        LTEA_REQUIRE(source < LTEA_PUCCH_2_CODED_BITS && !(seen >> source & 1),
                     "interleaver[%u] is %u; it must hold each of 0 to 19 once", i, source);
        seen |= 1U << source;
        message->order[i] = (uint8_t)source;
    }
    return LTEA_OK;
}

static ltea_status read_precoder(const ltea_cf32 *given, message_plan *message)
{
    const ltea_cf32 *const p = given != NULL ? given : papers_precoder;
    const ltea_cf32 overlap = cf_add(cf_mul_conj(p[0], p[2]), cf_mul_conj(p[1], p[3]));
    const float error = fabsf(cf_power(p[0]) + cf_power(p[1]) - 1) +
                        fabsf(cf_power(p[2]) + cf_power(p[3]) - 1) + sqrtf(cf_power(overlap));
    LTEA_REQUIRE(error < 1e-3F, "precoder is not unitary: its rows are %g from orthonormal", error);
    memcpy(message->precoder, p, sizeof message->precoder);
    return LTEA_OK;
}

static ltea_status plan_format_2(size_t n_bits, pucch_plan *plan)
{
    message_plan *const message = &plan->message;
    const unsigned n_ack = plan->grant.format - LTEA_PUCCH_2;
    LTEA_REQUIRE_RANGE(n_bits, 1 + n_ack, MAX_BITS_20 + n_ack);
    LTEA_TRY(read_interleaver(plan->grant.interleaver, message));
    if (message->precoded) {
        LTEA_TRY(read_precoder(plan->grant.precoder, message));
    }
    const unsigned n_report = (unsigned)n_bits - n_ack;
    const uint64_t flips = scrambling_bits(&plan->grant);
    message->n_rows = plan->resources[0][0].n_symbols;
    for (unsigned slot = 0, sent = 0; slot < LTEA_SLOTS; slot++) {
        unsigned n_pilots = 0;
        for (unsigned row = 0; row < message->n_rows; row++) {
            if (plan->resources[0][slot].symbols[row].is_pilot) {
                message->rows[slot][row] = acknowledgement(n_report, n_pilots++ > 0 ? n_ack : 0, 1);
                continue;
            }
            message->pair_rows[row - n_pilots] = (uint8_t)row;
            message->rows[slot][row] =
                qpsk(ltea_block_code_row(LTEA_BLOCK_CODE_20, n_report, message->order[sent]),
                     ltea_block_code_row(LTEA_BLOCK_CODE_20, n_report, message->order[sent + 1]),
                     flips >> sent, 1);
            sent += 2;
        }
    }
    return LTEA_OK;
}

/* TS 36.212, 5.2.3.1: one code word repeated to 48 bits, or two of 24 whose symbols alternate. */
static uint32_t format_3_mask(const message_plan *message, unsigned symbol, unsigned axis)
{
    const unsigned n_low = message->n_low_bits;
    if (n_low == message->n_bits) {
        return ltea_block_code_row(LTEA_BLOCK_CODE_32, n_low, 2 * symbol + axis);
    }
    const unsigned position = symbol / 2 * 2 + axis;
    return symbol % 2 == 0
               ? ltea_block_code_row(LTEA_BLOCK_CODE_32, n_low, position)
               : ltea_block_code_row(LTEA_BLOCK_CODE_32, message->n_bits - n_low, position)
                     << n_low;
}

static ltea_status plan_format_3(size_t n_bits, pucch_plan *plan)
{
    message_plan *const message = &plan->message;
    LTEA_REQUIRE_RANGE(n_bits, 1, LTEA_PUCCH_MAX_BITS);
    const uint64_t flips = scrambling_bits(&plan->grant);
    message->n_rows = 1 + WIDTH;
    message->n_low_bits = n_bits > MAX_BITS_32 ? (message->n_bits + 1) / 2 : message->n_bits;
    for (unsigned slot = 0; slot < LTEA_SLOTS; slot++) {
        message->rows[slot][0] = acknowledgement(0, 0, repeated(plan, slot, true));
        const float amplitude = repeated(plan, slot, false) / sqrtf(WIDTH);
        for (unsigned i = 0, symbol = slot * WIDTH; i < WIDTH; i++, symbol++) {
            message->rows[slot][1 + i] =
                qpsk(format_3_mask(message, symbol, 0), format_3_mask(message, symbol, 1),
                     flips >> 2 * symbol, amplitude);
        }
    }
    return LTEA_OK;
}

ltea_status ltea_pucch_plan_message(size_t n_bits, pucch_plan *plan)
{
    message_plan *const message = &plan->message;
    message->n_bits = message->n_low_bits = (unsigned)n_bits;
    message->precoded = plan->grant.complex_field_coding;
    if (plan->family != FAMILY_1) {
        return plan->family == FAMILY_2 ? plan_format_2(n_bits, plan) : plan_format_3(n_bits, plan);
    }
    const unsigned n_ack = plan->grant.format - LTEA_PUCCH_1;
    LTEA_REQUIRE(n_bits == n_ack, "n_bits is %zu; in this format it must be %u", n_bits, n_ack);
    message->n_rows = 2;
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        message->rows[slot][0] = acknowledgement(0, 0, repeated(plan, slot, true));
        message->rows[slot][1] = acknowledgement(0, n_ack, repeated(plan, slot, false));
    }
    return LTEA_OK;
}

void ltea_pucch_modulate(const message_plan *plan, uint32_t message,
                         ltea_cf32 values[LTEA_SLOTS][MAX_ROWS])
{
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        for (size_t i = 0; i < plan->n_rows; i++) {
            const carrier_row *const row = &plan->rows[slot][i];
            values[slot][i] = row_value(row, __builtin_parity(message & row->masks[0]),
                                        __builtin_parity(message & row->masks[1]));
        }
    }
    for (size_t pair = 0; plan->precoded && pair < N_PAIRS; pair++) {
        const size_t row = plan->pair_rows[pair];
        const ltea_cf32 first = values[0][row];
        values[0][row] = precode(plan, 0, first, values[1][row]);
        values[1][row] = precode(plan, 1, first, values[1][row]);
    }
}

void ltea_pucch_precode_format_3(const pucch_setup *setup, const ltea_cf32 *values,
                                 ltea_cf32 subcarriers[WIDTH])
{
    for (size_t k = 0; k < WIDTH; k++) {
        subcarriers[k] = ltea_vector()->dot(values + 1, setup->ramps[k], WIDTH);
    }
}
