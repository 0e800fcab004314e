/* Fading channels with noise. */
#include "command.h"

static shape correlation_shape(size_t n_pairs)
{
    return matrix_shape("antenna pairs x antenna pairs", n_pairs, n_pairs, 1);
}

static ltea_channel_config *read_config(argument input)
{
    const ltea_channel_config *const plain = PEEK(channel_config, input);
    const field_shape shapes[] = {
        {TYPE(channel_config), "correlation", correlation_shape((size_t)plain->n_rx * plain->n_tx)},
        {TYPE(channel_config), "static_gains",
         matrix_shape("rx x tx", plain->n_rx, plain->n_tx, 1)},
        {0}};
    return READ_SHAPED(channel_config, input, shapes);
}

/*
 * config = ltea_channel_config_set_scenario(config, name)
 *
 * Sets a channel config, which already has its antennas, to a named condition of TS 36.104 or
 * TS 36.101, annex B: a high-speed train such as 'hst1', 'hst3' or 'hst-ue', or the moving
 * propagation 'moving1' or 'moving2'.
 */
COMMAND(channel_config_set_scenario)
{
    ltea_channel_config *const config = read_config(in[0]);
    check(ltea_channel_config_set_scenario(config, read_string(in[1])));
    out[0] = REWRITE(channel_config, config, in[0].array);

    /* A scenario drops custom paths, and may bring its own gains. */
    if (config->n_paths == 0) {
        set_field(out[0], "delays_ns", mxCreateDoubleMatrix(0, 0, mxREAL));
        set_field(out[0], "powers_db", mxCreateDoubleMatrix(0, 0, mxREAL));
    }
    const size_t n_rows = config->static_gains ? config->n_rx : 0;
    const buffer gains =
        new_buffer(ELEMENT_ltea_cf32, matrix_shape("", n_rows, n_rows ? config->n_tx : 0, 1));
    for (size_t i = 0; config->static_gains && i < gains.length; i++) {
        ((ltea_cf32 *)gains.data)[i] = config->static_gains[i];
    }
    set_field(out[0], "static_gains", write_array(gains));
}

/*
 * correlation = ltea_correlation_3gpp(n_rx, n_tx, level)
 *
 * Gives the antenna correlation 'low', 'medium' or 'high' of TS 36.104, B.5.2, for the field
 * `correlation` of an ltea_channel_config.
 */
COMMAND(correlation_3gpp)
{
    enum {
        MAX_PAIRS = LTEA_MAX_RX * LTEA_MAX_TX
    };
    const unsigned n_rx = read_unsigned(in[0]), n_tx = read_unsigned(in[1]);
    buffer matrix = new_buffer(ELEMENT_ltea_cf32, correlation_shape(MAX_PAIRS));
    check(ltea_correlation_3gpp(n_rx, n_tx, READ_ENUM(correlation_level, in[2]), matrix.data,
                                matrix.length));
    matrix.shape = correlation_shape((size_t)n_rx * n_tx);
    matrix.length = matrix.shape.size[0] * matrix.shape.size[1];
    out[0] = write_array(matrix);
}

/*
 * channel = ltea_channel_create(config)
 *
 * Creates a channel from an ltea_channel_config, with seed 0. Its mean power gain is 1.
 */
COMMAND(channel_create)
{
    const ltea_channel_config *const config = read_config(in[0]);
    CREATE(channel, out[0],
           carrier_facts(config->bandwidth, config->cyclic_prefix, config->fft_size, config->n_tx,
                         config->n_rx),
           config);
}

/*
 * ltea_channel_reset(channel, seed[, stream])
 *
 * Starts a new realisation of the fading and the noise, at subframe 0. Each pair of a seed and a
 * stream (default 0) has its own, which is the same as in C.
 */
COMMAND(channel_reset)
{
    check(ltea_channel_reset(OBJECT(channel, in[0]), read_uint64(in[1]),
                             in[2].array ? read_uint64(in[2]) : 0));
}

/*
 * ltea_channel_skip(channel, n_subframes)
 *
 * Advances the channel's clock by subframes in which nothing is sent, as between retransmissions.
 */
COMMAND(channel_skip)
{
    check(ltea_channel_skip(OBJECT(channel, in[0]), read_unsigned(in[1])));
}

/*
 * subframe = ltea_channel_subframe(channel)
 *
 * Gives the subframe that the channel's clock is in, counted from 0 at the last reset.
 */
COMMAND(channel_subframe)
{
    out[0] = mxCreateDoubleScalar(ltea_channel_subframe(OBJECT(channel, in[0])));
}

/*
 * n_samples = ltea_channel_latency(channel)
 *
 * Gives the samples by which a channel with `streaming` delays its output. For others it is 0.
 */
COMMAND(channel_latency)
{
    out[0] = mxCreateDoubleScalar((double)ltea_channel_latency(OBJECT(channel, in[0])));
}

/*
 * ltea_channel_set_timing_advance(channel, advance_ns)
 *
 * Makes all paths arrive this much earlier from now on, up to the config's max_timing_advance_ns.
 */
COMMAND(channel_set_timing_advance)
{
    check(ltea_channel_set_timing_advance(OBJECT(channel, in[0]), read_double(in[1])));
}

/*
 * received = ltea_channel_apply(channel, noise_variance, sent)
 *
 * Passes any number of samples x tx through the channel, adds noise, advances the clock, and gives
 * samples x rx. For an SNR per resource element, noise_variance is 10^(-snr_db / 10).
 */
COMMAND(channel_apply)
{
    const handle_facts *const facts = FACTS(channel, in[0]);
    const buffer sent = read_array(in[2], ELEMENT_ltea_cf32, signal_shape(ANY, facts->n_tx));
    const buffer received =
        new_buffer(ELEMENT_ltea_cf32, signal_shape(sent.shape.size[0], facts->n_rx));
    check(ltea_channel_apply(OBJECT(channel, in[0]), read_float(in[1]), sent.data, sent.length,
                             received.data, received.length));
    out[0] = write_array(received);
}

/*
 * received = ltea_channel_apply_grid(channel, noise_variance, sent)
 *
 * As ltea_channel_apply, from one subframe's subcarriers x symbols x tx to subcarriers x symbols x
 * rx. It is faster, and has no interference between symbols or subcarriers.
 */
COMMAND(channel_apply_grid)
{
    const handle_facts *const facts = FACTS(channel, in[0]);
    const buffer sent =
        read_array(in[2], ELEMENT_ltea_cf32, grid_shape(&facts->carrier, facts->n_tx));
    const buffer received = new_buffer(ELEMENT_ltea_cf32, grid_shape(&facts->carrier, facts->n_rx));
    check(ltea_channel_apply_grid(OBJECT(channel, in[0]), read_float(in[1]), sent.data, sent.length,
                                  received.data, received.length));
    out[0] = write_array(received);
}

/*
 * response = ltea_channel_response(channel, subframe)
 *
 * Gives the true frequency response, subcarriers x symbols x rx x tx, of any past or future
 * subframe, counted from 0 at the last reset. The clock does not move.
 */
COMMAND(channel_response)
{
    const handle_facts *const facts = FACTS(channel, in[0]);
    const buffer response =
        new_buffer(ELEMENT_ltea_cf32, response_shape(&facts->carrier, facts->n_rx, facts->n_tx));
    check(ltea_channel_response(OBJECT(channel, in[0]), read_unsigned(in[1]), response.data,
                                response.length));
    out[0] = write_array(response);
}
