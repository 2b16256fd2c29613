// SPDX-License-Identifier: GPL-2.0-only

#include "lln-ipv4-host.h"

#include "lln-fail.h"
#include "lln-ipv4-carrier.h"
#include "lln-ipv4-link-net-device.h"

#include "ns3/arp-header.h"
#include "ns3/arp-l3-protocol.h"
#include "ns3/inet-socket-address.h"
#include "ns3/ipv4-route.h"
#include "ns3/simulator.h"
#include "ns3/udp-header.h"
#include "ns3/udp-l4-protocol.h"
#include "ns3/udp-socket-factory.h"
#include "ns3/uinteger.h"

namespace ns3::lln
{

namespace
{

constexpr uint32_t LOOPBACK = 0;
/// The source port of a routed control message, which tells it from a neighbour's.
constexpr uint16_t ROUTED_PORT = 0;

bool
IsFragment(const Ipv4Header& header)
{
    return !header.IsLastFragment() || header.GetFragmentOffset() != 0;
}

std::string
NameOf(const Object& part)
{
    return "node " + std::to_string(part.GetObject<Node>()->GetId());
}

} // namespace

NS_OBJECT_ENSURE_REGISTERED(Ipv4Host);

TypeId
Ipv4Host::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::lln::Ipv4Host")
            .SetParent<Ipv4RoutingProtocol>()
            .SetGroupName("Lln")
            .AddConstructor<Ipv4Host>()
            .AddAttribute("Interface",
                          "The index of the IPv4 interface to run on. With 0 it is the first on "
                          "lr-wpan, else the first on Wi-Fi, else the first after the loopback.",
                          UintegerValue(0),
                          MakeUintegerAccessor(&Ipv4Host::m_interface),
                          MakeUintegerChecker<uint32_t>());
    return tid;
}

Ipv4Host::Ipv4Host() = default;

Ipv4Host::~Ipv4Host() = default;

void
Ipv4Host::Install(Ptr<Node> node, Ptr<Router> router)
{
    const ProtocolInfo& protocol = router->GetProtocol();
    if (!protocol.udpPort)
    {
        Fail(protocol.name + " does not run on the IPv4 host; use the helper of its own host");
    }
    if (const auto ipv4 = node->GetObject<Ipv4>(); ipv4 && ipv4->GetNInterfaces() > 1)
    {
        Fail("install " + protocol.name + " on " + NameOf(*node) + " before assigning addresses");
    }
    m_port = *protocol.udpPort;
    m_router = router;
    router->Attach(node, this);
    node->AggregateObject(this);
    // Handlers are called in order, and those of IPv4's interfaces are yet to come.
    for (const uint16_t type : {Ipv4L3Protocol::PROT_NUMBER, ArpL3Protocol::PROT_NUMBER})
    {
        node->RegisterProtocolHandler(MakeCallback(&Ipv4Host::OnFrame, this), type, nullptr);
    }
}

void
Ipv4Host::SetIpv4(Ptr<Ipv4> ipv4)
{
    m_ipv4 = DynamicCast<Ipv4L3Protocol>(ipv4);
}

void
Ipv4Host::DoDispose()
{
    m_router = nullptr;
    m_ipv4 = nullptr;
    m_device = nullptr;
    m_socket = nullptr;
    m_forward.Nullify();
    if (m_carrier)
    {
        m_carrier->Dispose();
    }
    Ipv4RoutingProtocol::DoDispose();
}

uint32_t
Ipv4Host::FindInterface() const
{
    const auto preference = [this](uint32_t index) {
        const std::string type = m_ipv4->GetNetDevice(index)->GetInstanceTypeId().GetName();
        if (type == "ns3::lrwpan::LrWpanNetDevice")
        {
            Fail(NameOf(*this) + " has an IPv4 address on a bare radio; assign addresses to the " +
                 "devices from Ipv4HostHelper::InstallDevices");
        }
        return type == "ns3::lln::Ipv4LinkNetDevice" ? 2 : type == "ns3::WifiNetDevice";
    };
    const uint32_t count = m_ipv4 ? m_ipv4->GetNInterfaces() : 0;
    uint32_t best = m_interface;
    for (uint32_t index = LOOPBACK + 1; m_interface == LOOPBACK && index < count; ++index)
    {
        if (const int rank = preference(index); best == LOOPBACK || rank > preference(best))
        {
            best = index;
        }
    }
    if (best == LOOPBACK || best >= count || m_ipv4->GetNAddresses(best) == 0)
    {
        Fail(NameOf(*this) + " has no IPv4 address for " + m_router->GetProtocol().name +
             " to run on; assign one before the router's StartTime");
    }
    return best;
}

