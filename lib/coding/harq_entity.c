/*
 * Synchronous stop-and-wait HARQ, as on the LTE uplink. The processes take the uplink subframes in
 * turn, which is also the standard's timing for every TDD configuration. A process repeats each
 * transport block, with the redundancy versions 0, 2, 3, 1, until it is acknowledged or has been
 * sent max_transmissions times. Blocks that share one ACK (ACK bundling) are repeated until all of
 * them have been decoded.
 */
#include "base/memory.h"
#include "base/structs.h"
#include "coding/harq_timing.h"
#include "standard/frame.h"

#include <lteaphy/harq.h>
#include <lteaphy/numerology.h>

enum {
    MAX_PROCESSES = 16,
    MAX_BLOCKS = LTEA_MAX_CARRIERS * LTEA_MAX_CODEWORDS
};

/* The state of one transport block of one process. */
typedef struct block_state {
    ltea_harq_buffer *buffer;
    unsigned n_sent; /* Its transmissions so far. */
    bool delivered;  /* Its CRC has held in one of them. */
} block_state;

struct ltea_harq_entity {
    ltea_harq_entity_config config;
    block_state blocks[MAX_PROCESSES * MAX_BLOCKS]; /* [process][block] */
};

static const ltea_harq_entity_config defaults = {
    .n_processes = 8, .max_transmissions = 4, .n_blocks = 1, .n_bundled = 1};

ltea_status ltea_harq_entity_config_init(ltea_harq_entity_config *config, size_t size)
{
    return LTEA_STRUCT_INIT(config, size, defaults);
}

ltea_status ltea_harq_transmission_init(ltea_harq_transmission *transmission, size_t size)
{
    static const ltea_harq_transmission empty;
    return LTEA_STRUCT_INIT(transmission, size, empty);
}

ltea_status ltea_harq_entity_create(const ltea_harq_entity_config *config,
                                    ltea_harq_entity **entity)
{
    LTEA_STRUCT_READ(ltea_harq_entity_config, settings, config, defaults);
    LTEA_REQUIRE_POINTER(entity);
    LTEA_REQUIRE_RANGE(settings.n_processes, 1, MAX_PROCESSES);
    LTEA_REQUIRE_RANGE(settings.max_transmissions, 1, 32);
    LTEA_REQUIRE_RANGE(settings.n_blocks, 1, MAX_BLOCKS);
    LTEA_REQUIRE(settings.n_bundled > 0 && settings.n_blocks % settings.n_bundled == 0,
                 "n_bundled is %u; it must divide n_blocks, %u", settings.n_bundled,
                 settings.n_blocks);
    LTEA_TRY(ltea_check_frame(settings.duplex, settings.tdd_config));
    if (settings.duplex == LTEA_DUPLEX_TDD) {
        const unsigned standard = ltea_count_uplink_processes(settings.duplex, settings.tdd_config);
        LTEA_REQUIRE(settings.n_processes == standard ||
                         settings.n_processes == defaults.n_processes,
                     "n_processes is %u; TDD configuration %u has %u", settings.n_processes,
                     settings.tdd_config, standard);
        settings.n_processes = standard;
    }
    LTEA_NEW(ltea_harq_entity, self, status)
    self->config = settings;
    for (size_t i = 0;
         settings.max_bits > 0 && status == LTEA_OK && i < settings.n_processes * settings.n_blocks;
         i++) {
        status = ltea_harq_buffer_create(settings.max_bits, &self->blocks[i].buffer);
    }
    if (status != LTEA_OK) {
        ltea_harq_entity_destroy(self);
        return status;
    }
    *entity = self;
    return LTEA_OK;
}

void ltea_harq_entity_destroy(ltea_harq_entity *entity)
{
    for (size_t i = 0; entity != NULL && i < LTEA_COUNT(entity->blocks); i++) {
        ltea_harq_buffer_destroy(entity->blocks[i].buffer);
    }
    free(entity);
}

/* Makes these blocks ready for new data. */
static void flush_blocks(block_state *blocks, size_t n_blocks)
{
    for (block_state *block = blocks; block < blocks + n_blocks; block++) {
        *block = (block_state){.buffer = block->buffer};
        if (block->buffer != NULL) {
            (void)ltea_harq_buffer_reset(block->buffer);
        }
    }
}

ltea_status ltea_harq_entity_reset(ltea_harq_entity *entity)
{
    LTEA_REQUIRE_POINTER(entity);
    flush_blocks(entity->blocks, LTEA_COUNT(entity->blocks));
    return LTEA_OK;
}

static ltea_status find_process(const ltea_harq_entity_config *config, uint64_t subframe,
                                unsigned *process)
{
    LTEA_TRY(ltea_check_uplink_subframe(config->duplex, config->tdd_config,
                                        (unsigned)(subframe % LTEA_FRAME_SUBFRAMES)));
    const uint64_t turn = ltea_count_uplink_subframes(config->duplex, config->tdd_config, subframe);
    *process = (unsigned)(turn % config->n_processes);
    return LTEA_OK;
}

ltea_status ltea_harq_entity_next(const ltea_harq_entity *entity, uint64_t subframe, unsigned block,
                                  ltea_harq_transmission *transmission)
{
    static const unsigned rv_sequence[] = {0, 2, 3, 1};
    LTEA_REQUIRE_POINTER(entity);
    const ltea_harq_entity_config *const config = &entity->config;
    LTEA_REQUIRE_RANGE(block, 0, config->n_blocks - 1);
    LTEA_TRY(ltea_struct_check("transmission", transmission));
    unsigned process = 0;
    LTEA_TRY(find_process(config, subframe, &process));
    const block_state *const state = &entity->blocks[process * config->n_blocks + block];
    const ltea_harq_transmission next = {
        .process = process,
        .number = state->n_sent,
        .rv = config->chase ? 0 : rv_sequence[state->n_sent % LTEA_COUNT(rv_sequence)],
        .delivered = state->delivered,
        .buffer = state->buffer,
    };
    LTEA_STRUCT_WRITE(transmission, next);
    return LTEA_OK;
}

ltea_status ltea_harq_entity_report(ltea_harq_entity *entity, uint64_t subframe, const bool *crc_ok,
                                    size_t n_verdicts)
{
    LTEA_REQUIRE_POINTER(entity);
    LTEA_REQUIRE_POINTER(crc_ok);
    const ltea_harq_entity_config *const config = &entity->config;
    LTEA_REQUIRE_ELSE(LTEA_ERROR_LENGTH,
                      n_verdicts <= config->n_blocks && n_verdicts % config->n_bundled == 0,
                      "n_verdicts is %zu; it must be a multiple of %u, up to %u", n_verdicts,
                      config->n_bundled, config->n_blocks);
    unsigned process = 0;
    LTEA_TRY(find_process(config, subframe, &process));
    block_state *const blocks = &entity->blocks[process * config->n_blocks];
    for (size_t first = 0; first < n_verdicts; first += config->n_bundled) {
        bool acknowledged = true;
        for (size_t i = first; i < first + config->n_bundled; i++) {
            blocks[i].n_sent++;
            blocks[i].delivered = blocks[i].delivered || crc_ok[i];
            acknowledged = acknowledged && blocks[i].delivered;
        }
        if (acknowledged || blocks[first].n_sent == config->max_transmissions) {
            flush_blocks(blocks + first, config->n_bundled);
        }
    }
    return LTEA_OK;
}
