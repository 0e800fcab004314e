/* Reads a text file of any length line by line, in UTF-8 or UTF-16 and with any line endings. */
#ifndef LTEA_IQ_TEXT_LINES_H
#define LTEA_IQ_TEXT_LINES_H

#include "common/encoding.h"
#include "common/text_file.h"
#include "iq/byte_source.h"

enum {
    MAX_LINE_BYTES = 32 << 20
};

typedef struct text_lines {
    text_file file; /* For text_number() and text_fail(). Its `text` holds the unread lines. */
    byte_source *source;
    text_encoding encoding;
    size_t capacity;   /* Of file.text. */
    size_t start, end; /* Of its unread part. */
    bool after_return; /* The last line ended with CR, so an LF may follow. */
} text_lines;

/* Whether the source's next bytes are text. No binary samples of a signal or of noise pass. */
bool looks_like_text(byte_source *source);

/* Close it with text_close() on its `file`. */
text_lines lines_open(byte_source *source);

/* Returns the next line, simplified and without its ending, or NULL. It lasts until the next. */
char *lines_next(text_lines *lines);

#endif
