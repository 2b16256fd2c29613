// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_BACKLOG_H
#define LLN_BACKLOG_H

// Private to the module: what NeighbourChannel keeps back from one radio.

#include <cstdint>
#include <utility>
#include <vector>

namespace ns3::lln
{

/**
 * The signals that have reached a radio, or are about to, and that its PHY has not been given.
 *
 * Some may be frames for other nodes, or too weak to decode. The PHY would lock on to those in
 * vain, so all that counts is for how long the PHY would be busy, and how many random numbers it
 * would use. The backlog follows both, by the rules of ns-3 3.44. Times are in ns-3's time steps.
 */
class Backlog
{
  public:
    /// A transmission as one radio gets it.
    struct Signal
    {
        uint64_t transmission; ///< Its number, which orders signals that arrive at once.
        int64_t arrival;
        int64_t end;
        double gain;
        double watts;
        bool decodable;
        bool overheard{false}; ///< Whether it is such a frame, and meets a listening radio.
        bool hopeless{false};  ///< Whether it is too weak to decode.
    };

    /// A time, and the number of the first transmission that has not arrived by then.
    using Moment = std::pair<int64_t, uint64_t>;

    /// What the PHY must be told to be where it would have been.
    struct Debt
    {
        std::vector<Signal> onAir;    ///< In order of arrival. One may be marked as overheard.
        std::vector<Signal> underWay; ///< Those that have yet to arrive.
        uint64_t draws{0};            ///< The random numbers to use up, besides those for onAir.
    };

    /// Adds a signal that is sent at `now`.
    void Add(const Signal& signal, int64_t now);

    /// Whether there is nothing to pay.
    bool IsClear() const;

    /// Empties the backlog into `debt`.
    void Pay(Moment now, Debt& debt);

    /// For how long the PHY would have been receiving by now, beyond what it knows.
    int64_t GetReceivingTime(int64_t now);

    /// Notes a signal, and returns whether it is the only one at the radio.
    bool Occupy(const Signal& signal);

    bool capture{true}; ///< Whether a frame can survive an overlap.
    double noise{0};    ///< The radio's, in watts.

  private:
    /// Follows the PHY through the arrivals before `now`, and forgets the signals that are over.
    void Settle(Moment now);
    /// Whether the PHY, if it is free, locks on to the next signal to be settled.
    bool LocksOn(const Signal& signal, bool alone) const;

    std::vector<Signal> m_signals; ///< In order of arrival.
    uint32_t m_settled{0};         ///< How many of them have been followed.
    int64_t m_settledAt{0};        ///< Up to when.
    int64_t m_lastEnd{0};          ///< When the last of them ends.
    int64_t m_overheardUntil{-1};  ///< When the last of them ends that is overheard.
    int64_t m_busyUntil{0};        ///< When the last signal at the radio ends, kept back or not.
    int64_t m_lockedUntil{0};      ///< When the last frame that was locked on to ends.
    int64_t m_receiving{0};        ///< The length of all such frames.
    uint64_t m_draws{0};
};

} // namespace ns3::lln

#endif // LLN_BACKLOG_H
