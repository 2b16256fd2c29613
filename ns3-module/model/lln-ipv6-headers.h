// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_IPV6_HEADERS_H
#define LLN_IPV6_HEADERS_H

// Private to the module: between IPv6 packets and a router's datagrams. docs/ipv6.md gives the
// layout of the protocol's header.

#include "lln-router.h"

#include "ns3/ipv6-header.h"

namespace ns3::lln
{

/// A Next Header value that RFC 3692 keeps for experiments, and that ns-3 does not compress.
constexpr uint8_t OPAQUE_NEXT_HEADER = 253;

/// An IPv6 packet on its way to 6LoWPAN.
struct Ipv6Outgoing
{
    Ptr<Packet> packet;            ///< With all its headers.
    std::optional<uint8_t> hidden; ///< The Next Header that OPAQUE_NEXT_HEADER stands in for.
};

/// The host's part of a datagram.
struct Ipv6HostData
{
    Ipv6Header header;     ///< The application's header, with the payload's type as Next Header.
    bool tunnelled{false}; ///< Whether it came inside another header.
};

/// A datagram for a payload that starts at this node, with the header that IPv6 gave it.
Datagram WrapIpv6(Ptr<Packet> payload, const Ipv6Header& header);

/// Splits a packet from a neighbour into the protocol's header and the payload, if it can be read.
std::optional<Datagram> ParseIpv6(Ptr<Packet> packet);

/// The packet to send for a datagram, unless the protocol's header makes no sense.
std::optional<Ipv6Outgoing> BuildIpv6(const Datagram& datagram);

/// A copy of a control message with its ICMPv6 checksum, which ns-3 would not work out.
Ptr<Packet> WithIcmpv6Checksum(Ptr<const Packet> message, const Ipv6Header& header);

} // namespace ns3::lln

#endif // LLN_IPV6_HEADERS_H
