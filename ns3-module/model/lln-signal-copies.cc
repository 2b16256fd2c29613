// SPDX-License-Identifier: GPL-2.0-only

#include "lln-signal-copies.h"

#include "ns3/antenna-model.h"
#include "ns3/mobility-model.h"
#include "ns3/packet-burst.h"
#include "ns3/packet.h"
#include "ns3/spectrum-phy.h"
#include "ns3/spectrum-value.h"

namespace ns3::lln
{

Ptr<SignalCopies::Frame>
SignalCopies::Make(const Frame& frame, Ptr<Packet> packet)
{
    Ptr<Frame>& copy = m_made[m_oldest++ % m_made.size()];
    if (!copy || copy->GetReferenceCount() > 1 || copy->psd->GetReferenceCount() > 1 ||
        copy->packetBurst->GetReferenceCount() > 1)
    {
        copy = Create<Frame>();
        copy->psd = Create<SpectrumValue>();
        copy->packetBurst = CreateObject<PacketBurst>();
        copy->packetBurst->AddPacket(packet);
    }
    const auto psd = copy->psd;
    const auto burst = copy->packetBurst;
    // Assignment takes the fields of any release.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-copy"
    *copy = frame;
    *psd = *frame.psd;
#pragma GCC diagnostic pop
    copy->psd = psd;
    copy->packetBurst = burst;
    // A burst has no other way to give up a packet.
    const_cast<Ptr<Packet>&>(*burst->Begin()) = packet;
    return copy;
}

} // namespace ns3::lln
