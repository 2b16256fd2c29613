// SPDX-License-Identifier: GPL-2.0-only

// Eight nodes in a line report to a sink over the collection tree, and the sink answers each packet
// along a source route. Try --ns3::lln::Collect::UpdateDelay=0s.

#include "ns3/command-line.h"
#include "ns3/constant-position-mobility-model.h"
#include "ns3/lln-ledger.h"
#include "ns3/lln-mesh-helper.h"
#include "ns3/lln-radio-helper.h"
#include "ns3/simulator.h"

using namespace ns3;

int
main(int argc, char* argv[])
{
    CommandLine(__FILE__).Parse(argc, argv);
    NodeContainer nodes(9);
    for (uint32_t i = 0; i < nodes.GetN(); ++i)
    {
        auto place = CreateObject<ConstantPositionMobilityModel>();
        place->SetPosition({30.0 * i, 0, 0});
        nodes.Get(i)->AggregateObject(place);
    }
    lln::MeshHelper mesh("collect");
    NetDeviceContainer devices = mesh.Install(lln::RadioHelper().Install(nodes));
    mesh.SetRoot(nodes.Get(0));

    Ptr<NetDevice> sink = devices.Get(0);
    sink->SetReceiveCallback(
        NetDevice::ReceiveCallback([](auto device, auto, uint16_t type, const Address& from) {
            return device->Send(Create<Packet>(10), from, type);
        }));
    for (uint32_t n = 0; n < 160; ++n) // The nodes take turns, the nearest first.
    {
        Simulator::Schedule(Seconds(12 + n), [=] {
            devices.Get(1 + n % 8)->Send(Create<Packet>(30), sink->GetAddress(), 0x88b5);
        });
    }

    auto ledger = CreateObject<lln::Ledger>();
    ledger->Watch(nodes);
    mesh.PrintRoutingTablesAt(Seconds(179), nodes.Get(0), Create<OutputStreamWrapper>(&std::cout));
    Simulator::Stop(Seconds(180));
    Simulator::Run();
    const auto share = mesh.GetRouter(nodes.Get(8))->GetFigures().at("piggybacked_share");
    std::cout << ledger->Close() << "Node 8 piggybacked " << share.sum << " of " << share.count
              << " reports.\n";
    Simulator::Destroy();
}
