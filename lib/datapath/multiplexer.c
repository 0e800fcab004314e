#include "datapath/multiplexer.h"

#include "coding/transpose.h"

/* The interleaver moves the bits of one modulation symbol on all the codeword's layers together. */
static size_t group_bits(const codeword_plan *word)
{
    return (size_t)word->format.modulation * word->format.n_layers;
}

static size_t count_interleaver_rows(const codeword_plan *word)
{
    return word->format.n_coded_bits / group_bits(word) / word->n_columns;
}

void ltea_multiplex_bits(const codeword_plan *word, const uint8_t *matched, uint8_t *sent)
{
    ltea_transpose(matched, count_interleaver_rows(word), word->n_columns, group_bits(word), sent);
}

void ltea_multiplex_llr(const codeword_plan *word, const float *matched, float *sent)
{
    ltea_transpose(matched, count_interleaver_rows(word), word->n_columns,
                   group_bits(word) * sizeof *sent, sent);
}

void ltea_demultiplex_llr(const codeword_plan *word, const float *sent, float *matched)
{
    ltea_transpose(sent, word->n_columns, count_interleaver_rows(word),
                   group_bits(word) * sizeof *sent, matched);
}

ltea_transport_format ltea_fused_format(const codeword_plan *word)
{
    ltea_transport_format format = word->format;
    format.n_data_symbols = word->n_columns;
    return format;
}
