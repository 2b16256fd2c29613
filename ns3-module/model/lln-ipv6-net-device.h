// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_IPV6_NET_DEVICE_H
#define LLN_IPV6_NET_DEVICE_H

#include "lln-link-net-device.h"
#include "lln-router.h"

#include "ns3/ipv6-address.h"

namespace ns3::lln
{

class Ipv6Backbone;
class Ipv6Lowpan;

/**
 * The IPv6 host: the device between ns-3's IPv6 and its 6LoWPAN. Every unicast packet passes the
 * router here, where the protocol can add and change extension headers.
 */
class Ipv6NetDevice : public LinkNetDevice, private Router::Host
{
  public:
    static TypeId GetTypeId();
    Ipv6NetDevice();
    ~Ipv6NetDevice() override;

    /**
     * Adds the device, 6LoWPAN and the router to the link's node.
     * @param link The link layer.
     * @param router A router of a protocol that has an ICMPv6 type.
     * @param prefix The network's /64 prefix.
     * @param backbone What joins the network's roots.
     */
    void Install(Ptr<Link> link,
                 Ptr<Router> router,
                 Ipv6Address prefix,
                 std::shared_ptr<Ipv6Backbone> backbone);

    /// The router.
    Ptr<Router> GetRouter() const;
    /// The node's address in the network's prefix. It ends in the radio's short address.
    Ipv6Address GetGlobalAddress() const;

    Ptr<Link> GetLink() const override;
    uint16_t GetMtu() const override;
    bool Send(Ptr<Packet> packet, const Address& dest, uint16_t protocolNumber) override;

  private:
    void DoInitialize() override;
    void DoDispose() override;
    /// Takes whole IPv6 packets, from 6LoWPAN.
    void ReceiveFrame(const Mac::Reception& reception) override;

    Address GetRouterAddress() const override;
    void SendControl(Datagram control, Router::Scope scope) override;
    void Forward(Datagram datagram, const Address& nextHop) override;
    void Deliver(Datagram datagram) override;
    void NotifyPower(bool on) override;

    /// Gives a packet to this router, or to the root that the backbone names.
    void Route(Datagram datagram);
    /// Sends a packet that is not routed to the neighbour or group that it is addressed to.
    void SendOnLink(const Datagram& datagram);
    /// Hands a packet to this node's IPv6.
    void PassToIpv6(const Datagram& datagram);
    bool IsControl(const Datagram& datagram) const;
    void OnEvent(EventKind kind, const Address& peer);

    Ptr<Router> m_router;
    Ptr<Ipv6Lowpan> m_lowpan;
    std::shared_ptr<Ipv6Backbone> m_backbone;
    Ipv6Address m_global;
    uint8_t m_icmpv6Type{0};
};

/**
 * An ideal link between the roots of one network, with no loss or delay. It makes them one sink:
 * any root takes a packet for any other, and a packet for a node enters at the root that last
 * found a route to it, of those that still have one.
 */
class Ipv6Backbone
{
  private:
    friend class Ipv6NetDevice;

    /// By their own addresses.
    std::map<Address, Ipv6NetDevice*> m_roots;
    /// The roots that have a route to each other node, the latest to find one last.
    std::map<Address, std::vector<Ipv6NetDevice*>> m_serving;
};

} // namespace ns3::lln

#endif // LLN_IPV6_NET_DEVICE_H
