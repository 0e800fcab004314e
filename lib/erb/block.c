/*
 * Creates an embedded resource block (see erb/block.h): checks its config, divides it into groups,
 * and shares its energy between the pilot, the data and the means.
 */
#include "erb/block.h"

#include "base/memory.h"
#include "base/structs.h"

enum {
    MAX_UNITS = 16800 /* A whole 20 MHz subframe: 1200 subcarriers by 14 symbols. */
};

static const ltea_erb_config defaults = {.n_units = 84, .n_rx = 2, .n_streams = 2, .n_pilots = 1};

ltea_status ltea_erb_config_init(ltea_erb_config *config, size_t size)
{
    return LTEA_STRUCT_INIT(config, size, defaults);
}

ltea_status ltea_erb_layout_init(ltea_erb_layout *layout, size_t size)
{
    static const ltea_erb_layout empty;
    return LTEA_STRUCT_INIT(layout, size, empty);
}

/* Sets the numbers of streams, ports and transmit antennas, and copies any precoder. */
static ltea_status read_antennas(ltea_erb *self)
{
    const ltea_erb_config *const config = &self->config;
    const unsigned streams[] = {1, config->n_streams, 2, 4};
    LTEA_REQUIRE_RANGE(config->scheme, LTEA_ERB_SIMO, LTEA_ERB_STACKED);
    LTEA_REQUIRE_RANGE(config->n_streams, 1, LTEA_MAX_LAYERS);
    LTEA_REQUIRE_RANGE(config->n_rx, 1, LTEA_MAX_RX);
    self->n_streams = self->layout.n_tx = self->layout.n_ports = streams[config->scheme];
    self->word_length = config->scheme >= LTEA_ERB_ALAMOUTI ? 2 : 1;
    LTEA_REQUIRE(config->n_rx * self->word_length >= self->n_streams,
                 "n_rx is %u; this scheme needs at least %zu", config->n_rx,
                 self->n_streams / self->word_length);
    if (config->precoder == NULL) {
        LTEA_REQUIRE(!config->raw_channel, "raw_channel needs a precoder");
        return LTEA_OK;
    }
    LTEA_REQUIRE(config->scheme == LTEA_ERB_MULTIPLEXING, "precoder is only for multiplexing");
    const ltea_cf32 *const precoder = config->precoder;
    const size_t n_precoder = config->n_precoder;
    LTEA_REQUIRE_RANGE(n_precoder, self->n_streams * self->n_streams,
                       LTEA_MAX_TX * self->n_streams);
    LTEA_REQUIRE_BLOCKS(precoder, n_precoder, self->n_streams);
    memcpy(self->precoder, precoder, n_precoder * sizeof *precoder);
    self->layout.n_tx = (unsigned)(n_precoder / self->n_streams);
    self->layout.n_ports = config->raw_channel ? self->layout.n_tx : config->n_streams;
    return LTEA_OK;
}

/* There is one group for each port, or for each Alamouti pair, with at least two words of data. */
static ltea_status divide_into_groups(ltea_erb *self)
{
    const ltea_erb_config *const config = &self->config;
    const size_t tails[] = {1, config->n_pilots, 0};
    LTEA_REQUIRE_RANGE(config->reference, LTEA_ERB_EMBEDDED, LTEA_ERB_NO_REFERENCE);
    LTEA_REQUIRE_RANGE(config->n_pilots, 1, MAX_UNITS);
    self->tail_length = tails[config->reference];
    self->n_groups = self->layout.n_ports / self->word_length;
    const size_t step = self->layout.n_ports;
    const size_t least = step * (self->tail_length + 2);
    LTEA_REQUIRE(config->n_units % step == 0 && config->n_units >= least &&
                     config->n_units <= MAX_UNITS,
                 "n_units is %zu; for this mapping it must be a multiple of %zu, from %zu to %d",
                 config->n_units, step, least, MAX_UNITS);
    self->n_words = config->n_units / self->word_length;
    self->group_length = self->n_words / self->n_groups - self->tail_length;
    self->layout.n_symbols = self->n_streams * count_data_words(self);
    return LTEA_OK;
}

/*
 * Sets the gains, for which the paper gives no values. With S streams and B data words in a group,
 * these defaults put a mean energy of 1 on every unit:
 *
 *     beta^2  = sqrt(B) / (B - 1 + sqrt(B))
 *     alpha^2 = (1 - beta^2) / (S (1 - 1 / B))
 *     delta^2 = B / S
 *
 * The data keep 1 - 1 / B of their power once their mean is removed, and the mean has 1 / B. This
 * beta minimises the noise on the recovered symbols, to first order. Explicit pilots get the same
 * energy, B beta^2, in a group of B + 1 words, and the data get the rest.
 */
