// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_WORLD_HELPER_H
#define LLN_WORLD_HELPER_H

#include "ns3/lln-neighbour-channel.h"
#include "ns3/lln-plan.h"
#include "ns3/net-device-container.h"

#include <functional>

namespace ns3::lln
{

/**
 * Builds the world of a scenario, with whatever its files gave: positions, movement, measured
 * links, the MAC, energy and faults. `llnsim check FILE --plan` writes the plan.
 */
class WorldHelper
{
  public:
    /// Boots a node, or cuts its power.
    using PowerSwitch = std::function<void(Ptr<Node> node, bool on)>;

    /// Creates the nodes, with their mobility models and radios.
    explicit WorldHelper(const Plan& plan);

    /// The nodes, in the order of `llnsim check --nodes`.
    const NodeContainer& GetNodes() const;
    /// The sinks among them.
    const NodeContainer& GetSinks() const;
    /// Each node's LrWpanNetDevice.
    const NetDeviceContainer& GetRadios() const;
    /// The channel that knows who hears whom. It carries the frames too, unless the plan asks for
    /// ns-3's own.
    Ptr<NeighbourChannel> GetPaths() const;

    /// Gives each radio a RadioEnergyModel, and a battery if the plan says so.
    static void InstallEnergy(const Plan& plan, const NetDeviceContainer& radios);

    /**
     * Schedules the plan's failures, recoveries, moves and cuts. Call it after installing the
     * protocol.
     * @param plan The plan.
     * @param radios The radios of its nodes.
     * @param setPower What switches a node; by default its Router does.
     */
    static void ScheduleEvents(const Plan& plan,
                               const NetDeviceContainer& radios,
                               PowerSwitch setPower = {});

  private:
    NodeContainer m_nodes;
    NodeContainer m_sinks;
    NetDeviceContainer m_radios;
    Ptr<NeighbourChannel> m_paths;
};

} // namespace ns3::lln

#endif // LLN_WORLD_HELPER_H
