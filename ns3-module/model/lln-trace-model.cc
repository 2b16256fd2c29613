// SPDX-License-Identifier: GPL-2.0-only

#include "lln-trace-model.h"

#include "lln-fail.h"

#include "ns3/boolean.h"
#include "ns3/simulator.h"

#include <cmath>
#include <limits>

namespace ns3::lln
{

namespace
{

constexpr double MAX_LOSS_DB = 102;

} // namespace

NS_OBJECT_ENSURE_REGISTERED(TraceModel);

TypeId
TraceModel::GetTypeId()
{
    static TypeId tid = TypeId("ns3::lln::TraceModel")
                            .SetParent<RadioModel>()
                            .SetGroupName("Lln")
                            .AddConstructor<TraceModel>()
                            .AddAttribute("Capture",
                                          "Whether the PHY judges an overlap by the signals' "
                                          "powers; if not, any overlap destroys a frame.",
                                          BooleanValue(true),
                                          MakeBooleanAccessor(&TraceModel::m_capture),
                                          MakeBooleanChecker());
    return tid;
}

void
TraceModel::AddLink(Time at, uint32_t from, uint32_t to, double pdr, double rssiDbm)
{
    if (!(pdr >= 0 && pdr <= 1) || !std::isfinite(rssiDbm))
    {
        Fail("a link needs a delivery ratio from 0 to 1, and an RSSI in dBm");
    }
    m_links[{from, to}][at] = {std::min(-rssiDbm, MAX_LOSS_DB), true, pdr};
    m_changes.insert(at);
}

std::optional<RadioModel::Path>
TraceModel::GetPath(const End& from, const End& to)
{
    const auto link = m_links.find({from.node, to.node});
    if (link == m_links.end())
    {
        return std::nullopt;
    }
    const auto next = link->second.upper_bound(Simulator::Now());
    if (next == link->second.begin() || std::prev(next)->second.success == 0)
    {
        return std::nullopt;
    }
    return std::prev(next)->second;
}

double
TraceModel::GetReach(double) const
{
    return std::numeric_limits<double>::infinity();
}

bool
TraceModel::HasCapture() const
{
    return m_capture;
}

Time
TraceModel::GetNextChange() const
{
    const auto next = m_changes.upper_bound(Simulator::Now());
    return next == m_changes.end() ? Time::Max() : *next;
}

} // namespace ns3::lln
