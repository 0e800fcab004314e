/*
 * One ns-3 cell with full buffers in both directions, whose transport blocks are judged by
 * libltea-phy. It prints what the physical layer received.
 */
#include "error_model.h"

#include <ns3/command-line.h>
#include <ns3/config.h>
#include <ns3/constant-position-mobility-model.h>
#include <ns3/eps-bearer.h>
#include <ns3/lte-common.h>
#include <ns3/lte-helper.h>
#include <ns3/node-container.h>
#include <ns3/propagation-loss-model.h>
#include <ns3/simulator.h>
#include <ns3/spectrum-channel.h>
#include <ns3/string.h>

#include <cstdio>

namespace
{

struct tally {
    unsigned blocks = 0, errors = 0;
    double bits = 0, mcs_sum = 0;
};

void count_block(tally *sums, ns3::PhyReceptionStatParameters block)
{
    sums->blocks++;
    sums->errors += block.m_correctness == 0;
    sums->bits += block.m_correctness != 0 ? 8.0 * block.m_size : 0;
    sums->mcs_sum += block.m_mcs;
}

void place(const ns3::Ptr<ns3::Node> &node, double distance_m)
{
    const auto position = ns3::CreateObject<ns3::ConstantPositionMobilityModel>();
    position->SetPosition(ns3::Vector(distance_m, 0, 0));
    node->AggregateObject(position);
}

/* A loss that is new in each subframe makes the CQI a little wrong, so that HARQ has work. */
void add_fading(const ns3::Ptr<ns3::SpectrumChannel> &channel)
{
    const auto loss = ns3::CreateObject<ns3::RandomPropagationLossModel>();
    loss->SetAttribute("Variable", ns3::StringValue("ns3::NormalRandomVariable[Variance=4]"));
    channel->AddPropagationLossModel(loss);
}

void print(const char *name, const tally &sums, double seconds)
{
    const double n_blocks = sums.blocks > 0 ? sums.blocks : 1;
    std::printf("%-8s %6u blocks, mean MCS %4.1f, BLER %.3f, %5.2f Mbit/s\n", name, sums.blocks,
                sums.mcs_sum / n_blocks, sums.errors / n_blocks, sums.bits / seconds / 1e6);
}

} // namespace

int main(int argc, char **argv)
{
    unsigned n_users = 4;
    double radius_m = 10000;
    double seconds = 0.5;
    ltea_ns3::options.offset_db = -1;
    ns3::CommandLine line;
    line.AddValue("users", "UEs, evenly spaced out to the radius", n_users);
    line.AddValue("radius", "in metres, with free-space loss", radius_m);
    line.AddValue("seconds", "simulated time", seconds);
    line.AddValue("offset", "added to every SINR, in dB", ltea_ns3::options.offset_db);
    line.Parse(argc, argv);
    ltea_ns3::require_replacement();

    const ns3::NodeContainer base_station(1);
    const ns3::NodeContainer users(n_users);
    place(base_station.Get(0), 0);
    for (unsigned i = 0; i < n_users; i++) {
        place(users.Get(i), radius_m * (i + 1) / n_users);
    }
    const auto lte = ns3::CreateObject<ns3::LteHelper>();
    const ns3::NetDeviceContainer enb = lte->InstallEnbDevice(base_station);
    const ns3::NetDeviceContainer ues = lte->InstallUeDevice(users);
    add_fading(lte->GetDownlinkSpectrumChannel());
    add_fading(lte->GetUplinkSpectrumChannel());
    lte->Attach(ues, enb.Get(0));
    lte->ActivateDataRadioBearer(ues, ns3::EpsBearer(ns3::EpsBearer::NGBR_VIDEO_TCP_DEFAULT));

    tally downlink;
    tally uplink;
    ns3::Config::ConnectWithoutContext(
        "/NodeList/*/DeviceList/*/ComponentCarrierMapUe/*/LteUePhy/DlSpectrumPhy/DlPhyReception",
        ns3::MakeBoundCallback(&count_block, &downlink));
    ns3::Config::ConnectWithoutContext(
        "/NodeList/*/DeviceList/*/ComponentCarrierMap/*/LteEnbPhy/UlSpectrumPhy/UlPhyReception",
        ns3::MakeBoundCallback(&count_block, &uplink));
    ns3::Simulator::Stop(ns3::Seconds(seconds));
    ns3::Simulator::Run();
    ns3::Simulator::Destroy();

    print("Downlink", downlink, seconds);
    print("Uplink", uplink, seconds);
    const ltea_ns3::counters &counts = ltea_ns3::counts;
    std::printf(
        "libltea-phy made %llu predictions; %llu had a HARQ history, and %llu lacked theirs\n",
        static_cast<unsigned long long>(counts.predictions),
        static_cast<unsigned long long>(counts.retransmissions),
        static_cast<unsigned long long>(counts.lost_histories));
    return downlink.blocks == 0 || uplink.blocks == 0 ||
           counts.predictions < downlink.blocks + uplink.blocks;
}
