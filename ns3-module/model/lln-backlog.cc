// SPDX-License-Identifier: GPL-2.0-only

#include "lln-backlog.h"

#include <algorithm>

namespace ns3::lln
{

namespace
{

/// The PHY tries no frame at a SINR of -5 dB or less.
constexpr double LEAST_SINR = 0.31622776601683794;

} // namespace

void
Backlog::Add(const Signal& signal, int64_t now)
{
    if (m_overheardUntil < m_settledAt && m_lastEnd <= now)
    {
        // The usual case, which need not even read them: all are over, and none had an effect.
        m_signals.clear();
        m_settled = 0;
    }
    else
    {
        Settle({now, 0});
    }
    m_lastEnd = std::max(m_lastEnd, signal.end);
    m_overheardUntil = signal.overheard ? std::max(m_overheardUntil, signal.end) : m_overheardUntil;
    auto place = m_signals.end();
    while (place != m_signals.begin() && std::prev(place)->arrival > signal.arrival)
    {
        --place;
    }
    m_signals.insert(place, signal);
}

bool
Backlog::IsClear() const
{
    return m_signals.empty() && m_draws == 0;
}

bool
Backlog::Occupy(const Signal& signal)
{
    return std::exchange(m_busyUntil, std::max(m_busyUntil, signal.end)) <= signal.arrival;
}

bool
Backlog::LocksOn(const Signal& signal, bool alone) const
{
    double against = noise;
    for (uint32_t i = 0; i < m_settled; ++i)
    {
        against += m_signals[i].end > signal.arrival ? m_signals[i].watts : 0;
    }
    return (capture || alone) && signal.watts > LEAST_SINR * against;
}

void
Backlog::Settle(Moment now)
{
    for (; m_settled < m_signals.size(); ++m_settled)
    {
        Signal& signal = m_signals[m_settled];
        if (Moment(signal.arrival, signal.transmission) >= now)
        {
            break;
        }
        const bool alone = Occupy(signal);
        const bool locked = signal.arrival < m_lockedUntil;
        signal.overheard = signal.overheard && !locked && LocksOn(signal, alone);
        // The PHY judges its frame, with one number, at each further arrival and at the end.
        m_draws += locked || signal.overheard;
        if (signal.overheard)
        {
            m_lockedUntil = signal.end;
            m_receiving += signal.end - signal.arrival;
        }
    }
    m_settledAt = now.first;
    m_settled -= std::erase_if(m_signals, [&](const Signal& old) { return old.end <= now.first; });
}

void
Backlog::Pay(Moment now, Debt& debt)
{
    Settle(now);
    debt.onAir.assign(m_signals.begin(), m_signals.begin() + m_settled);
    debt.underWay.assign(m_signals.begin() + m_settled, m_signals.end());
    // For the frame that it is still locked on to, and what came after, the PHY draws by itself.
    const auto locked = std::ranges::find_if(debt.onAir, &Signal::overheard);
    debt.draws = std::exchange(m_draws, 0) - (debt.onAir.end() - locked);
    m_receiving -= std::max<int64_t>(std::exchange(m_lockedUntil, 0) - now.first, 0);
    m_signals.clear();
    m_settled = 0;
}

int64_t
Backlog::GetReceivingTime(int64_t now)
{
    Settle({now, 0});
    return m_receiving - std::max<int64_t>(m_lockedUntil - now, 0);
}

} // namespace ns3::lln
