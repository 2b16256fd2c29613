// SPDX-License-Identifier: GPL-2.0-only

#include "lln-air.h"

#include "lln-lr-wpan-internals.h"

#include "ns3/lr-wpan-error-model.h"
#include "ns3/lr-wpan-mac-header.h"
#include "ns3/lr-wpan-net-device.h"
#include "ns3/node.h"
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
/// That holds for noise down to 0.46 dB below the sensitivity.
constexpr double LEAST_NOISE_SHARE = 0.9;

/// -106.58 dBm, the sensitivity of a radio with only thermal noise.
constexpr double BEST_SENSITIVITY_W = 2.1978e-14;
constexpr double LEAST_AUDIBLE_W = LOCK_SHARE_OF_SENSITIVITY * BEST_SENSITIVITY_W;

/// Less than the step between ns-3's random numbers.
constexpr double NO_CHANCE = 0x1p-32;

/// The short address that IEEE 802.15.4 gives to no radio.
constexpr uint16_t NOBODY = 0xfffe;

/// Later releases lock on after the preamble, by other rules than Backlog's.
template <typename Frame>
constexpr bool LOCKS_AT_ONCE = !requires(Frame frame) { frame.preambleDuration; };

int64_t
Now()
{
    return Simulator::Now().GetTimeStep();
}

/// The one radio that takes a frame while its MAC is idle, if it is not for all.
std::optional<uint16_t>
AddresseeOf(const LrWpanSpectrumSignalParameters& frame)
{
    lrwpan::LrWpanMacHeader header;
    (*frame.packetBurst->Begin())->PeekHeader(header);
    if (header.IsAcknowledgment())
    {
        return NOBODY;
    }
    const Mac16Address to = header.GetShortDstAddr();
    const bool unicast = header.GetDstAddrMode() == lrwpan::LrWpanMacHeader::SHORTADDR &&
                         !to.IsBroadcast() && !to.IsMulticast();
    return unicast ? std::optional(to.ConvertToInt()) : std::nullopt;
}

