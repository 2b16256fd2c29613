// SPDX-License-Identifier: GPL-2.0-only

#include "lln-test-support.h"

#include "ns3/enum.h"
#include "ns3/flow-monitor-helper.h"
#include "ns3/inet6-socket-address.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv6-address-helper.h"
#include "ns3/ipv6-static-routing-helper.h"
#include "ns3/lln-ipv6-helper.h"
#include "ns3/lln-ledger.h"
#include "ns3/lln-radio-helper.h"
#include "ns3/ping-helper.h"
#include "ns3/ping.h"
#include "ns3/simple-net-device-helper.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/udp-echo-helper.h"
#include "ns3/udp-socket-factory.h"
#include "ns3/uinteger.h"

namespace ns3::lln::test
{

namespace
{

constexpr uint16_t PORT = 7;
const std::string MODES[] = {"storing", "non-storing"};

/// RPL on a line of nodes that reach only the next. All sense each other, so frames seldom collide.
struct Line
{
    Line(NodeContainer all, const std::string& mode, std::initializer_list<uint32_t> roots)
        : nodes(all)
    {
        RadioHelper radio;
        radio.SetUnitDisk(50, 250);
        Ipv6Helper rpl("rpl");
        rpl.Set("Mode", StringValue(mode));
        interfaces = rpl.Install(radio.Install(nodes));
        for (const uint32_t root : roots)
        {
            rpl.SetRoot(nodes.Get(root));
        }
        ledger->Watch(nodes);
    }

    Ipv6Address AddressOf(uint32_t node) const
    {
        return interfaces.GetAddress(node, 1);
    }

    Ptr<Router> RouterOf(uint32_t node) const
    {
        return Ipv6Helper::GetRouter(nodes.Get(node));
    }

    /// Sends a UDP packet as soon as the simulation goes on.
    void Send(uint32_t from, Ipv6Address to, uint32_t size) const
    {
        const auto socket = Socket::CreateSocket(nodes.Get(from), UdpSocketFactory::GetTypeId());
        socket->Bind6();
        if (to.IsMulticast())
        {
            const auto [ipv6, interface] = interfaces.Get(from);
            socket->BindToNetDevice(ipv6->GetNetDevice(interface));
        }
        Simulator::ScheduleWithContext(nodes.Get(from)->GetId(), Time(), [=] {
            socket->SendTo(Create<Packet>(size), 0, Inet6SocketAddress(to, PORT));
        });
    }

    /// A socket that keeps what a node is sent.
    Ptr<Socket> Listen(uint32_t node) const
    {
        const auto socket = Socket::CreateSocket(nodes.Get(node), UdpSocketFactory::GetTypeId());
        socket->Bind(Inet6SocketAddress(Ipv6Address::GetAny(), PORT));
        return socket;
    }

