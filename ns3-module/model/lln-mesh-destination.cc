// SPDX-License-Identifier: GPL-2.0-only

#include "lln-mesh-destination.h"

#include "lln-types.h"

#include "ns3/ipv4-header.h"
#include "ns3/ipv4.h"
#include "ns3/node.h"

namespace ns3::lln
{

namespace
{

constexpr uint16_t IPV4 = 0x0800;
constexpr uint16_t LOWPAN = 0xa0ed;

Mac16Address
Ipv4Destination(Ptr<NetDevice> device, const Packet& packet)
{
    Ipv4Header ip;
    if (packet.GetSize() < ip.GetSerializedSize())
    {
        return Mac16Address::GetBroadcast();
    }
    packet.PeekHeader(ip);
    const auto ipv4 = device->GetNode()->GetObject<Ipv4>();
    const int32_t interface = ipv4 ? ipv4->GetInterfaceForDevice(device) : -1;
    const Ipv4Address target = ip.GetDestination();
    const bool many = target.IsMulticast() || target.IsBroadcast() ||
                      (interface >= 0 && target == ipv4->GetAddress(interface, 0).GetBroadcast());
    return many ? Mac16Address::GetBroadcast() : Mac16Address(ShortAddressOf(target));
}

/// Where a unicast destination address ends in a 6LoWPAN header; 0 if there is none in line.
std::size_t
EndOfDestination(const uint8_t* header)
{
    const uint8_t dispatch = header[0];
    const uint8_t modes = header[1];
    if (dispatch == 0x41) // Uncompressed: RFC 4944, 5.1.
    {
        return header[25] == 0xff ? 0 : 41;
    }
    if (dispatch == 0x42) // HC1: RFC 4944, 10.1. Each bit elides half an address.
    {
        const std::size_t start = 3 + 8 * !(modes & 0x80) + 8 * !(modes & 0x40);
        const bool prefixInLine = !(modes & 0x20);
        const bool multicast = prefixInLine && header[start] == 0xff;
        return multicast || (modes & 0x10) ? 0 : start + 8 * prefixInLine + 8;
    }
    if ((dispatch & 0xe0) != 0x60 || (modes & 0x08) || (modes & 3) == 3)
    {
        return 0;
    }
    // IPHC: RFC 6282, 3.1.1.
    constexpr std::size_t FLOW_SIZES[] = {4, 3, 1, 0};
    constexpr std::size_t ADDRESS_SIZES[] = {16, 8, 2, 0};
    const bool unspecifiedSource = (modes & 0x70) == 0x40;
    return 2 + (modes >> 7) + FLOW_SIZES[dispatch >> 3 & 3] + !(dispatch & 4) + !(dispatch & 3) +
           (unspecifiedSource ? 0 : ADDRESS_SIZES[modes >> 4 & 3]) + ADDRESS_SIZES[modes & 3];
}

Mac16Address
LowpanDestination(const Packet& packet, Mac16Address& fragmentsTo)
{
    uint8_t bytes[48] = {};
    packet.CopyData(bytes, sizeof bytes);
    // RFC 4944, 5.3. ns-3 sends all fragments of a packet in a row.
    if ((bytes[0] & 0xf8) == 0xe0)
    {
        return fragmentsTo;
    }
    const uint8_t* header = (bytes[0] & 0xf8) == 0xc0 ? bytes + 4 : bytes;
    const std::size_t end = EndOfDestination(header);
    fragmentsTo = end == 0 ? Mac16Address::GetBroadcast()
                           : Mac16Address(header[end - 2] << 8 | header[end - 1]);
    return fragmentsTo;
}

} // namespace

Mac16Address
DestinationOf(Ptr<NetDevice> device,
              Ptr<const Packet> packet,
              uint16_t etherType,
              Mac16Address& fragmentsTo)
{
    switch (etherType)
    {
    case IPV4:
        return Ipv4Destination(device, *packet);
    case LOWPAN:
        return LowpanDestination(*packet, fragmentsTo);
    default:
        return Mac16Address::GetBroadcast();
    }
}

} // namespace ns3::lln
