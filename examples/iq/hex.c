#include "iq/hex.h"

#include "common/fail.h"

#include <stdlib.h>
#include <string.h>

size_t count_payload_digits(const char *hex, const char *separators)
{
    const size_t n_digits = strspn(hex, "0123456789abcdefABCDEF");
    if (strchr(separators, hex[n_digits]) == NULL) {
        fail("--payload must be hexadecimal; character %zu is not", n_digits + 1);
    }
    return n_digits;
}

void parse_hex(const char *hex, uint8_t *bytes, size_t n_bytes)
{
    for (size_t i = 0; i < n_bytes; i++) {
        bytes[i] = (uint8_t)strtoul((const char[]){hex[2 * i], hex[2 * i + 1], 0}, NULL, 16);
    }
}

void print_hex(FILE *stream, const uint8_t *bytes, size_t n_bytes)
{
    /* In runs, since standard error has no buffer. */
    char digits[1024];
    size_t n_digits = 0;
    for (size_t i = 0; i < n_bytes; i++) {
        digits[n_digits++] = "0123456789abcdef"[bytes[i] >> 4];
        digits[n_digits++] = "0123456789abcdef"[bytes[i] & 15];
        if (n_digits == sizeof digits || i + 1 == n_bytes) {
            fwrite(digits, 1, n_digits, stream);
            n_digits = 0;
        }
    }
}
