// SPDX-License-Identifier: GPL-2.0-only

#include "world.h"

#include "ns3/boolean.h"
#include "ns3/lln-radio-helper.h"
#include "ns3/lln-world-helper.h"
#include "ns3/lr-wpan-phy.h"

#include <algorithm>

namespace ns3::lln::runner
{

namespace
{

/// The PHY loses 1 % of short frames at its sensitivity, and nearly all from 3 dB below that.
constexpr double BELOW_SENSITIVITY_DB = 3;

} // namespace

World::World(const Plan& plan)
{
    const WorldHelper helper(plan);
    nodes = helper.GetNodes();
    sinks = helper.GetSinks();
    radios = helper.GetRadios();
    const Record& radio = plan.One("radio");
    paths = helper.GetPaths();
    paths->AssignStreams(CHANNEL_STREAMS);
    RadioHelper::AssignStreams(radios, RADIO_STREAMS);
    const Record& energy = plan.One("energy");
    // A battery has to be charged for a frame as it arrives.
    const bool overhear = energy.Has("battery") && energy.Has("rx_current") &&
                          energy.GetNumber("rx_current") != energy.GetNumber("listen_current");
    for (auto device = radios.Begin(); device != radios.End(); ++device)
    {
        (*device)->GetObject<Link>()->GetMac()->SetAttributeFailSafe("Overhear",
                                                                     BooleanValue(overhear));
    }
    linkBudgetDb = radio.Has("tx_power") ? radio.GetNumber("tx_power") -
                                               radio.GetNumber("sensitivity") + BELOW_SENSITIVITY_DB
                                         : RadioHelper::DEFAULT_MAX_LOSS_DB;
}

Ptr<Node>
World::GetNode(const Record& record, const std::string& key) const
{
    return record.GetNode(key, nodes);
}

std::vector<bool>
World::FindConnected() const
{
    std::vector<std::vector<uint32_t>> heardBy;
    for (auto device = radios.Begin(); device != radios.End(); ++device)
    {
        const auto phy = DynamicCast<lrwpan::LrWpanNetDevice>(*device)->GetPhy();
        heardBy.push_back(paths->GetNeighbours(phy, linkBudgetDb));
    }
    std::vector<bool> connected(nodes.GetN());
    std::vector<uint32_t> frontier;
    for (auto sink = sinks.Begin(); sink != sinks.End(); ++sink)
    {
        frontier.push_back((*sink)->GetId());
        connected[frontier.back()] = true;
    }
    for (std::size_t i = 0; i < frontier.size(); ++i)
    {
        const uint32_t node = frontier[i];
        for (const uint32_t other : heardBy[node])
        {
            if (!connected[other] && std::ranges::count(heardBy[other], node) > 0)
            {
                connected[other] = true;
                frontier.push_back(other);
            }
        }
    }
    return connected;
}

} // namespace ns3::lln::runner
