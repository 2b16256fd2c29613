// SPDX-License-Identifier: GPL-2.0-only

#include "world.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/double.h"
#include "ns3/lln-fail.h"
#include "ns3/lln-radio-helper.h"
#include "ns3/lr-wpan-csmaca.h"
#include "ns3/lr-wpan-mac.h"
#include "ns3/lr-wpan-phy.h"
#include "ns3/uinteger.h"

#include <algorithm>

namespace ns3::lln::runner
{

namespace
{

/// The PHY loses 1 % of short frames at its sensitivity, and nearly all from 3 dB below that.
constexpr double BELOW_SENSITIVITY_DB = 3;

void
ChooseModel(RadioHelper& helper, const Record& radio)
{
    if (radio.GetText("model") == "unit-disk")
    {
        helper.SetUnitDisk(radio.GetNumber("range"), radio.GetNumber("interference_range"));
        return;
    }
    helper.SetModel("ns3::lln::LogDistanceModel",
                    "Exponent",
                    DoubleValue(radio.GetNumber("exponent")),
                    "ReferenceLoss",
                    DoubleValue(radio.GetNumber("reference_loss")),
                    "Shadowing",
                    DoubleValue(radio.GetNumber("shadowing")));
    const double maxLossDb = radio.GetNumber("tx_power") - radio.GetNumber("cutoff");
    helper.GetChannel()->SetAttribute("MaxLossDb", DoubleValue(maxLossDb));
}

void
SetUpPhy(lrwpan::LrWpanPhy& phy, const Record& radio)
{
    if (radio.Has("tx_power"))
    {
        phy.SetRxSensitivity(radio.GetNumber("sensitivity"));
        // The attribute is six bits of two's complement.
        const auto pib = Create<lrwpan::PhyPibAttributes>();
        pib->phyTransmitPower = static_cast<int>(radio.GetNumber("tx_power")) & 0x3f;
        phy.PlmeSetAttributeRequest(lrwpan::phyTransmitPower, pib);
    }
}

void
SetUpCsma(lrwpan::LrWpanNetDevice& device, const Record& mac)
{
    const auto csma = device.GetCsmaCa();
    csma->SetMacMaxBE(mac.GetCount("max_be"));
    csma->SetMacMinBE(mac.GetCount("min_be"));
    csma->SetMacMaxCSMABackoffs(mac.GetCount("max_backoffs"));
    device.GetMac()->SetMacMaxFrameRetries(mac.GetCount("max_retries"));
}

} // namespace

World::World(const Plan& plan)
{
    for (const Record& record : plan.All("node"))
    {
        const auto node = CreateObject<Node>();
        const auto mobility = CreateObject<ConstantPositionMobilityModel>();
        mobility->SetPosition(
            {record.GetNumber("x"), record.GetNumber("y"), record.GetNumber("z")});
        node->AggregateObject(mobility);
        nodes.Add(node);
    }
    for (const Record& record : plan.All("sink"))
    {
        sinks.Add(GetNode(record, "node"));
    }

    const Record& radio = plan.One("radio");
    const Record& mac = plan.One("mac");
    RadioHelper helper;
    ChooseModel(helper, radio);
    helper.SetLinkAttribute("QueueSize", UintegerValue(mac.GetCount("queue")));
    helper.SetLinkAttribute("ControlReserve", UintegerValue(mac.GetCount("control_reserve")));
    radios = helper.Install(nodes);
    for (auto device = radios.Begin(); device != radios.End(); ++device)
    {
        const auto lrWpan = DynamicCast<lrwpan::LrWpanNetDevice>(*device);
        SetUpPhy(*lrWpan->GetPhy(), radio);
        SetUpCsma(*lrWpan, mac);
    }
    helper.GetChannel()->AssignStreams(CHANNEL_STREAMS);
    RadioHelper::AssignStreams(radios, RADIO_STREAMS);
    linkBudgetDb = radio.Has("tx_power") ? radio.GetNumber("tx_power") -
                                               radio.GetNumber("sensitivity") + BELOW_SENSITIVITY_DB
                                         : RadioHelper::DEFAULT_MAX_LOSS_DB;
}

Ptr<Node>
World::GetNode(const Record& record, const std::string& key) const
{
    if (record.GetCount(key) >= nodes.GetN())
    {
        Fail("the plan's " + record.GetKind() + " line names a node that does not exist");
    }
    return nodes.Get(record.GetCount(key));
}

std::vector<bool>
World::FindConnected() const
{
    std::vector<std::vector<uint32_t>> heardBy;
    for (auto device = radios.Begin(); device != radios.End(); ++device)
    {
        const auto phy = DynamicCast<lrwpan::LrWpanNetDevice>(*device)->GetPhy();
        heardBy.push_back(
            DynamicCast<NeighbourChannel>(phy->GetChannel())->GetNeighbours(phy, linkBudgetDb));
    }
    std::vector<bool> connected(nodes.GetN());
    std::vector<uint32_t> frontier;
    for (auto sink = sinks.Begin(); sink != sinks.End(); ++sink)
    {
        frontier.push_back((*sink)->GetId());
        connected[frontier.back()] = true;
    }
    for (std::size_t i = 0; i < frontier.size(); ++i)
    {
        const uint32_t node = frontier[i];
        for (const uint32_t other : heardBy[node])
        {
            if (!connected[other] && std::ranges::count(heardBy[other], node) > 0)
            {
                connected[other] = true;
                frontier.push_back(other);
            }
        }
    }
    return connected;
}

} // namespace ns3::lln::runner
