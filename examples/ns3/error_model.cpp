/*
 * ns-3's LTE module has no hook for another error model. This file relies on symbol interposition:
 * it defines LteMiErrorModel::GetTbDecodificationStats itself, and the dynamic linker then binds
 * the calls inside libns3-lte.so to this definition, with no rebuild of ns-3. That works with ELF
 * shared libraries such as Debian's. It does not if ns-3 is static, or was built with -Bsymbolic or
 * -fno-semantic-interposition; require_replacement() finds that out.
 */
#include "error_model.h"

#include <lteaphy/lteaphy.h>

#include <ns3/abort.h>
#include <ns3/enum.h>
#include <ns3/lte-amc.h>
#include <ns3/lte-mi-error-model.h>
#include <ns3/lte-spectrum-value-helper.h>
#include <ns3/simulator.h>

#include <deque>
#include <vector>

namespace ltea_ns3
{

settings options;
counters counts;

namespace
{

/* Two control symbols and one CRS port. With three, MCS 28 would have a code rate of 1. */
constexpr size_t downlink_elements_per_prb = 138;
/* Far longer than a HARQ round trip, even if the scheduler puts a retransmission off. */
constexpr unsigned history_lifetime_ms = 200;
/* No retransmission will follow a block with a lower BLER, so its history is not kept. */
constexpr double negligible_bler = 1e-12;

void check(ltea_status status)
{
    NS_ABORT_MSG_IF(status != LTEA_OK, "libltea-phy: " << ltea_last_error());
}

/*
 * ns-3 keeps only one number of ours for each failed transmission, meant for its mutual
 * information, and hands it back with the retransmission. That number is a ticket to a history
 * here.
 */
class history_store
{
  public:
    double put(const ltea_link_history &history)
    {
        const ns3::Time now = ns3::Simulator::Now();
        while (!entries.empty() &&
               ns3::Abs(now - entries.front().time) > ns3::MilliSeconds(history_lifetime_ms)) {
            entries.pop_front();
            first_ticket++;
        }
        entries.push_back({now, history});
        return first_ticket + static_cast<double>(entries.size() - 1);
    }

    const ltea_link_history *find(double ticket) const
    {
        const double index = ticket - first_ticket;
        return index >= 0 && index < static_cast<double>(entries.size())
                   ? &entries[static_cast<size_t>(index)].history
                   : nullptr;
    }

  private:
    struct entry {
        ns3::Time time;
        ltea_link_history history;
    };
    std::deque<entry> entries;
    double first_ticket = 1;
};

history_store histories;

ltea_link_format describe(const ns3::SpectrumValue &sinr, size_t n_prb, size_t n_bytes,
                          unsigned mcs)
{
    const double frequency_hz = sinr.ConstBandsBegin()->fc;
    const bool is_uplink =
        frequency_hz >= options.uplink_low_hz && frequency_hz <= options.uplink_high_hz;
    ltea_link_format format;
    unsigned tbs_index = 0;
    check(ltea_link_format_init(&format, sizeof format));
    check((is_uplink ? ltea_mcs_lookup : ltea_pdsch_mcs_lookup)(format.table, mcs,
                                                                &format.modulation, &tbs_index));
    format.direction = is_uplink ? LTEA_UPLINK : LTEA_DOWNLINK;
    format.n_prb = static_cast<unsigned>(n_prb);
    format.n_bits = 8 * n_bytes;
    format.n_elements = is_uplink ? 0 : downlink_elements_per_prb * n_prb;
    format.offset_db = options.offset_db;
    return format;
}

} // namespace

void require_replacement()
{
    /* The library's CQI calculation tries each MCS with the function that we replace. */
    ns3::SpectrumValue sinr(ns3::LteSpectrumValueHelper::GetSpectrumModel(100, 6));
    sinr = 10.0;
    const ns3::Ptr<ns3::LteAmc> amc = ns3::CreateObject<ns3::LteAmc>();
    amc->SetAttribute("AmcModel", ns3::EnumValue(ns3::LteAmc::MiErrorModel));
    const uint64_t before = counts.predictions;
    amc->CreateCqiFeedbacks(sinr, 1);
    NS_ABORT_MSG_IF(counts.predictions == before,
                    "this build of ns-3 still calls its own error model, and not libltea-phy's");
}

} // namespace ltea_ns3

/* `map` lists the block's resource blocks among those of `sinr`, and `size` is in bytes. */
ns3::TbStats_t ns3::LteMiErrorModel::GetTbDecodificationStats(const SpectrumValue &sinr,
                                                              const std::vector<int> &map,
                                                              uint16_t size, uint8_t mcs,
                                                              HarqProcessInfoList_t miHistory)
{
    using namespace ltea_ns3;
    static const unsigned versions[] = {0, 2, 3, 1};
    std::vector<float> own;
    own.reserve(map.size());
    for (const int prb : map) {
        own.push_back(static_cast<float>(sinr[static_cast<size_t>(prb)]));
    }
    ltea_link_format format = describe(sinr, map.size(), size, mcs);
    ltea_link_history history;
    check(ltea_link_history_init(&history, sizeof history));
    if (!miHistory.empty()) {
        const ltea_link_history *const earlier = histories.find(miHistory.back().m_mi);
        format.retransmission = earlier != nullptr && earlier->n_bits == format.n_bits;
        if (format.retransmission) {
            history = *earlier;
            format.rv = versions[history.n_transmissions % 4];
        }
        (format.retransmission ? counts.retransmissions : counts.lost_histories)++;
    }
    double bler = 0;
    check(ltea_link_predict(&format, own.data(), own.size(), &history, &bler));
    counts.predictions++;
    return {bler, bler > negligible_bler ? histories.put(history) : 0};
}
