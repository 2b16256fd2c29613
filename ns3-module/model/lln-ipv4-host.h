// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_IPV4_HOST_H
#define LLN_IPV4_HOST_H

#include "lln-reassembler.h"
#include "lln-router.h"

#include "ns3/ipv4-l3-protocol.h"
#include "ns3/ipv4-routing-protocol.h"

namespace ns3::lln
{

class Ipv4Carrier;

/**
 * The IPv4 host: an Ipv4RoutingProtocol that carries any protocol that has a UDP port.
 *
 * It routes the subnet of one interface, and leaves other destinations to the rest of an
 * Ipv4ListRouting. That interface is up exactly while the router runs. The node's own packets
 * reach the router through the loopback device, since RouteOutput() cannot hold a packet.
 */
class Ipv4Host : public Ipv4RoutingProtocol, private Router::Host
{
  public:
    static TypeId GetTypeId();
    Ipv4Host();
    ~Ipv4Host() override;

    /// Aggregates the host, and a router that it carries, to a node that has no address yet.
    void Install(Ptr<Node> node, Ptr<Router> router);

    Ptr<Ipv4Route> RouteOutput(Ptr<Packet> packet,
                               const Ipv4Header& header,
                               Ptr<NetDevice> device,
                               Socket::SocketErrno& error) override;
    bool RouteInput(Ptr<const Packet> packet,
                    const Ipv4Header& header,
                    Ptr<const NetDevice> device,
                    const UnicastForwardCallback& forward,
                    const MulticastForwardCallback& multicast,
                    const LocalDeliverCallback& deliver,
                    const ErrorCallback& refuse) override;
    void NotifyInterfaceUp(uint32_t interface) override;
    void NotifyInterfaceDown(uint32_t interface) override;
    void NotifyAddAddress(uint32_t interface, Ipv4InterfaceAddress address) override;
    void NotifyRemoveAddress(uint32_t interface, Ipv4InterfaceAddress address) override;
    void SetIpv4(Ptr<Ipv4> ipv4) override;
    void PrintRoutingTable(Ptr<OutputStreamWrapper> stream,
                           Time::Unit unit = Time::S) const override;

  private:
    /// What IPv4 does not pass on about the frame that is being received.
    struct Arrival
    {
        Address from;      ///< The sender's hardware address.
        Ptr<Packet> whole; ///< The payload that it completes, if it is a fragment.
    };

    void DoDispose() override;
    Address GetRouterAddress() const override;
    Ptr<Link> GetLink() const override;
    void SendControl(Datagram control, Router::Scope scope) override;
    void Forward(Datagram datagram, const Address& nextHop) override;
    void Deliver(Datagram datagram) override;
    void NotifyPower(bool on) override;
    std::vector<Ptr<const Packet>> GetHeld() const override;

    /// The index of the interface to run on; one without an address ends the program.
    uint32_t FindInterface() const;
    /// Settles on the interface, unless that is done.
    void Bind();
    /// Starts or stops the router after a change to an interface.
    void FollowInterface(uint32_t interface);
    bool IsGroup(Ipv4Address address) const;
    bool IsOnSubnet(Ipv4Address address) const;
    Ptr<Ipv4Route> MakeRoute(Ipv4Address destination, Ipv4Address gateway) const;
    /// A packet as the router takes it; `arrived` if a neighbour has just sent it.
    Datagram Wrap(Ptr<const Packet> payload, const Ipv4Header& header, bool arrived) const;

    /// Sees each frame before IPv4 does.
    void OnFrame(Ptr<NetDevice> device,
                 Ptr<const Packet> frame,
                 uint16_t protocol,
                 const Address& from,
                 const Address& to,
                 NetDevice::PacketType type);
    /// Sees each packet for this node, which an Ipv4ListRouting would not show to RouteInput().
    void OnLocalDeliver(const Ipv4Header& header, Ptr<const Packet> packet, uint32_t interface);
    void OnControl(Ptr<Socket> socket);
    void OnDrop(const Ipv4Header& header,
                Ptr<const Packet> packet,
                Ipv4L3Protocol::DropReason reason,
                Ptr<Ipv4> ipv4,
                uint32_t interface);

    Ptr<Router> m_router;
    Ptr<Ipv4L3Protocol> m_ipv4;
    uint32_t m_interface;
    Ipv4InterfaceAddress m_address;
    Ptr<NetDevice> m_device;
    std::unique_ptr<Ipv4Carrier> m_carrier; ///< Made by Bind().
    Ptr<Socket> m_socket;
    uint16_t m_port{0};
    uint16_t m_identification{0};
    bool m_disabled{false}; ///< Whether the user has taken the interface or its address away.
    Arrival m_arrival;
    Ipv4Header m_delivering; ///< The header of the packet that is being delivered.
    Reassembler m_reassembler;
    UnicastForwardCallback m_forward;
};

} // namespace ns3::lln

#endif // LLN_IPV4_HOST_H