void
Ipv4Host::Bind()
{
    if (m_carrier)
    {
        return;
    }
    if (m_router->GetProfile().headerRoom > 0)
    {
        Fail("IPv4 has no room for the header that " + m_router->GetProtocol().name +
             " adds to packets with these settings");
    }
    m_interface = FindInterface();
    m_address = m_ipv4->GetAddress(m_interface, 0);
    m_device = m_ipv4->GetNetDevice(m_interface);
    m_carrier = std::make_unique<Ipv4Carrier>(m_ipv4->GetInterface(m_interface), *m_router);
    m_disabled = !m_ipv4->IsUp(m_interface);

    m_socket = Socket::CreateSocket(GetObject<Node>(), UdpSocketFactory::GetTypeId());
    if (m_socket->Bind(InetSocketAddress(Ipv4Address::GetAny(), m_port)) != 0)
    {
        Fail("UDP port " + std::to_string(m_port) + " of " + NameOf(*this) + " is taken, and " +
             m_router->GetProtocol().name + " needs it");
    }
    m_socket->BindToNetDevice(m_device);
    m_socket->SetRecvCallback(MakeCallback(&Ipv4Host::OnControl, this));
    m_ipv4->TraceConnectWithoutContext("LocalDeliver",
                                       MakeCallback(&Ipv4Host::OnLocalDeliver, this));
    m_ipv4->TraceConnectWithoutContext("Drop", MakeCallback(&Ipv4Host::OnDrop, this));
}

Address
Ipv4Host::GetRouterAddress() const
{
    const uint32_t index = m_carrier ? m_interface : FindInterface();
    return (m_carrier ? m_address : m_ipv4->GetAddress(index, 0)).GetLocal();
}

Ptr<Link>
Ipv4Host::GetLink() const
{
    auto device = DynamicCast<Ipv4LinkNetDevice>(m_device);
    if (!m_device && m_interface != LOOPBACK)
    {
        device = DynamicCast<Ipv4LinkNetDevice>(m_ipv4->GetNetDevice(FindInterface()));
    }
    else if (!m_device)
    {
        // A ledger may ask before there are interfaces.
        const auto node = GetObject<Node>();
        for (uint32_t i = 0; !device && i < node->GetNDevices(); ++i)
        {
            device = DynamicCast<Ipv4LinkNetDevice>(node->GetDevice(i));
        }
    }
    return device ? device->GetLink() : nullptr;
}

void
Ipv4Host::NotifyPower(bool on)
{
    if (!on && !m_carrier && m_ipv4->GetNInterfaces() <= LOOPBACK + 1)
    {
        return;
    }
    Bind();
    if (on && m_disabled)
    {
        Simulator::ScheduleNow(&Ipv4Host::FollowInterface, this, m_interface);
        return;
    }
    const auto interface = m_ipv4->GetInterface(m_interface);
    on ? interface->SetUp() : interface->SetDown();
    m_carrier->SetPower(on);
    m_reassembler.Clear();
}

void
Ipv4Host::FollowInterface(uint32_t interface)
{
    if (!m_carrier || interface != m_interface)
    {
        return;
    }
    const bool addressed = m_ipv4->GetNAddresses(interface) > 0;
    if (addressed && m_ipv4->GetAddress(interface, 0).GetLocal() != m_address.GetLocal())
    {
        Fail("the address of " + NameOf(*this) + " cannot change after its router has started");
    }
    m_disabled = !addressed || !m_ipv4->IsUp(interface);
    m_disabled ? m_router->Stop() : m_router->Start();
}

