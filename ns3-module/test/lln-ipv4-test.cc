// SPDX-License-Identifier: GPL-2.0-only

// The IPv4 host on lr-wpan and Wi-Fi, with AODV as its protocol.

#include "lln-ipv4-test-support.h"

#include "ns3/boolean.h"
#include "ns3/bulk-send-helper.h"
#include "ns3/config.h"
#include "ns3/error-model.h"
#include "ns3/flow-monitor-helper.h"
#include "ns3/ipv4-list-routing-helper.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/packet-sink.h"
#include "ns3/simple-net-device-helper.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <sstream>

namespace ns3::lln::test
{
namespace
{

/// AODV on a line in which each node hears the next.
struct Line : Ipv4Network
{
    Line(uint32_t count, Medium medium, const Ipv4RoutingHelper& routing = Ipv4HostHelper("aodv"))
        : Ipv4Network(NodesInLine(count, 40), medium, [&](uint32_t) { return &routing; })
    {
        ledger->Watch(nodes);
    }

    Ptr<Router> GetRouter(uint32_t node) const
    {
        return ProtocolHelper::GetRouter(nodes.Get(node));
    }

    const Ptr<Ledger> ledger{CreateObject<Ledger>()};
};

/// Loses a share of all frames.
Ptr<ErrorModel>
Loss(double share, int64_t stream)
{
    const auto loss = CreateObject<RateErrorModel>();
    loss->SetUnit(RateErrorModel::ERROR_UNIT_PACKET);
    loss->SetRate(share);
    loss->AssignStreams(stream);
    return loss;
}

LLN_TEST("ipv4", PacketsOfEverySizeArriveWholeWithTheirHopsCounted)
{
    // Round one frame, one fragment and the MTUs of both devices.
    const std::vector<uint32_t> sizes{1, 85, 86, 180, 181, 1472, 1473, 2268, 2269, 5000};
    for (const Medium medium : MEDIA)
    {
        Line line(4, medium);
        for (const uint32_t size : sizes)
        {
            std::vector<uint8_t> bytes(size);
            std::generate(bytes.begin(), bytes.end(), [n = 0]() mutable { return n++ % 251; });
            line.Send(0, 3, Create<Packet>(bytes.data(), size));
            RunFor(3);
            std::vector<uint8_t> got;
            for (const auto& packet : std::exchange(line.received[3], {}))
            {
                got.resize(packet->GetSize());
                packet->CopyData(got.data(), got.size());
            }
            NS_TEST_EXPECT_MSG_EQ((got == bytes), true, size);
        }
        const auto& totals = line.ledger->Close();
        LLN_EXPECT_EQ(totals.sent, sizes.size());
        LLN_EXPECT_EQ(totals.delivered, sizes.size());
        LLN_EXPECT_EQ(totals.hops, 3 * sizes.size());
        Simulator::Destroy();
    }
}

LLN_TEST("ipv4", FlowMonitorAgreesWithTheLedgerAloneAndInAList)
{
    for (const Medium medium : MEDIA)
    {
        Ipv4HostHelper alone("aodv");
        Ipv4ListRoutingHelper list;
        list.Add(Ipv4StaticRoutingHelper(), 0);
        list.Add(alone, 10);
        for (const auto routing : std::vector<const Ipv4RoutingHelper*>{&alone, &list})
        {
            Line line(5, medium, *routing);
            FlowMonitorHelper helper;
            const auto monitor = helper.Install(line.nodes);
            for (int i = 0; i < 30; ++i)
            {
                if (i == 20)
                {
                    line.GetRouter(3)->Stop();
                }
                line.Send(0, 4, Create<Packet>(200));
                RunFor(0.5);
            }
            const auto& totals = line.ledger->Close();
            NS_TEST_ASSERT_MSG_EQ(monitor->GetFlowStats().size(), 1, "control is no flow");
            const auto& flow = monitor->GetFlowStats().begin()->second;
            LLN_EXPECT(totals.IsBalanced());
            LLN_EXPECT_EQ(totals.delivered, 20);
            LLN_EXPECT_EQ(flow.txPackets, totals.sent);
            LLN_EXPECT_EQ(flow.rxPackets, totals.delivered);
            LLN_EXPECT_EQ(flow.timesForwarded + flow.rxPackets, totals.hops);
            LLN_EXPECT_EQ(flow.delaySum, totals.delay);
            // Only a transmit outcome can have told node 2.
            LLN_EXPECT_EQ(line.GetRouter(2)->GetFigures().at("link_breaks").count, 1);
            Simulator::Destroy();
        }
    }
}

LLN_TEST("ipv4", TcpCarriesABulkTransfer)
{
    for (const Medium medium : MEDIA)
    {
        Line line(4, medium);
        const InetSocketAddress target(line.addresses.GetAddress(3), 80);
        BulkSendHelper source("ns3::TcpSocketFactory", target);
        source.SetAttribute("MaxBytes", UintegerValue(10000));
        source.Install(line.nodes.Get(0));
        const auto sink =
            PacketSinkHelper("ns3::TcpSocketFactory", target).Install(line.nodes.Get(3));
        RunFor(120);
        LLN_EXPECT_EQ(DynamicCast<PacketSink>(sink.Get(0))->GetTotalRx(), 10000);
        LLN_EXPECT(line.ledger->Close().IsBalanced());
        Simulator::Destroy();
    }
}

LLN_TEST("ipv4", TheLedgerBalancesUnderOverloadLossAndDeaths)
{
    // So that the queue disc which Ipv4AddressHelper installs both holds and drops packets.
#ifndef LLN_WITHOUT_WIFI
    Config::SetDefault("ns3::WifiMacQueue::MaxSize", StringValue("10p"));
#endif
    Config::SetDefault("ns3::FqCoDelQueueDisc::MaxSize", StringValue("30p"));
    for (const Medium medium : MEDIA)
    {
        Ipv4HostHelper helper("aodv");
        helper.Set("RebootWait", BooleanValue(false));
        Line line(4, medium, helper);
        for (uint32_t node = 0; node < 4 && medium == Medium::LR_WPAN; ++node)
        {
            const auto radio = line.GetRouter(node)->GetLink()->GetDevice();
            radio->GetPhy()->SetPostReceptionErrorModel(Loss(0.1, 500 + node));
        }
        for (uint32_t round = 0; round < 24; ++round)
        {
            for (uint32_t i = 0; i < (medium == Medium::WIFI && round % 8 == 3 ? 120 : 20); ++i)
            {
                line.Send(i % 2 * 3, 3 - i % 2 * 3, Create<Packet>(i % 5 == 0 ? 2500 : 200));
            }
            RunFor(round < 23 ? 0.037 * (round % 5 + 1) : 0.01);
            if (round % 3 == 2 && round < 20)
            {
                line.GetRouter(round % 4)->Stop();
                RunFor(0.02);
                line.GetRouter(round % 4)->Start();
            }
            RunFor(round < 23 ? 1 : 0);
        }
        const auto& totals = line.ledger->Close();
        NS_TEST_EXPECT_MSG_EQ(totals.IsBalanced(), true, totals);
        NS_TEST_EXPECT_MSG_EQ((totals.delivered > 0 && totals.inFlight > 0), true, totals);
        NS_TEST_EXPECT_MSG_EQ(totals.drops.contains(DropCause::NODE_DOWN), true, totals);
        NS_TEST_EXPECT_MSG_EQ(totals.drops.contains(DropCause::QUEUE_FULL), true, totals);
        LLN_EXPECT_EQ(totals.hops, 3 * totals.delivered);
        LLN_EXPECT_EQ(totals.delivered + totals.duplicates,
                      line.received[0].size() + line.received[3].size());
        Simulator::Destroy();
    }
}

LLN_TEST("ipv4", FragmentsLostInARebootAreAReassemblyDrop)
{
    Line line(2, Medium::LR_WPAN);
    line.Send(0, 1, Create<Packet>(10));
    RunFor(1);
    line.Send(0, 1, Create<Packet>(1000));
    RunFor(0.03);
    line.GetRouter(1)->Stop();
    line.GetRouter(1)->Start();
    RunFor(1);
    const auto& totals = line.ledger->Close();
    LLN_EXPECT(totals.IsBalanced());
    NS_TEST_EXPECT_MSG_EQ(totals.drops.contains(DropCause::REASSEMBLY), true, totals);
}

LLN_TEST("ipv4", AnInterfaceThatGoesDownStopsTheRouterAndComesBack)
{
    for (const Medium medium : MEDIA)
    {
        Ipv4HostHelper helper("aodv");
        helper.Set("RebootWait", BooleanValue(false));
        Line line(3, medium, helper);
        const auto relay = line.nodes.Get(1)->GetObject<Ipv4>();
        relay->SetDown(1);
        for (const bool up : {false, true, false, true})
        {
            up ? relay->SetUp(1) : relay->SetDown(1);
            line.received[2].clear();
            line.Send(0, 2, Create<Packet>(30));
            RunFor(5);
            LLN_EXPECT_EQ(line.GetRouter(1)->IsRunning(), up);
            LLN_EXPECT_EQ(line.received[2].size(), up ? 1 : 0);
            LLN_EXPECT_EQ(line.Send(1, 0, Create<Packet>(30)), up);
            RunFor(100);
        }
        LLN_EXPECT(line.ledger->Close().IsBalanced());
        Simulator::Destroy();
    }
}

LLN_TEST("ipv4", ALateNodeIsOffUntilItsStartTime)
{
    for (const Medium medium : MEDIA)
    {
        Ipv4HostHelper helper("aodv");
        helper.Set("RebootWait", BooleanValue(false));
        Line line(3, medium, helper);
        line.GetRouter(1)->SetAttribute("StartTime", TimeValue(Seconds(3)));
        line.Send(0, 2, Create<Packet>(30));
        RunFor(3);
        LLN_EXPECT_EQ(line.received[2].size(), 0);
        RunFor(5);
        LLN_EXPECT_EQ(line.received[2].size(), 1);
        Simulator::Destroy();
    }
}

LLN_TEST("ipv4", OtherSubnetsAreLeftToTheListAndReachIntoTheMesh)
{
    Ipv4ListRoutingHelper list;
    list.Add(Ipv4StaticRoutingHelper(), 0);
    list.Add(Ipv4HostHelper("aodv"), 10);
    Line line(3, Medium::LR_WPAN, list);
    const auto server = CreateObject<Node>();
    InternetStackHelper().Install(server);
    const auto wired = Ipv4AddressHelper("192.168.0.0", "255.255.255.0")
                           .Assign(SimpleNetDeviceHelper().Install({line.nodes.Get(0), server}));
    Ipv4StaticRoutingHelper()
        .GetStaticRouting(server->GetObject<Ipv4>())
        ->SetDefaultRoute(wired.GetAddress(0), 1);
    const auto socket = Socket::CreateSocket(server, UdpSocketFactory::GetTypeId());
    socket->Bind(InetSocketAddress(Ipv4Address::GetAny(), 7));
    RunFor(1);
    socket->SendTo(Create<Packet>(30),
                   0,
                   InetSocketAddress(line.addresses.GetAddress(2), Line::PORT));
    line.sockets[0]->SendTo(Create<Packet>(40), 0, InetSocketAddress(wired.GetAddress(1), 7));
    RunFor(2);
    LLN_EXPECT_EQ(line.received[2].size(), 1);
    LLN_EXPECT_EQ(socket->GetRxAvailable(), 40);

    std::ostringstream text;
    const auto routing = line.nodes.Get(0)->GetObject<Ipv4>()->GetRoutingProtocol();
    routing->PrintRoutingTable(Create<OutputStreamWrapper>(&text));
    NS_TEST_EXPECT_MSG_NE(text.str().find("10.1.1.3     10.1.1.2     2"),
                          std::string::npos,
                          text.str());
}

LLN_TEST("ipv4", BroadcastsReachNeighboursAndOwnAddressesStayHome)
{
    Line line(3, Medium::LR_WPAN);
    line.sockets[0]->SetAllowBroadcast(true);
    RunFor(1);
    for (const char* to : {"10.1.1.255", "255.255.255.255", "127.0.0.1", "10.1.1.1"})
    {
        line.sockets[0]->SendTo(Create<Packet>(300), 0, InetSocketAddress(to, Line::PORT));
        RunFor(1);
    }
    LLN_EXPECT_EQ(line.received[0].size(), 2);
    LLN_EXPECT_EQ(line.received[1].size(), 2);
    LLN_EXPECT_EQ(line.received[2].size(), 0);
    LLN_EXPECT_EQ(line.sockets[0]->SendTo(Create<Packet>(1), 0, InetSocketAddress("10.2.0.1", 9)),
                  -1);
}

LLN_TEST("ipv4", DamagedFramesDoNoHarm)
{
    Line line(2, Medium::LR_WPAN);
    const auto link = line.GetRouter(0)->GetLink();
    const std::vector<std::vector<uint8_t>> starts{{0x79, 0x33, 4, 0x45},
                                                   {0xc0, 50, 0, 1, 0x79, 0x3b, 4, 1},
                                                   {0xe0, 50, 0, 1, 6},
                                                   {0xe0, 0, 0, 0, 0}};
    RunFor(1);
    for (auto bytes : starts)
    {
        bytes.resize(20);
        for (uint32_t size = 1; size <= bytes.size(); ++size)
        {
            link->Send(Create<Packet>(bytes.data(), size), Mac16Address::GetBroadcast());
            RunFor(0.02);
        }
    }
    line.Send(0, 1, Create<Packet>(300));
    RunFor(1);
    LLN_EXPECT_EQ(line.received[1].size(), 1);
}

LLN_TEST("ipv4", MistakesInSettingUpAreExplained)
{
    const auto attempt = [](const std::string& protocol, const char* base, bool bare) {
        return [=] {
            const auto nodes = NodesInLine(2, 10);
            const auto radios = RadioHelper().Install(nodes);
            InternetStackHelper internet;
            internet.SetRoutingHelper(Ipv4HostHelper(protocol));
            internet.Install(nodes);
            if (base)
            {
                Ipv4AddressHelper(base, "255.255.255.0")
                    .Assign(bare ? radios : Ipv4HostHelper::InstallDevices(radios));
            }
            RunFor(1);
        };
    };
    ExpectFailure(attempt("l2r", "10.0.0.0", false), "does not run on the IPv4 host");
    ExpectFailure(attempt("aodv", nullptr, false), "has no IPv4 address");
    ExpectFailure(attempt("aodv", "10.0.0.0", true), "InstallDevices");
    ExpectFailure(attempt("aodv", "10.0.200.0", false), "no radio's short address");
}

} // namespace
} // namespace ns3::lln::test
