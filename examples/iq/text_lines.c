#include "iq/text_lines.h"

#include <stdlib.h>
#include <string.h>

enum {
    CHUNK = 1 << 15 /* Bytes that are read at a time. It is even, as UTF-16 needs. */
};

/*
 * Signed and float samples have control characters among their bytes, and half of the bytes of cu8
 * are not ASCII. Text has neither, but for a few letters, and has digits and spaces.
 */
bool looks_like_text(byte_source *source)
{
    char text[2 * PEEK_BYTES];
    const size_t n_bytes = source_peek(source);
    const size_t length =
        to_utf8(detect_encoding(source->ahead, n_bytes), source->ahead, n_bytes, text);
    size_t n_ascii = 0;
    size_t n_digits_and_spaces = 0;
    for (size_t i = 0; i < length; i++) {
        const unsigned char c = (unsigned char)text[i];
        if (c == 0 || c == 0x7F || (c < ' ' && strchr("\t\n\f\r\x1A", c) == NULL)) {
            return false;
        }
        n_ascii += c < 0x80;
        n_digits_and_spaces += c <= ' ' || (c >= '0' && c <= '9');
    }
    return n_ascii > length * 3 / 4 && n_digits_and_spaces > length / 20;
}

text_lines lines_open(byte_source *source)
{
    const size_t n_bytes = source_peek(source);
    return (text_lines){.file = {.path = source->name, .text = allocate(4 * CHUNK, 1)},
                        .source = source,
                        .encoding = detect_encoding(source->ahead, n_bytes),
                        .capacity = 4 * CHUNK};
}

/* Moves the unread text to the front, and appends a chunk. Returns false at the end. */
static bool refill(text_lines *lines)
{
    const size_t n_unread = lines->end - lines->start;
    char *const old = lines->file.text;
    if (n_unread + 2 * CHUNK >= lines->capacity) {
        lines->capacity =
            2 * lines->capacity < MAX_LINE_BYTES ? 2 * lines->capacity : MAX_LINE_BYTES + 4 * CHUNK;
        lines->file.text = memcpy(allocate(lines->capacity, 1), old + lines->start, n_unread);
        free(old);
    } else if (lines->start > 0) {
        memmove(old, old + lines->start, n_unread);
    }
    unsigned char bytes[CHUNK];
    char *const added = lines->file.text + n_unread;
    const size_t n_bytes = source_read(lines->source, bytes, CHUNK);
    const size_t n_added = to_utf8(lines->encoding, bytes, n_bytes, added);
    added[n_added] = '\0';
    if (strlen(added) != n_added) {
        fail("%s is not text in UTF-8 or UTF-16; is --sample-format right?", lines->file.path);
    }
    lines->start = 0;
    lines->end = n_unread + n_added;
    return n_added > 0;
}

static bool is_plain(const char *line)
{
    while ((unsigned char)*line < 0x80 && *line != '\x1A' && *line != '\0') {
        line++;
    }
    return *line == '\0';
}

char *lines_next(text_lines *lines)
{
    if (lines->start == lines->end) {
        refill(lines);
    }
    lines->start += lines->after_return && lines->file.text[lines->start] == '\n';
    lines->file.line_number++;
    size_t length = 0;
    do {
        length += strcspn(lines->file.text + lines->start + length, "\r\n");
        if (length > MAX_LINE_BYTES) {
            text_fail(&lines->file,
                      "the line is longer than the limit of %d bytes; put each sample on its own",
                      MAX_LINE_BYTES);
        }
    } while (lines->start + length == lines->end && refill(lines));
    if (lines->start == lines->end) {
        return NULL;
    }
    char *const line = lines->file.text + lines->start;
    lines->after_return = line[length] == '\r';
    lines->start += length + (line[length] != '\0');
    line[length] = '\0';
    if (!is_plain(line)) {
        simplify_text(line);
    }
    return line;
}
