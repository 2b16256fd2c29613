// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_MESH_HEADER_H
#define LLN_MESH_HEADER_H

#include "ns3/header.h"

#include <vector>

namespace ns3::lln
{

/// The header of a mesh-under frame. Its layout is in Rust, in `lln_protocols::mesh`.
class MeshHeader : public Header
{
  public:
    static TypeId GetTypeId();
    TypeId GetInstanceTypeId() const override;
    uint32_t GetSerializedSize() const override;
    void Serialize(Buffer::Iterator start) const override;
    /// Returns 0 if the bytes are not a mesh header.
    uint32_t Deserialize(Buffer::Iterator start) override;
    void Print(std::ostream& os) const override;

    uint8_t number{0};              ///< The protocol's mesh number.
    bool data{false};               ///< False for a control message, which has no further field.
    uint8_t hopLimit{0};            ///< The hops that the packet may travel, this one included.
    uint16_t source{0};             ///< The source's short address.
    uint16_t destination{0};        ///< The destination's short address.
    uint16_t etherType{0};          ///< The type of the payload.
    std::vector<uint8_t> extension; ///< The protocol's own header, of at most 255 bytes.
};

} // namespace ns3::lln

#endif // LLN_MESH_HEADER_H
