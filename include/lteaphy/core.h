/**
 * @file
 * What every module shares: the sample type, errors, limits and the version.
 *
 * @code
 * ltea_numerology carrier;
 * ltea_numerology_init(&carrier, sizeof carrier);
 * if (ltea_numerology_get(LTEA_BANDWIDTH_5_MHZ, LTEA_CP_NORMAL, &carrier) != LTEA_OK) {
 *     fprintf(stderr, "libltea-phy %s: %s\n", ltea_version(), ltea_last_error());
 * }
 * @endcode
 *
 * These rules hold for the whole API, and are not repeated on each function:
 *
 * - A function that can fail returns an ::ltea_status. A refused call changes nothing, and
 *   ltea_last_error() says why it was refused.
 * - Arguments come in the order handle, settings, inputs, outputs. No pointer may be NULL unless
 *   that is stated, and none is kept after the call.
 * - Every buffer is followed by its length in elements. An input must have exactly the length
 *   stated, and an output at least that; where none is stated, its length says how much to produce.
 *   Inputs and outputs must not overlap, unless that is stated.
 * - Arrays are written `[a][b]`, and their last index runs fastest.
 * - A struct that starts with `size` is first filled by its `_init(&s, sizeof s)` function, which
 *   sets the defaults. That lets later versions add fields without breaking your program.
 * - Every enum is as wide as an `int`. Later versions may add values, and raise any `LTEA_MAX_`
 *   limit that is not the length of an array in a struct.
 * - A handle serves one thread at a time. Only `_create` functions allocate.
 */
#ifndef LTEA_CORE_H
#define LTEA_CORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Changes only when the API or ABI breaks. */
#define LTEA_VERSION_MAJOR 1
/** Changes when the API grows. */
#define LTEA_VERSION_MINOR 1
/** Changes with corrections. */
#define LTEA_VERSION_PATCH 0

/** Marks the functions that the shared library exports. */
#if defined(__GNUC__)
#define LTEA_API __attribute__((visibility("default")))
#else
#define LTEA_API
#endif

/** The largest antenna configurations. */
enum {
    LTEA_MAX_TX = 4,       /**< The most transmit antennas. */
    LTEA_MAX_RX = 8,       /**< The most receive antennas. */
    LTEA_MAX_LAYERS = 4,   /**< The most spatial layers. */
    LTEA_MAX_CODEWORDS = 2 /**< The most codewords (transport blocks) in one subframe. */
};

/** The limits of a power delay profile. */
enum {
    LTEA_MAX_PATHS = 64,      /**< The most paths in a profile. */
    LTEA_MAX_DELAY_NS = 60000 /**< The longest delay, and the largest timing offset. */
};

/** A complex sample, laid out like `float complex`, `std::complex<float>` and `complex64`. */
typedef struct ltea_cf32 {
    float re; /**< Real part. */
    float im; /**< Imaginary part. */
} ltea_cf32;

/** The outcome of a call. A failed CRC is a result, not an error. */
typedef enum ltea_status {
    LTEA_OK = 0,             /**< Success. */
    LTEA_ERROR_ARGUMENT = 1, /**< An argument or field is NULL, out of range or inconsistent. */
    LTEA_ERROR_LENGTH = 2,   /**< A buffer has the wrong length. */
    LTEA_ERROR_SIGNAL = 3,   /**< A sample is NaN, infinite or beyond +-1e15. */
    LTEA_ERROR_MEMORY = 4,   /**< Out of memory. */
    LTEA_ERROR_NUMERIC = 5   /**< A matrix decomposition failed. */
} ltea_status;

/** How hard FFTW searches for fast transforms when a handle is created. */
typedef enum ltea_fft_planning {
    LTEA_FFT_ESTIMATE = 0, /**< Quick, and gives the same rounding on every run. */
    LTEA_FFT_MEASURE = 1   /**< Takes seconds; the last bits of a result may vary between runs. */
} ltea_fft_planning;

/** Returns a few words for any status, such as "bad argument". It never returns NULL. */
LTEA_API const char *ltea_status_name(ltea_status status);

/**
 * Returns the reason for the calling thread's latest error: the field, its value and what is
 * allowed. It is empty before the first error, and stays valid until the next one.
 */
LTEA_API const char *ltea_last_error(void);

/** Returns the version of the library that is running, as "MAJOR.MINOR.PATCH". */
LTEA_API const char *ltea_version(void);

/**
 * Returns the instruction set in use: "generic", "avx2" or "avx512". It is the best that the CPU
 * has, unless the environment variable `LTEA_KERNELS` names a lower one before the first call.
 */
LTEA_API const char *ltea_kernel_level(void);

#ifdef __cplusplus
}
#endif

#endif
