// SPDX-License-Identifier: GPL-2.0-only

// What runs on top of L2R and beside it: 6LoWPAN, and the congestion controller.

#include "lln-test-support.h"

#include "ns3/inet6-socket-address.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv6-address-helper.h"
#include "ns3/lln-congestion-controller.h"
#include "ns3/lln-mesh-helper.h"
#include "ns3/lln-radio-helper.h"
#include "ns3/lr-wpan-csmaca.h"
#include "ns3/simulator.h"
#include "ns3/sixlowpan-helper.h"
#include "ns3/socket.h"
#include "ns3/string.h"
#include "ns3/udp-socket-factory.h"
#include "ns3/uinteger.h"

namespace ns3::lln::test
{
namespace
{

/// L2R on a line in which a node hears the two next to it, with the root at index `root`.
NetDeviceContainer
MeshInLine(const NodeContainer& nodes, uint32_t root, const MeshHelper& helper = MeshHelper("l2r"))
{
    RadioHelper radio;
    radio.SetUnitDisk(50);
    const auto radios = radio.Install(nodes);
    const auto devices = helper.Install(radios);
    MeshHelper::SetRoot(nodes.Get(root));
    MeshHelper::AssignStreams(nodes, RadioHelper::AssignStreams(radios, 0));
    return devices;
}

LLN_TEST("l2r", UdpOverSixLowPanGoesUpDownAndAcrossWithAndWithoutFragments)
{
    for (const std::string compression : {"stateless", "context", "none"})
    {
        const NodeContainer nodes = NodesInLine(6, 40);
        SixLowPanHelper lowpan;
        if (compression == "none")
        {
            lowpan.SetDeviceAttribute("CompressionThreshold", UintegerValue(2000));
        }
        InternetStackHelper internet;
        internet.SetIpv4StackInstall(false);
        internet.Install(nodes);
        const auto devices = lowpan.Install(MeshInLine(nodes, 2));
        const Ipv6Address prefix("fd00::");
        if (compression == "context")
        {
            lowpan.AddContext(devices, 0, Ipv6Prefix("fd00::", 64), Hours(1));
        }
        const auto interfaces = Ipv6AddressHelper(prefix, Ipv6Prefix(64)).Assign(devices);
        std::vector<Ptr<Socket>> sockets;
        for (uint32_t node = 0; node < nodes.GetN(); ++node)
        {
            sockets.push_back(Socket::CreateSocket(nodes.Get(node), UdpSocketFactory::GetTypeId()));
            sockets.back()->Bind(Inet6SocketAddress(Ipv6Address::GetAny(), 9));
        }
        RunFor(25);
        for (const auto& [from, to] : {std::pair(5, 2), std::pair(2, 5), std::pair(0, 5)})
        {
            for (const uint32_t size : {20, 300})
            {
                const Inet6SocketAddress peer(interfaces.GetAddress(to, 1), 9);
                sockets[from]->SendTo(Create<Packet>(size), 0, peer);
                RunFor(2);
                const auto got = sockets[to]->Recv();
                NS_TEST_EXPECT_MSG_EQ((got ? got->GetSize() : 0), size, compression << from << to);
            }
        }
        Simulator::Destroy();
    }
}

LLN_TEST("l2r", AnAgentSeesTheLoadAndItsActionReachesEveryMac)
{
    const NodeContainer nodes = NodesInLine(3, 40);
    const auto devices = MeshInLine(nodes, 0);
    CongestionController::Step seen{};
    uint32_t action = 5;
    CongestionController::Get()->SetAgent([&](const auto& step) {
        seen = step;
        return action;
    });
    const auto csma = MeshHelper::GetRouter(nodes.Get(2))->GetLink()->GetDevice()->GetCsmaCa();
    RunFor(15.1);
    LLN_EXPECT(csma->GetMacMinBE() == 7 && csma->GetMacMaxBE() == 8);
    LLN_EXPECT(csma->GetMacMaxCSMABackoffs() == 5);
    action = 0;
    devices.Get(2)->Send(Create<Packet>(30), devices.Get(0)->GetAddress(), 0x88b5);
    RunFor(0.5);
    LLN_EXPECT(csma->GetMacMinBE() == 2 && csma->GetMacMaxBE() == 4);
    LLN_EXPECT(csma->GetMacMaxCSMABackoffs() == 1);
    LLN_EXPECT(seen.sent == 1 && seen.delivered == 1 && seen.dropped == 0);
    // One packet came to each of the two nodes in half a second.
    LLN_EXPECT_EQ(seen.arrivalRate, 2.0);
    LLN_EXPECT(seen.delay > 0.002 && seen.reward < 0 && seen.reward > -0.02);
}

LLN_TEST("l2r", MisuseOfTheControllerEndsTheProgramWithTheFix)
{
    ExpectFailure(
        [] {
            MeshHelper helper("l2r");
            helper.Set("Policy", StringValue("no such file.json"));
            MeshInLine(NodesInLine(2, 10), 0, helper);
            RunFor(1);
        },
        "cannot use the policy no such file.json");
    ExpectFailure(
        [] {
            MeshInLine(NodesInLine(2, 10), 0);
            CongestionController::Get()->SetAgent([](const auto&) { return 6; });
            RunFor(1);
        },
        "use 0 to 5");
    ExpectFailure(
        [] {
            const NodeContainer nodes = NodesInLine(2, 10);
            MeshInLine(nodes, 0);
            MeshHelper::GetRouter(nodes.Get(1))->SetParameter("controller", "action-2");
            RunFor(1);
        },
        "give all routers the same");
}

} // namespace
} // namespace ns3::lln::test
