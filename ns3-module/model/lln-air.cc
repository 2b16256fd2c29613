// SPDX-License-Identifier: GPL-2.0-only

#include "lln-air.h"

#include "lln-lr-wpan-internals.h"

#include "ns3/packet-burst.h"
#include "ns3/simulator.h"
#include "ns3/spectrum-value.h"

namespace ns3::lln
{

using lrwpan::LrWpanSpectrumSignalParameters;

namespace
{

/// The PHY tries no frame at a SINR of -5 dB or less, and its noise is 0.41 dB below its
/// sensitivity. This is -5.5 dB.
constexpr double LOCK_SHARE_OF_SENSITIVITY = 0.2818;

/// -106.58 dBm, the sensitivity of a radio with only thermal noise.
constexpr double BEST_SENSITIVITY_W = 2.1978e-14;

int64_t
Now()
{
    return Simulator::Now().GetTimeStep();
}

/// A frame with a spectrum of its own and the original's packet, which Copy() would copy too.
Ptr<SpectrumSignalParameters>
ShareFrame(const LrWpanSpectrumSignalParameters& frame)
{
    const auto copy = Create<LrWpanSpectrumSignalParameters>();
    // Assignment takes the fields of any release.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-copy"
    *copy = frame;
#pragma GCC diagnostic pop
    copy->psd = frame.psd->Copy();
    return copy;
}

} // namespace

/// The event of a signal's arrival.
class NeighbourChannel::Air::Arrival : public EventImpl
{
  public:
    Arrival(Air& air, uint32_t to, const Signal& signal)
        : m_air(air),
          m_to(to),
          m_signal(signal)
    {
    }

  private:
    void Notify() override
    {
        m_air.Arrive(m_to, m_signal);
    }

