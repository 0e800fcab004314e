/*
 * Packs and unpacks a DCI. The layout places plain numbers. The allocation and the precoding are
 * translated on the way, and both directions make the same checks.
 */
#include "dci/packing.h"

#include "base/structs.h"
#include "dci/assignment.h"
#include "dci/precoding_info.h"

#include <stdio.h>
#include <string.h>

enum {
    MAX_BROADCAST_TBS_INDEX = 26, /* The later rows are only for users with 256QAM. */
    MAX_PRACH_MASK = 12           /* TS 36.321, Table 7.3-1. */
};

/* TS 36.213, clause 7 and Table 7-1. */
static unsigned count_harq_processes(const ltea_cell *cell)
{
    static const uint8_t in_tdd[LTEA_MAX_TDD_CONFIG + 1] = {4, 7, 10, 9, 12, 15, 6};
    return cell->duplex == LTEA_DUPLEX_TDD ? in_tdd[cell->tdd_config] : 8;
}

/* TS 36.213, Tables 7.1-1 to 7.1-5. */
static ltea_status check_addressee(const dci_context *context, const ltea_dci *dci)
{
    const bool is_assignment_1a = dci->format == LTEA_DCI_1A && !dci->pdcch_order;
    LTEA_REQUIRE(is_assignment_1a || context->broadcast == (dci->format == LTEA_DCI_1C),
                 "rnti is %u, which cannot have %s", context->user.rnti,
                 dci->format == LTEA_DCI_1A ? "a PDCCH order" : "this format");
    return LTEA_OK;
}

/* Refuses the values that fit in their fields, and that the standard gives no meaning. */
static ltea_status check_values(const dci_context *context, const ltea_dci *dci)
{
    if (dci->format == LTEA_DCI_0 || dci->format == LTEA_DCI_1C) {
        return LTEA_OK;
    }
    if (dci->format == LTEA_DCI_1A && dci->pdcch_order) {
        LTEA_REQUIRE_RANGE(dci->pdcch_order, 0, 1);
        LTEA_REQUIRE_RANGE(dci->prach_mask, 0, MAX_PRACH_MASK);
    } else if (context->broadcast) {
        LTEA_REQUIRE_RANGE(dci->mcs[0], 0, MAX_BROADCAST_TBS_INDEX);
    } else {
        LTEA_REQUIRE_RANGE(dci->harq_process, 0, count_harq_processes(&context->cell) - 1);
        LTEA_REQUIRE(count_enabled_blocks(dci) > 0,
                     "mcs is 0 and rv is 1 for both blocks, which disables both");
    }
    return LTEA_OK;
}

static ltea_status pack(const dci_context *context, const ltea_dci *dci,
                        uint8_t bits[LTEA_DCI_MAX_BITS])
{
    dci_message message = {.dci = *dci, .is_1a = dci->format == LTEA_DCI_1A};
    LTEA_TRY(check_addressee(context, dci));
    LTEA_TRY(check_values(context, dci));
    LTEA_TRY(ltea_dci_encode_assignment(context, &message));
    if (has_two_blocks(dci->format)) {
        LTEA_TRY(ltea_dci_encode_precoding(context, &message));
    } else if (dci->format == LTEA_DCI_1B) {
        LTEA_REQUIRE_RANGE(dci->precoder_source, LTEA_PRECODER_SIGNALLED, LTEA_PRECODER_REPORTED);
        message.confirmation = dci->precoder_source;
    }
    memset(bits, 0, LTEA_DCI_MAX_BITS);
    const dci_layout layout = ltea_dci_layout(context, &message);
    for (const dci_field *field = layout.fields; field < layout.fields + layout.n_fields; field++) {
        LTEA_REQUIRE(*field->value >> field->n_bits == 0, "%s is %u; it must be from 0 to %u",
                     field->name, *field->value, (1U << field->n_bits) - 1);
        for (unsigned i = field->n_bits; i-- > 0;) {
            *bits++ = *field->value >> i & 1;
        }
    }
    return LTEA_OK;
}

static void read_fields(const dci_context *context, const uint8_t *bits, dci_message *message)
{
    const dci_layout layout = ltea_dci_layout(context, message);
    for (const dci_field *field = layout.fields; field < layout.fields + layout.n_fields; field++) {
        for (unsigned i = 0; i < field->n_bits; i++) {
            *field->value = *field->value << 1 | (*bits++ & 1U);
        }
    }
}

