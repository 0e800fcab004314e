/* Turns text as editors and spreadsheets save it into plain UTF-8. */
#ifndef LTEA_COMMON_ENCODING_H
#define LTEA_COMMON_ENCODING_H

#include <stddef.h>

typedef enum text_encoding {
    ENCODING_UTF8, /* Or any code page that extends ASCII. */
    ENCODING_UTF16_LE,
    ENCODING_UTF16_BE
} text_encoding;

/* Judges by a file's first two bytes: a byte-order mark, or the zero half of an ASCII character. */
text_encoding detect_encoding(const unsigned char *bytes, size_t n_bytes);

/* `text` needs room for twice `n_bytes`. Returns its length; no zero is put after it. */
size_t to_utf8(text_encoding encoding, const unsigned char *bytes, size_t n_bytes, char *text);

/*
 * Replaces what word processors put for a minus or a space, drops byte-order marks, and ends every
 * line with "\n".
 */
void simplify_text(char *text);

#endif