    NodeContainer nodes;
    Ipv6InterfaceContainer interfaces;
    Ptr<Ledger> ledger{CreateObject<Ledger>()};
};

/// How many of three pings are answered.
int
CountPongs(Ptr<Node> from, Ipv6Address to)
{
    PingHelper ping(to);
    ping.SetAttribute("Count", UintegerValue(3));
    ping.SetAttribute("VerboseMode", EnumValue(Ping::VerboseMode::SILENT));
    int pongs = 0;
    ping.Install(from).Get(0)->TraceConnectWithoutContext(
        "Rtt",
        Callback<void, uint16_t, Time>([&pongs](uint16_t, Time) { ++pongs; }));
    RunFor(6);
    return pongs;
}

/// Whether a node's echo server returns `size` bytes unchanged.
bool
Echoes(Ptr<Node> from, Ipv6Address to, uint32_t size)
{
    std::string text;
    while (text.size() + 1 < size)
    {
        text += static_cast<char>('!' + text.size() % 89);
    }
    UdpEchoClientHelper client(to, PORT);
    client.SetAttribute("MaxPackets", UintegerValue(1));
    const auto application = client.Install(from).Get(0);
    client.SetFill(application, text);
    std::string echo;
    application->TraceConnectWithoutContext(
        "Rx",
        Callback<void, Ptr<const Packet>>([&echo](Ptr<const Packet> packet) {
            echo.resize(packet->GetSize());
            packet->CopyData(reinterpret_cast<uint8_t*>(echo.data()), echo.size());
        }));
    RunFor(5);
    return echo == text + '\0';
}

} // namespace

LLN_TEST("ipv6", EchoAndPingWorkUpDownAndBetweenPeers)
{
    for (const auto& mode : MODES)
    {
        const Line line(NodesInLine(6, 40), mode, {2});
        UdpEchoServerHelper(PORT).Install(line.nodes);
        RunFor(60);
        for (const auto& [from, to] : {std::pair{5, 2}, {2, 5}, {0, 5}, {5, 3}})
        {
            LLN_EXPECT_EQ(CountPongs(line.nodes.Get(from), line.AddressOf(to)), 3);
            // In one frame, in several, in the largest packet, and in fragments of IPv6's own.
            for (const uint32_t size : {20, 200, 1232, 1400})
            {
                const bool echoed = Echoes(line.nodes.Get(from), line.AddressOf(to), size);
                NS_TEST_EXPECT_MSG_EQ(echoed,
                                      true,
                                      mode << ": " << size << " B, " << from << " to " << to);
            }
        }
        const auto totals = line.ledger->Close();
        LLN_EXPECT_EQ(totals.sent, 4 * 2 * (3 + 5));
        LLN_EXPECT_EQ(totals.delivered, totals.sent);
        Simulator::Destroy();
    }
}

LLN_TEST("ipv6", AHostBehindTheRootTalksToTheNetwork)
{
    for (const auto& mode : MODES)
    {
        const NodeContainer nodes = NodesInLine(3, 40);
        const NodeContainer wired(nodes.Get(0), CreateObject<Node>());
        InternetStackHelper().Install(wired);
        // This prefix has all the bits of the network's, which is enough for ns-3 to mix them up.
        Ipv6AddressHelper addresses("fd01:2ff::", Ipv6Prefix(64));
        auto wire = addresses.Assign(SimpleNetDeviceHelper().Install(wired));
        wire.SetForwarding(0, true);
        wire.SetDefaultRouteInAllNodes(0);
        const Line line(nodes, mode, {0});
        UdpEchoServerHelper(PORT).Install(NodeContainer(nodes.Get(2), wired.Get(1)));
        RunFor(60);
        LLN_EXPECT_EQ(CountPongs(wired.Get(1), line.AddressOf(2)), 3);
        LLN_EXPECT(Echoes(wired.Get(1), line.AddressOf(2), 200));
        LLN_EXPECT(Echoes(nodes.Get(2), wire.GetAddress(1, 1), 20));
        LLN_EXPECT(line.ledger->Close().IsBalanced());
        Simulator::Destroy();
    }
}

LLN_TEST("ipv6", SeveralRootsAreOneSink)
{
    for (const auto& mode : MODES)
    {
        const Line line(NodesInLine(6, 40), mode, {0, 5});
        UdpEchoServerHelper(PORT).Install(line.nodes);
        RunFor(120);
        for (const auto& [from, to] : {std::pair{4, 0}, {0, 4}, {1, 4}, {0, 5}})
        {
            LLN_EXPECT(Echoes(line.nodes.Get(from), line.AddressOf(to), 20));
        }
        const auto totals = line.ledger->Close();
        LLN_EXPECT_EQ(totals.delivered, 8);
        LLN_EXPECT_EQ(totals.hops, 2 * (1 + 1 + 2 + 0));
        Simulator::Destroy();
    }
}

LLN_TEST("ipv6", ARootThatLosesALateRouteGivesTheNodeBackToTheRootThatHasOne)
{
    for (const bool reboot : {false, true})
    {
        const Line line(NodesInLine(6, 40), "storing", {0, 5});
        line.Listen(1);
        RunFor(120);
        // Root 5 hears of node 1 through node 4, as if node 1 had just left that branch.
        const auto dao = [&](uint8_t lifetime) {
            uint8_t bytes[] = {155, 2, 0, 0, 0, 0, 0, 240, 5, 18, 0, 128, 0, 0, 0, 0,   0,
                               0,   0, 0, 0, 0, 0, 0, 0,   0, 0,  0, 6,   4, 0, 0, 240, lifetime};
            line.AddressOf(1).Serialize(&bytes[12]);
            const auto message = Create<Packet>(bytes, sizeof(bytes));
            line.RouterOf(5)->Receive(message, line.interfaces.GetAddress(4, 0), false, 255, {});
        };
        Simulator::ScheduleWithContext(5, Time(), [&] {
            const auto routes = line.RouterOf(5)->GetRoutes().size();
            dao(30);
            LLN_EXPECT_EQ(line.RouterOf(5)->GetRoutes().size(), routes + 1);
            if (reboot)
            {
                line.RouterOf(5)->Stop();
                return line.RouterOf(5)->Start();
            }
            dao(0);
        });
        line.Send(0, line.AddressOf(1), 20);
        RunFor(1);
        LLN_EXPECT_EQ(line.ledger->Close().delivered, 1);
        Simulator::Destroy();
    }
}

LLN_TEST("ipv6", PacketsForNeighboursMakeOneHop)
{
    const Line line(NodesInLine(3, 40), "storing", {0});
    const auto near = line.Listen(1);
    const auto far = line.Listen(2);
    RunFor(30);
    line.Send(0, Ipv6Address::GetAllNodesMulticast(), 200);
    line.Send(0, line.interfaces.GetAddress(1, 0), 10);
    line.Send(0, line.interfaces.GetAddress(2, 0), 10);
    RunFor(1);
    LLN_EXPECT_EQ(near->GetRxAvailable(), 210);
    LLN_EXPECT_EQ(far->GetRxAvailable(), 0);
}

LLN_TEST("ipv6", TheLedgerFollowsAPacketThatIsCutOffBetweenItsFragments)
{
    const auto cut = [](const std::function<void(const Line&)>& mishap) {
        const Line line(NodesInLine(2, 40), "storing", {0});
        line.Listen(0);
        RunFor(30);
        line.Send(1, line.AddressOf(0), 1000);
        RunFor(0.025);
        mishap(line);
        const auto totals = line.ledger->Close();
        Simulator::Destroy();
        return totals;
    };
    const auto stop = [](uint32_t node, bool reboot) {
        return [=](const Line& line) {
            Simulator::ScheduleWithContext(node, Time(), [=] {
                line.RouterOf(node)->Stop();
                reboot ? line.RouterOf(node)->Start() : void();
            });
            RunFor(2);
        };
    };
    LLN_EXPECT_EQ(cut([](const Line&) {}).inFlight, 1);
    LLN_EXPECT_EQ(cut(stop(1, false)).drops[DropCause::NODE_DOWN], 1);
    LLN_EXPECT_EQ(cut(stop(0, false)).drops[DropCause::NO_ACK], 1);
    LLN_EXPECT_EQ(cut(stop(0, true)).drops[DropCause::REASSEMBLY], 1);
}

LLN_TEST("ipv6", FlowMonitorSeesFlowsThroughTunnelsAndFragments)
{
    const Line line(NodesInLine(5, 40), "non-storing", {2});
    FlowMonitorHelper helper;
    const auto monitor = helper.InstallAll();
    line.Listen(4);
    RunFor(60);
    line.Send(0, line.AddressOf(4), 300);
    RunFor(1);
    LLN_EXPECT_EQ(monitor->GetFlowStats().size(), 1);
    for (const auto& [flow, stats] : monitor->GetFlowStats())
    {
        LLN_EXPECT_EQ(stats.rxPackets, 1);
        LLN_EXPECT_EQ(stats.rxBytes, 40 + 8 + 300);
    }
}

LLN_TEST("ipv6", MisuseEndsWithAMessage)
{
    ExpectFailure([] { Ipv6Helper("l2r").Install(RadioHelper().Install(NodesInLine(2, 10))); },
                  "l2r does not run over IPv6");
    ExpectFailure([] { Ipv6Helper("rpl").SetPrefix("fd00::1"); }, "no routable /64 prefix");
}

} // namespace ns3::lln::test
