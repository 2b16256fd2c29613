// SPDX-License-Identifier: GPL-2.0-only

// Four sources overload relay 1. The last also hears relay 2. Try --protocol=rpl to compare.

#include "ns3/command-line.h"
#include "ns3/lln-ipv6-helper.h"
#include "ns3/lln-ledger.h"
#include "ns3/lln-radio-helper.h"
#include "ns3/lr-wpan-csmaca.h"
#include "ns3/mobility-helper.h"
#include "ns3/on-off-helper.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/simulator.h"
#include "ns3/string.h"

using namespace ns3;

int
main(int argc, char* argv[])
{
    std::string protocol = "qu-mrpl";
    CommandLine cmd(__FILE__);
    cmd.AddValue("protocol", "qu-mrpl or rpl", protocol);
    cmd.Parse(argc, argv);
    NodeContainer nodes(7);
    auto places = CreateObject<ListPositionAllocator>();
    for (auto [x, y] :
         {std::pair{0, 0}, {30, 20}, {30, -20}, {50, 55}, {45, 60}, {40, 58}, {65, 0}})
    {
        places->Add(Vector(x, y, 0));
    }
    MobilityHelper mobility;
    mobility.SetPositionAllocator(places);
    mobility.Install(nodes);

    lln::RadioHelper radio;
    radio.SetUnitDisk(50);
    NetDeviceContainer radios = radio.Install(nodes);
    auto slow = DynamicCast<lrwpan::LrWpanNetDevice>(radios.Get(1))->GetCsmaCa();
    slow->SetMacMaxBE(8);
    slow->SetMacMinBE(8); // Relay 1 now sends about 20 frames a second.
    lln::Ipv6Helper rpl(protocol);
    rpl.Set("Objective", StringValue("of0"));
    rpl.Set("DioIntervalDoublings", StringValue("1"));
    Inet6SocketAddress sink(rpl.Install(radios).GetAddress(0, 1), 9);
    rpl.SetRoot(nodes.Get(0));
    rpl.GetRouter(nodes.Get(2))->SetAttribute("StartTime", TimeValue(Seconds(20)));

    PacketSinkHelper("ns3::UdpSocketFactory", sink).Install(nodes.Get(0));
    OnOffHelper source("ns3::UdpSocketFactory", sink);
    source.SetConstantRate(DataRate("1920bps"), 30);
    for (uint32_t i = 3; i < nodes.GetN(); ++i)
    {
        source.Install(nodes.Get(i)).Start(Seconds(40 + i / 32.0));
    }
    auto ledger = CreateObject<lln::Ledger>();
    ledger->Watch(nodes);
    Simulator::Stop(Seconds(140));
    Simulator::Run();
    std::cout << ledger->Close();
    Simulator::Destroy();
}
