// SPDX-License-Identifier: GPL-2.0-only

#include "lln-ipv6-headers.h"

#include "lln-tags.h"

#include "ns3/udp-header.h"

namespace ns3::lln
{

namespace
{

constexpr uint32_t IPV6_SIZE = 40;
constexpr uint32_t UDP_SIZE = 8;

/// Where the fields of the protocol's header begin.
enum Offset : std::size_t
{
    TUNNEL = 0,
    SOURCE = 1,
    DESTINATION = 17,
    FIRST_TYPE = 33,
    EXTENSIONS = 34,
};

/// Extension headers that the protocol has written.
class Ipv6Extensions : public Header
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ns3::lln::Ipv6Extensions")
                                .SetParent<Header>()
                                .SetGroupName("Lln")
                                .AddConstructor<Ipv6Extensions>();
        return tid;
    }

    TypeId GetInstanceTypeId() const override
    {
        return GetTypeId();
    }

    uint32_t GetSerializedSize() const override
    {
        return bytes.size();
    }

    void Serialize(Buffer::Iterator start) const override
    {
        start.Write(bytes.data(), bytes.size());
    }

    uint32_t Deserialize(Buffer::Iterator start) override
    {
        start.Read(bytes.data(), bytes.size());
        return bytes.size();
    }

    void Print(std::ostream&) const override
    {
    }

    std::vector<uint8_t> bytes;
};

/// Whether a header of this type belongs to the protocol.
bool
IsProtocols(uint8_t type)
{
    return type == Ipv6Header::IPV6_EXT_HOP_BY_HOP || type == Ipv6Header::IPV6_EXT_ROUTING;
}

/// Where the last Next Header of the protocol's header is, and where that header ends.
std::optional<std::pair<std::size_t, std::size_t>>
FindEnd(const std::vector<uint8_t>& header)
{
    std::size_t type = FIRST_TYPE;
    std::size_t end = EXTENSIONS;
    while (end + 2 <= header.size() && IsProtocols(header[type]))
    {
        type = end;
        end += (header[end + 1] + 1) * 8;
    }
    if (end > header.size() || IsProtocols(header[type]))
    {
        return std::nullopt;
    }
    return {{type, end}};
}

/// Unless ChecksumEnabled is on, ns-3 leaves UDP's checksum zero and 6LoWPAN wipes it at each hop.
void
FillUdpChecksum(Ptr<Packet> payload, const Ipv6Header& header)
{
    UdpHeader udp;
    if (header.GetNextHeader() == Ipv6Header::IPV6_UDP && payload->GetSize() >= UDP_SIZE &&
        payload->PeekHeader(udp) && udp.GetChecksum() == 0)
    {
        payload->RemoveHeader(udp);
        udp.EnableChecksums();
        udp.InitializeChecksum(header.GetSource(), header.GetDestination(), Ipv6Header::IPV6_UDP);
        payload->AddHeader(udp);
    }
}

void
Prepend(Ptr<Packet> packet, Ipv6Header header)
{
    header.SetPayloadLength(packet->GetSize());
    packet->AddHeader(header);
}

} // namespace

Datagram
WrapIpv6(Ptr<Packet> payload, const Ipv6Header& header)
{
    FillUdpChecksum(payload, header);
    return {.payload = payload,
            .source = header.GetSource(),
            .destination = header.GetDestination(),
            .hopLimit = header.GetHopLimit(),
            .hostData = Ipv6HostData{header}};
}

std::optional<Datagram>
ParseIpv6(Ptr<Packet> packet)
{
    Ipv6Header outer;
    if (packet->GetSize() < IPV6_SIZE || packet->RemoveHeader(outer) == 0)
    {
        return std::nullopt;
    }
    if (!IsProtocols(outer.GetNextHeader()))
    {
        return WrapIpv6(packet, outer);
    }

    std::vector<uint8_t> header(EXTENSIONS + packet->GetSize());
    outer.GetSource().Serialize(&header[SOURCE]);
    outer.GetDestination().Serialize(&header[DESTINATION]);
    header[FIRST_TYPE] = outer.GetNextHeader();
    packet->CopyData(header.data() + EXTENSIONS, packet->GetSize());
    const auto found = FindEnd(header);
    if (!found)
    {
        return std::nullopt;
    }
    const auto [lastType, end] = *found;
    packet->RemoveAtStart(end - EXTENSIONS);
    header.resize(end);

    Ipv6Header inner = outer;
    inner.SetNextHeader(std::exchange(header[lastType], Ipv6Header::IPV6_EXT_END));
    const bool tunnelled = inner.GetNextHeader() == Ipv6Header::IPV6_IPV6;
    if (tunnelled && (packet->GetSize() < IPV6_SIZE || packet->RemoveHeader(inner) == 0))
    {
        return std::nullopt;
    }
    header[TUNNEL] = tunnelled;
    Datagram datagram = WrapIpv6(packet, inner);
    datagram.hopLimit = outer.GetHopLimit();
    datagram.header = std::move(header);
    datagram.hostData = Ipv6HostData{inner, tunnelled};
    return datagram;
}

