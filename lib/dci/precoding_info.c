#include "dci/precoding_info.h"

#include "base/check.h"

/* One row of a table. */
typedef struct precoding {
    unsigned n_layers; /* 0 for transmit diversity. */
    unsigned pmi;
    ltea_precoder_source source;
} precoding;

enum {
    MAX_VALUES = 64,
    FOUR_PORT_PRECODERS = 16
};

/* Each of these three reads a value of the field, and returns false if it is reserved. */

/* Table 5.3.3.1.5-4. */
static bool read_two_ports(unsigned n_codewords, unsigned value, precoding *row)
{
    static const precoding one[] = {
        {0, 0, LTEA_PRECODER_SIGNALLED},    {1, 0, LTEA_PRECODER_SIGNALLED},
        {1, 1, LTEA_PRECODER_SIGNALLED},    {1, 2, LTEA_PRECODER_SIGNALLED},
        {1, 3, LTEA_PRECODER_SIGNALLED},    {1, 0, LTEA_PRECODER_REPORTED},
        {1, 0, LTEA_PRECODER_SECOND_COLUMN}};
    static const precoding two[] = {{2, 1, LTEA_PRECODER_SIGNALLED},
                                    {2, 2, LTEA_PRECODER_SIGNALLED},
                                    {2, 0, LTEA_PRECODER_REPORTED}};
    if (value >= (n_codewords == 1 ? LTEA_COUNT(one) : LTEA_COUNT(two))) {
        return false;
    }
    *row = n_codewords == 1 ? one[value] : two[value];
    return true;
}

/*
 * Table 5.3.3.1.5-5. Each rank has its sixteen precoders and then the reported one. One codeword
 * has transmit diversity and ranks 1 and 2, and two codewords have ranks 2 to 4.
 */
static bool read_four_ports(unsigned n_codewords, unsigned value, precoding *row)
{
    *row = (precoding){0, 0, LTEA_PRECODER_SIGNALLED};
    if (n_codewords == 1 && value == 0) {
        return true;
    }
    const unsigned position = n_codewords == 1 ? value - 1 : value;
    const unsigned index = position % (FOUR_PORT_PRECODERS + 1);
    row->n_layers = n_codewords + position / (FOUR_PORT_PRECODERS + 1);
    row->pmi = index % FOUR_PORT_PRECODERS;
    row->source = index < FOUR_PORT_PRECODERS ? LTEA_PRECODER_SIGNALLED : LTEA_PRECODER_REPORTED;
    return row->n_layers <= 2 * n_codewords;
}

/* Table 5.3.3.1.5A-2. Two ports have no such field, and behave as if it were 0. */
static bool read_open_loop(unsigned n_ports, unsigned n_codewords, unsigned value, precoding *row)
{
    *row = (precoding){n_codewords == 1 ? 2 * value : 2 + value, 0, LTEA_PRECODER_SIGNALLED};
    return n_ports == 2 ? value == 0 : value <= n_codewords;
}

static bool read_value(const dci_context *context, const ltea_dci *dci, unsigned value,
                       precoding *row)
{
    const unsigned n_codewords = count_enabled_blocks(dci);
    if (dci->format == LTEA_DCI_2A) {
        return read_open_loop(context->cell.n_ports, n_codewords, value, row);
    }
    return context->cell.n_ports == 2 ? read_two_ports(n_codewords, value, row)
                                      : read_four_ports(n_codewords, value, row);
}

ltea_status ltea_dci_encode_precoding(const dci_context *context, dci_message *message)
{
    const ltea_dci *const dci = &message->dci;
    const bool closed_loop = dci->format == LTEA_DCI_2 && dci->n_layers > 0;
    const ltea_precoder_source source =
        closed_loop ? dci->precoder_source : LTEA_PRECODER_SIGNALLED;
    const unsigned pmi = closed_loop && source == LTEA_PRECODER_SIGNALLED ? dci->pmi : 0;
    for (unsigned value = 0; value < MAX_VALUES; value++) {
        precoding row;
        if (read_value(context, dci, value, &row) && row.n_layers == dci->n_layers &&
            row.pmi == pmi && row.source == source) {
            message->precoding = value;
            return LTEA_OK;
        }
    }
    ltea_set_error("n_layers is %u, pmi %u and precoder_source %u, which is no precoding for %u "
                   "ports and %u enabled blocks",
                   dci->n_layers, pmi, source, context->cell.n_ports, count_enabled_blocks(dci));
    return LTEA_ERROR_ARGUMENT;
}

ltea_status ltea_dci_decode_precoding(const dci_context *context, dci_message *message)
{
    ltea_dci *const dci = &message->dci;
    precoding row;
    LTEA_REQUIRE(read_value(context, dci, message->precoding, &row),
                 "precoding information is %u, which is reserved with %u enabled blocks",
                 message->precoding, count_enabled_blocks(dci));
    dci->n_layers = row.n_layers;
    dci->pmi = row.pmi;
    dci->precoder_source = row.source;
    return LTEA_OK;
}
