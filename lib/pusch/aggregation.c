/* Several carriers in one subframe. */
#include "core/structs.h"
#include "pusch/receiver.h"
#include "pusch/transmitter.h"

static const ltea_component_carrier defaults;

ltea_status ltea_component_carrier_init(ltea_component_carrier *carrier, size_t size)
{
    return LTEA_STRUCT_INIT(carrier, size, defaults);
}

static ltea_status read_carriers(const ltea_component_carrier *const *carriers, size_t n_carriers,
                                 ltea_mixing mixing, bool to_send, ltea_component_carrier *parts)
{
    LTEA_REQUIRE_POINTER(carriers);
    LTEA_REQUIRE_RANGE(n_carriers, 1, LTEA_MAX_CARRIERS);
    LTEA_REQUIRE_RANGE(mixing, LTEA_MIXING_NONE, LTEA_MIXING_DATA_SYMBOLS);
    for (size_t i = 0; i < n_carriers; i++) {
        LTEA_STRUCT_READ(ltea_component_carrier, part, carriers[i], defaults);
        LTEA_REQUIRE(to_send ? part.transmitter != NULL : part.receiver != NULL,
                     "carriers[%zu] has no %s", i, to_send ? "transmitter" : "receiver");
        for (const ltea_component_carrier *other = parts; other < parts + i; other++) {
            LTEA_REQUIRE(to_send ? part.transmitter != other->transmitter
                                 : part.receiver != other->receiver,
                         "carriers[%zu] shares its handle with another", i);
        }
        parts[i] = part;
    }
    return LTEA_OK;
}

static ltea_status check_alike(const pusch_plan *plan, const pusch_plan *first, ltea_mixing mixing)
{
    LTEA_REQUIRE(mixing == LTEA_MIXING_NONE ||
                     (plan->width == first->width && plan->n_layers == first->n_layers &&
                      plan->n_codewords == first->n_codewords &&
                      plan->n_data_symbols == first->n_data_symbols),
                 "mixing needs grants of one width and rank, with as many codewords and symbols");
    return LTEA_OK;
}

ltea_status ltea_aggregate_transmit(const ltea_component_carrier *const *carriers,
                                    size_t n_carriers, ltea_mixing mixing)
{
    ltea_component_carrier parts[LTEA_MAX_CARRIERS];
    pusch_plan plans[LTEA_MAX_CARRIERS];
    carrier_arrays layers = {.n_carriers = n_carriers};
    LTEA_TRY(read_carriers(carriers, n_carriers, mixing, true, parts));
    for (size_t i = 0; i < n_carriers; i++) {
        const ltea_component_carrier part = parts[i];
        const pusch_setup *const setup = &part.transmitter->setup;
        LTEA_TRY(ltea_pusch_plan(setup, part.grant, &plans[i]));
        LTEA_TRY(check_alike(&plans[i], &plans[0], mixing));
        LTEA_REQUIRE_INPUT(part.payload, part.n_bytes, plans[i].payload_bytes);
        LTEA_REQUIRE_OUTPUT(part.grid, part.n_grid, setup->config.n_tx * setup->carrier.n_elements);
        LTEA_TRY(ltea_pusch_encode(part.transmitter, &plans[i], part.payload));
        layers.symbols[i] = part.transmitter->layers;
    }
    ltea_mix_carriers(&plans[0], mixing, false, &layers);
    for (size_t i = 0; i < n_carriers; i++) {
        LTEA_TRY(ltea_pusch_map(parts[i].transmitter, &plans[i], parts[i].grid));
    }
    return LTEA_OK;
}

ltea_status ltea_aggregate_receive(const ltea_component_carrier *const *carriers, size_t n_carriers,
                                   ltea_mixing mixing)
{
    ltea_component_carrier parts[LTEA_MAX_CARRIERS];
    ltea_pusch_receiver *receivers[LTEA_MAX_CARRIERS];
    reception subframes[LTEA_MAX_CARRIERS];
    LTEA_TRY(read_carriers(carriers, n_carriers, mixing, false, parts));
    for (size_t i = 0; i < n_carriers; i++) {
        const ltea_component_carrier part = parts[i];
        receivers[i] = part.receiver;
        LTEA_TRY(
            ltea_pusch_begin(part.receiver, part.grant, part.harq, part.result, &subframes[i]));
        LTEA_TRY(check_alike(&subframes[i].plan, &subframes[0].plan, mixing));
        LTEA_REQUIRE(mixing == LTEA_MIXING_NONE || part.receiver->setup.config.detection ==
                                                       receivers[0]->setup.config.detection,
                     "mixing needs receivers with the same detection");
        LTEA_REQUIRE(mixing == LTEA_MIXING_NONE || !subframes[i].is_joint,
                     "mixing cannot be combined with ML detection");
        LTEA_REQUIRE_OUTPUT(part.payload, part.n_bytes, subframes[i].plan.payload_bytes);
        LTEA_TRY(ltea_pusch_take_grid(part.receiver, &subframes[i], part.grid, part.n_grid,
                                      part.response, part.n_response, part.noise_variance));
        subframes[i].payload = part.payload;
    }
    const size_t together = mixing == LTEA_MIXING_NONE ? 1 : n_carriers;
    for (size_t i = 0; i < n_carriers; i += together) {
        LTEA_TRY(
            ltea_pusch_detect(&(carrier_group){receivers + i, subframes + i, together, mixing}));
    }
    for (size_t i = 0; i < n_carriers; i++) {
        ltea_pusch_report(&subframes[i], parts[i].result);
    }
    return LTEA_OK;
}
