// SPDX-License-Identifier: GPL-2.0-only

// Our AODV among ns-3's.

#include "lln-ipv4-test-support.h"

#include "ns3/aodv-helper.h"
#include "ns3/mobility-model.h"
#include "ns3/string.h"

namespace ns3::lln::test
{
namespace
{

LLN_TEST("aodv", RoutesFormBothWaysAndAgainAfterABreakAmongNs3sNodes)
{
    const AodvHelper theirs;
    for (const Medium medium : MEDIA)
    {
        for (const std::string repair : {"source", "local", "standard", "two-hop"})
        {
            // Each kind of node is once at the source and once before the break.
            for (const uint32_t parity : {0, 1})
            {
                Ipv4HostHelper ours("aodv");
                ours.Set("Repair", StringValue(repair));
                ours.Set("BreakDetection", StringValue("both"));
                // A line of nodes 0 to 5. Node 7, of the same kind as node 3, is far off at first.
                NodeContainer nodes = NodesInLine(6, 40);
                nodes.Add(NodesAt({{0, 500, 0}, {0, 1000, 0}}));
                Ipv4Network net(nodes, medium, [&](uint32_t i) -> const Ipv4RoutingHelper* {
                    return i % 2 == parity ? static_cast<const Ipv4RoutingHelper*>(&ours) : &theirs;
                });
                const auto exchange = [&](const std::string& phase, std::size_t least) {
                    net.received[0].clear();
                    net.received[5].clear();
                    for (int i = 0; i < 10; ++i)
                    {
                        net.Send(0, 5, Create<Packet>(30));
                        RunFor(0.5);
                        net.Send(5, 0, Create<Packet>(30));
                        RunFor(0.5);
                    }
                    for (const uint32_t end : {0, 5})
                    {
                        NS_TEST_EXPECT_MSG_GT_OR_EQ(net.received[end].size(),
                                                    least,
                                                    phase << ", " << repair << ", medium "
                                                          << int(medium) << ", parity " << parity
                                                          << ", node " << end);
                    }
                };
                RunFor(2);
                exchange("at first", 9);
                nodes.Get(7)->GetObject<MobilityModel>()->SetPosition({120, 20, 0});
                RunFor(2);
                nodes.Get(3)->GetObject<MobilityModel>()->SetPosition({0, 2000, 0});
                if (medium == Medium::LR_WPAN && parity == 1)
                {
                    // ns-3's node 2 gets no outcomes here, and trusts a link while it sends on it.
                    RunFor(4);
                }
                exchange("during the break", 0);
                exchange("after the break", 9);
                Simulator::Destroy();
            }
        }
    }
}

} // namespace
} // namespace ns3::lln::test