/// The SNR below which no frame of that many bits gets past ns-3's error model.
double
FindHopelessSnr(uint32_t bits)
{
    const auto errors = CreateObject<lrwpan::LrWpanErrorModel>();
    double snr = 0;
    for (double step = 0.5; step > 1e-4; step /= 2)
    {
        snr += errors->GetChunkSuccessRate(snr + step, bits) < NO_CHANCE ? step : 0;
    }
    return snr;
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
NeighbourChannel::Air::Reset(bool capture)
{
    for (Ear& ear : m_ears)
    {
        ear.backlog.capture = capture;
    }
    m_inspected = false;
}

void
NeighbourChannel::Air::Inspect()
{
    for (uint32_t i = 0; i < m_radios.size(); ++i)
    {
        m_radios[i].node = m_radios[i].phy->GetDevice()->GetNode()->GetId();
        const auto& phy = m_radios[i].lrWpan;
        // The trace wants every missed frame, and MayLockOn() relies on the usual noise.
        m_ears[i].eager = phy && (TracesDrops(*phy) || GetSensitivity(*phy) < BEST_SENSITIVITY_W ||
                                  GetNoise(*phy) < LEAST_NOISE_SHARE * GetSensitivity(*phy));
    }
    m_inspected = true;
}

void
NeighbourChannel::Air::SetAttention(uint32_t radio, Attention attention)
{
    m_anyOwnFrames = m_anyOwnFrames || attention == Attention::OWN_FRAMES;
    m_ears[radio].attention = attention;
    m_ears[radio].idleAs.reset();
    CatchUp(radio, UINT64_MAX);
}

Time
NeighbourChannel::Air::GetOverheard(uint32_t radio)
{
    return TimeStep(m_ears[radio].backlog.GetReceivingTime(Now()));
}

void
NeighbourChannel::Air::Begin(Ptr<SpectrumSignalParameters> params)
{
    if (!m_inspected)
    {
        Inspect();
    }
    const int64_t now = Now();
    while (!m_transmissions.empty() && m_transmissions.front().lastEnd < now)
    {
        m_transmissions.pop_front();
        ++m_first;
    }
    const auto frame = DynamicCast<LrWpanSpectrumSignalParameters>(params);
    const auto sender = DynamicCast<lrwpan::LrWpanPhy>(params->txPhy);
    if (sender && !m_channelNumber)
    {
        m_channelNumber = sender->GetCurrentChannelNum();
    }
    if (m_oneChannel && !(frame && sender && sender->GetCurrentChannelNum() == m_channelNumber))
    {
        m_oneChannel = false;
        for (uint32_t i = 0; i < m_ears.size(); ++i)
        {
            CatchUp(i, UINT64_MAX);
        }
    }
    const bool followed =
        LOCKS_AT_ONCE<LrWpanSpectrumSignalParameters> && m_oneChannel && m_anyOwnFrames;
    m_transmissions.push_back({params,
                               frame,
                               followed,
                               followed ? AddresseeOf(*frame) : std::nullopt,
                               followed ? GetHopelessSnr(*sender, params->duration) : 0,
                               Integral(*params->psd),
                               now,
                               now});
}

double
NeighbourChannel::Air::GetHopelessSnr(lrwpan::LrWpanPhy& sender, const Time& duration)
{
    const auto bits =
        static_cast<uint32_t>(duration.GetSeconds() * sender.GetDataOrSymbolRate(true));
    const auto [entry, added] = m_hopelessSnrs.try_emplace(bits);
    return added ? entry->second = FindHopelessSnr(bits) : entry->second;
}

void
NeighbourChannel::Air::Carry(uint32_t to, double gain, int64_t delay, bool decodable)
{
    Transmission& transmission = m_transmissions.back();
    const int64_t now = transmission.start;
    const int64_t arrival = now + delay;
    Signal signal{m_first + m_transmissions.size() - 1,
                  arrival,
                  arrival + transmission.params->duration.GetTimeStep(),
                  gain,
                  gain * transmission.watts,
                  decodable};
    transmission.lastEnd = std::max(transmission.lastEnd, signal.end);

    Ear& ear = m_ears[to];
    bool needed = ear.attention == Attention::EVERYTHING || ear.eager;
    if (!needed && ear.attention != Attention::NOTHING)
    {
        const bool audible = decodable && signal.watts >= LEAST_AUDIBLE_W;
        if (audible && IsFollowed(to))
        {
            signal.hopeless = ear.judges &&
                              signal.watts < transmission.hopelessSnr * ear.backlog.noise &&
                              GetNoise(*m_radios[to].lrWpan) >= ear.backlog.noise;
            signal.overheard =
                signal.hopeless || (transmission.addressee && transmission.addressee != ear.idleAs);
        }
        needed =
            now <= ear.receivingUntil || (audible && !signal.overheard && MayLockOn(to, signal));
    }
    needed ? Schedule(to, signal, now) : ear.backlog.Add(signal, now);
}

bool
NeighbourChannel::Air::IsFollowed(uint32_t to)
{
    const Transmission& transmission = m_transmissions.back();
    Ear& ear = m_ears[to];
    if (!transmission.followed || ear.attention != Attention::OWN_FRAMES ||
        transmission.start <= ear.givenUntil)
    {
        return false;
    }
    if (!ear.idleAs)
    {
        const lrwpan::LrWpanPhy& phy = *m_radios[to].lrWpan;
        if (!IsIdleAndUnwatched(phy) || phy.GetCurrentChannelNum() != m_channelNumber)
        {
            return false;
        }
        const auto device = DynamicCast<lrwpan::LrWpanNetDevice>(phy.GetDevice());
        ear.idleAs = device->GetMac()->GetShortAddress().ConvertToInt();
        ear.judges = bool(phy.GetErrorModel());
        ear.backlog.noise = GetNoise(phy);
    }
    return true;
}

const NeighbourChannel::Air::Transmission&
NeighbourChannel::Air::TransmissionOf(const Signal& signal) const
{
    return m_transmissions[signal.transmission - m_first];
}

bool
NeighbourChannel::Air::MayLockOn(uint32_t to, const Signal& signal) const
{
    const auto& phy = m_radios[to].lrWpan;
    return signal.decodable && TransmissionOf(signal).frame &&
           (!phy || signal.watts >= LOCK_SHARE_OF_SENSITIVITY * GetSensitivity(*phy));
}

void
NeighbourChannel::Air::Schedule(uint32_t to, const Signal& signal, int64_t now)
{
    m_ears[to].givenUntil = std::max(m_ears[to].givenUntil, signal.end);
    EventImpl* const arrival = new Arrival(*this, to, signal);
    Simulator::ScheduleWithContext(m_radios[to].node, TimeStep(signal.arrival - now), arrival);
}

void
NeighbourChannel::Air::Arrive(uint32_t to, const Signal& signal)
{
    const auto& phy = m_radios[to].lrWpan;
    const bool lockable = MayLockOn(to, signal);
    if (lockable)
    {
        CatchUp(to, signal.transmission);
    }
    const bool locking = lockable && (!phy || IsListening(*phy));
    if (locking)
    {
        m_ears[to].receivingUntil = std::max(m_ears[to].receivingUntil, signal.end);
    }
    const bool alone = m_ears[to].backlog.capture || Collide(to, signal);
    const Form frame = locking ? Form::FRAME : Form::SHARED_FRAME;
    Give(to, signal, signal.decodable && alone ? frame : Form::NOISE, signal.arrival);
}

void
NeighbourChannel::Air::CatchUp(uint32_t to, uint64_t before)
{
    Ear& ear = m_ears[to];
    if (ear.backlog.IsClear())
    {
        return;
    }
    const int64_t now = Now();
    ear.backlog.Pay({now, before}, m_debt);
    UseRandomNumbers(*m_radios[to].lrWpan, m_debt.draws);
    for (const Signal& signal : m_debt.onAir)
    {
        ear.givenUntil = std::max(ear.givenUntil, signal.end);
        if (signal.overheard)
        {
            ear.receivingUntil = signal.end;
        }
        Give(to, signal, signal.overheard ? Form::FRAME : Form::NOISE, now);
        if (signal.overheard && signal.hopeless)
        {
            // The rest of it may be short enough to get through.
            SpoilReception(*m_radios[to].lrWpan);
        }
    }
    for (const Signal& signal : m_debt.underWay)
    {
        Schedule(to, signal, now);
    }
}

bool
NeighbourChannel::Air::Collide(uint32_t to, const Signal& signal)
{
    Radio& radio = m_radios[to];
    if (radio.lrWpan && signal.arrival < radio.cleanUntil)
    {
        // At the frame's last moment, since the PHY may not have locked on to it yet.
        Simulator::Schedule(TimeStep(radio.cleanUntil - signal.arrival - 1),
                            [phy = radio.lrWpan] { SpoilReception(*phy); });
    }
    const bool alone = m_ears[to].backlog.Occupy(signal);
    radio.cleanUntil = signal.decodable && alone ? signal.end : 0;
    return alone;
}

void
NeighbourChannel::Air::Give(uint32_t to, const Signal& signal, Form form, int64_t now)
{
    const Transmission& sent = TransmissionOf(signal);
    Ptr<SpectrumSignalParameters> params;
    if (form == Form::NOISE)
    {
        params = Create<SpectrumSignalParameters>(*sent.params);
    }
    else if (sent.frame && m_radios[to].lrWpan)
    {
        const Ptr<Packet>& packet = *sent.frame->packetBurst->Begin();
        params = m_copies.Make(*sent.frame, form == Form::FRAME ? packet->Copy() : packet);
    }
    else
    {
        params = sent.params->Copy();
    }
    params->duration = TimeStep(signal.end - now);
    *params->psd *= signal.gain;
    m_radios[to].phy->StartRx(params);
}

} // namespace ns3::lln
