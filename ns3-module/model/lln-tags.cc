// SPDX-License-Identifier: GPL-2.0-only

#include "lln-tags.h"

#include <algorithm>
#include <deque>
#include <tuple>

namespace ns3::lln
{

namespace
{

/// The control message types seen so far; a deque, so that pointers into it stay valid.
std::deque<std::string>&
ControlTypes()
{
    static std::deque<std::string> types;
    return types;
}

} // namespace

void
ControlTag::Mark(Ptr<const Packet> packet, const std::string& type)
{
    auto& types = ControlTypes();
    ControlTag tag;
    tag.m_type = std::find(types.begin(), types.end(), type) - types.begin();
    if (tag.m_type == types.size())
    {
        types.push_back(type);
    }
    packet->AddByteTag(tag);
}

const std::string*
ControlTag::TypeOf(Ptr<const Packet> packet)
{
    ControlTag tag;
    return packet->FindFirstMatchingByteTag(tag) ? &ControlTypes().at(tag.m_type) : nullptr;
}

std::optional<LedgerTag>
LedgerTag::Of(Ptr<const Packet> packet)
{
    std::optional<LedgerTag> latest;
    for (auto tags = packet->GetByteTagIterator(); tags.HasNext();)
    {
        const auto item = tags.Next();
        if (item.GetTypeId() != GetTypeId())
        {
            continue;
        }
        LedgerTag tag;
        item.GetTag(tag);
        if (!latest || std::tie(tag.number, tag.hops) > std::tie(latest->number, latest->hops))
        {
            latest = tag;
        }
    }
    return latest;
}

NS_OBJECT_ENSURE_REGISTERED(ControlTag);

TypeId
ControlTag::GetTypeId()
{
    static TypeId tid = TypeId("ns3::lln::ControlTag")
                            .SetParent<Tag>()
                            .SetGroupName("Lln")
                            .AddConstructor<ControlTag>();
    return tid;
}

TypeId
ControlTag::GetInstanceTypeId() const
{
    return GetTypeId();
}

uint32_t
ControlTag::GetSerializedSize() const
{
    return sizeof(m_type);
}

void
ControlTag::Serialize(TagBuffer buffer) const
{
    buffer.WriteU16(m_type);
}

void
ControlTag::Deserialize(TagBuffer buffer)
{
    m_type = buffer.ReadU16();
}

void
ControlTag::Print(std::ostream& os) const
{
    os << "control=" << ControlTypes().at(m_type);
}

NS_OBJECT_ENSURE_REGISTERED(LedgerTag);

TypeId
LedgerTag::GetTypeId()
{
    static TypeId tid = TypeId("ns3::lln::LedgerTag")
                            .SetParent<Tag>()
                            .SetGroupName("Lln")
                            .AddConstructor<LedgerTag>();
    return tid;
}

TypeId
LedgerTag::GetInstanceTypeId() const
{
    return GetTypeId();
}

uint32_t
LedgerTag::GetSerializedSize() const
{
    return sizeof(number) + sizeof(hops);
}

void
LedgerTag::Serialize(TagBuffer buffer) const
{
    buffer.WriteU64(number);
    buffer.WriteU16(hops);
}

void
LedgerTag::Deserialize(TagBuffer buffer)
{
    number = buffer.ReadU64();
    hops = buffer.ReadU16();
}

void
LedgerTag::Print(std::ostream& os) const
{
    os << "packet=" << number << " hops=" << hops;
}

NS_OBJECT_ENSURE_REGISTERED(AckTag);

TypeId
AckTag::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::lln::AckTag").SetParent<Tag>().SetGroupName("Lln").AddConstructor<AckTag>();
    return tid;
}

TypeId
AckTag::GetInstanceTypeId() const
{
    return GetTypeId();
}

uint32_t
AckTag::GetSerializedSize() const
{
    return sizeof(from) + sizeof(to);
}

void
AckTag::Serialize(TagBuffer buffer) const
{
    buffer.WriteU16(from);
    buffer.WriteU16(to);
}

void
AckTag::Deserialize(TagBuffer buffer)
{
    from = buffer.ReadU16();
    to = buffer.ReadU16();
}

void
AckTag::Print(std::ostream& os) const
{
    os << "from=" << from << " to=" << to;
}

} // namespace ns3::lln
