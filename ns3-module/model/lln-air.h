// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_AIR_H
#define LLN_AIR_H

// Private to the module: the half of NeighbourChannel that hands signals to the radios.

#include "lln-neighbour-channel.h"

#include "ns3/lr-wpan-phy.h"
#include "ns3/lr-wpan-spectrum-signal-parameters.h"

#include <deque>
#include <vector>

namespace ns3::lln
{

/**
 * The signals on their way to the radios.
 *
 * Most signals reach a radio that cannot lock on to them, since they are too weak or it is asleep.
 * They matter only if it starts to receive or to assess the channel before they end. So they wait
 * in the radio's backlog, at the cost of no event, and the PHY is given what is left of them at
 * that moment. From then on it knows what it would have known with every signal given at once.
 */
class NeighbourChannel::Air
{
  public:
    /// Adds the radio with the next index.
    void Add(Ptr<SpectrumPhy> phy);

    /// Reads what may have changed about a radio.
    void Inspect(uint32_t radio, uint32_t node);

    /// Sets whether a frame can survive an overlap.
    void SetCapture(bool capture);

    /// Notes what a radio attends to from now on.
    void SetAttention(uint32_t radio, Attention attention);

    /// Starts a transmission.
    void Begin(Ptr<SpectrumSignalParameters> params);

    /// Lets the transmission that was begun last reach a radio.
    void Carry(uint32_t to, double gain, const Time& delay, bool decodable);

  private:
    /// A transmission. Times here are in ns-3's time steps.
    struct Transmission
    {
        Ptr<SpectrumSignalParameters> params;
        Ptr<lrwpan::LrWpanSpectrumSignalParameters> frame; ///< The same, if it is a frame.
        double watts;
        int64_t start;
        int64_t duration;
        int64_t lastEnd; ///< When it ends at the furthest radio.
    };

    /// A transmission as one radio gets it.
    struct Signal
    {
        uint64_t transmission; ///< Its number.
        int64_t arrival;
        double gain;
        bool decodable;
    };

    /// What every signal reads of a radio, apart so that many fit in the cache.
    struct Ear
    {
        std::vector<Signal> backlog{};
        int64_t receivingUntil{-1}; ///< When the last frame that it may have locked on to ends.
        Attention attention{Attention::EVERYTHING};
        bool eager{false}; ///< Whether nothing may wait, whatever it attends to.
    };

    /// The rest of a radio.
    struct Radio
    {
        Ptr<SpectrumPhy> phy;
        Ptr<lrwpan::LrWpanPhy> lrWpan; ///< The same, if it is one.
        uint32_t node{0};
        int64_t busyUntil{0};  ///< When the last signal here ends.
        int64_t cleanUntil{0}; ///< When the frame that nothing overlaps ends.
    };

    class Arrival;

    const Transmission& TransmissionOf(const Signal& signal) const;
    /// False only if the radio is sure not to lock on, even with nothing else on air.
    bool MayLockOn(uint32_t to, const Signal& signal) const;
    void Schedule(uint32_t to, const Signal& signal, int64_t now);
    void Arrive(uint32_t to, const Signal& signal);
    /// Empties a backlog. Of signals that arrive just now, those numbered below `before` are there.
    void CatchUp(uint32_t to, uint64_t before);
    /// Without capture: spoils what the signal overlaps, and returns whether it meets a quiet
    /// radio.
    static bool Collide(Radio& radio, bool decodable, int64_t now, int64_t end);
    /// Gives a PHY a signal that it takes for pure interference, from now until `left` has passed.
    void Disturb(uint32_t to, const Signal& signal, int64_t left) const;

    std::vector<Ear> m_ears;
    std::vector<Radio> m_radios;
    std::deque<Transmission> m_transmissions; ///< From the oldest that may still be on air.
    uint64_t m_first{0};                      ///< The number of that one.
    bool m_capture{true};
};

} // namespace ns3::lln

#endif // LLN_AIR_H
