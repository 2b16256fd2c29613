// SPDX-License-Identifier: GPL-2.0-only

#include "lln-link.h"

#include "lln-csma-mac.h"
#include "lln-fail.h"
#include "lln-lr-wpan-internals.h"
#include "lln-tags.h"

#include "ns3/node.h"
#include "ns3/pointer.h"
#include "ns3/simulator.h"
#include "ns3/uinteger.h"

namespace ns3::lln
{

namespace
{

/// Short addresses from 0x8000 on are for multicast (RFC 4944, section 12).
constexpr uint32_t LAST_UNICAST_ADDRESS = 0x7fff;
constexpr uint16_t NO_PAN = 0xffff;
constexpr uint16_t DEFAULT_PAN = 0xabcd;

} // namespace

NS_OBJECT_ENSURE_REGISTERED(Link);

TypeId
Link::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::lln::Link")
            .SetParent<Object>()
            .SetGroupName("Lln")
            .AddConstructor<Link>()
            .AddAttribute("QueueSize",
                          "A data frame is refused when the queue holds this many frames, the one "
                          "being sent included.",
                          UintegerValue(16),
                          MakeUintegerAccessor(&Link::m_queueSize),
                          MakeUintegerChecker<uint32_t>(1, 10000))
            .AddAttribute("ControlReserve",
                          "How many more frames the queue takes if they are control frames.",
                          UintegerValue(4),
                          MakeUintegerAccessor(&Link::m_controlReserve),
                          MakeUintegerChecker<uint32_t>(0, 10000))
            .AddAttribute(
                "DuplicateWindow",
                "For how long a frame with its sender's last sequence number is a repeat.",
                TimeValue(Seconds(5)),
                MakeTimeAccessor(&Link::m_duplicateWindow),
                MakeTimeChecker(Seconds(0)))
            .AddAttribute("Mac",
                          "The MAC.",
                          TypeId::ATTR_GET,
                          PointerValue(),
                          MakePointerAccessor(&Link::GetMac),
                          MakePointerChecker<Mac>())
            .AddTraceSource("Drop",
                            "A frame was lost and its sender is not told: the power was off, or it "
                            "met a false acknowledgement or was falsely taken for a repeat.",
                            MakeTraceSourceAccessor(&Link::m_dropTrace),
                            "ns3::lln::Link::DropTracedCallback")
            .AddTraceSource("Duplicate",
                            "A repeated frame was rejected.",
                            MakeTraceSourceAccessor(&Link::m_duplicateTrace),
                            "ns3::Packet::TracedCallback");
    return tid;
}

Ptr<Link>
Link::Install(Ptr<NetDevice> device, Ptr<Mac> mac)
{
    const auto radio = DynamicCast<lrwpan::LrWpanNetDevice>(device);
    if (!radio || !radio->GetNode())
    {
        Fail("a link needs an LrWpanNetDevice on a node; use lln::RadioHelper or LrWpanHelper");
    }
    if (auto existing = radio->GetObject<Link>())
    {
        return existing;
    }

    const auto stockMac = radio->GetMac();
    if (stockMac->GetShortAddress().IsBroadcast())
    {
        const uint32_t address = radio->GetNode()->GetId() + 1;
        if (address > LAST_UNICAST_ADDRESS)
        {
            Fail("there are not enough short addresses for more than 32767 nodes");
        }
        stockMac->SetShortAddress(Mac16Address(address));
    }
    if (stockMac->GetPanId() == NO_PAN)
    {
        stockMac->SetPanId(DEFAULT_PAN);
    }
    RepairDeafness(radio->GetPhy());

    auto link = CreateObject<Link>();
    link->m_device = radio;
    link->m_mac = mac ? mac : Ptr<Mac>(CreateObject<CsmaMac>());
    link->m_mac->Attach(radio, PeekPointer(link));
    radio->GetPhy()->TraceConnectWithoutContext("PhyTxBegin",
                                                MakeCallback(&Link::Count, PeekPointer(link)));
    radio->AggregateObject(link);
    return link;
}

void
Link::DoDispose()
{
    m_next.Cancel();
    m_queue.clear();
    m_receiver = nullptr;
    if (m_mac)
    {
        m_mac->Dispose();
    }
    m_mac = nullptr;
    m_device = nullptr;
    Object::DoDispose();
}

Ptr<lrwpan::LrWpanNetDevice>
Link::GetDevice() const
{
    return m_device;
}

