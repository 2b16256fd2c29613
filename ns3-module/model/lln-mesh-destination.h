// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_MESH_DESTINATION_H
#define LLN_MESH_DESTINATION_H

// Private to the module. Without ARP or neighbour discovery, IP addresses every frame to all, so
// the mesh reads the destination from the packet: the node whose short address it ends in.

#include "ns3/mac16-address.h"
#include "ns3/net-device.h"

namespace ns3::lln
{

/**
 * The node that a packet is for, or the broadcast address.
 * @param device The device that it is sent on.
 * @param packet The packet.
 * @param etherType Its type; only IPv4 and 6LoWPAN are read.
 * @param fragmentsTo Remembers the answer from a first 6LoWPAN fragment for those that follow.
 */
Mac16Address DestinationOf(Ptr<NetDevice> device,
                           Ptr<const Packet> packet,
                           uint16_t etherType,
                           Mac16Address& fragmentsTo);

} // namespace ns3::lln

#endif // LLN_MESH_DESTINATION_H
