// SPDX-License-Identifier: GPL-2.0-only

#include "lln-wire-checks.h"

#include "../model/lln-ipv4-frame-header.h"
#include "../model/lln-ipv6-headers.h"
#include "../model/lln-reassembler.h"

#include <algorithm>

namespace ns3::lln::test
{
namespace
{

/// Where IPv6's header has its Next Header, and where the header after it has.
constexpr std::size_t FIRST_NEXT = 6;
constexpr std::size_t SECOND_NEXT = 40;

Ptr<Packet>
PacketOf(const Bytes& bytes)
{
    return bytes.empty() ? Create<Packet>() : Create<Packet>(bytes.data(), bytes.size());
}

Bytes
BytesOf(Ptr<const Packet> packet)
{
    Bytes bytes(packet->GetSize());
    packet->CopyData(bytes.data(), bytes.size());
    return bytes;
}

/// What is parsed can be sent on, and the next node parses the same.
Verdict
CheckIpv6(const Bytes& bytes)
{
    const auto first = ParseIpv6(PacketOf(bytes));
    if (!first)
    {
        return Verdict::REFUSED;
    }
    const auto outgoing = BuildIpv6(*first);
    if (!outgoing)
    {
        return Verdict::WRONG;
    }
    Bytes sent = BytesOf(outgoing->packet);
    if (outgoing->hidden)
    {
        sent.at(sent[FIRST_NEXT] == OPAQUE_NEXT_HEADER ? FIRST_NEXT : SECOND_NEXT) =
            *outgoing->hidden;
    }
    const auto second = ParseIpv6(PacketOf(sent));
    const bool same = second && second->source == first->source &&
                      second->destination == first->destination &&
                      second->hopLimit == first->hopLimit && second->header == first->header &&
                      BytesOf(second->payload) == BytesOf(first->payload);
    return same ? Verdict::ACCEPTED : Verdict::WRONG;
}

/// A header is written as it was read, and a joined packet ends with its last fragment, in place.
Verdict
CheckIpv4(const Bytes& bytes)
{
    Verdict verdict = Verdict::REFUSED;
    Reassembler reassembler;
    for (auto next = bytes.begin(); next != bytes.end();)
    {
        const auto start = next + 1;
        next = start + std::min<std::ptrdiff_t>(*next, bytes.end() - start);
        const Bytes frame(start, next);
        const auto payload = PacketOf(frame);
        Ipv4FrameHeader header;
        if (payload->PeekHeader(header) == 0)
        {
            continue;
        }
        payload->RemoveHeader(header);
        const auto again = payload->Copy();
        again->AddHeader(header);
        if (BytesOf(again) != frame)
        {
            return Verdict::WRONG;
        }
        const bool last = header.offset + payload->GetSize() >= header.size;
        const auto whole = reassembler.Add({header.size, header.tag}, header.offset, last, payload);
        if (!whole)
        {
            continue;
        }
        if (whole->GetSize() != header.offset + payload->GetSize() ||
            BytesOf(whole->CreateFragment(header.offset, payload->GetSize())) != BytesOf(payload))
        {
            return Verdict::WRONG;
        }
        verdict = Verdict::ACCEPTED;
    }
    return verdict;
}

Bytes
Join(std::initializer_list<Bytes> parts)
{
    Bytes all;
    for (const Bytes& part : parts)
    {
        all.insert(all.end(), part.begin(), part.end());
    }
    return all;
}

/// A header from fd00::1 to fd00::2.
Bytes
Ipv6Before(uint8_t type)
{
    Bytes header(40);
    header[0] = 0x60;
    header[FIRST_NEXT] = type;
    header[7] = 64;
    header[8] = header[24] = 0xfd;
    header[23] = 1;
    header[39] = 2;
    return header;
}

} // namespace

std::vector<WireCheck>
GetWireChecks()
{
    const Bytes udp{0, 9, 0, 9, 0, 10, 0, 0, 'h', 'i'};
    const auto rplOption = [](uint8_t next) { return Bytes{next, 0, 0x63, 4, 0, 0, 1, 0}; };
    const Bytes sourceRoute{41, 1, 3, 2, 0xee, 0x40, 0, 0, 0, 3, 0, 4, 0, 0, 0, 0};
    const Bytes eight(8, 0x45);
    return {{"ipv6",
             &CheckIpv6,
             {Join({Ipv6Before(17), udp}),
              Join({Ipv6Before(0), rplOption(17), udp}),
              Join({Ipv6Before(0), rplOption(43), sourceRoute, Ipv6Before(17), udp})}},
            {"ipv4",
             &CheckIpv4,
             {Join({{11, 0x79, 0x33, 4}, eight}),
              Join({{12, 0x79, 0x3b, 4, 1}, eight}),
              Join({{15, 0xc0, 56, 0, 7, 0x79, 0x33, 4}, eight, {13, 0xe0, 56, 0, 7, 6}, eight})}}};
}

} // namespace ns3::lln::test