Ptr<Mac>
Link::GetMac() const
{
    return m_mac;
}

Mac16Address
Link::GetAddress() const
{
    return m_device->GetMac()->GetShortAddress();
}

void
Link::SetReceiver(Receiver receiver)
{
    m_receiver = std::move(receiver);
}

void
Link::Send(Ptr<const Packet> payload, Mac16Address to, Completion done)
{
    if (!m_on)
    {
        m_dropTrace(payload, DropCause::NODE_DOWN);
        return;
    }
    const bool tooBig = payload->GetSize() > MTU;
    const bool full =
        m_queue.size() >= m_queueSize &&
        (m_queue.size() >= m_queueSize + m_controlReserve || !ControlTag::TypeOf(payload));
    if (tooBig || full)
    {
        m_counters.queueDrops += !tooBig;
        if (done)
        {
            done({tooBig ? TxStatus::TOO_BIG : TxStatus::QUEUE_FULL, 0, Time()});
        }
        return;
    }
    m_queue.push_back({payload, to, std::move(done), Simulator::Now()});
    m_counters.queuePeak = std::max(m_counters.queuePeak, GetQueueLength());
    if (m_queue.size() == 1)
    {
        TransmitNext();
    }
}

void
Link::TransmitNext()
{
    // In an event of its own: the caller may be the MAC, in the middle of changing its state.
    m_next = Simulator::ScheduleNow(
        [this] { m_mac->Transmit(m_queue.front().payload->Copy(), m_queue.front().to); });
}

void
Link::Finished(TxStatus status, uint8_t attempts, bool falseAck)
{
    const Frame frame = std::move(m_queue.front());
    m_queue.pop_front();
    if (!m_queue.empty())
    {
        TransmitNext();
    }
    if (falseAck)
    {
        m_dropTrace(frame.payload, DropCause::FALSE_ACK);
    }
    if (frame.done)
    {
        frame.done({status, attempts, Simulator::Now() - frame.queued});
    }
}

void
Link::Received(const Mac::Reception& reception)
{
    const Heard now{reception.sequence, Simulator::Now(), reception.payload->GetUid()};
    const auto [entry, first] = m_heard.try_emplace(reception.from.ConvertToInt(), now);
    const Heard last = std::exchange(entry->second, now);
    if (!first && last.sequence == now.sequence && now.when - last.when < m_duplicateWindow)
    {
        ++m_counters.duplicates;
        m_duplicateTrace(reception.payload);
        if (last.uid != now.uid)
        {
            m_dropTrace(reception.payload, DropCause::FALSE_DUPLICATE);
        }
    }
    else if (m_receiver)
    {
        m_receiver(reception);
    }
}

void
Link::Count(Ptr<const Packet> frame)
{
    Volume* volume = frame->GetSize() == Mac::ACK_SIZE ? &m_counters.acks : &m_counters.data;
    if (const std::string* type = ControlTag::TypeOf(frame))
    {
        volume = &m_counters.control[*type];
    }
    ++volume->frames;
    volume->bytes += frame->GetSize();
}

uint32_t
Link::GetQueueLength() const
{
    return m_queue.size();
}

uint32_t
Link::GetQueueSize() const
{
    return m_queueSize;
}

std::vector<Ptr<const Packet>>
Link::GetHeld() const
{
    std::vector<Ptr<const Packet>> held;
    for (const Frame& frame : m_queue)
    {
        held.push_back(frame.payload);
    }
    return held;
}

const Link::Counters&
Link::GetCounters() const
{
    return m_counters;
}

bool
Link::IsDeaf() const
{
    return lln::IsDeaf(*m_device->GetPhy());
}

void
Link::PowerOff()
{
    if (std::exchange(m_on, false))
    {
        m_next.Cancel();
        m_mac->PowerOff();
        m_heard.clear();
        for (const Frame& frame : std::exchange(m_queue, {}))
        {
            m_dropTrace(frame.payload, DropCause::NODE_DOWN);
        }
    }
}

void
Link::PowerOn()
{
    if (!std::exchange(m_on, true))
    {
        m_mac->PowerOn();
    }
}

int64_t
Link::AssignStreams(int64_t stream)
{
    // Not through the device, which gives its PHY and its CSMA/CA the same stream.
    const int64_t used = m_device->GetPhy()->AssignStreams(stream);
    return used + m_mac->AssignStreams(stream + used);
}

} // namespace ns3::lln
