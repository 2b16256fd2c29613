// SPDX-License-Identifier: GPL-2.0-only

#include "ipv4-stack.h"

#include "ns3/config.h"
#include "ns3/inet-socket-address.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/lln-ipv4-host-helper.h"
#include "ns3/udp-header.h"
#include "ns3/udp-socket-factory.h"
#include "ns3/uinteger.h"

namespace ns3::lln::runner
{

namespace
{

/// The discard service.
constexpr uint16_t PORT = 9;

/// One of our protocols on the IPv4 host.
class Ipv4Stack : public UdpStack
{
  public:
    Ipv4Stack(const Plan& plan, const World& world, Ptr<Ledger> ledger)
    {
        Ipv4HostHelper helper(plan.One("protocol").GetText("name"));
        SetParameters(plan, helper);
        InstallIpv4(world, helper);
        FinishRouters(world, ledger);
    }

    uint32_t GetHeaderSize() const override
    {
        return UdpHeader().GetSerializedSize();
    }
};

const bool g_registered [[maybe_unused]] =
    Stack::Register("ipv4", [](auto&&... args) { return std::make_unique<Ipv4Stack>(args...); });

} // namespace

void
UdpStack::InstallIpv4(const World& world, const Ipv4RoutingHelper& routing)
{
    // So that no path is cut short. Not 255: ns-3's AODV adds 1 to a packet that has waited.
    Config::SetDefault("ns3::Ipv4L3Protocol::DefaultTtl", UintegerValue(254));
    m_devices = Ipv4HostHelper::InstallDevices(world.radios);
    InternetStackHelper internet;
    internet.SetIpv6StackInstall(false);
    internet.SetIpv4ArpJitter(false);
    internet.SetRoutingHelper(routing);
    internet.Install(world.nodes);
    Ipv4AddressHelper("10.0.0.0", "255.255.0.0").Assign(m_devices);
    for (auto node = world.nodes.Begin(); node != world.nodes.End(); ++node)
    {
        const auto socket = Socket::CreateSocket(*node, UdpSocketFactory::GetTypeId());
        socket->Bind(InetSocketAddress(Ipv4Address::GetAny(), PORT));
        socket->SetRecvCallback(MakeCallback(&UdpStack::Drain, this));
        m_sockets.push_back(socket);
    }
}

Ipv4Address
UdpStack::AddressOf(Ptr<Node> node)
{
    return node->GetObject<Ipv4>()->GetAddress(1, 0).GetLocal();
}

void
UdpStack::Send(Ptr<Node> from, Ptr<Node> to, Ptr<Packet> payload)
{
    m_sockets.at(from->GetId())->SendTo(payload, 0, InetSocketAddress(AddressOf(to), PORT));
}

void
UdpStack::Drain(Ptr<Socket> socket)
{
    while (const auto packet = socket->Recv())
    {
        Received(socket->GetNode()->GetId(), packet);
    }
}

} // namespace ns3::lln::runner
