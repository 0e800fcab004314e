/* The control information (UCI) of pusch-tx and pusch-rx, as options and as text. */
#ifndef LTEA_IQ_PUSCH_CONTROL_H
#define LTEA_IQ_PUSCH_CONTROL_H

#include "iq/pusch_link.h"

#include <lteaphy/random.h>

#define CONTROL_COLUMNS "ack_verdict,ack_bits,ri_verdict,ri_bits,cqi_verdict,cqi_bits"

enum {
    N_CONTROL_FIELDS = 3
};

extern const option control_message_options[];

/* What to send as HARQ-ACK, RI and CQI, in digits. NULL stands for random bits. */
typedef struct control_digits {
    const char *fields[N_CONTROL_FIELDS];
} control_digits;

control_digits read_control_digits(command_line *line, const pusch_link *link);

/* The rest need a link with control information. This puts a message into its payload. */
void fill_control(const pusch_link *link, const control_digits *message, ltea_random *random,
                  uint8_t *payload);

/* Prints " ack=01 ri=dtx cqi=0110?", where "?" is unreliable. A transmitter's result is NULL. */
void print_control(FILE *stream, const pusch_link *link, const uint8_t *payload,
                   const ltea_pusch_result *result);

/* Prints the CSV fields of CONTROL_COLUMNS, each after a comma. */
void write_control(FILE *stream, const pusch_link *link, const uint8_t *payload,
                   const ltea_pusch_result *result);

#endif
