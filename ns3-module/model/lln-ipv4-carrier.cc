// SPDX-License-Identifier: GPL-2.0-only

#include "lln-ipv4-carrier.h"

#include "lln-ipv4-link-net-device.h"

#include "ns3/arp-cache.h"
#include "ns3/arp-l3-protocol.h"
#include "ns3/ipv4-header.h"
#include "ns3/queue-disc.h"
#include "ns3/simulator.h"
#include "ns3/traffic-control-layer.h"

// A contrib build in an ns-3 without its wifi module defines this.
#ifndef LLN_WITHOUT_WIFI
#include "ns3/wifi-mac.h"
#include "ns3/wifi-mpdu.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"
#endif

namespace ns3::lln
{

namespace
{

/// Marks the bytes of a packet with the number of its ticket. It is not on air.
struct TicketTag : Tag
{
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ns3::lln::TicketTag")
                                .SetParent<Tag>()
                                .SetGroupName("Lln")
                                .AddConstructor<TicketTag>();
        return tid;
    }

    TypeId GetInstanceTypeId() const override
    {
        return GetTypeId();
    }

    uint32_t GetSerializedSize() const override
    {
        return sizeof(number);
    }

    void Serialize(TagBuffer buffer) const override
    {
        buffer.WriteU64(number);
    }

    void Deserialize(TagBuffer buffer) override
    {
        number = buffer.ReadU64();
    }

    void Print(std::ostream& os) const override
    {
        os << "ticket=" << number;
    }

    uint64_t number{0};
};

/// Tags stay on a packet from hop to hop, so each node has its own range of numbers.
constexpr int TICKET_BITS = 40;
constexpr uint32_t IPV4_HEADER = 20;

#ifndef LLN_WITHOUT_WIFI
TxStatus
StatusOf(WifiMacDropReason reason)
{
    switch (reason)
    {
    case WIFI_MAC_DROP_FAILED_ENQUEUE:
        return TxStatus::QUEUE_FULL;
    case WIFI_MAC_DROP_REACHED_RETRY_LIMIT:
        return TxStatus::NO_ACK;
    default:
        return TxStatus::CHANNEL_BUSY;
    }
}
#endif

void
Drain(Ptr<QueueDisc> disc)
{
    if (disc->GetWakeMode() == QueueDisc::WAKE_CHILD)
    {
        for (std::size_t i = 0; i < disc->GetNQueueDiscClasses(); ++i)
        {
            Drain(disc->GetQueueDiscClass(i)->GetQueueDisc());
        }
        return;
    }
    while (disc->GetNPackets() > 0 && disc->Dequeue())
    {
    }
}

} // namespace

Ipv4Carrier::Ipv4Carrier(Ptr<Ipv4Interface> interface, Router& router)
    : m_interface(interface),
      m_router(router),
      m_radio(DynamicCast<Ipv4LinkNetDevice>(interface->GetDevice())),
      m_lastTicket(uint64_t{interface->GetDevice()->GetNode()->GetId()} << TICKET_BITS)
{
    if (m_radio)
    {
        m_radio->AdoptAddress();
        m_radio->TraceConnectWithoutContext(
            "Outcome",
            Callback<void, Ptr<const Packet>, Mac16Address, const TxOutcome&>(
                [this](auto packet, auto, const auto& outcome) {
                    Settle(packet, outcome.status, outcome.attempts);
                }));
        m_radio->TraceConnectWithoutContext("Drop", MakeCallback(&Router::Drop, &router));
    }
    m_wifi = WatchWifi();
    WatchQueues();
}

Ipv4Carrier::~Ipv4Carrier() = default;

void
Ipv4Carrier::Dispose()
{
    m_tickets.clear();
    m_interface = nullptr;
    m_radio = nullptr;
    m_wifi = false;
    m_queueDisc = nullptr;
}

#ifdef LLN_WITHOUT_WIFI

