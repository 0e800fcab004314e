/**
 * @file
 * Uplink control information (UCI) on PUSCH: HARQ-ACK, the rank indicator (RI), and the channel
 * quality report (CQI, with any PMI), with or without data (TS 36.212, 5.2.2.6 to 5.2.2.8 and
 * 5.2.4). A grant points to a description of its UCI, and the bits travel in the payload of the
 * usual calls, after the transport blocks and one per byte. To receive two ACKs with the data:
 *
 * @code
 * ltea_uci_format uci;
 * ltea_uci_layout where;
 * ltea_uci_format_init(&uci, sizeof uci);
 * ltea_uci_layout_init(&where, sizeof where);
 * uci.n_ack_bits = 2;
 * uci.ack_offset = 9;
 * grant.uci = &uci;
 * ltea_uci_layout_get(&config, &grant, 0, &where); // The payload has where.n_bytes.
 *
 * ltea_pusch_receive(receiver, &grant, samples, n_samples, NULL, 0, payload, where.n_bytes,
 *                    &result);
 * if (result.ack == LTEA_UCI_RECEIVED) { ... payload[where.ack_start + i] is 1 for ACK ... }
 * @endcode
 *
 * UCI needs SC-FDM. It cannot be combined with codeword mixing, or with a grant's `partner`; each
 * user of ltea_pusch_receive_users() may have its own.
 */
#ifndef LTEA_UCI_H
#define LTEA_UCI_H

#include <lteaphy/pusch.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The longest fields, in bits. */
enum {
    LTEA_MAX_ACK_BITS = 22,  /**< HARQ-ACK. */
    LTEA_MAX_RI_BITS = 22,   /**< The rank indicators of all cells. */
    LTEA_MAX_CQI_BITS = 4096 /**< The channel quality reports of all cells, without their CRC. */
};

/** What control information a PUSCH carries. Fields are 0, false or NULL, unless stated. */
typedef struct ltea_uci_format {
    size_t size; /**< Set by ltea_uci_format_init(). */
    /**
     * HARQ-ACK bits, 0 to 22, where 1 is ACK. From 12 on, the library sends the even and the odd
     * bits to two block codes.
     */
    unsigned n_ack_bits;
    unsigned ack_offset; /**< betaOffset-ACK-Index, 0 to 15 (TS 36.213, 8.6.3). Default 9. */
    /**
     * With TDD HARQ-ACK bundling of 1 or 2 bits: N_bundled of TS 36.213, 7.3, from 1 to 9. It
     * scrambles the ACK, so one from a UE that has counted otherwise reads as DTX. 0 is no
     * bundling.
     */
    unsigned n_bundled;
    unsigned n_ri_bits;  /**< RI bits, 0 to 22, the most significant first. */
    unsigned ri_offset;  /**< betaOffset-RI-Index, 0 to 12. Default 6. */
    unsigned n_cqi_bits; /**< The report's bits without its CRC, 0 to 4096. */
    unsigned cqi_offset; /**< betaOffset-CQI-Index, 2 to 15. Default 6. */
    /** Which of two codewords carries the report: the one with the higher MCS, or 0 for equal. */
    unsigned cqi_codeword;
    /**
     * In place of n_cqi_bits, a length that depends on the RI: entry i, from 1 to 4096, is for the
     * RI whose bits read i (rank i + 1, for one cell). The last entry also serves all higher
     * values.
     */
    const unsigned *cqi_lengths;
    size_t n_cqi_lengths; /**< Its length: 1 to 2^n_ri_bits, and at most 256. */
    /** The resource blocks of each block's first transmission. 0 stands for the grant's. */
    unsigned initial_n_prb[LTEA_MAX_CODEWORDS];
    /** Likewise its data symbols: 12 (10 with the extended prefix), or one less if shortened. */
    unsigned initial_n_symbols[LTEA_MAX_CODEWORDS];
    /**
     * For the receiver: the highest probability, 1e-30 to 1, that a bit is reported as ACK when the
     * UE sent no HARQ-ACK (DTX). It is reached at a low SNR, and falls far below this at a high
     * one. At 1 there is no DTX. Default 0.01, the limit of TS 36.104, 8.2.4.
     */
    double ack_false_alarm;
    /**
     * Without data: the report's length at rank 1, which sets the room for ACK and RI. 0 stands for
     * n_cqi_bits, or for the first of cqi_lengths.
     */
    unsigned n_cqi_bits_rank1;
    /**
     * The PUSCH has no transport block, and its report fills the allocation (5.2.4). The grant has
     * one layer, its n_bits is ignored, and `crc_ok` stays false.
     */
    bool without_data;
    uint8_t reserved[3]; /**< Zero. It fills what would otherwise be padding. */
} ltea_uci_format;

/** Where the fields lie in a payload, and how much of the subframe they take. */
typedef struct ltea_uci_layout {
    size_t size;            /**< Set by ltea_uci_layout_init(). */
    size_t ack_start;       /**< The index of the first HARQ-ACK bit, which follows the blocks. */
    size_t ri_start;        /**< That of the first RI bit. */
    size_t cqi_start;       /**< That of the first CQI bit. There is room for the longest report. */
    size_t n_bytes;         /**< The length of the payload, as from ltea_pusch_payload_size(). */
    unsigned n_cqi_bits;    /**< The length of the report for the given RI. */
    unsigned n_ack_symbols; /**< Q' of HARQ-ACK: its modulation symbols on each layer. */
    unsigned n_ri_symbols;  /**< Q' of the RI. */
    unsigned n_cqi_symbols; /**< Q' of the report, on each layer of its codeword. */
} ltea_uci_layout;

/** Sets the defaults: no field is sent. */
LTEA_API ltea_status ltea_uci_format_init(ltea_uci_format *format, size_t size);

/** Prepares a struct for ltea_uci_layout_get(). */
LTEA_API ltea_status ltea_uci_layout_init(ltea_uci_layout *layout, size_t size);

/**
 * Checks a grant and its UCI, and fills in their layout. A report that leaves no room for the data,
 * or has more bits than its allocation holds, is refused.
 *
 * @param config  The carrier and the antennas.
 * @param grant   The grant, without a partner. It may have no UCI.
 * @param ri      The RI's bits as a number. It matters only with ltea_uci_format::cqi_lengths.
 * @param layout  Receives the layout.
 */
LTEA_API ltea_status ltea_uci_layout_get(const ltea_pusch_config *config,
                                         const ltea_pusch_grant *grant, unsigned ri,
                                         ltea_uci_layout *layout);

#ifdef __cplusplus
}
#endif

#endif
