// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_FLOW_H
#define LLN_FLOW_H

#include "ns3/nstime.h"
#include "ns3/random-variable-stream.h"

#include <functional>

namespace ns3::lln
{

/// When a source sends its packets. The times depend on nothing but the flow's own random stream.
struct Flow
{
    /// How packets are spread in time.
    enum class Timing
    {
        PERIODIC, ///< One at each interval.
        POISSON,  ///< At independent moments, with the interval as the mean time between.
        ON_OFF,   ///< Periodic in spells of exponential length, with such silences between.
    };

    /**
     * Calls `send` at each packet's time.
     * @param node The id of the source's node.
     * @param stream The flow's random stream.
     * @param phase The share of an interval that passes before the first periodic packet.
     * @param send What sends a packet.
     */
    void Start(uint32_t node, int64_t stream, double phase, std::function<void()> send) const;

    Timing timing{Timing::PERIODIC}; ///< How packets are spread.
    Time interval{Seconds(10)};      ///< The time between packets, or its mean.
    Time start{};                    ///< When the flow begins.
    Time stop{Time::Max()};          ///< When it ends.
    Time on{Seconds(30)};            ///< The mean length of a spell of sending.
    Time off{Seconds(30)};           ///< The mean length of a silence.
};

} // namespace ns3::lln

#endif // LLN_FLOW_H