void
Ipv4Host::NotifyInterfaceUp(uint32_t interface)
{
    FollowInterface(interface);
}

void
Ipv4Host::NotifyInterfaceDown(uint32_t interface)
{
    FollowInterface(interface);
}

void
Ipv4Host::NotifyAddAddress(uint32_t interface, Ipv4InterfaceAddress)
{
    if (m_disabled)
    {
        FollowInterface(interface);
    }
}

void
Ipv4Host::NotifyRemoveAddress(uint32_t interface, Ipv4InterfaceAddress address)
{
    if (address.GetLocal() == m_address.GetLocal())
    {
        FollowInterface(interface);
    }
}

void
Ipv4Host::PrintRoutingTable(Ptr<OutputStreamWrapper> stream, Time::Unit unit) const
{
    m_router->PrintRoutingTable(stream, unit);
}

std::vector<Ptr<const Packet>>
Ipv4Host::GetHeld() const
{
    return m_carrier ? m_carrier->GetHeld() : std::vector<Ptr<const Packet>>();
}

bool
Ipv4Host::IsGroup(Ipv4Address address) const
{
    return address.IsBroadcast() || address.IsMulticast() ||
           (address == m_address.GetBroadcast() && address != m_address.GetLocal());
}

bool
Ipv4Host::IsOnSubnet(Ipv4Address address) const
{
    const Ipv4Mask mask = m_address.GetMask();
    return mask == Ipv4Mask::GetOnes() || mask.IsMatch(address, m_address.GetLocal());
}

Ptr<Ipv4Route>
Ipv4Host::MakeRoute(Ipv4Address destination, Ipv4Address gateway) const
{
    const auto route = Create<Ipv4Route>();
    route->SetSource(destination.IsLocalhost() ? destination : m_address.GetLocal());
    route->SetDestination(destination);
    route->SetGateway(gateway);
    route->SetOutputDevice(gateway.IsLocalhost() ? m_ipv4->GetNetDevice(LOOPBACK) : m_device);
    return route;
}

Ptr<Ipv4Route>
Ipv4Host::RouteOutput(Ptr<Packet>,
                      const Ipv4Header& header,
                      Ptr<NetDevice> device,
                      Socket::SocketErrno& error)
{
    Bind();
    const Ipv4Address to = header.GetDestination();
    const bool ours =
        !m_disabled && (!device || device == m_device) && (IsGroup(to) || IsOnSubnet(to));
    if (!ours && !to.IsLocalhost())
    {
        error = Socket::ERROR_NOROUTETOHOST;
        return nullptr;
    }
    error = Socket::ERROR_NOTERROR;
    return MakeRoute(to, IsGroup(to) ? Ipv4Address::GetAny() : Ipv4Address::GetLoopback());
}

void
Ipv4Host::OnFrame(Ptr<NetDevice> device,
                  Ptr<const Packet> frame,
                  uint16_t protocol,
                  const Address& from,
                  const Address&,
                  NetDevice::PacketType)
{
    if (!m_carrier || device == m_ipv4->GetNetDevice(LOOPBACK))
    {
        return;
    }
    if (protocol == ArpL3Protocol::PROT_NUMBER)
    {
        if (ArpHeader arp; device == m_device && frame->PeekHeader(arp) > 0)
        {
            m_carrier->Learn(from, arp.GetSourceIpv4Address());
        }
        return;
    }
    m_arrival = {from, nullptr};
    Ipv4Header header;
    frame->PeekHeader(header);
    const Ipv4Address to = header.GetDestination();
    if (!IsFragment(header) || IsGroup(to) || !IsOnSubnet(to))
    {
        return;
    }
    // The router deals in whole packets, so they are joined at every hop.
    const auto part = frame->Copy();
    part->RemoveHeader(header);
    part->RemoveAtEnd(part->GetSize() -
                      std::min<uint32_t>(part->GetSize(), header.GetPayloadSize()));
    const Reassembler::Key key{uint64_t{header.GetSource().Get()} << 32 | to.Get(),
                               uint32_t{header.GetIdentification()} << 8 | header.GetProtocol()};
    m_arrival.whole =
        m_reassembler.Add(key, header.GetFragmentOffset(), header.IsLastFragment(), part);
    if (header.IsLastFragment() && !m_arrival.whole)
    {
        m_router->Drop(part, DropCause::REASSEMBLY);
    }
}

