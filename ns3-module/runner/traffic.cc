// SPDX-License-Identifier: GPL-2.0-only

#include "traffic.h"

#include "ns3/lln-flow.h"

namespace ns3::lln::runner
{

Traffic::Traffic(const Plan& plan, const World& world, Stack& stack)
    : m_sent(world.nodes.GetN())
{
    const auto phase = CreateObject<UniformRandomVariable>();
    phase->SetStream(TRAFFIC_STREAMS);
    int64_t stream = TRAFFIC_STREAMS;
    for (const Record& record : plan.All("flow"))
    {
        Flow flow{.interval = record.GetTime("interval"),
                  .start = record.GetTime("start"),
                  .stop = record.GetTime("stop")};
        if (record.GetText("timing") == "poisson")
        {
            flow.timing = Flow::Timing::POISSON;
        }
        else if (record.GetText("timing") == "on-off")
        {
            flow.timing = Flow::Timing::ON_OFF;
            flow.on = record.GetTime("on");
            flow.off = record.GetTime("off");
        }
        const auto from = world.GetNode(record, "from");
        const auto to = world.GetNode(record, "to");
        const uint32_t bytes = record.GetCount("payload");
        flow.Start(from->GetId(), ++stream, phase->GetValue(), [this, &stack, from, to, bytes] {
            if (stack.IsOn(from))
            {
                ++m_sent[from->GetId()];
                stack.Send(from, to, Create<Packet>(bytes));
            }
        });
    }
}

uint64_t
Traffic::GetSent(uint32_t node) const
{
    return m_sent.at(node);
}

} // namespace ns3::lln::runner
