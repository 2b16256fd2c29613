// SPDX-License-Identifier: GPL-2.0-only

#include "events.h"

#include "ns3/lln-world-helper.h"

namespace ns3::lln::runner
{

void
ScheduleEvents(const Plan& plan, const World& world, Stack& stack)
{
    WorldHelper::ScheduleEvents(plan, world.radios, [&stack](Ptr<Node> node, bool on) {
        stack.SetPower(node, on);
    });
}

} // namespace ns3::lln::runner
