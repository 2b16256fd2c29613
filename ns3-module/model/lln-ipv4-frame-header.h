// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_IPV4_FRAME_HEADER_H
#define LLN_IPV4_FRAME_HEADER_H

// Private to the module.

#include "ns3/header.h"

namespace ns3::lln
{

/**
 * What precedes IPv4 in an 802.15.4 frame. No standard puts it there directly, so this is the
 * shortest standard way round: a link-local IPv6 header with next header 4, compressed by RFC 6282,
 * and the fragment headers of RFC 4944.
 */
class Ipv4FrameHeader : public Header
{
  public:
    static TypeId GetTypeId();
    TypeId GetInstanceTypeId() const override;
    uint32_t GetSerializedSize() const override;
    void Serialize(Buffer::Iterator start) const override;
    /// Returns 0 if the bytes are no such header.
    uint32_t Deserialize(Buffer::Iterator start) override;
    void Print(std::ostream& os) const override;

    bool broadcast{false}; ///< Whether the packet is for all neighbours.
    uint16_t size{0};      ///< The size of the IPv4 packet, if the frame holds a fragment of it.
    uint16_t tag{0};       ///< What its fragments have in common.
    uint16_t offset{0};    ///< Where in it this fragment starts; a multiple of 8.
};

} // namespace ns3::lln

#endif // LLN_IPV4_FRAME_HEADER_H
