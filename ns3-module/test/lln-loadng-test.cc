// SPDX-License-Identifier: GPL-2.0-only

// ns-3's own applications and FlowMonitor, unchanged, over LOADng.

#include "lln-test-support.h"

#include "ns3/bulk-send-helper.h"
#include "ns3/flow-monitor-helper.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/lln-ipv4-host-helper.h"
#include "ns3/lln-ledger.h"
#include "ns3/lln-radio-helper.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/packet-sink.h"
#include "ns3/simulator.h"
#include "ns3/udp-echo-helper.h"
#include "ns3/uinteger.h"

#ifndef LLN_WITHOUT_WIFI
#include "ns3/yans-wifi-helper.h"
#endif

using namespace ns3;
using namespace ns3::lln;
using namespace ns3::lln::test;

namespace
{

constexpr uint32_t HOPS = 5;

#ifndef LLN_WITHOUT_WIFI
NetDeviceContainer
Wifi(const NodeContainer& nodes)
{
    YansWifiPhyHelper phy;
    phy.SetChannel(YansWifiChannelHelper::Default().Create());
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211a);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager");
    const NetDeviceContainer devices = wifi.Install(phy, WifiMacHelper(), nodes);
    WifiHelper::AssignStreams(devices, 100);
    return devices;
}
#endif

NetDeviceContainer
LrWpan(const NodeContainer& nodes)
{
    RadioHelper radio;
    radio.SetUnitDisk(50, 100);
    const NetDeviceContainer radios = radio.Install(nodes);
    RadioHelper::AssignStreams(radios, 100);
    return Ipv4HostHelper::InstallDevices(radios);
}

/// The kinds of device that this ns-3 has.
constexpr NetDeviceContainer (*MEDIA[])(const NodeContainer&) = {
#ifndef LLN_WITHOUT_WIFI
    &Wifi,
#endif
    &LrWpan,
};

/// A line on which each node hears only the next, watched by a ledger and a FlowMonitor.
struct Line
{
    Line(NetDeviceContainer (*makeDevices)(const NodeContainer&), const std::string& protocol)
    {
        const NetDeviceContainer devices = makeDevices(nodes);
        InternetStackHelper internet;
        internet.SetRoutingHelper(Ipv4HostHelper(protocol));
        internet.Install(nodes);
        farEnd = Ipv4AddressHelper("10.0.0.0", "255.255.0.0").Assign(devices).GetAddress(HOPS);
        Ipv4HostHelper::AssignStreams(nodes, 0);
        ledger->Watch(nodes);
        flows.Install(nodes);
    }

    /// Sends 20 packets from the first node to the last, one a second, and counts their echoes.
    void Echo(uint32_t bytes)
    {
        UdpEchoServerHelper(7).Install(nodes.Get(HOPS));
        UdpEchoClientHelper helper(farEnd, 7);
        helper.SetAttribute("MaxPackets", UintegerValue(20));
        helper.SetAttribute("PacketSize", UintegerValue(bytes));
        const auto client = helper.Install(nodes.Get(0)).Get(0);
        client->SetStartTime(Seconds(1));
        client->TraceConnectWithoutContext("Rx", Callback<void, Ptr<const Packet>>([this](auto) {
                                               ++echoes;
                                           }));
    }

    /// The sums over FlowMonitor's flows.
    auto Monitored()
    {
        struct
        {
            uint64_t txPackets{0};
            uint64_t rxPackets{0};
            uint64_t timesForwarded{0};
            Time delaySum;
        } sum;

        for (const auto& [id, flow] : flows.GetMonitor()->GetFlowStats())
        {
            sum.txPackets += flow.txPackets;
            sum.rxPackets += flow.rxPackets;
            sum.delaySum += flow.delaySum;
            sum.timesForwarded += flow.timesForwarded;
        }
        return sum;
    }

    NodeContainer nodes{NodesInLine(HOPS + 1, 40)};
    Ipv4Address farEnd;
    Ptr<Ledger> ledger{CreateObject<Ledger>()};
    FlowMonitorHelper flows;
    uint32_t echoes{0};
};

} // namespace

/// Expects FlowMonitor and the ledger to agree on the packets, their delays and their hops.
#define EXPECT_AGREEMENT(line, totals)                                                             \
    LLN_EXPECT((totals).IsBalanced());                                                             \
    LLN_EXPECT_EQ((line).Monitored().txPackets, (totals).sent);                                    \
    LLN_EXPECT_EQ((line).Monitored().rxPackets, (totals).delivered);                               \
    LLN_EXPECT_EQ((line).Monitored().delaySum, (totals).delay);                                    \
    LLN_EXPECT_EQ((line).Monitored().timesForwarded + (totals).delivered, (totals).hops);          \
    LLN_EXPECT_EQ((totals).hops, HOPS*(totals).delivered)

LLN_TEST("loadng", UdpEchoWorksOnWifiAndLrWpanWithAndWithoutFragments)
{
    for (const std::string protocol : {"loadng", "loadng-cluster"})
    {
        std::vector cases{std::pair{&LrWpan, 30}, std::pair{&LrWpan, 300}};
#ifndef LLN_WITHOUT_WIFI
        cases.emplace(cases.begin(), &Wifi, 1024);
#endif
        for (const auto& [devices, bytes] : cases)
        {
            {
                Line line(devices, protocol);
                line.Echo(bytes);
                RunFor(30);
                const auto& totals = line.ledger->Close();
                LLN_EXPECT_EQ(line.echoes, 20U);
                LLN_EXPECT_EQ(totals.sent, 40U);
                EXPECT_AGREEMENT(line, totals);
            }
            Simulator::Destroy();
        }
    }
}

#ifndef LLN_WITHOUT_WIFI
LLN_TEST("loadng", TcpBulkTransferCompletesOnWifi)
{
    Line line(Wifi, "loadng");
    const InetSocketAddress to(line.farEnd, 9);
    const auto sink = PacketSinkHelper("ns3::TcpSocketFactory", to).Install(line.nodes.Get(HOPS));
    BulkSendHelper sender("ns3::TcpSocketFactory", to);
    sender.SetAttribute("MaxBytes", UintegerValue(200000));
    sender.Install(line.nodes.Get(0)).Start(Seconds(1));
    RunFor(60);
    LLN_EXPECT_EQ(DynamicCast<PacketSink>(sink.Get(0))->GetTotalRx(), 200000U);
    const auto& totals = line.ledger->Close();
    EXPECT_AGREEMENT(line, totals);
}
#endif

LLN_TEST("loadng", TrafficResumesAfterARelaysInterfaceWasDown)
{
    for (const auto devices : MEDIA)
    {
        {
            Line line(devices, "loadng");
            line.Echo(30);
            const auto relay = line.nodes.Get(3)->GetObject<Ipv4>();
            Simulator::Schedule(Seconds(5.5), &Ipv4::SetDown, relay, 1);
            Simulator::Schedule(Seconds(8.5), &Ipv4::SetUp, relay, 1);
            RunFor(60);
            const auto& totals = line.ledger->Close();
            // One packet finds the break; the source keeps the next until it has a new route.
            LLN_EXPECT_EQ(line.echoes, 19U);
            LLN_EXPECT_EQ(totals.dropped, 1U);
            EXPECT_AGREEMENT(line, totals);
        }
        Simulator::Destroy();
    }
}
