// SPDX-License-Identifier: GPL-2.0-only

#include "lln-first-order-model.h"

#include "lln-tags.h"

#include "ns3/boolean.h"
#include "ns3/channel.h"
#include "ns3/double.h"
#include "ns3/lr-wpan-mac-header.h"

namespace ns3::lln
{

namespace
{

constexpr double BITS_A_SECOND = 250e3;
constexpr uint16_t BROADCAST = 0xffff;

uint16_t
AddresseeOf(Ptr<const Packet> frame)
{
    AckTag tag;
    if (frame->GetSize() == Mac::ACK_SIZE)
    {
        return frame->PeekPacketTag(tag) ? tag.to : BROADCAST;
    }
    lrwpan::LrWpanMacHeader header;
    frame->PeekHeader(header);
    return header.GetShortDstAddr().ConvertToInt();
}

} // namespace

NS_OBJECT_ENSURE_REGISTERED(FirstOrderEnergyModel);

TypeId
FirstOrderEnergyModel::GetTypeId()
{
    using Self = FirstOrderEnergyModel;
    static TypeId tid =
        TypeId("ns3::lln::FirstOrderEnergyModel")
            .SetParent<RadioEnergyModel>()
            .SetGroupName("Lln")
            .AddConstructor<Self>()
            .AddAttribute("ElectronicsJ",
                          "What a bit costs to send or receive.",
                          DoubleValue(50e-9),
                          MakeDoubleAccessor(&Self::m_electronicsJ),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("AmplifierJ",
                          "What sending a bit costs besides, for each square metre of distance.",
                          DoubleValue(100e-12),
                          MakeDoubleAccessor(&Self::m_amplifierJ),
                          MakeDoubleChecker<double>(0))
            .AddAttribute(
                "MultipathJ",
                "The same for the fourth power of the distance, which applies where it is more.",
                DoubleValue(0),
                MakeDoubleAccessor(&Self::m_multipathJ),
                MakeDoubleChecker<double>(0))
            .AddAttribute("BroadcastRange",
                          "The distance that a broadcast is charged for, and the most for any "
                          "frame, in metres.",
                          DoubleValue(50),
                          MakeDoubleAccessor(&Self::m_broadcastRange),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("Overhearing",
                          "Whether frames for other nodes are charged too.",
                          BooleanValue(false),
                          MakeBooleanAccessor(&Self::m_overhearing),
                          MakeBooleanChecker());
    return tid;
}

void
FirstOrderEnergyModel::Attach(Ptr<Link> link)
{
    m_link = PeekPointer(link);
    const auto phy = link->GetDevice()->GetPhy();
    phy->TraceConnectWithoutContext("PhyTxBegin",
                                    MakeCallback(&FirstOrderEnergyModel::OnTxBegin, this));
    phy->TraceConnectWithoutContext("PhyRxBegin",
                                    MakeCallback(&FirstOrderEnergyModel::OnRxBegin, this));
    RadioEnergyModel::Attach(link);
}

void
FirstOrderEnergyModel::DoDispose()
{
    m_located.clear();
    RadioEnergyModel::DoDispose();
}

Ptr<MobilityModel>
FirstOrderEnergyModel::Locate(uint16_t address)
{
    const auto [entry, added] = m_located.try_emplace(address);
    const auto channel = m_link->GetDevice()->GetChannel();
    for (std::size_t i = 0; added && !entry->second && i < channel->GetNDevices(); ++i)
    {
        const auto link = channel->GetDevice(i)->GetObject<Link>();
        if (link && link->GetAddress().ConvertToInt() == address)
        {
            entry->second = link->GetDevice()->GetNode()->GetObject<MobilityModel>();
        }
    }
    return entry->second;
}

void
FirstOrderEnergyModel::OnTxBegin(Ptr<const Packet> frame)
{
    const auto here = Locate(m_link->GetAddress().ConvertToInt());
    const auto there = Locate(AddresseeOf(frame));
    m_distance =
        here && there ? std::min(here->GetDistanceFrom(there), m_broadcastRange) : m_broadcastRange;
}

void
FirstOrderEnergyModel::OnRxBegin(Ptr<const Packet> frame)
{
    const uint16_t to = AddresseeOf(frame);
    m_charged = m_overhearing || to == BROADCAST || to == m_link->GetAddress().ConvertToInt();
    Update();
}

double
FirstOrderEnergyModel::GetPowerIn(State state) const
{
    const double square = m_distance * m_distance;
    const double amplifierJ = std::max(m_amplifierJ, m_multipathJ * square) * square;
    return BITS_A_SECOND * (state == TX                ? m_electronicsJ + amplifierJ
                            : state == RX && m_charged ? m_electronicsJ
                                                       : 0);
}

} // namespace ns3::lln
