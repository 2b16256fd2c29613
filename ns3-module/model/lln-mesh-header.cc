// SPDX-License-Identifier: GPL-2.0-only

#include "lln-mesh-header.h"

#include "lln-bridge.h"

namespace ns3::lln
{

namespace
{

rust::Vec<uint8_t>
Encode(const MeshHeader& h)
{
    return ffi::mesh_encode({0, h.number, h.data, h.hopLimit, h.source, h.destination, h.etherType},
                            Borrow(h.extension));
}

} // namespace

NS_OBJECT_ENSURE_REGISTERED(MeshHeader);

TypeId
MeshHeader::GetTypeId()
{
    static TypeId tid = TypeId("ns3::lln::MeshHeader")
                            .SetParent<Header>()
                            .SetGroupName("Lln")
                            .AddConstructor<MeshHeader>();
    return tid;
}

TypeId
MeshHeader::GetInstanceTypeId() const
{
    return GetTypeId();
}

uint32_t
MeshHeader::GetSerializedSize() const
{
    return Encode(*this).size();
}

void
MeshHeader::Serialize(Buffer::Iterator start) const
{
    const auto bytes = Encode(*this);
    start.Write(bytes.data(), bytes.size());
}

uint32_t
MeshHeader::Deserialize(Buffer::Iterator start)
{
    std::vector<uint8_t> frame(start.GetRemainingSize());
    start.Read(frame.data(), frame.size());
    rust::Vec<uint8_t> bytes;
    const ffi::MeshInfo info = ffi::mesh_decode(Borrow(frame), bytes);
    number = info.number;
    data = info.data;
    hopLimit = info.hop_limit;
    source = info.source;
    destination = info.destination;
    etherType = info.ether_type;
    extension.assign(bytes.data(), bytes.data() + bytes.size());
    return info.size;
}

void
MeshHeader::Print(std::ostream& os) const
{
    os << "protocol " << +number << (data ? " data " : " control");
    if (data)
    {
        os << Mac16Address(source) << " > " << Mac16Address(destination) << " hop limit "
           << +hopLimit;
    }
}

} // namespace ns3::lln
