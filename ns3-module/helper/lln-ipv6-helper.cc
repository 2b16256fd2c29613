// SPDX-License-Identifier: GPL-2.0-only

#include "lln-ipv6-helper.h"

#include "ns3/boolean.h"
#include "ns3/icmpv6-l4-protocol.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv6-list-routing.h"
#include "ns3/ipv6-routing-table-entry.h"
#include "ns3/ipv6-static-routing.h"
#include "ns3/lln-fail.h"
#include "ns3/lln-ipv6-routing.h"

namespace ns3::lln
{

namespace
{

/// Below static routing, which knows the node's other links.
constexpr int16_t PRIORITY = -10;

/// The node's list of routing protocols. ns-3's default, a lone static table, is put into one.
Ptr<Ipv6ListRouting>
GetRoutingList(Ptr<Ipv6> ipv6)
{
    if (const auto list = DynamicCast<Ipv6ListRouting>(ipv6->GetRoutingProtocol()))
    {
        return list;
    }
    const auto old = DynamicCast<Ipv6StaticRouting>(ipv6->GetRoutingProtocol());
    if (!old)
    {
        Fail("the node has another IPv6 routing protocol; put it in an Ipv6ListRoutingHelper");
    }
    // A table cannot be given to IPv6 twice. The new one finds the routes on links by itself.
    const auto table = CreateObject<Ipv6StaticRouting>();
    const auto list = CreateObject<Ipv6ListRouting>();
    list->AddRoutingProtocol(table, 0);
    ipv6->SetRoutingProtocol(list);
    for (uint32_t i = 0; i < old->GetNRoutes(); ++i)
    {
        if (const auto route = old->GetRoute(i); !route.GetGateway().IsAny())
        {
            table->AddNetworkRouteTo(route.GetDest(),
                                     route.GetDestNetworkPrefix(),
                                     route.GetGateway(),
                                     route.GetInterface(),
                                     route.GetPrefixToUse(),
                                     old->GetMetric(i));
        }
    }
    old->Dispose();
    return list;
}

} // namespace

void
Ipv6Helper::SetPrefix(Ipv6Address prefix)
{
    if (prefix.CombinePrefix(Ipv6Prefix(64)) != prefix || prefix.IsAny() || prefix.IsLinkLocal() ||
        prefix.IsMulticast())
    {
        Fail(AddressToString(prefix) + " is no routable /64 prefix; use one such as fd00::");
    }
    m_prefix = prefix;
}

Ipv6InterfaceContainer
Ipv6Helper::Install(const NetDeviceContainer& radios) const
{
    InternetStackHelper internet;
    internet.SetIpv4StackInstall(false);
    Ipv6InterfaceContainer interfaces;
    for (auto radio = radios.Begin(); radio != radios.End(); ++radio)
    {
        const auto device = CreateObject<Ipv6NetDevice>();
        device->Install(Link::Install(*radio), CreateRouter(), m_prefix, m_backbone);
        const auto node = device->GetNode();
        if (!node->GetObject<Ipv6>())
        {
            internet.Install(node);
        }
        const auto ipv6 = node->GetObject<Ipv6>();
        GetRoutingList(ipv6)->AddRoutingProtocol(CreateObject<Ipv6Routing>(device), PRIORITY);

        // No neighbour discovery: addresses are unique by design, and a router solicits nothing.
        node->GetObject<Icmpv6L4Protocol>()->SetAttribute("DAD", BooleanValue(false));
        const uint32_t interface = ipv6->AddInterface(device);
        ipv6->SetForwarding(interface, true);
        ipv6->SetUp(interface);
        ipv6->AddAddress(interface, {device->GetGlobalAddress(), Ipv6Prefix(64)});
        interfaces.Add(ipv6, interface);
    }
    return interfaces;
}

} // namespace ns3::lln