static ltea_status unpack(const dci_context *context, ltea_dci_format format, const uint8_t *bits,
                          ltea_dci *dci)
{
    dci_message message = {.dci.format = format};
    read_fields(context, bits, &message);
    LTEA_TRY(check_addressee(context, &message.dci));
    LTEA_TRY(ltea_dci_decode_assignment(context, &message));
    if (message.dci.pdcch_order) {
        message = (dci_message){.dci = {.format = format, .pdcch_order = 1}};
        read_fields(context, bits, &message);
        /* Unlike padding, the zeros after these fields are part of what makes it an order. */
        for (unsigned i = ltea_dci_layout(context, &message).n_bits;
             i < ltea_dci_padded_size(context, format); i++) {
            LTEA_REQUIRE((bits[i] & 1) == 0, "pdcch_order is set, but bit %u is not 0", i);
        }
    }
    LTEA_TRY(check_values(context, &message.dci));
    if (has_two_blocks(format)) {
        LTEA_TRY(ltea_dci_decode_precoding(context, &message));
    } else if (format == LTEA_DCI_1B) {
        message.dci.precoder_source = (ltea_precoder_source)message.confirmation;
    }
    *dci = message.dci;
    dci->size = sizeof *dci;
    return LTEA_OK;
}

/* Passes a status on. If it is a refusal, its message is made to say that the DCI is to blame. */
static ltea_status blame_dci(ltea_status status, ltea_dci_format format)
{
    if (status != LTEA_OK) {
        char reason[160];
        snprintf(reason, sizeof reason, "%s", ltea_last_error());
        ltea_set_error("invalid DCI of format %s: %s", ltea_dci_format_name(format), reason);
    }
    return status;
}

ltea_status ltea_dci_read(const dci_context *context, const ltea_dci *dci, ltea_dci *copy)
{
    uint8_t bits[LTEA_DCI_MAX_BITS];
    LTEA_STRUCT_READ(ltea_dci, given, dci, ltea_default_dci);
    LTEA_TRY(ltea_dci_check_format(context, given.format));
    LTEA_TRY(blame_dci(pack(context, &given, bits), given.format));
    return unpack(context, given.format, bits, copy);
}

ltea_status ltea_dci_size(const ltea_cell *cell, const ltea_dci_user *user, ltea_dci_format format,
                          size_t *n_bits)
{
    dci_context context;
    LTEA_TRY(ltea_dci_read_context(cell, user, &context));
    LTEA_TRY(ltea_dci_check_format(&context, format));
    LTEA_REQUIRE_POINTER(n_bits);
    *n_bits = ltea_dci_padded_size(&context, format);
    return LTEA_OK;
}

ltea_status ltea_dci_pack(const ltea_cell *cell, const ltea_dci_user *user, const ltea_dci *dci,
                          uint8_t *bits, size_t n_bits)
{
    dci_context context;
    uint8_t packed[LTEA_DCI_MAX_BITS];
    LTEA_TRY(ltea_dci_read_context(cell, user, &context));
    LTEA_STRUCT_READ(ltea_dci, given, dci, ltea_default_dci);
    LTEA_TRY(ltea_dci_check_format(&context, given.format));
    const size_t size = ltea_dci_padded_size(&context, given.format);
    LTEA_REQUIRE_OUTPUT(bits, n_bits, size);
    LTEA_TRY(blame_dci(pack(&context, &given, packed), given.format));
    memcpy(bits, packed, size);
    return LTEA_OK;
}

ltea_status ltea_dci_unpack(const ltea_cell *cell, const ltea_dci_user *user,
                            ltea_dci_format format, const uint8_t *bits, size_t n_bits,
                            ltea_dci *dci)
{
    dci_context context;
    ltea_dci fields;
    LTEA_TRY(ltea_dci_read_context(cell, user, &context));
    LTEA_TRY(ltea_dci_check_format(&context, format));
    LTEA_REQUIRE_INPUT(bits, n_bits, ltea_dci_padded_size(&context, format));
    LTEA_REQUIRE_POINTER(dci);
    LTEA_REQUIRE_RESULT(dci);
    if (format == LTEA_DCI_0 || format == LTEA_DCI_1A) {
        format = bits[0] & 1 ? LTEA_DCI_1A : LTEA_DCI_0;
    }
    LTEA_TRY(blame_dci(unpack(&context, format, bits, &fields), format));
    LTEA_STRUCT_WRITE(dci, fields);
    return LTEA_OK;
}