Datagram
Ipv4Host::Wrap(Ptr<const Packet> payload, const Ipv4Header& header, bool arrived) const
{
    Datagram datagram{.payload = payload->Copy(),
                      .source = header.GetSource(),
                      .destination = header.GetDestination(),
                      .hopLimit = header.GetTtl(),
                      .hostData = header};
    if (arrived)
    {
        datagram.previousHop = m_carrier->GetNeighbour(m_arrival.from);
        datagram.signal = m_carrier->GetSignal();
        datagram.hopLimit -= datagram.hopLimit > 0;
    }
    return datagram;
}

bool
Ipv4Host::RouteInput(Ptr<const Packet> packet,
                     const Ipv4Header& header,
                     Ptr<const NetDevice> device,
                     const UnicastForwardCallback& forward,
                     const MulticastForwardCallback&,
                     const LocalDeliverCallback& deliver,
                     const ErrorCallback& refuse)
{
    Bind();
    const uint32_t interface = m_ipv4->GetInterfaceForDevice(device);
    const Ipv4Address to = header.GetDestination();
    if (m_ipv4->IsDestinationAddress(to, interface) || to == m_address.GetLocal())
    {
        if (!deliver.IsNull())
        {
            deliver(packet, header, interface);
        }
        return !deliver.IsNull();
    }
    if (!IsOnSubnet(to))
    {
        return false;
    }
    if (interface != LOOPBACK && !m_ipv4->IsForwarding(interface))
    {
        refuse(packet, header, Socket::ERROR_NOROUTETOHOST);
        return true;
    }
    Ipv4Header whole = header;
    if (IsFragment(header))
    {
        packet = std::exchange(m_arrival.whole, nullptr);
        if (!packet)
        {
            return true;
        }
        whole.SetFragmentOffset(0);
        whole.SetPayloadSize(packet->GetSize());
    }
    m_forward = forward;
    Datagram datagram = Wrap(packet, whole, interface == m_interface);
    if (interface != m_interface && interface != LOOPBACK)
    {
        datagram.hopLimit -= datagram.hopLimit > 0;
    }
    m_router->Route(std::move(datagram));
    return true;
}

void
Ipv4Host::OnLocalDeliver(const Ipv4Header& header, Ptr<const Packet> packet, uint32_t interface)
{
    m_delivering = header;
    if (interface != m_interface || header.GetDestination() != m_address.GetLocal() ||
        header.GetSource() == m_address.GetLocal())
    {
        return;
    }
    UdpHeader udp;
    const bool fromNeighbour = header.GetProtocol() == UdpL4Protocol::PROT_NUMBER &&
                               packet->GetSize() >= udp.GetSerializedSize() &&
                               packet->PeekHeader(udp) > 0 && udp.GetDestinationPort() == m_port &&
                               udp.GetSourcePort() == m_port;
    if (!fromNeighbour)
    {
        m_router->Route(Wrap(packet, header, true));
    }
}

void
Ipv4Host::Deliver(Datagram datagram)
{
    // IPv4 is delivering it already, unless it is a message from the router to itself.
    if (datagram.previousHop.IsInvalid())
    {
        datagram.payload->RemoveAtStart(UdpHeader().GetSerializedSize());
        m_router->Receive(datagram.payload, datagram.source, false, datagram.hopLimit, {});
    }
}

void
Ipv4Host::OnControl(Ptr<Socket> socket)
{
    Address sender;
    while (const auto message = socket->RecvFrom(sender))
    {
        const auto from = InetSocketAddress::ConvertFrom(sender);
        const bool direct = from.GetPort() == m_port;
        if (direct)
        {
            m_carrier->Learn(m_arrival.from, from.GetIpv4());
        }
        m_router->Receive(message,
                          from.GetIpv4(),
                          IsGroup(m_delivering.GetDestination()),
                          m_delivering.GetTtl(),
                          direct ? m_carrier->GetSignal() : std::nullopt);
    }
}

