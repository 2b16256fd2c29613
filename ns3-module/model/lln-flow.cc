// SPDX-License-Identifier: GPL-2.0-only

#include "lln-flow.h"

#include "lln-fail.h"

#include "ns3/simulator.h"

#include <cmath>
#include <memory>

namespace ns3::lln
{

namespace
{

/// A flow that has started. Its pending event keeps it alive.
class Source : public SimpleRefCount<Source>
{
  public:
    Source(const Flow& flow, uint32_t node, int64_t stream, std::function<void()> send)
        : m_flow(flow),
          m_node(node),
          m_send(std::move(send)),
          m_random(CreateObject<UniformRandomVariable>())
    {
        m_random->SetStream(stream);
    }

    void Start(double phase)
    {
        Time from = std::max(m_flow.start, Simulator::Now());
        if (m_flow.timing == Flow::Timing::ON_OFF)
        {
            // As if it had been going on for long.
            const double on = m_flow.on.GetSeconds();
            if (m_random->GetValue(0, on + m_flow.off.GetSeconds()) > on)
            {
                from += Draw(m_flow.off);
            }
            m_spellEnd = from + Draw(m_flow.on);
        }
        ScheduleAfter(from, m_flow.interval * phase);
    }

  private:
    /// An exponential time, cut where it would outlast any run.
    Time Draw(Time mean)
    {
        return Seconds(std::min(-mean.GetSeconds() * std::log(m_random->GetValue()), 1e9));
    }

    void ScheduleAfter(Time from, Time gap)
    {
        Time when = from + (m_flow.timing == Flow::Timing::POISSON ? Draw(m_flow.interval) : gap);
        // The time to the next packet stands still during a silence.
        while (when >= m_spellEnd && when < m_flow.stop)
        {
            const Time silence = Draw(m_flow.off);
            when += silence;
            m_spellEnd += silence;
            m_spellEnd += Draw(m_flow.on);
        }
        if (when < m_flow.stop)
        {
            Simulator::ScheduleWithContext(m_node,
                                           when - Simulator::Now(),
                                           &Source::Send,
                                           Ptr<Source>(this));
        }
    }

    void Send()
    {
        m_send();
        ScheduleAfter(Simulator::Now(), m_flow.interval);
    }

    Flow m_flow;
    uint32_t m_node;
    std::function<void()> m_send;
    Ptr<UniformRandomVariable> m_random;
    Time m_spellEnd{Time::Max()};
};

} // namespace

void
Flow::Start(uint32_t node, int64_t stream, double phase, std::function<void()> send) const
{
    if (!interval.IsStrictlyPositive() || !on.IsStrictlyPositive() || off.IsStrictlyNegative())
    {
        Fail("a flow's interval and spells must be longer than 0");
    }
    Create<Source>(*this, node, stream, std::move(send))->Start(phase);
}

} // namespace ns3::lln
