// SPDX-License-Identifier: GPL-2.0-only

// The mesh-under host with its router and ledger.

#include "lln-test-support.h"

#include "ns3/config.h"
#include "ns3/double.h"
#include "ns3/error-model.h"
#include "ns3/inet-socket-address.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/lln-ledger.h"
#include "ns3/lln-mesh-helper.h"
#include "ns3/lln-radio-helper.h"
#include "ns3/lr-wpan-helper.h"
#include "ns3/simulator.h"
#include "ns3/socket.h"
#include "ns3/string.h"
#include "ns3/udp-socket-factory.h"
#include "ns3/uinteger.h"

#include <sstream>

namespace ns3::lln::test
{
namespace
{

/// L2R on a unit disk of 50 m, with node 0 as the root.
struct Mesh
{
    explicit Mesh(const NodeContainer& placed, const MeshHelper& helper = MeshHelper("l2r"))
        : nodes(placed),
          ledger(CreateObject<Ledger>())
    {
        RadioHelper radio;
        radio.SetUnitDisk(50);
        const auto radios = radio.Install(nodes);
        devices = helper.Install(radios);
        MeshHelper::SetRoot(nodes.Get(0));
        MeshHelper::AssignStreams(nodes, RadioHelper::AssignStreams(radios, 0));
        ledger->Watch(nodes);
    }

    Ptr<Router> GetRouter(uint32_t node) const
    {
        return MeshHelper::GetRouter(nodes.Get(node));
    }

    bool SendUp(uint32_t node, Ptr<Packet> packet = Create<Packet>(30)) const
    {
        return devices.Get(node)->Send(packet, devices.Get(0)->GetAddress(), 0x88b5);
    }

    NodeContainer nodes;
    NetDeviceContainer devices;
    Ptr<Ledger> ledger;
};

/// Loses every acknowledgement.
struct AckLoss : ErrorModel
{
    bool DoCorrupt(Ptr<Packet> frame) override
    {
        return frame->GetSize() == Mac::ACK_SIZE;
    }