bool
Ipv4Carrier::WatchWifi()
{
    return false;
}

void
Ipv4Carrier::SetWifiPower(bool)
{
}

#else

bool
Ipv4Carrier::WatchWifi()
{
    const auto device = DynamicCast<WifiNetDevice>(m_interface->GetDevice());
    if (!device)
    {
        return false;
    }
    using Mpdu = Ptr<const WifiMpdu>;
    const auto mac = device->GetMac();
    mac->TraceConnectWithoutContext("AckedMpdu", Callback<void, Mpdu>([this](Mpdu mpdu) {
                                        Settle(mpdu->GetPacket(), TxStatus::SENT, std::nullopt);
                                    }));
    mac->TraceConnectWithoutContext(
        "DroppedMpdu",
        Callback<void, WifiMacDropReason, Mpdu>([this](WifiMacDropReason reason, Mpdu mpdu) {
            Settle(mpdu->GetPacket(), StatusOf(reason), std::nullopt);
        }));
    mac->TraceConnectWithoutContext(
        "MpduResponseTimeout",
        Callback<void, uint8_t, Mpdu, const WifiTxVector&>([this](auto, Mpdu mpdu, const auto&) {
            for (const uint64_t number : TicketsOf(mpdu->GetPacket()))
            {
                uint8_t& timeouts = m_tickets.at(number).timeouts;
                timeouts += timeouts < UINT8_MAX - 1;
            }
        }));
    return true;
}

void
Ipv4Carrier::SetWifiPower(bool on)
{
    const auto phy = StaticCast<WifiNetDevice>(m_interface->GetDevice())->GetPhy();
    if (phy && phy->IsStateOff() == on)
    {
        on ? phy->ResumeFromOff() : phy->SetOffMode();
    }
}

#endif

void
Ipv4Carrier::WatchQueues()
{
    const auto device = m_interface->GetDevice();
    const auto failWith = [this](TxStatus status) {
        return Callback<void, Ptr<const Packet>>(
            [this, status](Ptr<const Packet> packet) { Settle(packet, status, 0); });
    };
    const auto control = device->GetNode()->GetObject<TrafficControlLayer>();
    control->TraceConnectWithoutContext("TcDrop", failWith(TxStatus::QUEUE_FULL));
    m_queueDisc = control->GetRootQueueDiscOnDevice(device);
    if (m_queueDisc)
    {
        m_queueDisc->TraceConnectWithoutContext(
            "Drop",
            Callback<void, Ptr<const QueueDiscItem>>(
                [this](auto item) { Settle(item->GetPacket(), TxStatus::QUEUE_FULL, 0); }));
    }
    if (const auto cache = m_interface->GetArpCache())
    {
        cache->TraceConnectWithoutContext("Drop", failWith(TxStatus::NO_ACK));
        device->GetNode()->GetObject<ArpL3Protocol>()->TraceConnectWithoutContext(
            "Drop",
            failWith(TxStatus::QUEUE_FULL));
    }
}

void
Ipv4Carrier::Learn(const Address& hardware, Ipv4Address neighbour)
{
    const auto cache = m_interface->GetArpCache();
    if (!m_radio)
    {
        m_neighbours[hardware] = neighbour;
    }
    ArpCache::Entry* entry = cache ? cache->Lookup(neighbour) : nullptr;
    // An entry that waits for a reply holds packets, which only that reply sends.
    if (cache && (!entry || !(entry->IsWaitReply() || entry->IsPermanent())))
    {
        entry = entry ? entry : cache->Add(neighbour);
        entry->SetMacAddress(hardware);
        entry->MarkPermanent();
    }
}

