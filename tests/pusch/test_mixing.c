/* Where codeword mixing puts each modulation symbol (Berardinelli 2010, figure 7.6). */
#include "pusch/link.h"

enum {
    WIDTH = 72,
    DATA_SYMBOLS = 12,
    N_LAYERS = 2,
    ELEMENTS = 14 * WIDTH,
    N_SYMBOLS = DATA_SYMBOLS * N_LAYERS * WIDTH
};

/* Undoes the DFT of one row of a grid, and the layers' sharing of the power. */
static double complex despread(const ltea_cf32 *row, size_t place)
{
    double complex sum = 0;
    for (size_t k = 0; k < WIDTH; k++) {
        sum += widen(row[k]) * turns((double)(k * place) / WIDTH);
    }
    return sum * sqrt((double)N_LAYERS / WIDTH);
}

/*
 * A codeword moves on by one carrier with each SC-FDM symbol, and with data-symbol mixing also
 * with each modulation symbol before the DFT. The receiver must bring every symbol back.
 */
TEST_EACH(each_kind_of_mixing_moves_the_symbols_as_stated, 3 * 3)
{
    static const size_t counts[] = {2, 3, LTEA_MAX_CARRIERS};
    const ltea_mixing mixing = RUN % 3;
    const size_t n_carriers = counts[RUN / 3];
    test_link links[LTEA_MAX_CARRIERS];
    ltea_cf32 *symbols[LTEA_MAX_CARRIERS];
    const ltea_carrier_transmission *senders[LTEA_MAX_CARRIERS];
    const ltea_carrier_reception *receivers[LTEA_MAX_CARRIERS];
    for (size_t i = 0; i < n_carriers; i++) {
        test_link *const link = &links[i];
        *link = link_plan(LTEA_BANDWIDTH_1_4_MHZ, N_LAYERS, "A5-2");
        link->config.n_tx = link->grant.n_layers = N_LAYERS;
        link_open(link);
        link_new_payload(link);
        symbols[i] = BUFFER(ltea_cf32, N_SYMBOLS);
        OK(ltea_pusch_sent_symbols(link->transmitter, &link->grant, link->payload, link->n_bytes,
                                   symbols[i], N_SYMBOLS));
        ltea_carrier_transmission *const sender = BUFFER(ltea_carrier_transmission, 1);
        ltea_carrier_reception *const receiver = BUFFER(ltea_carrier_reception, 1);
        OK(ltea_carrier_transmission_init(sender, sizeof *sender));
        OK(ltea_carrier_reception_init(receiver, sizeof *receiver));
        sender->transmitter = link->transmitter;
        sender->payload = link->payload;
        receiver->receiver = link->receiver;
        receiver->payload = link->decoded;
        receiver->result = &link->result;
        receiver->grant = sender->grant = &link->grant;
        receiver->grid = sender->grid = link->sent;
        receiver->n_grid = sender->n_grid = N_LAYERS * ELEMENTS;
        receiver->n_bytes = sender->n_bytes = link->n_bytes;
        senders[i] = sender;
        receivers[i] = receiver;
    }
    OK(ltea_aggregate_transmit(mixing, senders, n_carriers));
    OK(ltea_aggregate_receive(mixing, receivers, n_carriers));
    for (size_t carrier = 0; carrier < n_carriers; carrier++) {
        /* Every seventh symbol meets each place, layer and SC-FDM symbol. */
        for (size_t i = 0; i < N_SYMBOLS; i += 7) {
            const size_t place = i % WIDTH;
            const size_t layer = i / WIDTH % N_LAYERS;
            const size_t symbol = i / WIDTH / N_LAYERS;
            const size_t steps = (mixing != LTEA_MIXING_NONE ? symbol : 0) +
                                 (mixing == LTEA_MIXING_DATA_SYMBOLS ? place : 0);
            const size_t n_pilots = (size_t)(symbol >= 3) + (symbol >= 9);
            const ltea_cf32 *const row = links[(carrier + steps) % n_carriers].sent +
                                         layer * ELEMENTS + (symbol + n_pilots) * WIDTH;
            EXPECT_NEAR(despread(row, place), widen(symbols[carrier][i]), 1e-5);
        }
        const test_link *const link = &links[carrier];
        EXPECT(link->result.crc_ok[0] && link->result.crc_ok[1]);
        EXPECT(memcmp(link->payload, link->decoded, link->n_bytes) == 0);
    }
    for (size_t i = 0; i < n_carriers; i++) {
        link_close(&links[i]);
    }
}