static ltea_status choose_gains(ltea_erb *self)
{
    const ltea_erb_config *const config = &self->config;
    ltea_erb_layout *const layout = &self->layout;
    LTEA_REQUIRE(config->pilot_share == 0 ||
                     (config->pilot_share >= 1e-9 && config->pilot_share < 1),
                 "pilot_share is %g; it must lie between 0 and 1", config->pilot_share);
    const double gains[] = {config->alpha[0], config->alpha[1], config->delta};
    for (size_t i = 0; i < LTEA_COUNT(gains); i++) {
        LTEA_REQUIRE(gains[i] == 0 || (gains[i] >= 1e-3 && gains[i] <= 1e3),
                     "%s is %g; it must be 0, or from 0.001 to 1000", i < 2 ? "alpha" : "delta",
                     gains[i]);
    }
    LTEA_REQUIRE(!config->raw_channel || gains[0] == gains[1],
                 "with raw_channel, both values of alpha must be the same");
    LTEA_ASSERT(self->group_length >= 2);
    const double n_streams = (double)self->n_streams;
    const double n_data = (double)self->group_length;
    const double b = (double)(self->group_length + self->tail_length - 1);
    double alpha = sqrt(1 / n_streams);
    if (config->reference != LTEA_ERB_NO_REFERENCE) {
        layout->pilot_share =
            config->pilot_share > 0 ? config->pilot_share : sqrt(b) / (b - 1 + sqrt(b));
    }
    if (config->reference == LTEA_ERB_EMBEDDED) {
        self->pilot_amplitude = (float)sqrt(layout->pilot_share);
        alpha *= sqrt((1 - layout->pilot_share) / (1 - 1 / b));
        layout->delta = config->delta > 0 ? config->delta : sqrt(b / n_streams);
    } else if (config->reference == LTEA_ERB_PILOTS) {
        self->pilot_amplitude = (float)sqrt(b * layout->pilot_share / (double)self->tail_length);
        alpha *= sqrt((b + 1 - b * layout->pilot_share) / n_data);
    }
    for (size_t i = 0; i < 2; i++) {
        layout->alpha[i] = config->alpha[i] > 0 ? config->alpha[i] : alpha;
    }
    return LTEA_OK;
}

ltea_status ltea_erb_create(const ltea_erb_config *config, ltea_erb **erb)
{
    LTEA_STRUCT_READ(ltea_erb_config, settings, config, defaults);
    LTEA_REQUIRE_POINTER(erb);
    ltea_erb shape = {.config = settings};
    LTEA_TRY(read_antennas(&shape));
    LTEA_TRY(divide_into_groups(&shape));
    LTEA_TRY(choose_gains(&shape));
    LTEA_NEW(ltea_erb, self, status)
    *self = shape;
    const size_t n_received = settings.n_rx * settings.n_units;
    self->gains = ltea_allocate(n_received * shape.layout.n_ports, sizeof(ltea_cf32), &status);
    self->stacked = ltea_allocate(n_received, sizeof(ltea_cf32), &status);
    self->effective = ltea_allocate(n_received * shape.n_streams, sizeof(ltea_cf32), &status);
    self->estimates = ltea_allocate(shape.n_streams * shape.n_words, sizeof(ltea_cf32), &status);
    self->variances = ltea_allocate(shape.n_streams * shape.n_words, sizeof(float), &status);
    self->decisions = ltea_allocate(shape.layout.n_symbols, sizeof(ltea_cf32), &status);
    self->decision_variances = ltea_allocate(shape.layout.n_symbols, sizeof(float), &status);
    self->bits = ltea_allocate(shape.layout.n_symbols, LTEA_256QAM, &status);
    if (status != LTEA_OK) {
        ltea_erb_destroy(self);
        return status;
    }
    *erb = self;
    return LTEA_OK;
}

void ltea_erb_destroy(ltea_erb *erb)
{
    if (erb != NULL) {
        free(erb->gains);
        free(erb->stacked);
        free(erb->effective);
        free(erb->estimates);
        free(erb->variances);
        free(erb->decisions);
        free(erb->decision_variances);
        free(erb->bits);
        free(erb);
    }
}

ltea_status ltea_erb_layout_get(const ltea_erb *erb, ltea_erb_layout *layout)
{
    LTEA_REQUIRE_POINTER(erb);
    LTEA_TRY(ltea_struct_check("layout", layout));
    LTEA_STRUCT_WRITE(layout, erb->layout);
    return LTEA_OK;
}
