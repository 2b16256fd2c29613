// SPDX-License-Identifier: GPL-2.0-only

#include "lln-ledger.h"

#include "lln-fail.h"
#include "lln-tags.h"

#include "ns3/simulator.h"

namespace ns3::lln
{

namespace
{

/// Entries are closed in batches of at least this many, so that memory does not grow with time.
constexpr std::size_t AUDIT_BATCH = 8192;

/// An entry stays open this long after its last change, in case a copy is between two holders.
constexpr double GRACE_SECONDS = 120;

} // namespace

NS_OBJECT_ENSURE_REGISTERED(Ledger);

TypeId
Ledger::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::lln::Ledger")
            .SetParent<Object>()
            .SetGroupName("Lln")
            .AddConstructor<Ledger>()
            .AddTraceSource("Closed",
                            "A packet's entry is final. That may be long after its fate.",
                            MakeTraceSourceAccessor(&Ledger::m_closedTrace),
                            "ns3::lln::Ledger::EntryTracedCallback");
    return tid;
}

void
Ledger::DoDispose()
{
    m_holders.clear();
    Object::DoDispose();
}

void
Ledger::Watch(const NodeContainer& nodes)
{
    using WithAddress = Callback<void, Ptr<const Packet>, const Address&>;
    const Ptr<Ledger> self(this);
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        const uint32_t id = (*node)->GetId();
        const auto router = (*node)->GetObject<Router>();
        if (!router)
        {
            Fail("node " + std::to_string(id) +
                 " has no router for the ledger to watch; install the protocol first");
        }
        router->TraceConnectWithoutContext("Originate", MakeCallback(&Ledger::Sent, self, id));
        router->TraceConnectWithoutContext(
            "Arrive",
            WithAddress([self, id](auto packet, const auto&) { self->Arrived(id, packet); }));
        router->TraceConnectWithoutContext(
            "Deliver",
            WithAddress([self, id](auto packet, const auto&) { self->Delivered(id, packet); }));
        router->TraceConnectWithoutContext("Drop", MakeCallback(&Ledger::Dropped, self, id));
        // The router keeps the ledger alive, so the ledger must not keep the router.
        AddHolder(id, [router = PeekPointer(router)] { return router->GetHeld(); });
        if (const auto link = router->GetLink())
        {
            WatchLink(link);
        }
    }
}

void
Ledger::WatchLink(Ptr<Link> link)
{
    const uint32_t id = link->GetDevice()->GetNode()->GetId();
    link->TraceConnectWithoutContext("Drop", MakeCallback(&Ledger::Dropped, Ptr<Ledger>(this), id));
    AddHolder(id, [link = PeekPointer(link)] { return link->GetHeld(); });
}

void
Ledger::AddHolder(uint32_t node, Holder holder)
{
    if (m_holders.empty())
    {
        Simulator::ScheduleDestroy([self = Ptr<Ledger>(this)] { self->m_holders.clear(); });
    }
    m_holders.emplace_back(node, std::move(holder));
}

void
Ledger::Sent(uint32_t node, Ptr<const Packet> packet, const Address& destination)
{
    if (ControlTag::TypeOf(packet))
    {
        return;
    }
    if (packet->GetSize() == 0)
    {
        Fail("the ledger cannot follow an empty packet; give it at least one byte");
    }
    LedgerTag tag;
    tag.number = m_totals.sent++;
    packet->AddByteTag(tag);
    const Time now = Simulator::Now();
    m_open.emplace_hint(m_open.end(),
                        tag.number,
                        Open{{.number = tag.number,
                              .source = node,
                              .destination = destination,
                              .bytes = packet->GetSize(),
                              .sent = now,
                              .node = node},
                             now});
    if (m_open.size() >= m_auditAt + AUDIT_BATCH && !m_audit.IsPending())
    {
        // In an event of its own, when no packet is halfway through a node.
        m_audit = Simulator::ScheduleNow(&Ledger::Audit, Ptr<Ledger>(this), false);
    }
}

std::pair<Ledger::Open*, uint16_t>
Ledger::Find(Ptr<const Packet> packet)
{
    const auto tag = LedgerTag::Of(packet);
    if (!tag)
    {
        return {nullptr, 0};
    }
    const auto open = m_open.find(tag->number);
    if (open == m_open.end())
    {
        ++m_totals.strays;
        return {nullptr, 0};
    }
    open->second.touched = Simulator::Now();
    return {&open->second, tag->hops};
}

