// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_RUNNER_IPV4_STACK_H
#define LLN_RUNNER_IPV4_STACK_H

#include "stack.h"

#include "ns3/ipv4-routing-helper.h"
#include "ns3/socket.h"

namespace ns3::lln::runner
{

/// UDP over IPv4 in 10.0.0.0/16.
class UdpStack : public Stack
{
  public:
    void Send(Ptr<Node> from, Ptr<Node> to, Ptr<Packet> payload) override;

  protected:
    /// Gives every node IPv4 with that routing, an address and a socket.
    void InstallIpv4(const World& world, const Ipv4RoutingHelper& routing);
    /// A node's address.
    static Ipv4Address AddressOf(Ptr<Node> node);

    /// A packet has reached a node's socket.
    virtual void Received(uint32_t /* node */, Ptr<const Packet>)
    {
    }

    NetDeviceContainer m_devices; ///< Each node's Ipv4LinkNetDevice.

  private:
    void Drain(Ptr<Socket> socket);

    std::vector<Ptr<Socket>> m_sockets;
};

} // namespace ns3::lln::runner

#endif // LLN_RUNNER_IPV4_STACK_H
