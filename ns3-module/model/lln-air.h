// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_AIR_H
#define LLN_AIR_H

// Private to the module: the half of NeighbourChannel that hands signals to the radios.

#include "lln-backlog.h"
#include "lln-neighbour-channel.h"
#include "lln-signal-copies.h"

#include "ns3/lr-wpan-phy.h"
#include "ns3/lr-wpan-spectrum-signal-parameters.h"

#include <deque>
#include <map>
#include <vector>

namespace ns3::lln
{

/**
 * The signals on their way to the radios.
 *
 * Most signals are of no use to the radio that they reach: they are too weak, it is asleep, or they
 * are for another node. They matter only if it starts to receive or to assess the channel before
 * they end. So they wait in the radio's Backlog, at the cost of no event, and the PHY is given what
 * is left of them at that moment. From then on it is where it would have been.
 */
class NeighbourChannel::Air
{
  public:
    /// Adds the radio with the next index.
    void Add(Ptr<SpectrumPhy> phy);

    /// Sets whether a frame can survive an overlap, and has all radios looked at again.
    void Reset(bool capture);

    /// Notes what a radio attends to from now on.
    void SetAttention(uint32_t radio, Attention attention);

    /// For how long a radio has been receiving frames that its PHY was not given.
    Time GetOverheard(uint32_t radio);

    /// Starts a transmission.
    void Begin(Ptr<SpectrumSignalParameters> params);

    /// Lets the transmission that was begun last reach a radio, after `delay` time steps.
    void Carry(uint32_t to, double gain, int64_t delay, bool decodable);

  private:
    using Signal = Backlog::Signal;

    /// A transmission. Times here are in ns-3's time steps.
    struct Transmission
    {
        Ptr<SpectrumSignalParameters> params;
        Ptr<lrwpan::LrWpanSpectrumSignalParameters> frame; ///< The same, if it is a frame.
        bool followed; ///< Whether a backlog can tell what an idle PHY does with it.
        std::optional<uint16_t> addressee; ///< If no idle MAC but that one would take it.
        double hopelessSnr;                ///< Below this it has no chance.
        double watts;
        int64_t start;
        int64_t lastEnd; ///< When it ends at the furthest radio.
    };

    /// What every signal reads of a radio, apart so that many fit in the cache.
    struct Ear
    {
        Backlog backlog{};
        int64_t receivingUntil{-1}; ///< When the last frame that the PHY may be locked on to ends.
        int64_t givenUntil{-1};     ///< When the last signal that the PHY was given ends.
        Attention attention{Attention::EVERYTHING};
        bool eager{false};                ///< Whether nothing may wait, whatever it attends to.
        bool judges{false};               ///< Whether its PHY has an error model; read with idleAs.
        std::optional<uint16_t> idleAs{}; ///< Its address, while it is known to be idle.
    };

    /// The rest of a radio.
    struct Radio
    {
        Ptr<SpectrumPhy> phy;
        Ptr<lrwpan::LrWpanPhy> lrWpan; ///< The same, if it is one.
        uint32_t node{0};
        int64_t cleanUntil{0}; ///< When the frame that nothing overlaps ends.
    };

    class Arrival;

    /// Reads what may have changed about the radios.
    void Inspect();
    const Transmission& TransmissionOf(const Signal& signal) const;
    /// Whether the backlog may stand in for the PHY, for the transmission that was begun last.
    bool IsFollowed(uint32_t to);
    double GetHopelessSnr(lrwpan::LrWpanPhy& sender, const Time& duration);
    /// False only if the radio is sure not to lock on, even with nothing else on air.
    bool MayLockOn(uint32_t to, const Signal& signal) const;
    void Schedule(uint32_t to, const Signal& signal, int64_t now);
    void Arrive(uint32_t to, const Signal& signal);
    /// Empties a backlog. Of signals that arrive just now, those numbered below `before` are there.
    void CatchUp(uint32_t to, uint64_t before);
    /// Without capture: spoils what the signal overlaps, and returns whether it is alone.
    bool Collide(uint32_t to, const Signal& signal);

    /// How a PHY is given a signal.
    enum class Form
    {
        NOISE,        ///< As pure interference.
        SHARED_FRAME, ///< With the sender's packet, for a PHY that will not lock on and write to
                      ///< it.
        FRAME,        ///< With a packet of its own.
    };

    /// Gives a PHY what is left of a signal.
    void Give(uint32_t to, const Signal& signal, Form form, int64_t now);

    std::vector<Ear> m_ears;
    std::vector<Radio> m_radios;
    std::deque<Transmission> m_transmissions; ///< From the oldest that may still be on air.
    uint64_t m_first{0};                      ///< The number of that one.
    bool m_inspected{false};
    bool m_anyOwnFrames{false};             ///< Whether addressees are worth reading.
    std::optional<uint8_t> m_channelNumber; ///< Of the first transmission.
    bool m_oneChannel{true}; ///< Whether all have been frames on it, as a backlog's sums assume.
    Backlog::Debt m_debt;    ///< Kept for its memory.
    std::map<uint32_t, double> m_hopelessSnrs; ///< By the bits of a frame.
    SignalCopies m_copies;
};

} // namespace ns3::lln

#endif // LLN_AIR_H
