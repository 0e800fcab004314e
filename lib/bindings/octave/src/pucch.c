/* The uplink control channel. */
#include "command.h"

static const ltea_pucch_config *read_config(argument input)
{
    const shape square =
        matrix_shape("subcarriers x subcarriers", LTEA_PRB_SUBCARRIERS, LTEA_PRB_SUBCARRIERS, 1);
    const field_shape shapes[] = {{TYPE(pucch_config), "covariance", square},
                                  {TYPE(pucch_config), "error_covariance", square},
                                  {0}};
    return READ_SHAPED(pucch_config, input, shapes);
}

static const ltea_pucch_grant *read_grant(argument input)
{
    const field_shape shapes[] = {
        {TYPE(pucch_grant), "precoder", matrix_shape("a unitary matrix", 2, 2, 1)}, {0}};
    return READ_SHAPED(pucch_grant, input, shapes);
}

static handle_facts facts_of(const ltea_pucch_config *config)
{
    handle_facts facts = carrier_facts(config->bandwidth, config->cyclic_prefix, config->fft_size,
                                       config->n_tx, config->n_rx);
    facts.is_tdd = config->duplex == LTEA_DUPLEX_TDD;
    return facts;
}

/* Only responses may be 2, for DTX, and the library checks them. Of plain bits it reads the lowest.
 */
static buffer read_payload(argument input, const handle_facts *facts, const ltea_pucch_grant *grant)
{
    const bool has_responses =
        (grant->format == LTEA_PUCCH_1A || grant->format == LTEA_PUCCH_1B) &&
        (facts->is_tdd || grant->selection != LTEA_PUCCH_SELECTION_NONE || grant->sr_occasion);
    return read_array(input, has_responses ? ELEMENT_uint8_t : ELEMENT_bit, vector_shape(ANY));
}

/*
 * transmitter = ltea_pucch_transmitter_create(config)
 *
 * Creates a transmitter for any grant on the carrier of an ltea_pucch_config.
 */
COMMAND(pucch_transmitter_create)
{
    const ltea_pucch_config *const config = read_config(in[0]);
    CREATE(pucch_transmitter, out[0], facts_of(config), config);
}

/*
 * samples = ltea_pucch_transmit(transmitter, grant, bits)
 *
 * Turns control bits into one subframe of samples x tx. The format of the ltea_pucch_grant sets
 * how many there may be:
 *
 *   '1', '1a', '1b'  0, 1 and 2.
 *   '2'              1 to 13. In '2a' and '2b', 1 or 2 bits of HARQ-ACK follow.
 *   '3'              1 to 22.
 *
 * In '1a' and '1b' with channel selection, an SR occasion or TDD, each value is a response: 0 for
 * NACK, 1 for ACK or 2 for DTX. With sr_occasion, the last value is the scheduling request.
 */
COMMAND(pucch_transmit)
{
    const handle_facts *const facts = FACTS(pucch_transmitter, in[0]);
    const ltea_pucch_grant *const grant = read_grant(in[1]);
    const buffer bits = read_payload(in[2], facts, grant);
    const buffer samples =
        new_buffer(ELEMENT_ltea_cf32, signal_shape(facts->n_samples, facts->n_tx));
    check(ltea_pucch_transmit(OBJECT(pucch_transmitter, in[0]), grant, bits.data, bits.length,
                              samples.data, samples.length));
    out[0] = write_array(samples);
}

/*
 * grid = ltea_pucch_transmit_grid(transmitter, grant, bits)
 *
 * As ltea_pucch_transmit, but stops at the resource grid, subcarriers x symbols x tx.
 */
COMMAND(pucch_transmit_grid)
{
    const handle_facts *const facts = FACTS(pucch_transmitter, in[0]);
    const ltea_pucch_grant *const grant = read_grant(in[1]);
    const buffer bits = read_payload(in[2], facts, grant);
    const buffer grid = new_buffer(ELEMENT_ltea_cf32, grid_shape(&facts->carrier, facts->n_tx));
    check(ltea_pucch_transmit_grid(OBJECT(pucch_transmitter, in[0]), grant, bits.data, bits.length,
                                   grid.data, grid.length));
    out[0] = write_array(grid);
}

/*
 * receiver = ltea_pucch_receiver_create(config)
 *
 * Creates a receiver for any grant on the carrier of an ltea_pucch_config.
 */
COMMAND(pucch_receiver_create)
{
    const ltea_pucch_config *const config = read_config(in[0]);
    CREATE(pucch_receiver, out[0], facts_of(config), config);
}

/*
 * [bits, result] = ltea_pucch_receive(receiver, grant, samples, n_bits)
 *
 * Recovers n_bits control bits from one subframe of samples x rx. If result.detected is false, the
 * UE sent nothing (DTX), and the bits are only a guess. The result also has snr_db.
 */
COMMAND(pucch_receive)
{
    const handle_facts *const facts = FACTS(pucch_receiver, in[0]);
    const buffer samples =
        read_array(in[2], ELEMENT_ltea_cf32, signal_shape(facts->n_samples, facts->n_rx));
    const buffer bits = new_buffer(ELEMENT_bit, vector_shape(read_size(in[3])));
    ltea_pucch_result *const result = NEW(pucch_result);
    check(ltea_pucch_receive(OBJECT(pucch_receiver, in[0]), read_grant(in[1]), samples.data,
                             samples.length, bits.data, bits.length, result));
    out[0] = write_array(bits);
    out[1] = WRITE(pucch_result, result);
}

/*
 * [bits, result] = ltea_pucch_receive_grid(receiver, grant, grid, n_bits[, knowledge])
 *
 * As ltea_pucch_receive, from subcarriers x symbols x rx. An ltea_pucch_knowledge tells the
 * receiver the true channel or noise.
 */
COMMAND(pucch_receive_grid)
{
    const handle_facts *const facts = FACTS(pucch_receiver, in[0]);
    const field_shape shapes[] = {{TYPE(pucch_knowledge), "response",
                                   response_shape(&facts->carrier, facts->n_rx, facts->n_tx)},
                                  {0}};
    const buffer grid =
        read_array(in[2], ELEMENT_ltea_cf32, grid_shape(&facts->carrier, facts->n_rx));
    const buffer bits = new_buffer(ELEMENT_bit, vector_shape(read_size(in[3])));
    ltea_pucch_result *const result = NEW(pucch_result);
    check(ltea_pucch_receive_grid(OBJECT(pucch_receiver, in[0]), read_grant(in[1]), grid.data,
                                  grid.length,
                                  in[4].array ? READ_SHAPED(pucch_knowledge, in[4], shapes) : NULL,
                                  bits.data, bits.length, result));
    out[0] = write_array(bits);
    out[1] = WRITE(pucch_result, result);
}
