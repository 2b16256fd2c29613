// SPDX-License-Identifier: GPL-2.0-only

// The network through time, for the report: snapshots.csv and link_load.csv.

#include "extension.h"

#include "ns3/lln-tags.h"
#include "ns3/lr-wpan-mac-header.h"
#include "ns3/lr-wpan-phy.h"
#include "ns3/mobility-model.h"
#include "ns3/simulator.h"

#include <limits>
#include <set>
#include <sstream>

namespace ns3::lln::runner
{

namespace
{

class Snapshots : public Extension
{
  public:
    explicit Snapshots(const Run& run)
        : m_run(run),
          m_step(run.plan.One("snapshots").GetTime("step")),
          m_duration(run.plan.One("run").GetTime("duration")),
          m_nodes(run.world.nodes.GetN()),
          m_states(run.folder / "snapshots.csv", "time_s,node,x,y,on,next_hop,head"),
          m_loads(run.folder / "link_load.csv", "time_s,node,next_hop,packets")
    {
        for (uint32_t node = 0; node < m_nodes.size(); ++node)
        {
            const auto link = run.world.radios.Get(node)->GetObject<Link>();
            m_nodes[node].name = run.recorder.NameOf(link->GetAddress());
            link->GetDevice()->GetPhy()->TraceConnectWithoutContext(
                "PhyTxBegin",
                MakeCallback(&Snapshots::OnFrame, this, node));
        }
        for (const Record& sink : run.plan.All("sink"))
        {
            m_sinks.insert(m_nodes.at(sink.GetCount("node")).name);
        }
        for (Time at = m_step; at < m_duration; at += m_step)
        {
            Simulator::Schedule(at, &Snapshots::Take, this);
        }
    }

    void Finish() override
    {
        Take();
        m_states.Finish();
        m_loads.Finish();
    }

  private:
    struct Watched
    {
        std::string name;
        std::string state;                                     ///< As last written.
        LedgerTag last;                                        ///< The last packet on air.
        uint32_t lastTo{std::numeric_limits<uint32_t>::max()}; ///< Its receiver.
        std::map<uint32_t, uint64_t> packets; ///< By receiver, since the last snapshot.
    };

    /// Looks at the air, not at the router, so that it serves ns-3's own protocols too.
    void OnFrame(uint32_t node, Ptr<const Packet> frame)
    {
        const auto tag = LedgerTag::Of(frame);
        if (!tag)
        {
            return;
        }
        lrwpan::LrWpanMacHeader header;
        frame->PeekHeader(header);
        const uint32_t to = header.GetShortDstAddr().ConvertToInt() - 1;
        Watched& watched = m_nodes[node];
        // Repeats and further fragments are the same packet.
        if (to < m_nodes.size() && (to != watched.lastTo || tag->number != watched.last.number ||
                                    tag->hops != watched.last.hops))
        {
            watched.last = *tag;
            watched.lastTo = to;
            ++watched.packets[to];
        }
    }

    /// The next hop of the cheapest route to a sink, or else of the default route.
    std::string NextHop(const Router& router) const
    {
        std::optional<std::tuple<bool, double, std::string>> best;
        for (const Router::Entry& route : router.GetRoutes())
        {
            const std::string& destination = m_run.recorder.NameOf(route.destination);
            const std::tuple each{destination.empty(),
                                  route.metric,
                                  m_run.recorder.NameOf(route.nextHop)};
            if ((destination.empty() || m_sinks.contains(destination)) && (!best || each < *best))
            {
                best = each;
            }
        }
        return best ? std::get<std::string>(*best) : "";
    }

    /// The node's cluster head, if the protocol keeps a table of clusters.
    std::string Head(const Router& router) const
    {
        for (const Router::Table& table : router.GetTables())
        {
            const std::string header = "," + table.header + ",";
            const std::size_t at = header.find(",head,");
            if (table.name == "clusters" && at != std::string::npos && !table.rows.empty())
            {
                const auto column = std::count(header.begin(), header.begin() + at, ',');
                const auto head = std::get_if<Address>(&table.rows.front().at(column));
                return head ? m_run.recorder.NameOf(*head) : "";
            }
        }
        return "";
    }

    void Take()
    {
        const double now = Simulator::Now().GetSeconds();
        for (uint32_t index = 0; index < m_nodes.size(); ++index)
        {
            Watched& watched = m_nodes[index];
            const auto node = m_run.world.nodes.Get(index);
            const auto router = node->GetObject<Router>();
            const Vector position = node->GetObject<MobilityModel>()->GetPosition();
            const bool on = m_run.stack.IsOn(node);
            const bool routing = on && router;
            std::ostringstream state;
            state << std::fixed << position.x << ',' << position.y << ',' << on << ','
                  << (routing && !m_sinks.contains(watched.name) ? NextHop(*router) : "") << ','
                  << (routing ? Head(*router) : "");
            if (std::exchange(watched.state, state.str()) != state.str())
            {
                m_states << now << ',' << watched.name << ',' << watched.state << '\n';
            }
            for (const auto& [to, packets] : std::exchange(watched.packets, {}))
            {
                m_loads << now << ',' << watched.name << ',' << m_nodes[to].name << ',' << packets
                        << '\n';
            }
        }
    }

    Run m_run;
    Time m_step;
    Time m_duration;
    std::vector<Watched> m_nodes;
    std::set<std::string> m_sinks;
    OutputFile m_states;
    OutputFile m_loads;
};

[[maybe_unused]] const bool registered =
    Extension::Register("snapshots", [](const Extension::Run& run) {
        return run.plan.All("snapshots").empty() ? nullptr : std::make_unique<Snapshots>(run);
    });

} // namespace

} // namespace ns3::lln::runner
