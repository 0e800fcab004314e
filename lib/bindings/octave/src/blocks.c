#include "blocks.h"

static size_t count_entries(argument input)
{
    return mxIsCell(input.array) ? mxGetNumberOfElements(input.array) : 1;
}

static argument entry_of(argument input, size_t index)
{
    if (!mxIsCell(input.array)) {
        return input;
    }
    const mxArray *const entry = mxGetCell(input.array, (mwIndex)index);
    return (argument){entry ? entry : mxCreateDoubleMatrix(0, 0, mxREAL),
                      join(input.name, "", index == 0 ? "{1}" : "{2}")};
}

buffer read_blocks(argument input, block_sizes sizes, size_t n_bytes)
{
    if (count_entries(input) != sizes.n_blocks) {
        fail("ltea:size", "%s must be %s", input.name,
             sizes.n_blocks == 1 ? "one transport block, as there is one codeword"
                                 : "a cell array of two transport blocks, one for each codeword");
    }
    const buffer payload = new_buffer(ELEMENT_uint8_t, vector_shape(n_bytes));
    uint8_t *bytes = payload.data;
    for (size_t block = 0; block < sizes.n_blocks; block++) {
        shape form = vector_shape(sizes.n_bits[block]);
        form.meaning = "the bits of the transport block";
        const buffer bits = read_array(entry_of(input, block), ELEMENT_bit, form);
        for (size_t i = 0; i < bits.length; i++) {
            bytes[i / 8] |= (uint8_t)(((const uint8_t *)bits.data)[i] << (7 - i % 8));
        }
        bytes += (bits.length + 7) / 8;
    }
    return payload;
}

static mxArray *write_block(const uint8_t *bytes, size_t n_bits)
{
    const buffer bits = new_buffer(ELEMENT_bit, vector_shape(n_bits));
    for (size_t i = 0; i < n_bits; i++) {
        ((uint8_t *)bits.data)[i] = bytes[i / 8] >> (7 - i % 8) & 1;
    }
    return write_array(bits);
}

mxArray *write_block_list(const uint8_t *payload, block_sizes sizes)
{
    mxArray *const list = mxCreateCellMatrix(1, (mwSize)sizes.n_blocks);
    for (size_t block = 0; block < sizes.n_blocks; block++) {
        mxSetCell(list, (mwIndex)block, write_block(payload, sizes.n_bits[block]));
        payload += (sizes.n_bits[block] + 7) / 8;
    }
    return list;
}

mxArray *write_blocks(const uint8_t *payload, block_sizes sizes)
{
    return sizes.n_blocks == 1 ? write_block(payload, sizes.n_bits[0])
                               : write_block_list(payload, sizes);
}

harq_list read_harq(argument input)
{
    const size_t length = input.array ? count_entries(input) : 0;
    if (length > LTEA_MAX_CODEWORDS) {
        fail("ltea:size", "%s has %zu buffers, but there are at most two codewords", input.name,
             length);
    }
    const harq_list list = {length ? allocate(length, sizeof *list.buffers) : NULL, length};
    for (size_t i = 0; i < length; i++) {
        list.buffers[i] = OBJECT(harq_buffer, entry_of(input, i));
    }
    return list;
}
