// SPDX-License-Identifier: GPL-2.0-only

#include "events.h"

#include "ns3/mobility-model.h"
#include "ns3/simulator.h"

namespace ns3::lln::runner
{

void
ScheduleEvents(const Plan& plan, const World& world, Stack& stack)
{
    for (const Record& event : plan.All("event"))
    {
        const auto node = world.GetNode(event, "node");
        Simulator::ScheduleWithContext(node->GetId(), event.GetTime("at"), [&event, &stack, node] {
            const std::string& action = event.GetText("action");
            if (action == "move")
            {
                node->GetObject<MobilityModel>()->SetPosition(
                    {event.GetNumber("x"), event.GetNumber("y"), event.GetNumber("z")});
            }
            else
            {
                stack.SetPower(node, action == "recover");
            }
        });
    }
}

} // namespace ns3::lln::runner
