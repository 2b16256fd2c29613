// SPDX-License-Identifier: GPL-2.0-only

// UDP echo across a grid of 802.15.4 nodes, over IPv4 and LOADng. Try --protocol=loadng-cluster.

#include "ns3/command-line.h"
#include "ns3/double.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/lln-ipv4-host-helper.h"
#include "ns3/lln-ledger.h"
#include "ns3/lln-radio-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/simulator.h"
#include "ns3/udp-echo-helper.h"
#include "ns3/uinteger.h"

using namespace ns3;

int
main(int argc, char* argv[])
{
    std::string protocol = "loadng";
    CommandLine command(__FILE__);
    command.AddValue("protocol", "loadng or loadng-cluster", protocol);
    command.Parse(argc, argv);
    NodeContainer nodes(25);
    MobilityHelper mobility;
    ObjectFactory grid("ns3::GridPositionAllocator", "GridWidth", UintegerValue(5));
    grid.Set("DeltaX", DoubleValue(30), "DeltaY", DoubleValue(30));
    mobility.SetPositionAllocator(grid.Create<PositionAllocator>());
    mobility.Install(nodes);

    lln::RadioHelper radio;
    radio.SetUnitDisk(50, 75);
    lln::Ipv4HostHelper loadng(protocol);
    NetDeviceContainer devices = loadng.InstallDevices(radio.Install(nodes));
    InternetStackHelper internet;
    internet.SetRoutingHelper(loadng);
    internet.Install(nodes);
    auto interfaces = Ipv4AddressHelper("10.0.0.0", "255.255.0.0").Assign(devices);
    loadng.SetRoot(nodes.Get(0)); // Only the collection tree and in-band clustering need one.
    loadng.PrintRoutingTablesAt(Seconds(70),
                                nodes.Get(24),
                                Create<OutputStreamWrapper>(&std::cout));

    UdpEchoServerHelper(7).Install(nodes.Get(0));
    UdpEchoClientHelper client(interfaces.GetAddress(0), 7);
    client.SetAttribute("MaxPackets", UintegerValue(50));
    client.SetAttribute("PacketSize", UintegerValue(30));
    client.Install(nodes.Get(24)).Start(Seconds(60));

    auto ledger = CreateObject<lln::Ledger>();
    ledger->Watch(nodes);
    Simulator::Stop(Seconds(120));
    Simulator::Run();
    std::cout << ledger->Close();
    Simulator::Destroy();
}
