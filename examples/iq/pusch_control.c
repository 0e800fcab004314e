#include "iq/pusch_control.h"

#include <string.h>

enum {
    ACK,
    RI,
    CQI
};

const option control_message_options[] = {
    HEADING("Control information"),
    [1 + ACK] = {"--ack", "BITS", "with --ack-bits: the HARQ-ACK, where 1 is ACK; default random"},
    [1 + RI] = {"--ri", "BITS", "with --ri-bits: the rank indicator; default random"},
    [1 + CQI] = {"--cqi", "BITS", "with --cqi-bits: the report; default random"},
    {NULL, NULL, NULL},
};

/* One field of a payload. */
typedef struct field {
    size_t start, n_bits;
    ltea_uci_verdict verdict;
} field;

/* Without a result, the report's length follows the RI in the payload. */
static field field_of(const pusch_link *link, const uint8_t *payload,
                      const ltea_pusch_result *result, size_t index)
{
    const ltea_uci_layout where = uci_layout_of(&link->config, &link->grant);
    if (index == ACK) {
        return (field){where.ack_start, where.ri_start - where.ack_start,
                       result != NULL ? result->ack : LTEA_UCI_RECEIVED};
    }
    if (index == RI) {
        return (field){where.ri_start, where.cqi_start - where.ri_start,
                       result != NULL ? result->ri : LTEA_UCI_RECEIVED};
    }
    return result != NULL
               ? (field){where.cqi_start, result->n_cqi_bits, result->cqi}
               : (field){where.cqi_start,
                         report_length(&link->config, &link->grant, payload + where.ri_start),
                         LTEA_UCI_RECEIVED};
}

static size_t length_of(const char *digits)
{
    return digits != NULL ? strlen(digits) : 0;
}

control_digits read_control_digits(command_line *line, const pusch_link *link)
{
    control_digits message = {{NULL}};
    const ltea_uci_format *const uci = link->grant.uci;
    if (uci == NULL) {
        return message;
    }
    size_t lengths[] = {uci->n_ack_bits, uci->n_ri_bits, uci->n_cqi_bits};
    for (size_t i = 0; i < N_CONTROL_FIELDS; i++) {
        const char *const name = control_message_options[1 + i].name;
        const char *const digits = message.fields[i] = option_text(line, name, NULL);
        if (digits != NULL && i == CQI && uci->cqi_lengths != NULL) {
            option_require(line, "--ri", "to choose the length of --cqi");
            uint8_t ri[LTEA_MAX_RI_BITS] = {0};
            for (size_t bit = 0; bit < length_of(message.fields[RI]); bit++) {
                ri[bit] = message.fields[RI][bit] == '1';
            }
            lengths[CQI] = report_length(&link->config, &link->grant, ri);
        }
        if (digits != NULL && (strlen(digits) != lengths[i] || strspn(digits, "01") < lengths[i])) {
            fail("%s is \"%s\"; %s-bits asks for %zu digits, each 0 or 1", name, digits, name,
                 lengths[i]);
        }
    }
    return message;
}

void fill_control(const pusch_link *link, const control_digits *message, ltea_random *random,
                  uint8_t *payload)
{
    const size_t start = field_of(link, payload, NULL, ACK).start;
    check(ltea_random_bits(random, payload + start, link->n_bytes - start));
    for (size_t i = 0; i < N_CONTROL_FIELDS; i++) {
        uint8_t *const bits = payload + field_of(link, payload, NULL, i).start;
        for (size_t bit = 0; bit < length_of(message->fields[i]); bit++) {
            bits[bit] = message->fields[i][bit] == '1';
        }
    }
}

static void print_bits(FILE *stream, const uint8_t *payload, field own)
{
    for (size_t bit = 0; own.verdict != LTEA_UCI_DTX && bit < own.n_bits; bit++) {
        fputc('0' + payload[own.start + bit], stream);
    }
}

void print_control(FILE *stream, const pusch_link *link, const uint8_t *payload,
                   const ltea_pusch_result *result)
{
    static const char *const marks[] = {"", "", "?", "dtx"};
    for (size_t i = 0; i < N_CONTROL_FIELDS; i++) {
        const field own = field_of(link, payload, result, i);
        if (own.n_bits > 0) {
            fprintf(stream, " %s=", control_message_options[1 + i].name + strlen("--"));
            print_bits(stream, payload, own);
            fputs(marks[own.verdict], stream);
        }
    }
}

void write_control(FILE *stream, const pusch_link *link, const uint8_t *payload,
                   const ltea_pusch_result *result)
{
    static const char *const verdicts[] = {"", "received", "unreliable", "dtx"};
    for (size_t i = 0; i < N_CONTROL_FIELDS; i++) {
        const field own = field_of(link, payload, result, i);
        fprintf(stream, ",%s,", verdicts[own.verdict]);
        print_bits(stream, payload, own);
    }
}