    Air& m_air;
    uint32_t m_to;
    Signal m_signal;
};

void
NeighbourChannel::Air::Add(Ptr<SpectrumPhy> phy)
{
    m_ears.emplace_back();
    m_radios.push_back({phy, DynamicCast<lrwpan::LrWpanPhy>(phy)});
}

void
NeighbourChannel::Air::Inspect(uint32_t radio, uint32_t node)
{
    m_radios[radio].node = node;
    const auto& phy = m_radios[radio].lrWpan;
    // The trace wants every missed frame, and a sensitivity beyond physics misleads MayLockOn().
    m_ears[radio].eager = phy && (TracesDrops(*phy) || GetSensitivity(*phy) < BEST_SENSITIVITY_W);
}

void
NeighbourChannel::Air::SetCapture(bool capture)
{
    m_capture = capture;
}

void
NeighbourChannel::Air::SetAttention(uint32_t radio, Attention attention)
{
    m_ears[radio].attention = attention;
    if (attention != Attention::NOTHING)
    {
        CatchUp(radio, UINT64_MAX);
    }
}

void
NeighbourChannel::Air::Begin(Ptr<SpectrumSignalParameters> params)
{
    const int64_t now = Now();
    while (!m_transmissions.empty() && m_transmissions.front().lastEnd < now)
    {
        m_transmissions.pop_front();
        ++m_first;
    }
    m_transmissions.push_back({params,
                               DynamicCast<LrWpanSpectrumSignalParameters>(params),
                               Integral(*params->psd),
                               now,
                               params->duration.GetTimeStep(),
                               now});
}

void
NeighbourChannel::Air::Carry(uint32_t to, double gain, const Time& delay, bool decodable)
{
    Transmission& transmission = m_transmissions.back();
    const int64_t now = transmission.start;
    const Signal signal{m_first + m_transmissions.size() - 1,
                        now + delay.GetTimeStep(),
                        gain,
                        decodable};
    transmission.lastEnd = std::max(transmission.lastEnd, signal.arrival + transmission.duration);

    Ear& ear = m_ears[to];
    if (ear.attention == Attention::EVERYTHING || ear.eager ||
        (ear.attention == Attention::FRAMES &&
         (now <= ear.receivingUntil || MayLockOn(to, signal))))
    {
        Schedule(to, signal, now);
        return;
    }
    if (ear.backlog.size() == ear.backlog.capacity())
    {
        std::erase_if(ear.backlog,
                      [this](const Signal& old) { return old.transmission < m_first; });
    }
    ear.backlog.push_back(signal);
}

const NeighbourChannel::Air::Transmission&
NeighbourChannel::Air::TransmissionOf(const Signal& signal) const
{
    return m_transmissions[signal.transmission - m_first];
}

bool
NeighbourChannel::Air::MayLockOn(uint32_t to, const Signal& signal) const
{
    const Transmission& transmission = TransmissionOf(signal);
    const double watts = transmission.watts * signal.gain;
    if (!signal.decodable || !transmission.frame ||
        watts < LOCK_SHARE_OF_SENSITIVITY * BEST_SENSITIVITY_W)
    {
        return false;
    }
    const auto& phy = m_radios[to].lrWpan;
    return !phy || watts >= LOCK_SHARE_OF_SENSITIVITY * GetSensitivity(*phy);
}

void
NeighbourChannel::Air::Schedule(uint32_t to, const Signal& signal, int64_t now)
{
    EventImpl* const arrival = new Arrival(*this, to, signal);
    Simulator::ScheduleWithContext(m_radios[to].node, TimeStep(signal.arrival - now), arrival);
}

void
NeighbourChannel::Air::Arrive(uint32_t to, const Signal& signal)
{
    const Transmission& transmission = TransmissionOf(signal);
    const int64_t end = signal.arrival + transmission.duration;
    Ear& ear = m_ears[to];
    Radio& radio = m_radios[to];
    const bool lockable = MayLockOn(to, signal);
    if (lockable)
    {
        CatchUp(to, signal.transmission);
        ear.receivingUntil = std::max(ear.receivingUntil, end);
    }
    const bool clean = m_capture || Collide(radio, signal.decodable, signal.arrival, end);
    if (!signal.decodable || !clean)
    {
        Disturb(to, signal, transmission.duration);
        return;
    }
    // A PHY writes only to the packet of a frame that it locks on to.
    const bool shared = transmission.frame && radio.lrWpan && !ear.eager &&
                        (!lockable || !IsListening(*radio.lrWpan));
    const auto params = shared ? ShareFrame(*transmission.frame) : transmission.params->Copy();
    *params->psd *= signal.gain;
    radio.phy->StartRx(params);
}

void
NeighbourChannel::Air::CatchUp(uint32_t to, uint64_t before)
{
    std::vector<Signal>& backlog = m_ears[to].backlog;
    if (backlog.empty())
    {
        return;
    }
    const int64_t now = Now();
    for (const Signal& signal : backlog)
    {
        if (signal.transmission < m_first)
        {
            continue;
        }
        const int64_t end = signal.arrival + TransmissionOf(signal).duration;
        if (std::pair(signal.arrival, signal.transmission) > std::pair(now, before))
        {
            Schedule(to, signal, now);
        }
        else if (end > now)
        {
            m_radios[to].busyUntil = std::max(m_radios[to].busyUntil, end);
            Disturb(to, signal, end - now);
        }
    }
    backlog.clear();
}

bool
NeighbourChannel::Air::Collide(Radio& radio, bool decodable, int64_t now, int64_t end)
{
    if (radio.lrWpan && now < radio.cleanUntil)
    {
        // At the frame's last moment, since the PHY may not have locked on to it yet.
        Simulator::Schedule(TimeStep(radio.cleanUntil - now - 1),
                            [phy = radio.lrWpan] { SpoilReception(*phy); });
    }
    const bool quiet = now >= radio.busyUntil;
    radio.busyUntil = std::max(radio.busyUntil, end);
    radio.cleanUntil = decodable && quiet ? end : 0;
    return quiet;
}

void
NeighbourChannel::Air::Disturb(uint32_t to, const Signal& signal, int64_t left) const
{
    const auto params = Create<SpectrumSignalParameters>(*TransmissionOf(signal).params);
    params->duration = TimeStep(left);
    *params->psd *= signal.gain;
    m_radios[to].phy->StartRx(params);
}

} // namespace ns3::lln
