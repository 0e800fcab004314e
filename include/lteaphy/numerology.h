/**
 * @file
 * The dimensions of an LTE carrier, and the standard's MCS, block size and CQI tables.
 */
#ifndef LTEA_NUMEROLOGY_H
#define LTEA_NUMEROLOGY_H

#include <lteaphy/core.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The resource grid's fixed dimensions. */
enum {
    LTEA_PRB_SUBCARRIERS = 12,         /**< Subcarriers in a physical resource block (PRB). */
    LTEA_MAX_PRB = 100,                /**< Resource blocks in the widest carrier. */
    LTEA_MAX_CARRIERS = 5,             /**< Component carriers that can be aggregated. */
    LTEA_MAX_SYMBOLS = 14,             /**< Symbols in a subframe with the normal cyclic prefix. */
    LTEA_SLOTS = 2,                    /**< Slots in a subframe. */
    LTEA_SUBCARRIER_SPACING_HZ = 15000 /**< The distance between subcarriers. */
};

/** A channel bandwidth. Its value is its number of resource blocks, so 15 is 3 MHz. */
typedef enum ltea_bandwidth {
    LTEA_BANDWIDTH_1_4_MHZ = 6, /**< Sampled at 1.92 MHz. */
    LTEA_BANDWIDTH_3_MHZ = 15,  /**< Sampled at 3.84 MHz. */
    LTEA_BANDWIDTH_5_MHZ = 25,  /**< Sampled at 7.68 MHz. */
    LTEA_BANDWIDTH_10_MHZ = 50, /**< Sampled at 15.36 MHz. */
    LTEA_BANDWIDTH_15_MHZ = 75, /**< Sampled at 23.04 MHz. */
    LTEA_BANDWIDTH_20_MHZ = 100 /**< Sampled at 30.72 MHz. */
} ltea_bandwidth;

/** The cyclic prefix (TS 36.211, 5.6). */
typedef enum ltea_cyclic_prefix {
    LTEA_CP_NORMAL = 0,  /**< 4.7 us; 14 symbols in a subframe. */
    LTEA_CP_EXTENDED = 1 /**< 16.7 us; 12 symbols in a subframe. */
} ltea_cyclic_prefix;

/** How data symbols reach the subcarriers. */
typedef enum ltea_waveform {
    LTEA_WAVEFORM_SCFDM = 0, /**< Through a DFT: the standard's uplink. */
    LTEA_WAVEFORM_OFDM = 1   /**< Directly. On the uplink this is not in the standard. */
} ltea_waveform;

/** A constellation. Its value is its number of bits per symbol. */
typedef enum ltea_modulation {
    LTEA_BPSK = 1,  /**< On the diagonal, as in the standard: +-(1 + j) / sqrt(2). */
    LTEA_QPSK = 2,  /**< 4 points. */
    LTEA_16QAM = 4, /**< 16 points. */
    LTEA_64QAM = 6, /**< 64 points. */
    LTEA_256QAM = 8 /**< 256 points. */
} ltea_modulation;

/** The dimensions of one subframe (1 ms) on one antenna. */
typedef struct ltea_numerology {
    size_t size;                  /**< Set by ltea_numerology_init(). */
    unsigned n_prb;               /**< Resource blocks in the carrier. */
    unsigned n_subcarriers;       /**< 12 * n_prb. */
    unsigned n_symbols;           /**< 14, or 12 with the extended cyclic prefix. */
    unsigned fft_size;            /**< Samples in a symbol without its prefix. */
    unsigned first_prefix_length; /**< Samples in the prefix of the first symbol of a slot. */
    unsigned prefix_length;       /**< Samples in the prefix of the other symbols. */
    size_t n_samples;             /**< Samples in the subframe. */
    size_t n_elements;            /**< Elements in the grid: n_symbols * n_subcarriers. */
    double sample_rate_hz;        /**< 15 kHz * fft_size. */
    double bandwidth_hz;          /**< The nominal bandwidth, guard bands included. */
} ltea_numerology;

/** Prepares a struct for ltea_numerology_get(). */
LTEA_API ltea_status ltea_numerology_init(ltea_numerology *numerology, size_t size);

/** Fills in the dimensions of a carrier. */
LTEA_API ltea_status ltea_numerology_get(ltea_bandwidth bandwidth, ltea_cyclic_prefix cyclic_prefix,
                                         ltea_numerology *numerology);

/** The transform sizes that a carrier can be sampled with. */
enum {
    LTEA_FFT_SIZE_STEP = 128, /**< Only at multiples of this is every prefix whole samples long. */
    LTEA_MAX_FFT_SIZE = 8192  /**< The size at 122.88 MHz. */
};

/**
 * Fills in the dimensions of a carrier that is sampled at another rate than its standard one, such
 * as a 10 MHz cell at 30.72 MHz (2048 points), or a 20 MHz cell at 19.2 MHz (1280 points). Every
 * config of a call that takes samples has an `fft_size` field with this meaning.
 *
 * @param bandwidth      The carrier.
 * @param cyclic_prefix  Its prefix.
 * @param fft_size       The sample rate over 15 kHz: a multiple of 128 that is above the number of
 *                       subcarriers, up to 8192. 0 stands for the bandwidth's standard size.
 * @param numerology     Receives the dimensions.
 */