    void DoReset() override
    {
    }
};

LLN_TEST("mesh", APacketCrossesTheMeshWithItsIdTagsTypeAndSource)
{
    Mesh mesh(NodesInLine(4, 40));
    const auto packet = Create<Packet>(mesh.devices.Get(3)->GetMtu());
    SocketPriorityTag tag;
    tag.SetPriority(5);
    packet->AddPacketTag(tag);
    int received = 0;
    mesh.devices.Get(0)->SetReceiveCallback(NetDevice::ReceiveCallback(
        [&](auto, Ptr<const Packet> got, uint16_t type, const Address& from) {
            SocketPriorityTag found;
            LLN_EXPECT(got->PeekPacketTag(found) && found.GetPriority() == 5);
            LLN_EXPECT(got->GetUid() == packet->GetUid() && got->GetSize() == packet->GetSize());
            LLN_EXPECT(type == 0x88b5 && from == mesh.devices.Get(3)->GetAddress());
            return ++received > 0;
        }));
    RunFor(15);
    LLN_EXPECT(mesh.SendUp(3, packet));
    LLN_EXPECT(!mesh.SendUp(3, Create<Packet>(packet->GetSize() + 1)));
    RunFor(1);
    const auto totals = mesh.ledger->Close();
    LLN_EXPECT_EQ(received, 1);
    LLN_EXPECT_EQ(totals.hops, 3U);
    LLN_EXPECT_EQ(totals.drops.at(DropCause::TOO_BIG), 1U);

    std::ostringstream table;
    mesh.GetRouter(3)->PrintRoutingTable(Create<OutputStreamWrapper>(&table));
    NS_TEST_EXPECT_MSG_NE(table.str().find("00:01        00:03        3"),
                          std::string::npos,
                          table.str());
}

LLN_TEST("mesh", UdpOverIpv4RunsOnRadiosFromNs3sOwnHelper)
{
    const NodeContainer nodes = NodesInLine(4, 80);
    LrWpanHelper radios;
    const auto devices = MeshHelper("l2r").Install(radios.Install(nodes));
    MeshHelper::SetRoot(nodes.Get(0));
    InternetStackHelper internet;
    internet.SetIpv6StackInstall(false);
    internet.Install(nodes);
    const auto interfaces = Ipv4AddressHelper("10.0.0.0", "255.255.0.0").Assign(devices);
    const auto sink = Socket::CreateSocket(nodes.Get(0), UdpSocketFactory::GetTypeId());
    sink->Bind(InetSocketAddress(Ipv4Address::GetAny(), 9));
    RunFor(15);
    Socket::CreateSocket(nodes.Get(3), UdpSocketFactory::GetTypeId())
        ->SendTo(Create<Packet>(60), 0, InetSocketAddress(interfaces.GetAddress(0), 9));
    RunFor(1);
    LLN_EXPECT_EQ(sink->GetRxAvailable(), 60U);
}

LLN_TEST("mesh", FramesThatAreNotTheProtocolsAreReportedAndIgnored)
{
    Mesh mesh(NodesInLine(2, 10));
    int malformed = 0;
    mesh.GetRouter(0)->TraceConnectWithoutContext(
        "Event",
        Callback<void, EventKind, const Address&>(
            [&](auto kind, const auto&) { malformed += kind == EventKind::MALFORMED; }));
    RunFor(5);
    const std::vector<std::vector<uint8_t>> frames{{0x41},
                                                   {0x30},
                                                   {0x31, 1, 2},
                                                   {0x3e, 1, 0, 1, 0, 1},
                                                   {0x31, 9, 0, 2, 0, 1, 0, 0, 200},
                                                   {0x31, 0, 0, 2, 0, 1, 0, 0, 0}};
    for (const auto& bytes : frames)
    {
        mesh.GetRouter(1)->GetLink()->Send(Create<Packet>(bytes.data(), bytes.size()),
                                           Mac16Address(1));
    }
    RunFor(1);
    LLN_EXPECT_EQ(malformed, 6);
}

LLN_TEST("router", ParametersAreAttributesOfTheirOwnTypes)
{
    Config::SetDefault("ns3::lln::L2r::Lqt", DoubleValue(2.0000001));
    MeshHelper helper("l2r");
    helper.Set("TcInterval", TimeValue(Seconds(2)));
    helper.Set("Jitter", TimeValue(MilliSeconds(50)));
    Mesh mesh(NodesInLine(2, 10), helper);
    Config::Set("/NodeList/*/$ns3::lln::L2r/Metric", StringValue("Hop-Count"));
    int sent = 0;
    Config::ConnectWithoutContext(
        "/NodeList/0/$ns3::lln::Router/ControlTx",
        Callback<void, Ptr<const Packet>, const Address&>([&](auto, const auto&) { ++sent; }));
    RunFor(20);

    TimeValue interval;
    DoubleValue lqt;
    UintegerValue retries;
    mesh.GetRouter(1)->GetAttribute("TcInterval", interval);
    mesh.GetRouter(1)->GetAttribute("Lqt", lqt);
    mesh.GetRouter(1)->GetAttribute("Retries", retries);
    LLN_EXPECT(interval.Get() == Seconds(2) && lqt.Get() == 2.0000001 && retries.Get() == 2);
    LLN_EXPECT_EQ(sent, 1 + 10);
    LLN_EXPECT_EQ(mesh.GetRouter(1)->GetState().at("pqm"), 1.0);
}

LLN_TEST("router", AssignedStreamsRepeatARun)
{
    std::vector<double> joinTimes;
    for (const int64_t stream : {100, 100, 200})
    {
        Mesh mesh(NodesInLine(3, 40));
        MeshHelper::AssignStreams(mesh.nodes, stream);
        RunFor(15);
        joinTimes.push_back(mesh.GetRouter(2)->GetFigures().at("join_time_s").sum);
        Simulator::Destroy();
    }
    LLN_EXPECT(joinTimes[0] == joinTimes[1] && joinTimes[0] != joinTimes[2]);
}

LLN_TEST("router", ANodeThatStartsLateIsSilentUntilThen)
{
    Mesh mesh(NodesInLine(2, 10));
    mesh.GetRouter(1)->SetAttribute("StartTime", TimeValue(Seconds(30)));
    RunFor(29);
    mesh.SendUp(1);
    LLN_EXPECT(mesh.GetRouter(1)->GetLink()->GetCounters().control.empty());
    RunFor(15);
    mesh.SendUp(1);
    RunFor(1);
    const auto totals = mesh.ledger->Close();
    LLN_EXPECT(totals.delivered == 1 && totals.drops.at(DropCause::NODE_DOWN) == 1);
}

LLN_TEST("router", MisuseEndsTheProgramWithTheFix)
{
    ExpectFailure([] { MeshHelper("l3r"); }, "use one of: ");
    ExpectFailure([] { MeshHelper("l2r").Set("TcInterval", TimeValue(Hours(2))); }, "100ms to 1h");
    ExpectFailure([] { MeshHelper("l2r").Set("Metric", StringValue("ext")); }, "hop-count");
    ExpectFailure(
        [] {
            MeshHelper("l2r").Install(RadioHelper().Install(NodesInLine(2, 10)));
            RunFor(1);
        },
        "needs a root");
    ExpectFailure(
        [] {
            Mesh mesh(NodeContainer(2));
            RunFor(1);
        },
        "has no position");
    ExpectFailure(
        [] {
            Mesh mesh(NodesInLine(2, 10));
            RunFor(1);
            mesh.GetRouter(0)->SetAttribute("Lqt", DoubleValue(1));
        },
        "before Simulator::Run");
}

LLN_TEST("router", APanicInRustEndsTheProgramWithNodeTimeAndCause)
{
    ExpectFailure(
        [] {
            Mesh mesh(NodesInLine(2, 10));
            RunFor(2.5);
            mesh.GetRouter(1)->Receive(Create<Packet>(1), Address(), true, 1, std::nullopt);
        },
        "l2r failed on ns-3 node 1 (address 00:02) at 2.500000 s: panicked at ffi/src/");
}

LLN_TEST("ledger", LostAcksGiveDuplicatesAndNoExtraDeliveries)
{
    Mesh mesh(NodesAt({{0, 0, 0}, {40, 20, 0}, {40, -20, 0}, {80, 0, 0}}));
    mesh.GetRouter(3)->GetLink()->GetDevice()->GetPhy()->SetPostReceptionErrorModel(
        CreateObject<AckLoss>());
    RunFor(25);
    for (int i = 0; i < 20; ++i)
    {
        mesh.SendUp(3);
        RunFor(1);
    }
    const auto totals = mesh.ledger->Close();
    LLN_EXPECT(totals.IsBalanced());
    LLN_EXPECT_EQ(totals.delivered, 20U);
    LLN_EXPECT_EQ(totals.duplicates, 40U);
    LLN_EXPECT_EQ(totals.dropped, 0U);
}

LLN_TEST("ledger", QueuedPacketsAreInFlightUntilTheirNodeFails)
{
    Mesh mesh(NodesInLine(3, 20));
    RunFor(15);
    for (int i = 0; i < 20; ++i)
    {
        mesh.SendUp(1);
        mesh.SendUp(2);
    }
    mesh.GetRouter(2)->Stop();
    const auto totals = mesh.ledger->Close();
    LLN_EXPECT(totals.IsBalanced());
    LLN_EXPECT_EQ(totals.inFlight, 16U);
    LLN_EXPECT_EQ(totals.drops.at(DropCause::NODE_DOWN), 16U);
    LLN_EXPECT_EQ(totals.drops.at(DropCause::QUEUE_FULL), 8U);
}

LLN_TEST("ledger", TheFurthestCopyDecidesAndAVanishedOneUnbalances)
{
    for (const bool reported : {true, false})
    {
        const auto ledger = CreateObject<Ledger>();
        ledger->AddHolder(0, [] { return std::vector<Ptr<const Packet>>(); });
        const auto packet = Create<Packet>(10);
        ledger->Sent(0, packet, Mac16Address(9));
        const auto further = packet->Copy();
        ledger->Arrived(1, further);
        if (reported)
        {
            ledger->Dropped(1, further, DropCause::QUEUE_FULL);
        }
        ledger->Dropped(0, packet, DropCause::NO_ACK);
        const auto totals = ledger->Close();
        LLN_EXPECT_EQ(totals.IsBalanced(), reported);
        LLN_EXPECT_EQ(totals.drops.contains(DropCause::QUEUE_FULL), reported);
        LLN_EXPECT(!totals.drops.contains(DropCause::NO_ACK));
    }
}

} // namespace
} // namespace ns3::lln::test
