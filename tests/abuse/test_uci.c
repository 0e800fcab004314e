/* Control information on PUSCH. Its format is spoiled inside a grant that is valid. */
#include "abuse/trial.h"

enum {
    SAMPLES = 1920,
    N_BYTES = 600 / 8 + 2 + 1 + 20
};

static const ltea_pusch_grant *with_uci(ltea_pusch_grant *grant, const ltea_uci_format *uci)
{
    grant->uci = uci;
    return grant;
}

#define GRANT with_uci(&grant, STRUCT_AS(ltea_uci_format, &uci, OPTIONAL))

TEST(control_information)
{
    DEFAULTS(ltea_pusch_config, config);
    DEFAULTS(ltea_pusch_grant, grant);
    DEFAULTS(ltea_uci_format, uci);
    OK(ltea_pusch_grant_set_frc(&grant, "A3-2"));
    config.bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
    config.max_iterations = 1;
    uci.n_ack_bits = 2;
    uci.n_ri_bits = 1;
    uci.cqi_lengths = (const unsigned[]){8, 20};
    uci.n_cqi_lengths = 2;
    TRY(ltea_uci_layout_get(STRUCT(ltea_pusch_config, config), GRANT, NUMBER(0),
                            RESULT(ltea_uci_layout)));
    grant.uci = &uci;
    ltea_pusch_transmitter *tx = NULL;
    ltea_pusch_receiver *rx = NULL;
    OK(ltea_pusch_transmitter_create(&config, &tx));
    OK(ltea_pusch_receiver_create(&config, &rx));
    TRY(ltea_pusch_transmit(tx, &grant, BITS(N_BYTES), OUT(ltea_cf32, SAMPLES)));
    TRY(ltea_pusch_receive(rx, &grant, SIGNAL(SAMPLES), NULL, 0, OUT(uint8_t, N_BYTES),
                           RESULT(ltea_pusch_result)));
    ltea_pusch_transmitter_destroy(tx);
    ltea_pusch_receiver_destroy(rx);
}
