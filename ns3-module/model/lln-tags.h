// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_TAGS_H
#define LLN_TAGS_H

// Simulation bookkeeping that rides on packets. None of it is on air, and no protocol sees it.

#include "ns3/packet.h"
#include "ns3/tag.h"

#include <optional>
#include <string>

namespace ns3::lln
{

/// Marks the bytes of a control message with its type, through any header or fragmentation.
class ControlTag : public Tag
{
  public:
    /// Marks a packet as a control message of a type such as "dio".
    static void Mark(Ptr<const Packet> packet, const std::string& type);

    /// The type of the control message in a packet; null if it holds none.
    static const std::string* TypeOf(Ptr<const Packet> packet);

    static TypeId GetTypeId();
    TypeId GetInstanceTypeId() const override;
    uint32_t GetSerializedSize() const override;
    void Serialize(TagBuffer buffer) const override;
    void Deserialize(TagBuffer buffer) override;
    void Print(std::ostream& os) const override;

  private:
    uint16_t m_type{0}; ///< An index into the types seen so far.
};

/// Marks the bytes of an application packet with its number in the ledger and its hops so far.
class LedgerTag : public Tag
{
  public:
    /// The latest of a packet's tags: each hop adds one, since byte tags cannot be changed.
    static std::optional<LedgerTag> Of(Ptr<const Packet> packet);

    static TypeId GetTypeId();
    TypeId GetInstanceTypeId() const override;
    uint32_t GetSerializedSize() const override;
    void Serialize(TagBuffer buffer) const override;
    void Deserialize(TagBuffer buffer) override;
    void Print(std::ostream& os) const override;

    uint64_t number{0}; ///< The packet's number in the ledger.
    uint16_t hops{0};   ///< The hops that this copy has made.
};

/// Says whose frame an acknowledgement answers, which its bytes do not.
class AckTag : public Tag
{
  public:
    static TypeId GetTypeId();
    TypeId GetInstanceTypeId() const override;
    uint32_t GetSerializedSize() const override;
    void Serialize(TagBuffer buffer) const override;
    void Deserialize(TagBuffer buffer) override;
    void Print(std::ostream& os) const override;

    uint16_t from{0}; ///< The short address of the radio that acknowledges.
    uint16_t to{0};   ///< The short address of the frame's sender.
};

} // namespace ns3::lln

#endif // LLN_TAGS_H
