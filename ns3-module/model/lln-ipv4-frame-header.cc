// SPDX-License-Identifier: GPL-2.0-only

#include "lln-ipv4-frame-header.h"

namespace ns3::lln
{

namespace
{

constexpr uint16_t FIRST_FRAGMENT = 0xc000;
constexpr uint16_t LATER_FRAGMENT = 0xe000;
constexpr uint16_t SIZE_BITS = 0x07ff;
/// Hop limit 1, both addresses from the MAC header, and the next header in line.
constexpr uint16_t IPHC_UNICAST = 0x7933;
/// The same to a group ff02::XX.
constexpr uint16_t IPHC_MULTICAST = 0x793b;
constexpr uint8_t IPV4_IN_IPV6 = 4;
constexpr uint8_t ALL_NODES = 1;
/// Sizes and offsets on air count the IPv6 header as if it were whole.
constexpr uint16_t IPV6_HEADER = 40;

} // namespace

NS_OBJECT_ENSURE_REGISTERED(Ipv4FrameHeader);

TypeId
Ipv4FrameHeader::GetTypeId()
{
    static TypeId tid = TypeId("ns3::lln::Ipv4FrameHeader")
                            .SetParent<Header>()
                            .SetGroupName("Lln")
                            .AddConstructor<Ipv4FrameHeader>();
    return tid;
}

TypeId
Ipv4FrameHeader::GetInstanceTypeId() const
{
    return GetTypeId();
}

uint32_t
Ipv4FrameHeader::GetSerializedSize() const
{
    return (size > 0 ? 4 : 0) + (offset > 0 ? 1 : 3 + broadcast);
}

void
Ipv4FrameHeader::Serialize(Buffer::Iterator start) const
{
    if (size > 0)
    {
        start.WriteHtonU16((offset > 0 ? LATER_FRAGMENT : FIRST_FRAGMENT) | (size + IPV6_HEADER));
        start.WriteHtonU16(tag);
    }
    if (offset > 0)
    {
        return start.WriteU8((offset + IPV6_HEADER) / 8);
    }
    start.WriteHtonU16(broadcast ? IPHC_MULTICAST : IPHC_UNICAST);
    start.WriteU8(IPV4_IN_IPV6);
    if (broadcast)
    {
        start.WriteU8(ALL_NODES);
    }
}

uint32_t
Ipv4FrameHeader::Deserialize(Buffer::Iterator start)
{
    *this = {};
    // The shortest frame is a later fragment of one byte.
    if (start.GetRemainingSize() < 6)
    {
        return 0;
    }
    uint16_t word = start.ReadNtohU16();
    const uint16_t dispatch = word & ~SIZE_BITS;
    if (dispatch == FIRST_FRAGMENT || dispatch == LATER_FRAGMENT)
    {
        size = std::max(0, (word & SIZE_BITS) - IPV6_HEADER);
        tag = start.ReadNtohU16();
        if (dispatch == LATER_FRAGMENT)
        {
            offset = std::max(0, start.ReadU8() * 8 - IPV6_HEADER);
            return size > 0 && offset > 0 ? GetSerializedSize() : 0;
        }
        if (size == 0 || start.GetRemainingSize() < 4)
        {
            return 0;
        }
        word = start.ReadNtohU16();
    }
    broadcast = word == IPHC_MULTICAST;
    const bool valid = (broadcast || word == IPHC_UNICAST) && start.ReadU8() == IPV4_IN_IPV6 &&
                       (!broadcast || start.ReadU8() == ALL_NODES);
    return valid ? GetSerializedSize() : 0;
}

void
Ipv4FrameHeader::Print(std::ostream& os) const
{
    os << (size > 0 ? "fragment" : "whole");
    if (size > 0)
    {
        os << " size=" << size << " tag=" << tag << " offset=" << offset;
    }
}

} // namespace ns3::lln
