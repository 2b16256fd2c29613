// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_RUNNER_TRAFFIC_H
#define LLN_RUNNER_TRAFFIC_H

#include "stack.h"

namespace ns3::lln::runner
{

/// The plan's flows: each sends at its own times, while its source is on.
class Traffic
{
  public:
    Traffic(const Plan& plan, const World& world, Stack& stack);

    /// How many packets a node's flows have sent.
    uint64_t GetSent(uint32_t node) const;

  private:
    std::vector<uint64_t> m_sent;
};

} // namespace ns3::lln::runner

#endif // LLN_RUNNER_TRAFFIC_H