LTEA_API ltea_status ltea_numerology_get_for_fft(ltea_bandwidth bandwidth,
                                                 ltea_cyclic_prefix cyclic_prefix, size_t fft_size,
                                                 ltea_numerology *numerology);

/**
 * Tells whether an uplink allocation may have this width: 1 to 100 resource blocks, and a product
 * of 2, 3 and 5 (TS 36.211, 5.3.3).
 */
LTEA_API bool ltea_prb_count_is_valid(unsigned n_prb);

/** Selects one of the standard's MCS tables, or the matching CQI table. */
typedef enum ltea_mcs_table {
    LTEA_MCS_TABLE_64QAM = 0,  /**< TS 36.213, Tables 8.6.1-1 and 7.2.3-1. */
    LTEA_MCS_TABLE_256QAM = 1, /**< TS 36.213, Tables 8.6.1-3 and 7.2.3-2. */
    /**
     * For a UE without uplink 64QAM (TS 36.213, 8.6.1): the block sizes of Table 8.6.1-1, with
     * 16QAM at MCS 21 to 28 too. The highest of those exceed a code rate of 1, and need HARQ. The
     * CQI describes the downlink, so its table stays 7.2.3-1.
     */
    LTEA_MCS_TABLE_16QAM = 2
} ltea_mcs_table;

/** The number that stands for row "32A" of the block size table. */
enum {
    LTEA_TBS_INDEX_32A = 35 /**< Follows the rows 0 to 34. */
};

/**
 * Looks up an uplink modulation and coding scheme.
 *
 * @param table       Which table.
 * @param mcs         0 to 28. The indices 29 to 31 only select a redundancy version.
 * @param modulation  Receives the constellation.
 * @param tbs_index   Receives the row for ltea_tbs_lookup().
 */
LTEA_API ltea_status ltea_mcs_lookup(ltea_mcs_table table, unsigned mcs,
                                     ltea_modulation *modulation, unsigned *tbs_index);

/**
 * Looks up a transport block size (TS 36.213, 7.1.7.2.1 and 7.1.7.2.2).
 *
 * @param tbs_index  0 to 34, or LTEA_TBS_INDEX_32A.
 * @param n_prb      1 to 110.
 * @param n_layers   The layers that carry this block, 1 or 2.
 * @param n_bits     Receives the size, without CRC.
 */
LTEA_API ltea_status ltea_tbs_lookup(unsigned tbs_index, unsigned n_prb, unsigned n_layers,
                                     size_t *n_bits);

/** The sizes of blocks. Those of a transport block leave room above the standard's largest. */
enum {
    LTEA_TURBO_MIN_BITS = 40,          /**< The smallest code block, K. */
    LTEA_TURBO_MAX_BITS = 6144,        /**< The largest. */
    LTEA_MAX_TRANSPORT_BITS = 1 << 20, /**< In a transport block. */
    LTEA_MAX_CODED_BITS = 1 << 22      /**< In one transmission of it. */
};

/**
 * Finds the largest transport block, in whole bytes, that with its CRCs stays within a code rate.
 * This is for studies that name a rate, such as 2/3, in place of the standard's sizes.
 */
LTEA_API ltea_status ltea_transport_size_for_rate(size_t n_coded_bits, double code_rate,
                                                  size_t *n_bits);

/** Looks up the constellation and code rate of a channel quality indicator, 1 to 15. */
LTEA_API ltea_status ltea_cqi_lookup(ltea_mcs_table table, unsigned cqi,
                                     ltea_modulation *modulation, double *code_rate);

/**
 * Looks up a fixed reference channel of TS 36.104, annexes A.1 to A.5, A.13 and A.17.
 * The interlaced ones are left out.
 *
 * @param name           Such as "A3-5", in either case.
 * @param n_prb          Receives the width of the allocation.
 * @param modulation     Receives the constellation.
 * @param n_bits         Receives the transport block size.
 * @param cyclic_prefix  Receives the prefix that the channel is defined for.
 */
LTEA_API ltea_status ltea_frc_lookup(const char *name, unsigned *n_prb, ltea_modulation *modulation,
                                     size_t *n_bits, ltea_cyclic_prefix *cyclic_prefix);

/**
 * Gives the peak spectral efficiency in bit/s/Hz of the nominal bandwidth, with the normal prefix
 * (Berardinelli 2010, (1.1)). `overhead` is the share of the symbols that carry no data.
 */
LTEA_API ltea_status ltea_peak_spectral_efficiency(ltea_bandwidth bandwidth, unsigned n_layers,
                                                   ltea_modulation modulation, double code_rate,
                                                   double overhead, double *efficiency);

#ifdef __cplusplus
}
#endif

#endif
