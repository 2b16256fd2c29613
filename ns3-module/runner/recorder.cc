// SPDX-License-Identifier: GPL-2.0-only

#include "recorder.h"

#include "ns3/lln-fail.h"
#include "ns3/lln-tags.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cstring>
#include <iomanip>
#include <sstream>

namespace ns3::lln::runner
{

namespace
{

/// The CSV files that a run's folder may hold whatever the protocol is.
constexpr std::string_view OWN_TABLES[] = {"controller",
                                           "counts",
                                           "events",
                                           "ledger",
                                           "link_load",
                                           "nodes",
                                           "positions",
                                           "routes",
                                           "snapshots"};

/// A time in seconds, exact to the nanosecond.
std::string
InSeconds(Time time)
{
    const int64_t nanos = time.GetNanoSeconds();
    const std::string fraction = std::to_string(1'000'000'000 + nanos % 1'000'000'000);
    return std::to_string(nanos / 1'000'000'000) + "." + fraction.substr(1);
}

} // namespace

OutputFile::OutputFile(const std::filesystem::path& path, const std::string& header)
    : std::ofstream(path),
      m_path(path)
{
    *this << std::setprecision(15) << header << '\n';
}

void
OutputFile::Finish()
{
    close();
    if (fail())
    {
        Fail("cannot write " + m_path.string() + ": " + std::strerror(errno));
    }
}

Recorder::Recorder(const Plan& plan,
                   const World& world,
                   const Stack& stack,
                   Ptr<Ledger> ledger,
                   const std::filesystem::path& folder)
    : m_world(world),
      m_stack(stack),
      m_ledger(ledger),
      m_forwarded(world.nodes.GetN()),
      m_entries(folder / "ledger.csv",
                "packet,source,destination,bytes,sent_s,fate,node,cause,hops,delay_s,duplicates"),
      m_events(folder / "events.csv", "time_s,node,event,peer"),
      m_routes(folder / "routes.csv", "node,destination,next_hop,hops,metric"),
      m_counts(folder / "counts.csv", "node,kind,name,count,sum,max"),
      m_folder(folder)
{
    ledger->TraceConnectWithoutContext("Closed", MakeCallback(&Recorder::OnEntry, this));
    const auto connected = world.FindConnected();
    for (uint32_t node = 0; node < world.nodes.GetN(); ++node)
    {
        m_names.push_back(plan.All("node")[node].GetText("name"));
        Describe(node, "connected", connected[node]);
        if (const auto router = world.nodes.Get(node)->GetObject<Router>())
        {
            router->TraceConnectWithoutContext("Event",
                                               MakeCallback(&Recorder::OnEvent, this, node));
            router->TraceConnectWithoutContext("Forward",
                                               MakeCallback(&Recorder::OnForward, this, node));
        }
    }
}

const std::string&
Recorder::NameOf(const Address& address) const
{
    static const std::string nobody;
    const std::size_t index = ShortAddressOf(address) - 1;
    return index < m_names.size() ? m_names[index] : nobody;
}

void
Recorder::Write(uint32_t node, const char* kind, const std::string& name, Router::Tally tally)
{
    m_counts << node << ',' << kind << ',' << name << ',' << tally.count << ',' << tally.sum << ','
             << tally.max << '\n';
}

void
Recorder::Count(uint32_t node, const std::string& name, double value)
{
    Write(node, "count", name, {1, value, value});
}

void
Recorder::Average(uint32_t node, const std::string& name, double value)
{
    Write(node, "average", name, {1, value, value});
}

void
Recorder::Note(const std::string& name, std::optional<double> value)
{
    Write(0, "run", name, {value.has_value(), value.value_or(0), value.value_or(0)});
}

void
Recorder::Describe(uint32_t node, const std::string& name, double value)
{
    Write(node, "state", name, {1, value, value});
}

void
Recorder::WriteTable(const Router::Table& table)
{
    if (std::ranges::count(OWN_TABLES, table.name) > 0 || table.name.find('/') != std::string::npos)
    {
        Fail("the protocol's table cannot be named `" + table.name +
             "`; choose a word that is not the name of a result file");
    }
    OutputFile& file =
        m_tables.try_emplace(table.name, m_folder / (table.name + ".csv"), table.header)
            .first->second;
    for (const auto& row : table.rows)
    {
        if (std::ssize(row) != std::ranges::count(table.header, ',') + 1)
        {
            Fail("a row of the protocol's table `" + table.name + "` needs a cell for each column");
        }
        const char* separator = "";
        for (const auto& cell : row)
        {
            const auto node = std::get_if<Address>(&cell);
            file << std::exchange(separator, ",")
                 << (node ? NameOf(*node) : std::get<std::string>(cell));
        }
        file << '\n';
    }
}

void
Recorder::OnEntry(const Ledger::Entry& entry)
{
    m_entries << entry.number << ',' << m_names[entry.source] << ',' << NameOf(entry.destination)
              << ',' << entry.bytes - m_stack.GetHeaderSize() << ',' << InSeconds(entry.sent) << ','
              << entry.fate << ',' << m_names[entry.node] << ',';
    if (entry.fate == Ledger::Fate::DROPPED)
    {
        m_entries << entry.cause;
    }
    const bool delivered = entry.fate == Ledger::Fate::DELIVERED;
    m_entries << ',' << entry.hops << ',' << (delivered ? InSeconds(entry.ended - entry.sent) : "")
              << ',' << entry.duplicates << '\n';
}

void
Recorder::OnEvent(uint32_t node, EventKind kind, const Address& peer)
{
    m_events << InSeconds(Simulator::Now()) << ',' << m_names[node] << ',' << kind << ','
             << NameOf(peer) << '\n';
}

void
Recorder::OnForward(uint32_t node, Ptr<const Packet> packet, const Address&)
{
    const auto tag = LedgerTag::Of(packet);
    m_forwarded[node] += tag && tag->hops > 0;
}

void
Recorder::WriteLink(uint32_t node, const Link& link)
{
    const Link::Counters& counters = link.GetCounters();
    Link::Volume control;
    for (const auto& [type, volume] : counters.control)
    {
        Count(node, "control_" + type, volume.frames);
        control.frames += volume.frames;
        control.bytes += volume.bytes;
    }
    Count(node, "control_frames", control.frames);
    Count(node, "control_bytes", control.bytes);
    Count(node, "data_frames", counters.data.frames);
    Count(node, "data_bytes", counters.data.bytes);
    Count(node, "ack_frames", counters.acks.frames);
    Count(node, "link_duplicates", counters.duplicates);
    Count(node, "queue_drops", counters.queueDrops);
    Describe(node, "queue_peak", counters.queuePeak);
    if (link.IsDeaf())
    {
        Fail("the radio of node " + m_names[node] + " is stuck, so the results would be wrong");
    }
}

void
Recorder::WriteRouter(uint32_t node, const Router& router)
{
    Count(node, "forwarded", m_forwarded[node]);
    for (const auto& [name, value] : router.GetState())
    {
        Describe(node, name, value);
    }
    for (const auto& [name, tally] : router.GetFigures())
    {
        Write(node, "figure", name, tally);
    }
    for (const Router::Table& table : router.GetTables())
    {
        WriteTable(table);
    }
    for (const Router::Entry& route : router.GetRoutes())
    {
        m_routes << m_names[node] << ',' << NameOf(route.destination) << ','
                 << NameOf(route.nextHop) << ','
                 << (route.hops > 0 ? std::to_string(route.hops) : "") << ',' << route.metric
                 << '\n';
    }
}

void
Recorder::Finish(const Traffic& traffic)
{
    const Ledger::Totals& totals = m_ledger->Close();
    uint64_t sent = 0;
    for (uint32_t node = 0; node < m_world.nodes.GetN(); ++node)
    {
        sent += traffic.GetSent(node);
        WriteLink(node, *m_world.radios.Get(node)->GetObject<Link>());
        if (const auto router = m_world.nodes.Get(node)->GetObject<Router>())
        {
            WriteRouter(node, *router);
        }
    }
    for (OutputFile* file : {&m_entries, &m_events, &m_routes, &m_counts})
    {
        file->Finish();
    }
    for (auto& [name, file] : m_tables)
    {
        file.Finish();
    }
    if (!totals.IsBalanced() || totals.sent != sent)
    {
        std::ostringstream message;
        message << "the ledger does not balance; see the unaccounted rows of ledger.csv. The "
                   "traffic made "
                << sent << " packets, and " << totals.strays << " copies came too late.\n"
                << totals;
        Fail(message.str());
    }
}

} // namespace ns3::lln::runner
