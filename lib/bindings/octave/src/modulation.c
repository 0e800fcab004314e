/* Scrambling, constellations and OFDM. */
#include "command.h"

/*
 * bits = ltea_scramble_bits(c_init, bits)
 *
 * Scrambles a vector of bits with the Gold sequence that c_init starts (TS 36.211, 7.2).
 */
COMMAND(scramble_bits)
{
    const buffer bits = read_array(in[1], ELEMENT_bit, vector_shape(ANY));
    check(ltea_scramble_bits(read_unsigned(in[0]), bits.data, bits.length));
    out[0] = write_array(bits);
}

/*
 * llr = ltea_scramble_llr(c_init, llr)
 *
 * Undoes ltea_scramble_bits on a vector of LLRs.
 */
COMMAND(scramble_llr)
{
    const buffer llr = read_array(in[1], ELEMENT_float, vector_shape(ANY));
    check(ltea_scramble_llr(read_unsigned(in[0]), llr.data, llr.length));
    out[0] = write_array(llr);
}

/*
 * symbols = ltea_modulate(modulation, bits)
 *
 * Maps a vector of bits to a column of symbols with unit mean energy (TS 36.211, 7.1).
 * The modulation is 'bpsk', 'qpsk', '16qam', '64qam' or '256qam'.
 */
COMMAND(modulate)
{
    const ltea_modulation modulation = READ_ENUM(modulation, in[0]);
    const buffer bits = read_array(in[1], ELEMENT_bit, vector_shape(ANY));
    const buffer symbols = new_buffer(ELEMENT_ltea_cf32, vector_shape(bits.length / modulation));
    check(ltea_modulate(modulation, bits.data, bits.length, symbols.data, symbols.length));
    out[0] = write_array(symbols);
}

/*
 * llr = ltea_demap(modulation, symbols, noise_variance[, demapper])
 *
 * Gives the LLRs of a vector of symbols in Gaussian noise. An LLR is ln P(0)/P(1), so a positive
 * one means 0: the opposite of the soft bits of MATLAB's LTE Toolbox.
 *
 *   noise_variance  Of a complex symbol: one value, or one for each symbol.
 *   demapper        'max_log', the default, or 'exact'.
 */
COMMAND(demap)
{
    const ltea_modulation modulation = READ_ENUM(modulation, in[0]);
    const buffer symbols = read_array(in[1], ELEMENT_ltea_cf32, vector_shape(ANY));
    const buffer variances = read_array(in[2], ELEMENT_float, vector_shape(ANY));
    const buffer llr = new_buffer(ELEMENT_float, vector_shape(symbols.length * modulation));
    check(ltea_demap(modulation, in[3].array ? READ_ENUM(demapper, in[3]) : LTEA_DEMAPPER_MAX_LOG,
                     symbols.data, symbols.length, variances.data, variances.length, llr.data,
                     llr.length));
    out[0] = write_array(llr);
}

/*
 * bits = ltea_demap_hard(modulation, symbols)
 *
 * Gives the bits of the nearest constellation point to each of a vector of symbols.
 */
COMMAND(demap_hard)
{
    const ltea_modulation modulation = READ_ENUM(modulation, in[0]);
    const buffer symbols = read_array(in[1], ELEMENT_ltea_cf32, vector_shape(ANY));
    const buffer bits = new_buffer(ELEMENT_bit, vector_shape(symbols.length * modulation));
    check(ltea_demap_hard(modulation, symbols.data, symbols.length, bits.data, bits.length));
    out[0] = write_array(bits);
}

/*
 * [means, variances] = ltea_soft_symbols(modulation, llr)
 *
 * Gives each symbol's mean and variance from its bits' LLRs: the feedback of an iterative receiver.
 */
COMMAND(soft_symbols)
{
    const ltea_modulation modulation = READ_ENUM(modulation, in[0]);
    const buffer llr = read_array(in[1], ELEMENT_float, vector_shape(ANY));
    const buffer means = new_buffer(ELEMENT_ltea_cf32, vector_shape(llr.length / modulation));
    const buffer variances = new_buffer(ELEMENT_float, means.shape);
    check(ltea_soft_symbols(modulation, llr.data, llr.length, means.data, means.length,
                            variances.data, variances.length));
    out[0] = write_array(means);
    out[1] = write_array(variances);
}

/*
 * ofdm = ltea_ofdm_create(config)
 *
 * Creates an OFDM modulator and demodulator from an ltea_ofdm_config. For the downlink, set its
 * half_subcarrier_shift to false.
 */
COMMAND(ofdm_create)
{
    const ltea_ofdm_config *const config = READ(ofdm_config, in[0]);
    handle_facts facts =
        carrier_facts(config->bandwidth, config->cyclic_prefix, config->fft_size, 1, 1);
    facts.n_samples *= config->oversampling;
    facts.n_carriers = config->n_carriers;
    CREATE(ofdm, out[0], facts, config);
}

static shape carriers_shape(const handle_facts *facts, size_t n_antennas)
{
    shape form = grid_shape(&facts->carrier, n_antennas);
    if (facts->n_carriers > 1) {
        form.meaning = "subcarriers x symbols x antennas x carriers";
        form.size[3] = facts->n_carriers;
        form.order = "0132";
    }
    return form;
}

/*
 * samples = ltea_ofdm_modulate(ofdm, grid)
 *
 * Turns one subframe's grid, subcarriers x symbols x antennas, into samples x antennas. The
 * transform is unitary. With several carriers, they are the grid's fourth dimension.
 */
COMMAND(ofdm_modulate)
{
    const handle_facts *const facts = FACTS(ofdm, in[0]);
    const buffer grid = read_array(in[1], ELEMENT_ltea_cf32, carriers_shape(facts, ANY));
    const buffer samples =
        new_buffer(ELEMENT_ltea_cf32, signal_shape(facts->n_samples, grid.shape.size[2]));
    check(ltea_ofdm_modulate(OBJECT(ofdm, in[0]), grid.data, grid.length, samples.data,
                             samples.length));
    out[0] = write_array(samples);
}

/*
 * grid = ltea_ofdm_demodulate(ofdm, samples[, advance, frequency_offset_hz])
 *
 * Undoes ltea_ofdm_modulate for one subframe.
 *
 *   advance              Samples by which each FFT window reaches back into the prefix. Default 0.
 *   frequency_offset_hz  Removed before the FFT; within +-7500. Default 0.
 */
COMMAND(ofdm_demodulate)
{
    const handle_facts *const facts = FACTS(ofdm, in[0]);
    const buffer samples =
        read_array(in[1], ELEMENT_ltea_cf32, signal_shape(facts->n_samples, ANY));
    const buffer grid = new_buffer(ELEMENT_ltea_cf32, carriers_shape(facts, samples.shape.size[1]));
    check(ltea_ofdm_demodulate_offset(OBJECT(ofdm, in[0]), in[2].array ? read_unsigned(in[2]) : 0,
                                      in[3].array ? read_double(in[3]) : 0, samples.data,
                                      samples.length, grid.data, grid.length));
    out[0] = write_array(grid);
}
