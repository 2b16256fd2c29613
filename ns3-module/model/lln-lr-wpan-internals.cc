// SPDX-License-Identifier: GPL-2.0-only

#include "lln-lr-wpan-internals.h"

#include "ns3/error-model.h"
#include "ns3/lr-wpan-csmaca.h"
#include "ns3/lr-wpan-error-model.h"
#include "ns3/lr-wpan-spectrum-signal-parameters.h"
#include "ns3/lr-wpan-spectrum-value-helper.h"
#include "ns3/packet.h"
#include "ns3/random-variable-stream.h"
#include "ns3/spectrum-value.h"

#include <cmath>

namespace ns3::lln
{

using lrwpan::LrWpanMac;
using lrwpan::LrWpanPhy;

namespace
{

// Standard C++ checks no access in an explicit instantiation, so one can hand out a pointer to a
// private member. ns-3 needs no patch, and the compiler no special flag.
template <typename Key, auto Pointer>
struct Expose
{
    friend constexpr auto Member(Key)
    {
        return Pointer;
    }
};

#define LLN_EXPOSE(Key, member)                                                                    \
    struct Key                                                                                     \
    {                                                                                              \
        friend constexpr auto Member(Key);                                                         \
    };                                                                                             \
    template struct Expose<Key, &member>

LLN_EXPOSE(RxCanceled, LrWpanPhy::m_isRxCanceled);
LLN_EXPOSE(PhyState, LrWpanPhy::m_trxState);
LLN_EXPOSE(CurrentRx, LrWpanPhy::m_currentRxPacket);
LLN_EXPOSE(EndOfTx, LrWpanPhy::m_pdDataRequest);
LLN_EXPOSE(CcaPeak, LrWpanPhy::m_ccaPeakPower);
LLN_EXPOSE(Sensitivity, LrWpanPhy::m_rxSensitivity);
LLN_EXPOSE(DropTrace, LrWpanPhy::m_phyRxDropTrace);
LLN_EXPOSE(BeginTrace, LrWpanPhy::m_phyRxBeginTrace);
LLN_EXPOSE(Turnaround, LrWpanPhy::m_setTRXState);
LLN_EXPOSE(Noise, LrWpanPhy::m_noise);
LLN_EXPOSE(Random, LrWpanPhy::m_random);
LLN_EXPOSE(Errors, LrWpanPhy::m_errorModel);
LLN_EXPOSE(LaterErrors, LrWpanPhy::m_postReceptionErrorModel);
LLN_EXPOSE(Dsn, LrWpanMac::m_macDsn);
LLN_EXPOSE(MacState, LrWpanMac::m_macState);
LLN_EXPOSE(Csma, LrWpanMac::m_csmaCa);
LLN_EXPOSE(TxQueue, LrWpanMac::m_txQueue);
LLN_EXPOSE(Retransmissions, LrWpanMac::m_retransmission);
LLN_EXPOSE(Backoffs, LrWpanMac::m_numCsmacaRetry);
LLN_EXPOSE(AckWait, LrWpanMac::m_ackWaitTimeout);
LLN_EXPOSE(StateChange, LrWpanMac::m_setMacState);

#undef LLN_EXPOSE

/// PhyRxEnd fires just before the PHY reads the flag.
void
DeriveCancelFlag(LrWpanPhy* phy, Ptr<const Packet>, double)
{
    phy->*Member(RxCanceled{}) = !IsReceiving(*phy);
}

} // namespace

void
RepairDeafness(Ptr<LrWpanPhy> phy)
{
    phy->TraceConnectWithoutContext("PhyRxEnd",
                                    MakeBoundCallback(&DeriveCancelFlag, PeekPointer(phy)));
}

bool
IsListening(const LrWpanPhy& phy)
{
    return (phy.*Member(PhyState{})).Get() == lrwpan::IEEE_802_15_4_PHY_RX_ON;
}

bool
IsIdleAndUnwatched(const LrWpanPhy& phy)
{
    return IsListening(phy) && !(phy.*Member(Turnaround{})).IsPending() &&
           (phy.*Member(BeginTrace{})).IsEmpty() && !(phy.*Member(LaterErrors{}));
}

double
GetNoise(const LrWpanPhy& phy)
{
    return lrwpan::LrWpanSpectrumValueHelper::TotalAvgPower(phy.*Member(Noise{}),
                                                            phy.GetCurrentChannelNum());
}

void
UseRandomNumbers(LrWpanPhy& phy, uint64_t count)
{
    for (; count > 0 && phy.*Member(Errors{}); --count)
    {
        (phy.*Member(Random{}))->GetValue();
    }
}

bool
TracesDrops(const LrWpanPhy& phy)
{
    return !(phy.*Member(DropTrace{})).IsEmpty();
}

double
GetSensitivity(const LrWpanPhy& phy)
{
    return phy.*Member(Sensitivity{});
}

bool
IsReceiving(const LrWpanPhy& phy)
{
    return (phy.*Member(PhyState{})).Get() == lrwpan::IEEE_802_15_4_PHY_BUSY_RX;
}

bool
IsDeaf(const LrWpanPhy& phy)
{
    return IsReceiving(phy) && !(phy.*Member(CurrentRx{})).first;
}

double
GetFramePowerDbm(const LrWpanPhy& phy)
{
    const auto& frame = (phy.*Member(CurrentRx{})).first;
    const double watts =
        lrwpan::LrWpanSpectrumValueHelper::TotalAvgPower(frame->psd, phy.GetCurrentChannelNum());
    return 10 * std::log10(watts) + 30;
}

double
GetAssessedPower(const LrWpanPhy& phy)
{
    return phy.*Member(CcaPeak{});
}

void
SpoilReception(LrWpanPhy& phy)
{
    (phy.*Member(CurrentRx{})).second = true;
}

void
SetSequenceNumber(LrWpanMac& mac, uint8_t number)
{
    mac.*Member(Dsn{}) = SequenceNumber8(number);
}

void
CutPower(LrWpanMac& mac)
{
    (mac.*Member(Csma{}))->Cancel();
    (mac.*Member(AckWait{})).Cancel();
    (mac.*Member(StateChange{})).Cancel();
    (mac.*Member(TxQueue{})).clear();
    mac.*Member(Retransmissions{}) = 0;
    mac.*Member(Backoffs{}) = 0;
    mac.*Member(MacState{}) = lrwpan::MAC_IDLE;

    LrWpanPhy& phy = *mac.GetPhy();
    (phy.*Member(EndOfTx{})).Cancel();
    phy.PlmeSetTRXStateRequest(lrwpan::IEEE_802_15_4_PHY_FORCE_TRX_OFF);
    mac.SetRxOnWhenIdle(false);
}

} // namespace ns3::lln
