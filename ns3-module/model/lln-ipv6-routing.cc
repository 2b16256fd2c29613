// SPDX-License-Identifier: GPL-2.0-only

#include "lln-ipv6-routing.h"

#include "ns3/ipv6-route.h"

namespace ns3::lln
{

NS_OBJECT_ENSURE_REGISTERED(Ipv6Routing);

TypeId
Ipv6Routing::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::lln::Ipv6Routing").SetParent<Ipv6RoutingProtocol>().SetGroupName("Lln");
    return tid;
}

Ipv6Routing::Ipv6Routing(Ptr<Ipv6NetDevice> device)
    : m_device(device)
{
}

void
Ipv6Routing::DoDispose()
{
    m_device = nullptr;
    Ipv6RoutingProtocol::DoDispose();
}

Ptr<Ipv6Route>
Ipv6Routing::Lookup(Ipv6Address destination) const
{
    const Ipv6Address own = m_device->GetGlobalAddress();
    if (m_device->GetRouter()->IsRoot() && !Ipv6Prefix(64).IsMatch(own, destination) &&
        !destination.IsMulticast())
    {
        return nullptr;
    }
    const auto route = Create<Ipv6Route>();
    route->SetSource(own);
    route->SetDestination(destination);
    route->SetGateway(Ipv6Address::GetAny());
    route->SetOutputDevice(m_device);
    return route;
}

Ptr<Ipv6Route>
Ipv6Routing::RouteOutput(Ptr<Packet>,
                         const Ipv6Header& header,
                         Ptr<NetDevice> device,
                         Socket::SocketErrno& error)
{
    const auto route = !device || device == m_device ? Lookup(header.GetDestination()) : nullptr;
    error = route ? Socket::ERROR_NOTERROR : Socket::ERROR_NOROUTETOHOST;
    return route;
}

bool
Ipv6Routing::RouteInput(Ptr<const Packet> packet,
                        const Ipv6Header& header,
                        Ptr<const NetDevice> device,
                        const UnicastForwardCallback& forward,
                        const MulticastForwardCallback&,
                        const LocalDeliverCallback&,
                        const ErrorCallback&)
{
    if (device == m_device || header.GetDestination().IsMulticast())
    {
        return false;
    }
    const auto route = Lookup(header.GetDestination());
    if (route)
    {
        forward(device, route, packet, header);
    }
    return bool(route);
}

void
Ipv6Routing::PrintRoutingTable(Ptr<OutputStreamWrapper> stream, Time::Unit unit) const
{
    m_device->GetRouter()->PrintRoutingTable(stream, unit);
}

} // namespace ns3::lln
