// SPDX-License-Identifier: GPL-2.0-only

#include "lln-neighbour-channel.h"

#include "lln-air.h"
#include "lln-fail.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/net-device.h"
#include "ns3/node.h"
#include "ns3/pointer.h"
#include "ns3/simulator.h"

#include <cmath>
#include <limits>

namespace ns3::lln
{

namespace
{

double
GainOf(double lossDb)
{
    return std::pow(10.0, -lossDb / 10);
}

/// The delay for each metre, in time steps; NaN if the model has no constant speed.
double
StepsPerMetre(const PropagationDelayModel* model)
{
    if (model && typeid(*model) == typeid(ConstantSpeedPropagationDelayModel))
    {
        const auto speed =
            static_cast<const ConstantSpeedPropagationDelayModel*>(model)->GetSpeed();
        return Seconds(1).GetDouble() / speed;
    }
    return model ? std::numeric_limits<double>::quiet_NaN() : 0;
}

} // namespace

NS_OBJECT_ENSURE_REGISTERED(NeighbourChannel);

TypeId
NeighbourChannel::GetTypeId()
{
    static TypeId tid = TypeId("ns3::lln::NeighbourChannel")
                            .SetParent<SpectrumChannel>()
                            .SetGroupName("Lln")
                            .AddConstructor<NeighbourChannel>()
                            .AddAttribute("Model",
                                          "The radio model; log-distance if none is set.",
                                          PointerValue(),
                                          MakePointerAccessor(&NeighbourChannel::SetModel,
                                                              &NeighbourChannel::GetModel),
                                          MakePointerChecker<RadioModel>());
    return tid;
}

NeighbourChannel::NeighbourChannel()
    : m_air(std::make_unique<Air>()),
      m_random(CreateObject<UniformRandomVariable>())
{
    SetModel(nullptr);
}

NeighbourChannel::~NeighbourChannel() = default;

NeighbourChannel*
NeighbourChannel::Of(const Ptr<lrwpan::LrWpanPhy>& phy)
{
    const auto channel = dynamic_cast<NeighbourChannel*>(PeekPointer(phy->GetChannel()));
    return channel && channel->m_air ? channel : nullptr;
}

void
NeighbourChannel::Attend(Ptr<lrwpan::LrWpanPhy> phy, Attention attention)
{
    if (const auto channel = Of(phy))
    {
        channel->m_air->SetAttention(channel->IndexOf(phy), attention);
    }
}

Time
NeighbourChannel::GetOverheard(Ptr<lrwpan::LrWpanPhy> phy)
{
    const auto channel = Of(phy);
    return channel ? channel->m_air->GetOverheard(channel->IndexOf(phy)) : Time();
}

void
NeighbourChannel::DoDispose()
{
    for (const Radio& radio : m_radios)
    {
        if (radio.fixed)
        {
            radio.mobility->TraceDisconnectWithoutContext(
                "CourseChange",
                MakeCallback(&NeighbourChannel::OnCourseChange, this));
        }
    }
    m_air = nullptr;
    m_radios.clear();
    m_indices.clear();
    m_model = nullptr;
    SpectrumChannel::DoDispose();
}

void
NeighbourChannel::SetModel(Ptr<RadioModel> model)
{
    m_model = model ? model : Ptr<RadioModel>(CreateObject<LogDistanceModel>());
    m_surveyed = false;
}

Ptr<RadioModel>
NeighbourChannel::GetModel() const
{
    return m_model;
}

int64_t
NeighbourChannel::DoAssignStreams(int64_t stream)
{
    const int64_t used = m_model->AssignStreams(stream);
    m_random->SetStream(stream + used);
    return used + 1;
}

void
NeighbourChannel::Cut(uint32_t a, uint32_t b)
{
    m_cuts.insert(std::minmax(a, b));
    m_surveyed = false;
}

void
NeighbourChannel::Mend(uint32_t a, uint32_t b)
{
    m_cuts.extract(std::minmax(a, b));
    m_surveyed = false;
}

bool
NeighbourChannel::Happens(double chance)
{
    return chance >= 1 || m_random->GetValue() < chance;
}

uint32_t
NeighbourChannel::IndexOf(Ptr<SpectrumPhy> phy)
{
    const auto [entry, added] = m_indices.try_emplace(PeekPointer(phy), m_radios.size());
    if (added)
    {
        m_radios.push_back({.phy = phy, .listening = false});
        m_air->Add(phy);
        m_surveyed = false;
    }
    return entry->second;
}

void
NeighbourChannel::AddRx(Ptr<SpectrumPhy> phy)
{
    m_radios[IndexOf(phy)].listening = true;
    m_surveyed = false;
}

void
NeighbourChannel::RemoveRx(Ptr<SpectrumPhy> phy)
{
    m_radios[IndexOf(phy)].listening = false;
    m_surveyed = false;
}

std::size_t
NeighbourChannel::GetNDevices() const
{
    return m_radios.size();
}

Ptr<NetDevice>
NeighbourChannel::GetDevice(std::size_t i) const
{
    return m_radios.at(i).phy->GetDevice();
}

void
NeighbourChannel::OnCourseChange(Ptr<const MobilityModel>)
{
    m_surveyed = false;
}

void
NeighbourChannel::Survey()
{
    if (m_surveyed && Simulator::Now() < m_nextChange)
    {
        return;
    }
    if (m_spectrumPropagationLoss || m_phasedArraySpectrumPropagationLoss)
    {
        Fail("NeighbourChannel takes no spectrum loss model; use SingleModelSpectrumChannel");
    }
    if (DynamicCast<RandomPropagationDelayModel>(m_propagationDelay))
    {
        Fail("NeighbourChannel takes no random delay; use SingleModelSpectrumChannel");
    }
    m_ends.clear();
    m_fixed.clear();
    m_moving.clear();
    for (Radio& radio : m_radios)
    {
        const auto device = radio.phy->GetDevice();
        if (!device || radio.phy->GetAntenna())
        {
            Fail("NeighbourChannel takes only radios that are on a node and have no antenna model");
        }
        const auto node = device->GetNode();
        if (!radio.mobility)
        {
            const auto own = radio.phy->GetMobility();
            radio.mobility = own ? own : node->GetObject<MobilityModel>();
            if (!radio.mobility)
            {
                Fail("node " + std::to_string(node->GetId()) +
                     " has no position; give it one with MobilityHelper");
            }
            radio.fixed = bool(DynamicCast<ConstantPositionMobilityModel>(radio.mobility));
            if (radio.fixed)
            {
                radio.mobility->TraceConnectWithoutContext(
                    "CourseChange",
                    MakeCallback(&NeighbourChannel::OnCourseChange, this));
            }
        }
        radio.reaches.reset();
        if (radio.listening)
        {
            (radio.fixed ? m_fixed : m_moving).push_back(m_ends.size());
        }
        m_ends.push_back({node->GetId(), radio.mobility->GetPosition()});
    }
    m_air->Reset(m_model->HasCapture());
    m_surveyed = true;
    m_nextChange = m_model->GetNextChange();
}

const std::vector<NeighbourChannel::Reach>&
NeighbourChannel::FindReaches(uint32_t from, const std::vector<uint32_t>& candidates)
{
    m_found.clear();
    if (candidates.empty())
    {
        return m_found;
    }
    const double reach = m_model->GetReach(m_maxLossDb);
    const double stepsPerMetre = StepsPerMetre(PeekPointer(m_propagationDelay));
    const RadioModel::End& sender = m_ends[from];
    for (const uint32_t to : candidates)
    {
        const RadioModel::End& receiver = m_ends[to];
        const double x = receiver.position.x - sender.position.x;
        const double y = receiver.position.y - sender.position.y;
        if (x * x + y * y > reach * reach || receiver.node == sender.node ||
            m_cuts.contains(std::minmax(sender.node, receiver.node)))
        {
            continue;
        }
        const auto path = m_model->GetPath(sender, receiver);
        if (path && path->lossDb <= m_maxLossDb)
        {
            const double z = receiver.position.z - sender.position.z;
            m_found.push_back(
                {to,
                 path->decodable,
                 static_cast<float>(path->success),
                 GainOf(path->lossDb),
                 GetDelay(from, to, std::sqrt(x * x + y * y + z * z) * stepsPerMetre)});
        }
    }
    return m_found;
}

int64_t
NeighbourChannel::GetDelay(uint32_t from, uint32_t to, double estimate) const
{
    // Asking the model takes longer than all else about a path.
    if (const double nearest = std::rint(estimate); std::abs(estimate - nearest) < 0.499)
    {
        return static_cast<int64_t>(nearest);
    }
    return m_propagationDelay->GetDelay(m_radios[from].mobility, m_radios[to].mobility)
        .GetTimeStep();
}

template <typename Visit>
void
NeighbourChannel::ForEachReach(uint32_t from, Visit visit)
{
    for (const uint32_t index : m_moving)
    {
        m_ends[index].position = m_radios[index].mobility->GetPosition();
    }
    Radio& sender = m_radios[from];
    if (!sender.fixed || !sender.reaches)
    {
        m_ends[from].position = sender.mobility->GetPosition();
        sender.reaches = FindReaches(from, m_fixed);
    }
    std::ranges::for_each(*sender.reaches, visit);
    // A copy, since a trace sink may ask for neighbours meanwhile.
    std::ranges::for_each(std::vector(FindReaches(from, m_moving)), visit);
}

std::vector<uint32_t>
NeighbourChannel::GetNeighbours(Ptr<SpectrumPhy> phy, double maxLossDb)
{
    std::vector<uint32_t> nodes;
    const double leastGain = GainOf(maxLossDb);
    const uint32_t from = IndexOf(phy);
    Survey();
    ForEachReach(from, [&](const Reach& reach) {
        if (reach.decodable && reach.success > 0 && reach.gain >= leastGain)
        {
            nodes.push_back(m_ends[reach.radio].node);
        }
    });
    return nodes;
}

void
NeighbourChannel::StartTx(Ptr<SpectrumSignalParameters> params)
{
    if (!m_txSigParamsTrace.IsEmpty())
    {
        m_txSigParamsTrace(params->Copy());
    }
    if (!Happens(m_model->GetTxSuccess()))
    {
        return;
    }
    const uint32_t from = IndexOf(params->txPhy);
    Survey();
    m_air->Begin(params);
    ForEachReach(from, [&](const Reach& reach) { Carry(params, from, reach); });
}

void
NeighbourChannel::Carry(const Ptr<SpectrumSignalParameters>& params,
                        uint32_t from,
                        const Reach& reach)
{
    const Radio& receiver = m_radios[reach.radio];
    if (m_filter && m_filter->Filter(params, receiver.phy))
    {
        return;
    }
    double gain = reach.gain;
    if (m_propagationLoss)
    {
        gain *=
            GainOf(-m_propagationLoss->CalcRxPower(0, m_radios[from].mobility, receiver.mobility));
    }
    if (!m_pathLossTrace.IsEmpty())
    {
        m_pathLossTrace(params->txPhy, receiver.phy, -10 * std::log10(gain));
    }
    m_air->Carry(reach.radio, gain, reach.delay, reach.decodable && Happens(reach.success));
}

} // namespace ns3::lln
