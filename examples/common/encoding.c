#include "common/encoding.h"

#include "common/fail.h"

#include <string.h>

text_encoding detect_encoding(const unsigned char *bytes, size_t n_bytes)
{
    if (n_bytes >= 2 && ((bytes[0] == 0xFE && bytes[1] == 0xFF) || bytes[0] == 0)) {
        return ENCODING_UTF16_BE;
    }
    if (n_bytes >= 2 && ((bytes[0] == 0xFF && bytes[1] == 0xFE) || bytes[1] == 0)) {
        return ENCODING_UTF16_LE;
    }
    return ENCODING_UTF8;
}

/* Surrogates can only be in titles and comments, so they need not be paired. */
size_t to_utf8(text_encoding encoding, const unsigned char *bytes, size_t n_bytes, char *text)
{
    if (encoding == ENCODING_UTF8) {
        memcpy(text, bytes, n_bytes);
        return n_bytes;
    }
    const bool big_endian = encoding == ENCODING_UTF16_BE;
    size_t n = 0;
    for (size_t i = 0; i + 1 < n_bytes; i += 2) {
        const unsigned unit = (unsigned)bytes[i + !big_endian] << 8 | bytes[i + big_endian];
        if (unit >= 0x800) {
            text[n++] = (char)(0xE0 | unit >> 12);
        }
        if (unit >= 0x80) {
            text[n++] = (char)(unit >= 0x800 ? 0x80 | (unit >> 6 & 0x3F) : 0xC0 | unit >> 6);
        }
        text[n++] = (char)(unit >= 0x80 ? 0x80 | (unit & 0x3F) : unit);
    }
    return n;
}

void simplify_text(char *text)
{
    static const struct {
        const char *fancy, *plain;
    } forms[] = {{"\xEF\xBB\xBF", ""},  {"\xE2\x80\x8B", ""},  {"\x1A", ""},
                 {"\xE2\x88\x92", "-"}, {"\xE2\x80\x93", "-"}, {"\xC2\xA0", " "},
                 {"\xE2\x80\xAF", " "}, {"\r\n", "\n"},        {"\r", "\n"}};
    char *out = text;
    for (const char *in = text; *in != '\0';) {
        if (in[0] == '\xEF' && in[1] == '\xBC' && (unsigned char)in[2] > 0x80) {
            *out++ = (char)((unsigned char)in[2] - 0x60); /* The full-width forms of ASCII. */
            in += 3;
            continue;
        }
        size_t i = 0;
        while (i < COUNT(forms) && (*in != *forms[i].fancy ||
                                    strncmp(in, forms[i].fancy, strlen(forms[i].fancy)) != 0)) {
            i++;
        }
        const char *const kept = i < COUNT(forms) ? forms[i].plain : in;
        const char first = *kept;
        in += i < COUNT(forms) ? strlen(forms[i].fancy) : 1;
        *out = first;
        out += first != '\0';
    }
    *out = '\0';
}
