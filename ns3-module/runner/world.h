// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_RUNNER_WORLD_H
#define LLN_RUNNER_WORLD_H

#include "plan.h"

#include "ns3/lln-neighbour-channel.h"
#include "ns3/net-device-container.h"
#include "ns3/node-container.h"

namespace ns3::lln::runner
{

/**
 * The first random stream of each part of a run. They lie far apart, so that a change to one part,
 * such as the protocol, leaves the random numbers of the others as they were.
 */
enum Stream : int64_t
{
    CHANNEL_STREAMS = 0,
    RADIO_STREAMS = 1'000'000,
    ROUTING_STREAMS = 10'000'000,
    TRAFFIC_STREAMS = 20'000'000,
};

/// The nodes with their positions and radios. A node's id is its index in the plan.
struct World
{
    explicit World(const Plan& plan);

    /// The node that a field of a record names.
    Ptr<Node> GetNode(const Record& record, const std::string& key) const;

    /// For each node, whether a chain of radio links that work both ways joins it to a sink now.
    std::vector<bool> FindConnected() const;

    NodeContainer nodes;         ///< All nodes.
    NodeContainer sinks;         ///< The sinks among them.
    NetDeviceContainer radios;   ///< Each node's LrWpanNetDevice.
    Ptr<NeighbourChannel> paths; ///< Knows who hears whom.
    double linkBudgetDb;         ///< The most path loss that frames still cross.
};

} // namespace ns3::lln::runner

#endif // LLN_RUNNER_WORLD_H
