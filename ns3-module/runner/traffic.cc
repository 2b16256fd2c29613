// SPDX-License-Identifier: GPL-2.0-only

#include "traffic.h"

#include "ns3/simulator.h"

namespace ns3::lln::runner
{

Traffic::Traffic(const Plan& plan, const World& world, Stack& stack)
    : m_stack(stack),
      m_sent(world.nodes.GetN())
{
    const auto phase = CreateObject<UniformRandomVariable>();
    phase->SetStream(TRAFFIC_STREAMS);
    for (const Record& record : plan.All("flow"))
    {
        const Flow flow{world.GetNode(record, "from"),
                        world.GetNode(record, "to"),
                        static_cast<uint32_t>(record.GetCount("payload")),
                        record.GetTime("interval"),
                        record.GetTime("stop")};
        ScheduleAt(record.GetTime("start") + flow.interval * phase->GetValue(), flow);
    }
}

uint64_t
Traffic::GetSent(uint32_t node) const
{
    return m_sent.at(node);
}

void
Traffic::ScheduleAt(Time when, const Flow& flow)
{
    if (when < flow.stop)
    {
        Simulator::ScheduleWithContext(flow.from->GetId(),
                                       when - Simulator::Now(),
                                       &Traffic::Send,
                                       this,
                                       flow);
    }
}

void
Traffic::Send(const Flow& flow)
{
    if (m_stack.IsOn(flow.from))
    {
        ++m_sent[flow.from->GetId()];
        m_stack.Send(flow.from, flow.to, Create<Packet>(flow.payload));
    }
    ScheduleAt(Simulator::Now() + flow.interval, flow);
}

} // namespace ns3::lln::runner