Ipv4Address
Ipv4Carrier::GetNeighbour(const Address& hardware) const
{
    if (m_radio)
    {
        const uint32_t own = Ipv4Address::ConvertFrom(m_router.GetAddress()).Get();
        return Ipv4Address((own & 0xffff0000) | ShortAddressOf(hardware));
    }
    if (const auto known = m_neighbours.find(hardware); known != m_neighbours.end())
    {
        return known->second;
    }
    const auto cache = m_interface->GetArpCache();
    const auto entries = cache ? cache->LookupInverse(hardware) : std::list<ArpCache::Entry*>();
    return entries.empty() ? Ipv4Address::GetAny() : entries.front()->GetIpv4Address();
}

std::optional<Signal>
Ipv4Carrier::GetSignal() const
{
    return m_radio ? m_radio->GetSignal() : std::nullopt;
}

void
Ipv4Carrier::Follow(Ptr<Packet> payload, Ipv4Address to, std::optional<Datagram> datagram)
{
    if (m_radio)
    {
        Learn(Ipv4LinkNetDevice::HardwareAddressOf(to), to);
    }
    else if (!m_wifi)
    {
        return;
    }
    const uint32_t room = m_interface->GetDevice()->GetMtu() - IPV4_HEADER;
    const uint32_t size = payload->GetSize();
    const uint32_t fragments = size <= room ? 1 : (size - 1) / (room & ~7U) + 1;
    TicketTag tag;
    tag.number = ++m_lastTicket;
    payload->AddByteTag(tag);
    m_tickets.emplace(tag.number, Ticket{to, std::move(datagram), Simulator::Now(), fragments});
}

std::vector<uint64_t>
Ipv4Carrier::TicketsOf(Ptr<const Packet> packet) const
{
    std::vector<uint64_t> numbers;
    for (auto tags = packet->GetByteTagIterator(); tags.HasNext();)
    {
        const auto item = tags.Next();
        if (TicketTag tag; item.GetTypeId() == TicketTag::GetTypeId())
        {
            item.GetTag(tag);
            if (m_tickets.contains(tag.number))
            {
                numbers.push_back(tag.number);
            }
        }
    }
    return numbers;
}

void
Ipv4Carrier::Settle(Ptr<const Packet> packet, TxStatus status, std::optional<uint8_t> attempts)
{
    const bool sent = status == TxStatus::SENT;
    for (const uint64_t number : TicketsOf(packet))
    {
        Ticket& ticket = m_tickets.at(number);
        const uint8_t counted = std::exchange(ticket.timeouts, 0) + sent;
        if (ticket.fragments == 0 || (sent && --ticket.fragments > 0))
        {
            continue;
        }
        ticket.fragments = 0;
        // In an event of its own: the router may send at once, and the caller is a queue or a MAC.
        const TxOutcome outcome{status,
                                attempts.value_or(counted),
                                Simulator::Now() - ticket.queued};
        Simulator::ScheduleNow(&Ipv4Carrier::Report, this, number, outcome);
    }
}

void
Ipv4Carrier::Report(uint64_t number, TxOutcome outcome)
{
    if (auto ticket = m_tickets.extract(number))
    {
        m_router.Transmitted(ticket.mapped().to, outcome, std::move(ticket.mapped().datagram));
    }
}

std::vector<Ptr<const Packet>>
Ipv4Carrier::GetHeld() const
{
    std::vector<Ptr<const Packet>> held;
    for (const auto& [number, ticket] : m_tickets)
    {
        if (ticket.datagram && ticket.datagram->messageId == 0)
        {
            held.push_back(ticket.datagram->payload);
        }
    }
    return held;
}

void
Ipv4Carrier::SetPower(bool on)
{
    if (!on)
    {
        for (const auto& payload : GetHeld())
        {
            m_router.Drop(payload, DropCause::NODE_DOWN);
        }
        m_tickets.clear();
        if (m_queueDisc)
        {
            Drain(m_queueDisc);
        }
        if (m_radio)
        {
            m_radio->Forget();
        }
    }
    if (m_wifi)
    {
        SetWifiPower(on);
    }
}

} // namespace ns3::lln
