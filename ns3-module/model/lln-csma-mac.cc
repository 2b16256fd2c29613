// SPDX-License-Identifier: GPL-2.0-only

#include "lln-csma-mac.h"

#include "lln-lr-wpan-internals.h"
#include "lln-neighbour-channel.h"
#include "lln-tags.h"

#include "ns3/boolean.h"
#include "ns3/lr-wpan-csmaca.h"

namespace ns3::lln
{

NS_OBJECT_ENSURE_REGISTERED(CsmaMac);

TypeId
CsmaMac::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::lln::CsmaMac")
            .SetParent<MeteredMac>()
            .SetGroupName("Lln")
            .AddConstructor<CsmaMac>()
            .AddAttribute(
                "Overhear",
                "Whether ns-3's PHY and MAC get the frames that are for other nodes or too weak to "
                "decode, while the radio "
                "is idle. If not, results are the same and come several times faster, but "
                "their trace sources miss those frames.",
                BooleanValue(true),
                MakeBooleanAccessor(&CsmaMac::SetOverhear, &CsmaMac::GetOverhear),
                MakeBooleanChecker());
    return tid;
}

CsmaMac::CsmaMac()
    : m_random(CreateObject<UniformRandomVariable>())
{
}

void
CsmaMac::DoDispose()
{
    m_device = nullptr;
    m_mac = nullptr;
    Mac::DoDispose();
}

void
CsmaMac::Attach(Ptr<lrwpan::LrWpanNetDevice> device, Client* client)
{
    m_device = device;
    m_mac = device->GetMac();
    m_client = client;
    m_mac->SetMcpsDataIndicationCallback(MakeCallback(&CsmaMac::OnIndication, this));
    m_mac->SetMcpsDataConfirmCallback(MakeCallback(&CsmaMac::OnConfirm, this));
    m_mac->TraceConnectWithoutContext("MacTx", MakeCallback(&CsmaMac::OnMacTx, this));
    m_mac->TraceConnectWithoutContext("MacRx", MakeCallback(&CsmaMac::OnMacRx, this));
    device->GetPhy()->TraceConnectWithoutContext("PhyRxEnd",
                                                 MakeCallback(&CsmaMac::OnPhyRxEnd, this));
    m_mac->TraceConnectWithoutContext("MacState", MakeCallback(&CsmaMac::OnMacState, this));
    Attend(lrwpan::MAC_IDLE);
}

void
CsmaMac::Transmit(Ptr<Packet> payload, Mac16Address to)
{
    if (std::exchange(m_fresh, false))
    {
        // ns-3 3.44 draws it before any stream can be assigned.
        SetSequenceNumber(*m_mac, m_random->GetInteger(0, 255));
    }
    m_to = to;
    m_attempts = 0;
    m_falseAck = false;

    lrwpan::McpsDataRequestParams params;
    params.m_srcAddrMode = lrwpan::SHORT_ADDR;
    params.m_dstAddrMode = lrwpan::SHORT_ADDR;
    params.m_dstPanId = m_mac->GetPanId();
    params.m_dstAddr = to;
    params.m_txOptions = to.IsBroadcast() ? lrwpan::TX_OPTION_NONE : lrwpan::TX_OPTION_ACK;
    m_mac->McpsDataRequest(params, payload);
}

void
CsmaMac::PowerOff()
{
    NeighbourChannel::Attend(m_mac->GetPhy(), NeighbourChannel::Attention::NOTHING);
    CutPower(*m_mac);
    m_fresh = true;
    SetPower(RadioPower::OFF);
}

void
CsmaMac::PowerOn()
{
    SetPower(RadioPower::AWAKE);
    Attend(lrwpan::MAC_IDLE);
    m_mac->SetRxOnWhenIdle(true);
}

int64_t
CsmaMac::AssignStreams(int64_t stream)
{
    m_random->SetStream(stream);
    return 1 + m_device->GetCsmaCa()->AssignStreams(stream + 1);
}

void
CsmaMac::Attend(lrwpan::MacState state)
{
    using enum NeighbourChannel::Attention;
    m_state = state;
    if (m_mac && GetPower() != RadioPower::OFF)
    {
        const auto listening = state == lrwpan::MAC_IDLE && !m_overhear ? OWN_FRAMES : FRAMES;
        NeighbourChannel::Attend(m_mac->GetPhy(),
                                 state == lrwpan::MAC_CSMA ? EVERYTHING : listening);
    }
}

void
CsmaMac::SetOverhear(bool overhear)
{
    m_overhear = overhear;
    Attend(m_state);
}

bool
CsmaMac::GetOverhear() const
{
    return m_overhear;
}

void
CsmaMac::OnMacState(lrwpan::MacState, lrwpan::MacState state)
{
    Attend(state);
}

void
CsmaMac::OnPhyRxEnd(Ptr<const Packet>, double)
{
    m_rssiDbm = GetFramePowerDbm(*m_mac->GetPhy());
}

void
CsmaMac::OnMacTx(Ptr<const Packet> frame)
{
    if (frame->GetSize() != ACK_SIZE)
    {
        ++m_attempts;
        return;
    }
    AckTag tag;
    tag.from = m_mac->GetShortAddress().ConvertToInt();
    tag.to = m_lastSender.ConvertToInt();
    frame->AddPacketTag(tag);
}

void
CsmaMac::OnMacRx(Ptr<const Packet> frame)
{
    // An acknowledgement holds only a sequence number, and two senders may be at the same one.
    if (frame->GetSize() == ACK_SIZE && !m_to.IsBroadcast())
    {
        AckTag tag;
        m_falseAck =
            frame->PeekPacketTag(tag) &&
            (tag.from != m_to.ConvertToInt() || tag.to != m_mac->GetShortAddress().ConvertToInt());
    }
}

void
CsmaMac::OnIndication(lrwpan::McpsDataIndicationParams params, Ptr<Packet> payload)
{
    m_lastSender = params.m_srcAddr;
    if (params.m_srcAddrMode == lrwpan::SHORT_ADDR && params.m_dstAddrMode == lrwpan::SHORT_ADDR)
    {
        const bool broadcast = params.m_dstAddr != m_mac->GetShortAddress();
        m_client->Received({payload,
                            params.m_srcAddr,
                            broadcast,
                            params.m_dsn,
                            {m_rssiDbm, params.m_mpduLinkQuality}});
    }
}

void
CsmaMac::OnConfirm(lrwpan::McpsDataConfirmParams params)
{
    switch (params.m_status)
    {
    case lrwpan::MacStatus::SUCCESS:
        return m_client->Finished(TxStatus::SENT, m_attempts, m_falseAck);
    case lrwpan::MacStatus::NO_ACK:
        return m_client->Finished(TxStatus::NO_ACK, m_attempts, false);
    case lrwpan::MacStatus::CHANNEL_ACCESS_FAILURE:
        return m_client->Finished(TxStatus::CHANNEL_BUSY, m_attempts, false);
    case lrwpan::MacStatus::FRAME_TOO_LONG:
        return m_client->Finished(TxStatus::TOO_BIG, m_attempts, false);
    default:
        return m_client->Finished(TxStatus::QUEUE_FULL, m_attempts, false);
    }
}

} // namespace ns3::lln
