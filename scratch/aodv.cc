// SPDX-License-Identifier: GPL-2.0-only

// UDP along a ladder of 2 x 6 nodes over AODV. After 20 s the node before the destination fails,
// and two-hop repair goes round it. Try --ns3::lln::Aodv::Repair=source.

#include "ns3/command-line.h"
#include "ns3/config.h"
#include "ns3/double.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/lln-ipv4-host-helper.h"
#include "ns3/lln-ledger.h"
#include "ns3/lln-radio-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/udp-client-server-helper.h"
#include "ns3/uinteger.h"

using namespace ns3;

void
FailLastRelay(NodeContainer nodes, Address destination)
{
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        const auto router = (*node)->GetObject<lln::Router>();
        for (const auto& route : router->GetRoutes())
        {
            if (route.destination == destination && route.hops == 2)
            {
                return nodes.Get(lln::ShortAddressOf(route.nextHop) - 1)
                    ->GetObject<Ipv4>()
                    ->SetDown(1);
            }
        }
    }
}

int
main(int argc, char* argv[])
{
    Config::SetDefault("ns3::lln::Aodv::Repair", StringValue("two-hop"));
    CommandLine(__FILE__).Parse(argc, argv);
    NodeContainer nodes(12);
    MobilityHelper mobility;
    ObjectFactory grid("ns3::GridPositionAllocator", "GridWidth", UintegerValue(6));
    grid.Set("DeltaX", DoubleValue(40), "DeltaY", DoubleValue(20));
    mobility.SetPositionAllocator(grid.Create<PositionAllocator>());
    mobility.Install(nodes);

    lln::RadioHelper radio;
    radio.SetUnitDisk(50, 75);
    NetDeviceContainer devices = lln::Ipv4HostHelper::InstallDevices(radio.Install(nodes));
    lln::Ipv4HostHelper aodv("aodv");
    InternetStackHelper internet;
    internet.SetIpv6StackInstall(false);
    internet.SetRoutingHelper(aodv);
    internet.Install(nodes);
    Address sink = Ipv4AddressHelper("10.0.0.0", "255.255.0.0").Assign(devices).GetAddress(5);

    UdpServerHelper(9).Install(nodes.Get(5));
    UdpClientHelper client(sink, 9);
    client.SetAttribute("PacketSize", UintegerValue(50));
    client.SetAttribute("MaxPackets", UintegerValue(30));
    client.Install(nodes.Get(0)).Start(Seconds(5));
    Simulator::Schedule(Seconds(20.5), FailLastRelay, nodes, sink);
    aodv.PrintRoutingTablesAt(Seconds(30), nodes.Get(0), Create<OutputStreamWrapper>(&std::cout));

    auto ledger = CreateObject<lln::Ledger>();
    ledger->Watch(nodes);
    Simulator::Stop(Seconds(40));
    Simulator::Run();
    std::cout << ledger->Close();
    Simulator::Destroy();
}
