/**
 * @file
 * The modulation and coding schemes (MCS) and transport block sizes (TBS) of the PDSCH
 * (TS 36.213, 7.1.7). They share the table of sizes with the uplink, which is in numerology.h.
 *
 * @code
 * ltea_modulation modulation; // It will be 16QAM,
 * unsigned tbs_index;
 * size_t n_bits;              // with 12960 bits on 50 resource blocks.
 * ltea_pdsch_mcs_lookup(LTEA_MCS_TABLE_64QAM, 14, &modulation, &tbs_index);
 * ltea_pdsch_tbs_lookup(&cell, subframe, tbs_index, 50, 1, &n_bits);
 * @endcode
 */
#ifndef LTEA_DOWNLINK_MCS_H
#define LTEA_DOWNLINK_MCS_H

#include <lteaphy/cell.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The limits of the downlink's tables. */
enum {
    LTEA_MAX_DOWNLINK_MCS = 31, /**< The highest value of a DCI's MCS field. */
    /** Stands for the TBS index of a retransmission, which keeps the size that its block had. */
    LTEA_TBS_INDEX_RESERVED = 255
};

/**
 * Looks up a modulation and coding scheme of the PDSCH (Tables 7.1.7.1-1 and 7.1.7.1-1A).
 *
 * @param table       LTEA_MCS_TABLE_64QAM or LTEA_MCS_TABLE_256QAM.
 * @param mcs         The MCS index, 0 to 31.
 * @param modulation  Receives the constellation.
 * @param tbs_index   Receives the row I_TBS. It is LTEA_TBS_INDEX_RESERVED from MCS 29 on, or from
 *                    28 on in the 256QAM table.
 */
LTEA_API ltea_status ltea_pdsch_mcs_lookup(ltea_mcs_table table, unsigned mcs,
                                           ltea_modulation *modulation, unsigned *tbs_index);

/**
 * Looks up the size of a user's transport block (7.1.7.2). It is that of ltea_tbs_lookup(), except
 * in DwPTS. There the resource blocks count for 3/4, or for 3/8 in special subframe configurations
 * 9 and 10, and 7 with the extended prefix.
 *
 * @param cell       The cell.
 * @param subframe   0 to 9. In TDD it is a downlink or special subframe.
 * @param tbs_index  The row I_TBS, from ltea_pdsch_mcs_lookup().
 * @param n_prb      The allocated resource blocks, from 1 to the cell's.
 * @param n_layers   The layers that carry this block, 1 to 4. Transmit diversity counts as 1.
 * @param n_bits     Receives the size in bits, without the CRC.
 */
LTEA_API ltea_status ltea_pdsch_tbs_lookup(const ltea_cell *cell, unsigned subframe,
                                           unsigned tbs_index, unsigned n_prb, unsigned n_layers,
                                           size_t *n_bits);

/**
 * Looks up the size of a block that DCI format 1C assigns (Table 7.1.7.2.3-1).
 *
 * @param tbs_index  The DCI's field, 0 to 31.
 * @param n_bits     Receives the size in bits, without the CRC: 40 to 1736.
 */
LTEA_API ltea_status ltea_format1c_tbs_lookup(unsigned tbs_index, size_t *n_bits);

/** A fixed reference channel (FRC) of the PDSCH, which has the normal prefix and FDD. */
typedef struct ltea_pdsch_frc {
    size_t size;              /**< Set by ltea_pdsch_frc_init(). */
    ltea_bandwidth bandwidth; /**< The cell's. */
    unsigned n_ports;         /**< The cell's CRS ports. */
    unsigned cfi;             /**< The control format indicator, 1 to 3. */
    unsigned n_prb;           /**< The allocation, which starts at resource block 0. */
    ltea_mcs_table table;     /**< The table that the two indices below refer to. */
    unsigned mcs;             /**< The MCS of each codeword, in all subframes but 0. */
    unsigned mcs_subframe0;   /**< The MCS in subframe 0, which has fewer resource elements. */
    unsigned subframes; /**< Bit i is set if subframe i carries data. Subframe 5 never does. */
} ltea_pdsch_frc;

/** Prepares a struct for ltea_pdsch_frc_lookup(). */
LTEA_API ltea_status ltea_pdsch_frc_init(ltea_pdsch_frc *frc, size_t size);

/**
 * Looks up a reference channel of TS 36.101, A.3.3: those that the single-carrier FDD requirements
 * of transmission modes 1 to 4 use. The error message lists them.
 *
 * @param name  Such as "R.11-2", in either case. R.1 is given for 10 MHz, and is the same at 20.
 * @param frc   Receives the channel.
 */
LTEA_API ltea_status ltea_pdsch_frc_lookup(const char *name, ltea_pdsch_frc *frc);

#ifdef __cplusplus
}
#endif

#endif