void
Ipv4Host::OnDrop(const Ipv4Header& header,
                 Ptr<const Packet> packet,
                 Ipv4L3Protocol::DropReason reason,
                 Ptr<Ipv4>,
                 uint32_t)
{
    const Ipv4Address to = header.GetDestination();
    // OnFrame() or the sender has accounted for fragments that time out.
    if (reason != Ipv4L3Protocol::DROP_FRAGMENT_TIMEOUT && !IsGroup(to) && IsOnSubnet(to))
    {
        m_router->Drop(packet,
                       reason == Ipv4L3Protocol::DROP_INTERFACE_DOWN ? DropCause::NODE_DOWN
                       : reason == Ipv4L3Protocol::DROP_BAD_CHECKSUM ? DropCause::MALFORMED
                                                                     : DropCause::NO_ROUTE);
    }
}

void
Ipv4Host::SendControl(Datagram control, Router::Scope scope)
{
    const Ptr<Packet> message = control.payload;
    const bool routed = scope == Router::Scope::ROUTED;
    // The subnet's broadcast address, since ns-3's own protocols listen to no other.
    const Ipv4Address all = m_address.GetMask() == Ipv4Mask::GetOnes() ? Ipv4Address::GetBroadcast()
                                                                       : m_address.GetBroadcast();
    const Ipv4Address target =
        scope == Router::Scope::BROADCAST ? all : Ipv4Address::ConvertFrom(control.destination);

    // Not through the socket: the neighbour is chosen, and a FlowMonitor should see no flow.
    UdpHeader udp;
    udp.SetSourcePort(routed ? ROUTED_PORT : m_port);
    udp.SetDestinationPort(m_port);
    if (Node::ChecksumEnabled())
    {
        udp.EnableChecksums();
        udp.InitializeChecksum(m_address.GetLocal(), target, UdpL4Protocol::PROT_NUMBER);
    }
    message->AddHeader(udp);
    Ipv4Header header;
    header.SetSource(m_address.GetLocal());
    header.SetDestination(target);
    header.SetProtocol(UdpL4Protocol::PROT_NUMBER);
    header.SetPayloadSize(message->GetSize());
    header.SetIdentification(--m_identification);
    header.SetTtl(control.hopLimit > 0 ? control.hopLimit : routed ? UINT8_MAX : 1);
    if (routed)
    {
        return m_router->Route(Wrap(message, header, false));
    }
    if (scope == Router::Scope::NEIGHBOUR)
    {
        m_carrier->Follow(message, target, std::move(control));
    }
    m_ipv4->SendWithHeader(message, header, MakeRoute(target, Ipv4Address::GetAny()));
}

void
Ipv4Host::Forward(Datagram datagram, const Address& nextHop)
{
    if (!datagram.header.empty())
    {
        Fail("IPv4 has no room for the header that " + m_router->GetProtocol().name + " added");
    }
    if (!m_router->IsRunning())
    {
        return m_router->Drop(datagram.payload, DropCause::NODE_DOWN);
    }
    auto header = std::any_cast<Ipv4Header>(datagram.hostData);
    const auto payload = datagram.payload->Copy();
    const auto route = MakeRoute(header.GetDestination(), Ipv4Address::ConvertFrom(nextHop));
    const uint8_t ttl = datagram.hopLimit;
    // IPv4 traces a forwarding and lowers the TTL: right once for each packet that came from afar.
    const bool forwarding = ttl < header.GetTtl() && datagram.failures == 0;
    m_carrier->Follow(payload, route->GetGateway(), std::move(datagram));
    if (forwarding)
    {
        return m_forward(route, payload, header);
    }
    header.SetTtl(ttl);
    m_ipv4->SendWithHeader(payload, header, route);
}

} // namespace ns3::lln
