#include "sim/control.h"

#include <string.h>

size_t draw_control(const ltea_pusch_config *config, const ltea_pusch_grant *grant,
                    ltea_random *random, control_message *message, uint8_t *payload)
{
    const ltea_uci_layout where = uci_layout_of(config, grant);
    const size_t n_bits = where.n_bytes - where.ri_start;
    if (n_bits > 0) {
        check(ltea_random_bits(random, message->bits, n_bits));
    }
    memset(payload + where.ack_start, 1, where.ri_start - where.ack_start);
    memcpy(payload + where.ri_start, message->bits, n_bits);
    return where.n_bytes;
}

void judge_control(const ltea_pusch_config *config, const ltea_pusch_grant *grant,
                   const control_message *message, const uint8_t *decoded,
                   const ltea_pusch_result *result, control_errors *errors)
{
    const ltea_uci_format *const uci = grant->uci;
    const ltea_uci_layout where = uci_layout_of(config, grant);
    const unsigned n_cqi_bits = report_length(config, grant, message->bits);
    errors->n_messages++;
    for (size_t i = where.ack_start; i < where.ri_start; i++) {
        errors->n_acks_heard += decoded[i];
    }
    errors->n_wrong_ri += result->ri == LTEA_UCI_DTX ||
                          memcmp(decoded + where.ri_start, message->bits, uci->n_ri_bits) != 0;
    errors->n_wrong_cqi +=
        result->cqi == LTEA_UCI_DTX || result->n_cqi_bits != n_cqi_bits ||
        memcmp(decoded + where.cqi_start, message->bits + uci->n_ri_bits, n_cqi_bits) != 0;
}