std::optional<Ipv6Outgoing>
BuildIpv6(const Datagram& datagram)
{
    auto [ip, tunnelled] = std::any_cast<Ipv6HostData>(datagram.hostData);
    std::vector<uint8_t> header = datagram.header;
    if (header.empty())
    {
        header.resize(EXTENSIONS);
        datagram.destination.CopyTo(&header[DESTINATION]);
        header[FIRST_TYPE] = Ipv6Header::IPV6_EXT_END;
    }
    const auto found = FindEnd(header);
    if (!found || found->second != header.size())
    {
        return std::nullopt;
    }

    Ipv6Outgoing outgoing{datagram.payload->Copy(), std::nullopt};
    if (header[TUNNEL])
    {
        ip.SetHopLimit(tunnelled ? ip.GetHopLimit() : datagram.hopLimit);
        Prepend(outgoing.packet, ip);
        ip.SetSource(Ipv6Address::Deserialize(&header[SOURCE]));
        ip.SetNextHeader(Ipv6Header::IPV6_IPV6);
    }
    // Off its source route, a packet keeps the destination that its application gave.
    if (const Address to = Ipv6Address::Deserialize(&header[DESTINATION]);
        to != datagram.destination)
    {
        ip.SetDestination(Ipv6Address::ConvertFrom(to));
    }
    ip.SetHopLimit(datagram.hopLimit);
    header[found->first] = ip.GetNextHeader();

    // ns-3 compresses a short hop-by-hop header and UDP rightly, but garbles routing headers,
    // tunnels and fragments. It is kept from seeing those, and they travel in line.
    const bool options = header[FIRST_TYPE] == Ipv6Header::IPV6_EXT_HOP_BY_HOP &&
                         header.size() > EXTENSIONS && header[EXTENSIONS + 1] < 8;
    uint8_t& next = header[options ? EXTENSIONS : FIRST_TYPE];
    if (IsProtocols(next) || next == Ipv6Header::IPV6_IPV6 ||
        next == Ipv6Header::IPV6_EXT_FRAGMENTATION ||
        (next == Ipv6Header::IPV6_UDP && outgoing.packet->GetSize() < UDP_SIZE))
    {
        outgoing.hidden = std::exchange(next, OPAQUE_NEXT_HEADER);
    }

    if (header.size() > EXTENSIONS)
    {
        Ipv6Extensions extensions;
        extensions.bytes.assign(header.begin() + EXTENSIONS, header.end());
        outgoing.packet->AddHeader(extensions);
    }
    ip.SetNextHeader(header[FIRST_TYPE]);
    Prepend(outgoing.packet, ip);
    return outgoing;
}

Ptr<Packet>
WithIcmpv6Checksum(Ptr<const Packet> message, const Ipv6Header& header)
{
    // The pseudo-header of RFC 8200, section 8.1, then the message and a byte of padding.
    const uint32_t size = message->GetSize();
    std::vector<uint8_t> bytes(IPV6_SIZE + std::max(size, 4U) + 1);
    header.GetSource().Serialize(&bytes[0]);
    header.GetDestination().Serialize(&bytes[16]);
    uint8_t* const icmp = &bytes[IPV6_SIZE];
    message->CopyData(icmp, size);
    icmp[2] = icmp[3] = 0;
    uint32_t sum = size + Ipv6Header::IPV6_ICMPV6;
    for (std::size_t i = 0; i + 1 < bytes.size(); i += 2)
    {
        sum += bytes[i] << 8 | bytes[i + 1];
        sum = (sum & 0xffff) + (sum >> 16);
    }
    icmp[2] = ~sum >> 8;
    icmp[3] = ~sum;
    const auto result = Create<Packet>(icmp, size);
    if (const std::string* type = ControlTag::TypeOf(message))
    {
        ControlTag::Mark(result, *type);
    }
    return result;
}

} // namespace ns3::lln
