// A C++ host: sends a subframe through a channel of its own, in std::complex, and decodes it.
#include <lteaphy/lteaphy.h>

#include <complex>
#include <iostream>
#include <memory>
#include <random>
#include <stdexcept>
#include <vector>

namespace
{

using signal_buffer = std::vector<std::complex<float>>;

void check(ltea_status status)
{
    if (status != LTEA_OK) {
        throw std::runtime_error(ltea_last_error());
    }
}

template <typename Struct> Struct defaults(ltea_status (*init)(Struct *, size_t))
{
    Struct value;
    check(init(&value, sizeof value));
    return value;
}

template <typename Handle, typename Config>
std::unique_ptr<Handle, void (*)(Handle *)> make(ltea_status (*create)(const Config *, Handle **),
                                                 void (*destroy)(Handle *), const Config &config)
{
    Handle *handle = nullptr;
    check(create(&config, &handle));
    return {handle, destroy};
}

// std::complex<float> is laid out like ltea_cf32, so nothing is copied.
ltea_cf32 *samples_of(signal_buffer &signal)
{
    return reinterpret_cast<ltea_cf32 *>(signal.data());
}

// Two paths, and noise 20 dB down.
signal_buffer own_channel(const signal_buffer &sent)
{
    std::mt19937 generator(1); // NOLINT(cert-msc*): a simulation should repeat.
    std::normal_distribution<float> noise(0, std::sqrt(0.01F / 2));
    signal_buffer received(sent.size());
    for (size_t i = 0; i < sent.size(); i++) {
        const std::complex<float> echo = i >= 5 ? std::polar(0.6F, 1.0F) * sent[i - 5] : 0;
        received[i] =
            0.8F * sent[i] + echo + std::complex<float>{noise(generator), noise(generator)};
    }
    return received;
}

bool send_and_decode()
{
    const auto config = defaults(ltea_pusch_config_init);
    const auto transmitter =
        make(ltea_pusch_transmitter_create, ltea_pusch_transmitter_destroy, config);
    const auto receiver = make(ltea_pusch_receiver_create, ltea_pusch_receiver_destroy, config);
    auto carrier = defaults(ltea_numerology_init);
    auto grant = defaults(ltea_pusch_grant_init);
    auto result = defaults(ltea_pusch_result_init);
    size_t n_bytes = 0;
    check(ltea_numerology_get(config.bandwidth, config.cyclic_prefix, &carrier));
    check(ltea_pusch_grant_set_frc(&grant, "A4-5"));
    check(ltea_pusch_payload_size(&config, &grant, &n_bytes));

    const std::vector<uint8_t> payload(n_bytes, 0xA7);
    std::vector<uint8_t> decoded(n_bytes);
    signal_buffer sent(carrier.n_samples);
    check(ltea_pusch_transmit(transmitter.get(), &grant, payload.data(), payload.size(),
                              samples_of(sent), sent.size()));
    signal_buffer received = own_channel(sent);
    check(ltea_pusch_receive(receiver.get(), &grant, samples_of(received), received.size(), nullptr,
                             0, decoded.data(), decoded.size(), &result));
    std::cout << "CRC " << (result.crc_ok[0] ? "passed" : "failed") << " at " << result.snr_db
              << " dB\n";
    return result.crc_ok[0] && decoded == payload;
}

} // namespace

int main()
{
    try {
        return send_and_decode() ? 0 : 1;
    } catch (const std::exception &error) {
        std::cerr << error.what() << '\n';
        return 2;
    }
}
