/* Payloads as hexadecimal text. */
#ifndef LTEA_IQ_HEX_H
#define LTEA_IQ_HEX_H

#include <stdint.h>
#include <stdio.h>

/* Counts the digits of --payload up to its end or one of `separators`. Fails on anything else. */
size_t count_payload_digits(const char *hex, const char *separators);

/* Reads 2 * n_bytes digits that have been counted. */
void parse_hex(const char *hex, uint8_t *bytes, size_t n_bytes);

void print_hex(FILE *stream, const uint8_t *bytes, size_t n_bytes);

#endif
