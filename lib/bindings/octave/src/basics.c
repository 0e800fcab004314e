/* The package itself, the standard's tables and random numbers. */
#include "command.h"

/*
 * [version, kernels] = ltea_version()
 *
 * Gives the library's version, and the instruction set in use: 'generic', 'avx2' or 'avx512'.
 */
COMMAND(version)
{
    out[0] = mxCreateString(ltea_version());
    out[1] = mxCreateString(ltea_kernel_level());
}

/*
 * ltea_destroy(handle)
 *
 * Frees any handle now. That is seldom needed, as a handle is freed with its last copy.
 * Destroying it again does nothing, and any other use of it is an error.
 */
COMMAND(destroy)
{
    close_handle(in[0]);
}

/*
 * count = ltea_open_handles()
 *
 * Counts the handles that have been created and not yet freed.
 */
COMMAND(open_handles)
{
    out[0] = mxCreateDoubleScalar((double)count_handles());
}

/*
 * carrier = ltea_numerology_get(bandwidth[, cyclic_prefix, fft_size])
 *
 * Gives a carrier's dimensions, such as n_subcarriers, n_symbols, n_samples and sample_rate_hz.
 *
 *   bandwidth      '1.4 MHz', '3 MHz', '5 MHz', '10 MHz', '15 MHz' or '20 MHz'.
 *   cyclic_prefix  'normal', the default, or 'extended'.
 *   fft_size       The sample rate over 15 kHz. The default, 0, is the standard rate.
 */
COMMAND(numerology_get)
{
    const handle_facts facts = carrier_facts(
        READ_ENUM(bandwidth, in[0]), in[1].array ? READ_ENUM(cyclic_prefix, in[1]) : LTEA_CP_NORMAL,
        in[2].array ? read_size(in[2]) : 0, 1, 1);
    out[0] = WRITE(numerology, &facts.carrier);
}

/*
 * [modulation, tbs_index] = ltea_mcs_lookup(table, mcs)
 *
 * Looks up an uplink MCS, 0 to 28, in the table '64qam', '256qam' or '16qam' (TS 36.213, 8.6.1).
 */
COMMAND(mcs_lookup)
{
    ltea_modulation modulation = LTEA_QPSK;
    unsigned tbs_index = 0;
    check(ltea_mcs_lookup(READ_ENUM(mcs_table, in[0]), read_unsigned(in[1]), &modulation,
                          &tbs_index));
    out[0] = WRITE_ENUM(modulation, modulation);
    out[1] = mxCreateDoubleScalar(tbs_index);
}

/*
 * n_bits = ltea_tbs_lookup(tbs_index, n_prb, n_layers)
 *
 * Looks up a transport block size, without the CRC (TS 36.213, 7.1.7.2).
 */
COMMAND(tbs_lookup)
{
    size_t n_bits = 0;
    check(
        ltea_tbs_lookup(read_unsigned(in[0]), read_unsigned(in[1]), read_unsigned(in[2]), &n_bits));
    out[0] = mxCreateDoubleScalar((double)n_bits);
}

/*
 * precoder = ltea_codebook_entry(codebook, n_tx, n_layers, index)
 *
 * Gives a precoder, tx x layers, such as for the `precoders` of a PUSCH grant. The codebook is
 * 'rel10' for the uplink, or 'rel8' for the downlink. As in the standard, the index is from 0.
 */
COMMAND(codebook_entry)
{
    const ltea_codebook codebook = READ_ENUM(codebook, in[0]);
    const unsigned n_tx = read_unsigned(in[1]), n_layers = read_unsigned(in[2]);
    buffer precoder = new_buffer(ELEMENT_ltea_cf32, vector_shape(LTEA_MAX_TX * LTEA_MAX_LAYERS));
    check(ltea_codebook_entry(codebook, n_tx, n_layers, read_unsigned(in[3]), precoder.data,
                              precoder.length));
    precoder.shape = matrix_shape("tx x layers", n_tx, n_layers, 1);
    precoder.length = (size_t)n_tx * n_layers;
    out[0] = write_array(precoder);
}

/*
 * generator = ltea_random_create(seed[, stream])
 *
 * Creates a generator that draws what the C library draws for this seed and stream (default 0).
 * Give numbers above 2^53 as uint64.
 */
COMMAND(random_create)
{
    CREATE(random, out[0], NO_FACTS, read_uint64(in[0]), in[1].array ? read_uint64(in[1]) : 0);
}

/*
 * bits = ltea_random_bits(generator, n_bits)
 *
 * Draws a column of random bits.
 */
COMMAND(random_bits)
{
    const buffer bits = new_buffer(ELEMENT_bit, vector_shape(read_size(in[1])));
    check(ltea_random_bits(OBJECT(random, in[0]), bits.data, bits.length));
    out[0] = write_array(bits);
}

/*
 * samples = ltea_random_gaussian(generator, variance, n_samples)
 *
 * Draws a column of circular complex Gaussian samples, whose mean of abs(samples).^2 is `variance`.
 */
COMMAND(random_gaussian)
{
    const buffer samples = new_buffer(ELEMENT_ltea_cf32, vector_shape(read_size(in[2])));
    check(ltea_random_gaussian(OBJECT(random, in[0]), read_float(in[1]), samples.data,
                               samples.length));
    out[0] = write_array(samples);
}
