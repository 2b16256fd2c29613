// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_IPV4_TEST_SUPPORT_H
#define LLN_IPV4_TEST_SUPPORT_H

#include "lln-test-support.h"

#include "ns3/inet-socket-address.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/lln-ipv4-host-helper.h"
#include "ns3/lln-ledger.h"
#include "ns3/lln-radio-helper.h"
#include "ns3/simulator.h"
#include "ns3/socket.h"
#include "ns3/udp-socket-factory.h"

namespace ns3::lln::test
{

/// What the nodes talk over.
enum class Medium
{
    LR_WPAN,
    WIFI,
};

/// The media that this ns-3 has.
constexpr Medium MEDIA[] = {
    Medium::LR_WPAN,
#ifndef LLN_WITHOUT_WIFI
    Medium::WIFI,
#endif
};

/// Nodes that hear each other within 50 m, in 10.1.1.0/24, each with a UDP socket.
struct Ipv4Network
{
    static constexpr uint16_t PORT = 9;

    /// `routing` gives the helper for each node's index.
    Ipv4Network(const NodeContainer& placed,
                Medium medium,
                const std::function<const Ipv4RoutingHelper*(uint32_t)>& routing);

    /// Returns whether the socket took the packet.
    bool Send(uint32_t from, uint32_t to, Ptr<Packet> packet) const;

    NodeContainer nodes;
    Ipv4InterfaceContainer addresses;
    std::vector<Ptr<Socket>> sockets;
    std::vector<std::vector<Ptr<Packet>>> received; ///< By node.
};

} // namespace ns3::lln::test

#endif // LLN_IPV4_TEST_SUPPORT_H
