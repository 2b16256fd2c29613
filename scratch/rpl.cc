// SPDX-License-Identifier: GPL-2.0-only

// ns-3's own ping between two corners of a grid, over RPL. Try --ns3::lln::Rpl::Mode=non-storing.

#include "ns3/command-line.h"
#include "ns3/double.h"
#include "ns3/lln-ipv6-helper.h"
#include "ns3/lln-ledger.h"
#include "ns3/lln-radio-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/ping-helper.h"
#include "ns3/simulator.h"
#include "ns3/uinteger.h"

using namespace ns3;

int
main(int argc, char* argv[])
{
    CommandLine(__FILE__).Parse(argc, argv);
    NodeContainer nodes(16);
    MobilityHelper mobility;
    ObjectFactory grid("ns3::GridPositionAllocator", "GridWidth", UintegerValue(4));
    grid.Set("DeltaX", DoubleValue(40), "DeltaY", DoubleValue(40));
    mobility.SetPositionAllocator(grid.Create<PositionAllocator>());
    mobility.Install(nodes);

    lln::RadioHelper radio;
    radio.SetUnitDisk(50);
    lln::Ipv6Helper rpl("rpl");
    Ipv6InterfaceContainer interfaces = rpl.Install(radio.Install(nodes));
    rpl.SetRoot(nodes.Get(0));
    rpl.PrintRoutingTablesAt(Seconds(59), nodes.Get(0), Create<OutputStreamWrapper>(&std::cout));

    PingHelper ping(interfaces.GetAddress(15, 1));
    ping.SetAttribute("Count", UintegerValue(5));
    ping.Install(nodes.Get(3)).Start(Seconds(60));

    auto ledger = CreateObject<lln::Ledger>();
    ledger->Watch(nodes);
    Simulator::Stop(Seconds(70));
    Simulator::Run();
    std::cout << ledger->Close();
    Simulator::Destroy();
}