void
Ledger::Arrived(uint32_t node, Ptr<const Packet> packet)
{
    const auto [open, hops] = Find(packet);
    if (!open)
    {
        return;
    }
    Entry& entry = open->entry;
    LedgerTag tag;
    tag.number = entry.number;
    tag.hops = hops + 1;
    packet->AddByteTag(tag);
    if (entry.fate != Fate::DELIVERED && tag.hops > entry.hops)
    {
        // This is the furthest copy now, so an earlier drop no longer accounts for the packet.
        entry.fate = Fate::UNACCOUNTED;
        entry.node = node;
        entry.hops = tag.hops;
    }
}

void
Ledger::Delivered(uint32_t node, Ptr<const Packet> packet)
{
    const auto [open, hops] = Find(packet);
    if (open && std::exchange(open->entry.fate, Fate::DELIVERED) == Fate::DELIVERED)
    {
        ++open->entry.duplicates;
    }
    else if (open)
    {
        open->entry.node = node;
        open->entry.hops = hops;
        open->entry.ended = Simulator::Now();
    }
}

void
Ledger::Dropped(uint32_t node, Ptr<const Packet> packet, DropCause cause)
{
    const auto [open, hops] = Find(packet);
    if (open && open->entry.fate != Fate::DELIVERED && hops >= open->entry.hops)
    {
        open->entry.fate = Fate::DROPPED;
        open->entry.node = node;
        open->entry.cause = cause;
        open->entry.ended = Simulator::Now();
    }
}

void
Ledger::Audit(bool all)
{
    for (const auto& [node, holder] : m_holders)
    {
        for (const auto& packet : holder())
        {
            const auto [open, hops] = Find(packet);
            if (open && all && open->entry.fate != Fate::DELIVERED &&
                (open->entry.fate != Fate::IN_FLIGHT || hops > open->entry.hops))
            {
                open->entry.fate = Fate::IN_FLIGHT;
                open->entry.node = node;
                open->entry.hops = hops;
            }
        }
    }
    // Find() has just touched every entry that is held.
    const Time quietSince = Simulator::Now() - Seconds(GRACE_SECONDS);
    for (auto open = m_open.begin(); open != m_open.end();)
    {
        if (all || open->second.touched < quietSince)
        {
            CloseEntry(open->second.entry);
            open = m_open.erase(open);
        }
        else
        {
            ++open;
        }
    }
    m_auditAt = m_open.size() + m_open.size() / 2;
}

void
Ledger::CloseEntry(const Entry& entry)
{
    switch (entry.fate)
    {
    case Fate::DELIVERED:
        ++m_totals.delivered;
        m_totals.duplicates += entry.duplicates;
        m_totals.delay += entry.ended - entry.sent;
        m_totals.hops += entry.hops;
        break;
    case Fate::DROPPED:
        ++m_totals.dropped;
        ++m_totals.drops[entry.cause];
        break;
    case Fate::IN_FLIGHT:
        ++m_totals.inFlight;
        break;
    case Fate::UNACCOUNTED:
        break;
    }
    m_closedTrace(entry);
}

const Ledger::Totals&
Ledger::Close()
{
    if (m_holders.empty() && !m_open.empty())
    {
        Fail(
            "close the ledger before Simulator::Destroy, while the nodes still hold their packets");
    }
    Audit(true);
    return m_totals;
}

bool
Ledger::Totals::IsBalanced() const
{
    return sent == delivered + dropped + inFlight && strays == 0;
}

std::ostream&
operator<<(std::ostream& os, Ledger::Fate fate)
{
    constexpr const char* names[] = {"delivered", "dropped", "in_flight", "unaccounted"};
    return os << names[static_cast<int>(fate)];
}

std::ostream&
operator<<(std::ostream& os, const Ledger::Totals& totals)
{
    os << "sent " << totals.sent << ", delivered " << totals.delivered << ", dropped "
       << totals.dropped << ", in flight " << totals.inFlight << ", duplicates "
       << totals.duplicates << '\n';
    if (totals.delivered > 0)
    {
        const double delivered = totals.delivered;
        os << "mean delay " << totals.delay.GetSeconds() * 1000 / delivered << " ms, mean hops "
           << totals.hops / delivered << '\n';
    }
    for (const auto& [cause, count] : totals.drops)
    {
        os << "dropped for " << cause << ": " << count << '\n';
    }
    return os << (totals.IsBalanced() ? "" : "THE LEDGER DOES NOT BALANCE\n");
}

} // namespace ns3::lln
