// SPDX-License-Identifier: GPL-2.0-only

#include "lln-csma-mac.h"

#include "lln-lr-wpan-internals.h"
#include "lln-neighbour-channel.h"
#include "lln-tags.h"

#include "ns3/lr-wpan-csmaca.h"

namespace ns3::lln
{

NS_OBJECT_ENSURE_REGISTERED(CsmaMac);

TypeId
CsmaMac::GetTypeId()
{
    static TypeId tid = TypeId("ns3::lln::CsmaMac")
                            .SetParent<MeteredMac>()
                            .SetGroupName("Lln")
                            .AddConstructor<CsmaMac>();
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
    CutPower(*m_mac);
    m_fresh = true;
    SetPower(RadioPower::OFF);
    Attend(lrwpan::MAC_IDLE);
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
    const auto awake = state == lrwpan::MAC_CSMA ? EVERYTHING : FRAMES;
    NeighbourChannel::Attend(m_mac->GetPhy(), GetPower() == RadioPower::OFF ? NOTHING : awake);
}

void
CsmaMac::OnMacState(lrwpan::MacState before, lrwpan::MacState state)
{
    if ((before == lrwpan::MAC_CSMA) != (state == lrwpan::MAC_CSMA))
    {
        Attend(state);
    }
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
