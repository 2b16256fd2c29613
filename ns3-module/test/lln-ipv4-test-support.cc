// SPDX-License-Identifier: GPL-2.0-only

#include "lln-ipv4-test-support.h"

#include "ns3/double.h"
#include "ns3/string.h"

#ifndef LLN_WITHOUT_AODV
#include "ns3/aodv-routing-protocol.h"
#endif
#ifndef LLN_WITHOUT_WIFI
#include "ns3/wifi-mac-helper.h"
#include "ns3/yans-wifi-helper.h"
#endif

namespace ns3::lln::test
{

namespace
{

constexpr double RANGE = 50;

#ifndef LLN_WITHOUT_WIFI
NetDeviceContainer
InstallWifi(const NodeContainer& nodes)
{
    YansWifiChannelHelper channel;
    channel.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");
    channel.AddPropagationLoss("ns3::RangePropagationLossModel", "MaxRange", DoubleValue(RANGE));
    YansWifiPhyHelper phy;
    phy.SetChannel(channel.Create());
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211a);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager");
    const auto devices = wifi.Install(phy, mac, nodes);
    WifiHelper::AssignStreams(devices, 0);
    return devices;
}
#endif

NetDeviceContainer
InstallDevices(const NodeContainer& nodes, [[maybe_unused]] Medium medium)
{
#ifndef LLN_WITHOUT_WIFI
    if (medium == Medium::WIFI)
    {
        return InstallWifi(nodes);
    }
#endif
    RadioHelper radio;
    radio.SetUnitDisk(RANGE);
    const auto radios = radio.Install(nodes);
    RadioHelper::AssignStreams(radios, 0);
    return Ipv4HostHelper::InstallDevices(radios);
}

} // namespace

Ipv4Network::Ipv4Network(const NodeContainer& placed,
                         Medium medium,
                         const std::function<const Ipv4RoutingHelper*(uint32_t)>& routing)
    : nodes(placed),
      received(placed.GetN())
{
    const auto devices = InstallDevices(nodes, medium);
    for (uint32_t i = 0; i < nodes.GetN(); ++i)
    {
        const auto node = nodes.Get(i);
        InternetStackHelper internet;
        internet.SetIpv6StackInstall(false);
        internet.SetRoutingHelper(*routing(i));
        internet.Install(node);
        internet.AssignStreams(node, 2000 + 10 * i);
        if (const auto ours = node->GetObject<Router>())
        {
            ours->AssignStreams(1000 + i);
        }
#ifndef LLN_WITHOUT_AODV
        if (const auto theirs = node->GetObject<aodv::RoutingProtocol>())
        {
            theirs->AssignStreams(1000 + i);
        }
#endif
        sockets.push_back(Socket::CreateSocket(node, UdpSocketFactory::GetTypeId()));
        sockets.back()->Bind(InetSocketAddress(Ipv4Address::GetAny(), PORT));
        sockets.back()->SetRecvCallback(Callback<void, Ptr<Socket>>(
            [this, i](Ptr<Socket> socket) { received[i].push_back(socket->Recv()); }));
    }
    addresses = Ipv4AddressHelper("10.1.1.0", "255.255.255.0").Assign(devices);
}

bool
Ipv4Network::Send(uint32_t from, uint32_t to, Ptr<Packet> packet) const
{
    if (Simulator::Now().IsZero())
    {
        RunFor(0.001); // The routers boot when the simulation starts.
    }
    return sockets[from]->SendTo(packet, 0, InetSocketAddress(addresses.GetAddress(to), PORT)) >= 0;
}

} // namespace ns3::lln::test
