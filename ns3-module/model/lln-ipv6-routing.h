// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_IPV6_ROUTING_H
#define LLN_IPV6_ROUTING_H

#include "lln-ipv6-net-device.h"

#include "ns3/ipv6-routing-protocol.h"

namespace ns3::lln
{

/**
 * Leads packets to an Ipv6NetDevice, whose router picks the next hop: those for the network's
 * prefix and, on nodes other than roots, all that no other routing protocol of the node takes.
 */
class Ipv6Routing : public Ipv6RoutingProtocol
{
  public:
    static TypeId GetTypeId();

    /// For a device that has an IPv6 interface.
    explicit Ipv6Routing(Ptr<Ipv6NetDevice> device);

    Ptr<Ipv6Route> RouteOutput(Ptr<Packet> packet,
                               const Ipv6Header& header,
                               Ptr<NetDevice> device,
                               Socket::SocketErrno& error) override;
    bool RouteInput(Ptr<const Packet> packet,
                    const Ipv6Header& header,
                    Ptr<const NetDevice> device,
                    const UnicastForwardCallback& forward,
                    const MulticastForwardCallback&,
                    const LocalDeliverCallback&,
                    const ErrorCallback&) override;
    void PrintRoutingTable(Ptr<OutputStreamWrapper> stream, Time::Unit unit) const override;

    // The router's routes do not depend on what IPv6 announces here.
    // clang-format off
    void SetIpv6(Ptr<Ipv6>) override {}
    void NotifyInterfaceUp(uint32_t) override {}
    void NotifyInterfaceDown(uint32_t) override {}
    void NotifyAddAddress(uint32_t, Ipv6InterfaceAddress) override {}
    void NotifyRemoveAddress(uint32_t, Ipv6InterfaceAddress) override {}
    void NotifyAddRoute(Ipv6Address, Ipv6Prefix, Ipv6Address, uint32_t, Ipv6Address) override {}
    void NotifyRemoveRoute(Ipv6Address, Ipv6Prefix, Ipv6Address, uint32_t, Ipv6Address) override {}

    // clang-format on

  private:
    void DoDispose() override;
    /// The route into the network; null if the destination is not to be found there.
    Ptr<Ipv6Route> Lookup(Ipv6Address destination) const;

    Ptr<Ipv6NetDevice> m_device;
};

} // namespace ns3::lln

#endif // LLN_IPV6_ROUTING_H
