// SPDX-License-Identifier: GPL-2.0-only

// A TCP transfer over five hops of Wi-Fi ad hoc. Only the routing helper is not ns-3's own.

#include "ns3/bulk-send-helper.h"
#include "ns3/command-line.h"
#include "ns3/double.h"
#include "ns3/flow-monitor-helper.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/lln-ipv4-host-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/packet-sink.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"
#include "ns3/yans-wifi-helper.h"

using namespace ns3;

int
main(int argc, char* argv[])
{
    CommandLine(__FILE__).Parse(argc, argv);
    NodeContainer nodes(6);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator", "DeltaX", DoubleValue(40));
    mobility.Install(nodes);

    YansWifiPhyHelper phy;
    phy.SetChannel(YansWifiChannelHelper::Default().Create());
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211a);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager");
    NetDeviceContainer devices = wifi.Install(phy, WifiMacHelper(), nodes); // Ad hoc by default.

    InternetStackHelper internet;
    internet.SetRoutingHelper(lln::Ipv4HostHelper("loadng"));
    internet.Install(nodes);
    auto interfaces = Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(devices);

    const InetSocketAddress farEnd(interfaces.GetAddress(5), 9);
    auto sink = PacketSinkHelper("ns3::TcpSocketFactory", farEnd).Install(nodes.Get(5)).Get(0);
    BulkSendHelper sender("ns3::TcpSocketFactory", farEnd);
    sender.SetAttribute("MaxBytes", UintegerValue(100000));
    sender.Install(nodes.Get(0)).Start(Seconds(1));

    FlowMonitorHelper flows;
    Ptr<FlowMonitor> monitor = flows.InstallAll();
    Simulator::Stop(Seconds(30));
    Simulator::Run();
    std::cout << "received " << DynamicCast<PacketSink>(sink)->GetTotalRx() << " bytes\n";
    for (const auto& [id, flow] : monitor->GetFlowStats())
    {
        std::cout << "flow " << id << ": " << flow.rxPackets << " of " << flow.txPackets
                  << " packets arrived, with " << flow.timesForwarded << " forwardings\n";
    }
    Simulator::Destroy();
}
