// SPDX-License-Identifier: GPL-2.0-only

#include "lln-ipv4-link-net-device.h"

#include "lln-fail.h"
#include "lln-ipv4-frame-header.h"

#include "ns3/arp-cache.h"
#include "ns3/arp-header.h"
#include "ns3/arp-l3-protocol.h"
#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/node.h"
#include "ns3/simulator.h"
#include "ns3/uinteger.h"

namespace ns3::lln
{

namespace
{

constexpr uint16_t PACKET_MTU = 1500;
/// The largest multiple of 8 that fits in a frame beside any Ipv4FrameHeader.
constexpr uint32_t FRAGMENT_SIZE = 104;
/// Short addresses from here on are for multicast (RFC 4944, section 12).
constexpr uint16_t FIRST_GROUP = 0x8000;

/// Whether ns-3 can read the start of a packet as an IPv4 header without options.
bool
StartsWithIpv4(Ptr<const Packet> packet)
{
    uint8_t first = 0;
    packet->CopyData(&first, 1);
    return first == 0x45 && packet->GetSize() >= 20;
}

} // namespace

struct Ipv4LinkNetDevice::Train
{
    /// Source, destination and identification.
    using Name = std::tuple<Ipv4Address, Ipv4Address, uint16_t>;

    Name name;
    Mac16Address to;
    Time started;
    std::list<Ptr<const Packet>> packets;
};

NS_OBJECT_ENSURE_REGISTERED(Ipv4LinkNetDevice);

TypeId
Ipv4LinkNetDevice::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::lln::Ipv4LinkNetDevice")
            .SetParent<LinkNetDevice>()
            .SetGroupName("Lln")
            .AddConstructor<Ipv4LinkNetDevice>()
            .AddTraceSource("Outcome",
                            "A packet is finished: with its last frame, or the first that failed.",
                            MakeTraceSourceAccessor(&Ipv4LinkNetDevice::m_outcomeTrace),
                            "ns3::lln::Ipv4LinkNetDevice::OutcomeTracedCallback")
            .AddTraceSource("Drop",
                            "A frame made no sense, or a last fragment completed no packet.",
                            MakeTraceSourceAccessor(&Ipv4LinkNetDevice::m_dropTrace),
                            "ns3::lln::Link::DropTracedCallback");
    return tid;
}

Address
Ipv4LinkNetDevice::HardwareAddressOf(const Address& address)
{
    const uint16_t radio = ShortAddressOf(address);
    const uint8_t bytes[] = {2, 0, 0, 0, uint8_t(radio >> 8), uint8_t(radio)};
    Mac48Address hardware;
    hardware.CopyFrom(bytes);
    return hardware;
}

void
Ipv4LinkNetDevice::Install(Ptr<Link> link)
{
    AttachTo(link);
}

void
Ipv4LinkNetDevice::DoInitialize()
{
    AdoptAddress();
    LinkNetDevice::DoInitialize();
}

void
Ipv4LinkNetDevice::AdoptAddress()
{
    const auto ipv4 = GetNode()->GetObject<Ipv4L3Protocol>();
    const int32_t index = ipv4 ? ipv4->GetInterfaceForDevice(this) : -1;
    if (index < 0 || ipv4->GetNAddresses(index) == 0)
    {
        return;
    }
    const Ipv4Address address = ipv4->GetAddress(index, 0).GetLocal();
    if (ShortAddressOf(address) == 0 || ShortAddressOf(address) >= FIRST_GROUP)
    {
        Fail("the last two bytes of " + AddressToString(address) +
             " are no radio's short address; use addresses from x.x.0.1 to x.x.127.255");
    }
    SetAddress(address);
    // Packets wait for an answer only within one instant, and none may be lost there.
    ipv4->GetInterface(index)->GetArpCache()->SetAttribute("PendingQueueSize",
                                                           UintegerValue(UINT32_MAX));
}

std::optional<Signal>
Ipv4LinkNetDevice::GetSignal() const
{
    return m_signal;
}

void
Ipv4LinkNetDevice::Forget()
{
    m_reassembler.Clear();
}

Address
Ipv4LinkNetDevice::GetAddress() const
{
    return HardwareAddressOf(GetLink()->GetAddress());
}

Address
Ipv4LinkNetDevice::GetBroadcast() const
{
    return Mac48Address::GetBroadcast();
}

uint16_t
Ipv4LinkNetDevice::GetMtu() const
{
    return PACKET_MTU;
}

bool
Ipv4LinkNetDevice::NeedsArp() const
{
    // Otherwise ns-3 addresses every frame to all, and keeps the next hop to itself.
    return true;
}

