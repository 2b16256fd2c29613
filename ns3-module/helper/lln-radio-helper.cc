// SPDX-License-Identifier: GPL-2.0-only

#include "lln-radio-helper.h"

#include "ns3/double.h"
#include "ns3/lln-fail.h"
#include "ns3/lr-wpan-mac-trailer.h"
#include "ns3/lr-wpan-phy.h"
#include "ns3/simulator.h"
#include "ns3/trace-helper.h"

namespace ns3::lln
{

namespace
{

void
Capture(Ptr<PcapFileWrapper> file, Ptr<const Packet> frame)
{
    // ns-3 leaves the checksum zero unless told otherwise, and Wireshark then stops reading.
    const auto copy = frame->Copy();
    lrwpan::LrWpanMacTrailer trailer;
    copy->RemoveTrailer(trailer);
    trailer.EnableFcs(true);
    trailer.SetFcs(copy);
    copy->AddTrailer(trailer);
    file->Write(Simulator::Now(), copy);
    if (file->Fail())
    {
        Fail("cannot write the capture file; is the disk full?");
    }
}

} // namespace

RadioHelper::RadioHelper()
    : m_channel(CreateObject<NeighbourChannel>()),
      m_mac("ns3::lln::CsmaMac")
{
    m_channel->SetAttribute("MaxLossDb", DoubleValue(DEFAULT_MAX_LOSS_DB));
    m_channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
}

void
RadioHelper::UseModel(const ObjectFactory& model)
{
    const auto channel = DynamicCast<NeighbourChannel>(m_channel);
    if (!channel)
    {
        Fail("a radio model needs a NeighbourChannel; other channels take propagation loss models");
    }
    channel->SetModel(model.Create<RadioModel>());
}

void
RadioHelper::SetUnitDisk(double range, double interferenceRange)
{
    SetModel("ns3::lln::UnitDiskModel",
             "Range",
             DoubleValue(range),
             "InterferenceRange",
             DoubleValue(interferenceRange));
}

void
RadioHelper::SetChannel(Ptr<SpectrumChannel> channel)
{
    m_channel = channel;
}

Ptr<SpectrumChannel>
RadioHelper::GetChannel() const
{
    return m_channel;
}

void
RadioHelper::SetLinkAttribute(const std::string& name, const AttributeValue& value)
{
    m_linkAttributes.emplace_back(name, value.Copy());
}

NetDeviceContainer
RadioHelper::Install(const NodeContainer& nodes) const
{
    NetDeviceContainer radios;
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        const auto radio = CreateObject<lrwpan::LrWpanNetDevice>();
        radio->SetChannel(m_channel);
        (*node)->AddDevice(radio);
        const auto link = Link::Install(radio, m_mac.Create<Mac>());
        for (const auto& [name, value] : m_linkAttributes)
        {
            link->SetAttribute(name, *value);
        }
        radios.Add(radio);
    }
    return radios;
}

int64_t
RadioHelper::AssignStreams(const NetDeviceContainer& radios, int64_t stream)
{
    int64_t used = 0;
    for (auto radio = radios.Begin(); radio != radios.End(); ++radio)
    {
        used += Link::Install(*radio)->AssignStreams(stream + used);
    }
    return used;
}

void
RadioHelper::EnablePcap(const std::string& fileName, const NetDeviceContainer& radios)
{
    const auto file =
        PcapHelper().CreateFile(fileName, std::ios::out, PcapHelper::DLT_IEEE802_15_4);
    for (auto radio = radios.Begin(); radio != radios.End(); ++radio)
    {
        Link::Install(*radio)->GetDevice()->GetPhy()->TraceConnectWithoutContext(
            "PhyTxBegin",
            MakeBoundCallback(&Capture, file));
    }
    Simulator::ScheduleDestroy(&PcapFileWrapper::Close, file);
}

} // namespace ns3::lln
