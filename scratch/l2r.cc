// SPDX-License-Identifier: GPL-2.0-only

// 25 nodes on a grid report to a corner over L2R. Try --ns3::lln::L2r::Metric=hop-count.

#include "ns3/command-line.h"
#include "ns3/double.h"
#include "ns3/lln-ledger.h"
#include "ns3/lln-mesh-helper.h"
#include "ns3/lln-radio-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/packet-socket-client.h"
#include "ns3/packet-socket-helper.h"
#include "ns3/simulator.h"
#include "ns3/uinteger.h"

using namespace ns3;

int
main(int argc, char* argv[])
{
    CommandLine(__FILE__).Parse(argc, argv);
    NodeContainer nodes(25);
    MobilityHelper mobility;
    ObjectFactory grid("ns3::GridPositionAllocator", "GridWidth", UintegerValue(5));
    grid.Set("DeltaX", DoubleValue(30), "DeltaY", DoubleValue(30));
    mobility.SetPositionAllocator(grid.Create<PositionAllocator>());
    mobility.Install(nodes);

    lln::RadioHelper radio;
    radio.SetUnitDisk(50, 75);
    lln::MeshHelper mesh("l2r");
    NetDeviceContainer devices = mesh.Install(radio.Install(nodes));
    mesh.SetRoot(nodes.Get(0));
    mesh.PrintRoutingTablesAt(Seconds(60), nodes.Get(24), Create<OutputStreamWrapper>(&std::cout));

    PacketSocketHelper().Install(nodes);
    for (uint32_t i = 1; i < nodes.GetN(); ++i)
    {
        PacketSocketAddress sink;
        sink.SetSingleDevice(devices.Get(i)->GetIfIndex());
        sink.SetPhysicalAddress(devices.Get(0)->GetAddress());
        sink.SetProtocol(1);
        auto client = CreateObject<PacketSocketClient>();
        client->SetRemote(sink);
        client->SetAttribute("PacketSize", UintegerValue(30));
        client->SetStartTime(Seconds(30 + i / 25.0)); // Then 100 packets, one a second.
        nodes.Get(i)->AddApplication(client);
    }

    auto ledger = CreateObject<lln::Ledger>();
    ledger->Watch(nodes);
    Simulator::Stop(Seconds(140));
    Simulator::Run();
    std::cout << ledger->Close();
    Simulator::Destroy();
}