bool
Ipv4LinkNetDevice::Send(Ptr<Packet> packet, const Address& dest, uint16_t protocolNumber)
{
    if (protocolNumber == ArpL3Protocol::PROT_NUMBER)
    {
        Simulator::ScheduleNow(&Ipv4LinkNetDevice::AnswerArp, this, packet);
        return true;
    }
    if (protocolNumber != Ipv4L3Protocol::PROT_NUMBER || packet->GetSize() > PACKET_MTU ||
        !StartsWithIpv4(packet))
    {
        return false;
    }
    Ipv4Header ip;
    packet->PeekHeader(ip);
    const Train::Name name{ip.GetSource(), ip.GetDestination(), ip.GetIdentification()};
    auto train = m_lastTrain.lock();
    if (train && !train->packets.empty() && train->name == name && ip.GetFragmentOffset() > 0)
    {
        train->packets.push_back(packet);
        return true;
    }
    train = std::make_shared<Train>(
        Train{name, Mac16Address(ShortAddressOf(dest)), Simulator::Now(), {packet}});
    m_lastTrain = train;
    SendPacket(train);
    return true;
}

void
Ipv4LinkNetDevice::AnswerArp(Ptr<const Packet> packet)
{
    ArpHeader request;
    packet->PeekHeader(request);
    const Ipv4Address wanted = request.GetDestinationIpv4Address();
    const Address neighbour = HardwareAddressOf(wanted);
    ArpHeader reply;
    reply.SetReply(neighbour, wanted, GetAddress(), request.GetSourceIpv4Address());
    const auto answer = Create<Packet>();
    answer->AddHeader(reply);
    PassUp(answer, ArpL3Protocol::PROT_NUMBER, neighbour, false);
}

void
Ipv4LinkNetDevice::SendPacket(const std::shared_ptr<Train>& train)
{
    const uint32_t size = train->packets.front()->GetSize();
    Ipv4FrameHeader header;
    header.broadcast = train->to.IsBroadcast();
    if (header.GetSerializedSize() + size > Link::MTU)
    {
        header.size = size;
        header.tag = m_tag++;
    }
    SendFrame(train, header);
}

void
Ipv4LinkNetDevice::SendFrame(const std::shared_ptr<Train>& train, const Ipv4FrameHeader& header)
{
    const auto packet = train->packets.front();
    const uint32_t rest = packet->GetSize() - header.offset;
    const bool last = header.size == 0 || rest <= FRAGMENT_SIZE;
    const auto frame = header.size == 0
                           ? packet->Copy()
                           : packet->CreateFragment(header.offset, std::min(rest, FRAGMENT_SIZE));
    frame->AddHeader(header);
    GetLink()->Send(frame,
                    train->to,
                    [this, train, last, next = header](TxOutcome outcome) mutable {
                        const bool sent = outcome.status == TxStatus::SENT;
                        if (sent && !last)
                        {
                            next.offset += FRAGMENT_SIZE;
                            return SendFrame(train, next);
                        }
                        outcome.delay = Simulator::Now() - train->started;
                        do
                        {
                            const auto finished = train->packets.front();
                            train->packets.pop_front();
                            m_outcomeTrace(finished, train->to, outcome);
                        } while (!sent && !train->packets.empty());
                        if (!train->packets.empty())
                        {
                            SendPacket(train);
                        }
                    });
}

void
Ipv4LinkNetDevice::ReceiveFrame(const Mac::Reception& reception)
{
    Ptr<Packet> packet = reception.payload;
    Ipv4FrameHeader header;
    if (packet->PeekHeader(header) == 0)
    {
        return m_dropTrace(packet, DropCause::MALFORMED);
    }
    packet->RemoveHeader(header);
    if (header.size > 0)
    {
        const bool last = header.offset + packet->GetSize() >= header.size;
        const Reassembler::Key key{reception.from.ConvertToInt(),
                                   uint32_t{header.tag} << 16 | header.size};
        const auto whole = m_reassembler.Add(key, header.offset, last, packet);
        if (!whole)
        {
            return last ? m_dropTrace(packet, DropCause::REASSEMBLY) : void();
        }
        packet = whole;
    }
    if (!StartsWithIpv4(packet))
    {
        return m_dropTrace(packet, DropCause::MALFORMED);
    }
    m_signal = reception.signal;
    PassUp(packet,
           Ipv4L3Protocol::PROT_NUMBER,
           HardwareAddressOf(reception.from),
           reception.broadcast);
    m_signal.reset();
}

} // namespace ns3::lln
