// SPDX-License-Identifier: GPL-2.0-only

#include "lln-reassembler.h"

#include "ns3/simulator.h"

#include <algorithm>

namespace ns3::lln
{

namespace
{

constexpr std::size_t CAPACITY = 64;
/// RFC 4944, section 5.3.
constexpr double TIMEOUT_SECONDS = 60;

} // namespace

Ptr<Packet>
Reassembler::Add(Key key, uint32_t offset, bool last, Ptr<const Packet> fragment)
{
    const Time now = Simulator::Now();
    m_partials.remove_if([&](const Partial& partial) {
        return now - partial.started > Seconds(TIMEOUT_SECONDS) ||
               (offset == 0 && partial.key == key);
    });
    if (offset == 0)
    {
        if (m_partials.size() == CAPACITY)
        {
            m_partials.pop_front();
        }
        m_partials.push_back({key, now, fragment->Copy()});
    }
    const auto partial = std::ranges::find(m_partials, key, &Partial::key);
    if (partial == m_partials.end())
    {
        return nullptr;
    }
    const Ptr<Packet> bytes = partial->bytes;
    const bool follows = offset == bytes->GetSize();
    if (follows && offset > 0)
    {
        bytes->AddAtEnd(fragment);
    }
    if (!last)
    {
        return nullptr;
    }
    m_partials.erase(partial);
    return follows || offset == 0 ? bytes : nullptr;
}

void
Reassembler::Clear()
{
    m_partials.clear();
}

} // namespace ns3::lln
