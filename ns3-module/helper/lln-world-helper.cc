// SPDX-License-Identifier: GPL-2.0-only

#include "lln-world-helper.h"

#include "lln-energy-helper.h"
#include "lln-protocol-helper.h"
#include "lln-radio-helper.h"

#include "ns3/boolean.h"
#include "ns3/constant-position-mobility-model.h"
#include "ns3/double.h"
#include "ns3/lln-fail.h"
#include "ns3/lln-trace-model.h"
#include "ns3/lr-wpan-csmaca.h"
#include "ns3/lr-wpan-mac.h"
#include "ns3/simulator.h"
#include "ns3/single-model-spectrum-channel.h"
#include "ns3/uinteger.h"
#include "ns3/waypoint-mobility-model.h"

namespace ns3::lln
{

namespace
{

/// Under low-power listening, a frame's last repeat comes within this many check intervals.
constexpr double REPEAT_INTERVALS = 40;

/// A field as an attribute, times `factor`.
DoubleValue
Number(const Record& record, const std::string& key, double factor = 1)
{
    return {record.GetNumber(key) * factor};
}

DoubleValue
MaxLossDb(const Record& radio)
{
    return {radio.GetNumber("tx_power") - radio.GetNumber("cutoff")};
}

NodeContainer
NodesOf(const NetDeviceContainer& radios)
{
    NodeContainer nodes;
    std::for_each(radios.Begin(), radios.End(), [&](auto radio) { nodes.Add(radio->GetNode()); });
    return nodes;
}

void
PlaceNodes(const Plan& plan, const NodeContainer& nodes)
{
    for (const Record& record : plan.All("waypoint"))
    {
        const auto node = record.GetNode("node", nodes);
        if (!node->GetObject<MobilityModel>())
        {
            node->AggregateObject(
                CreateObjectWithAttributes<WaypointMobilityModel>("LazyNotify",
                                                                  BooleanValue(true)));
        }
        node->GetObject<WaypointMobilityModel>()->AddWaypoint(
            {record.GetTime("at"), record.GetPosition()});
    }
    for (uint32_t i = 0; i < nodes.GetN(); ++i)
    {
        if (!nodes.Get(i)->GetObject<MobilityModel>())
        {
            const auto mobility = CreateObject<ConstantPositionMobilityModel>();
            mobility->SetPosition(plan.All("node")[i].GetPosition());
            nodes.Get(i)->AggregateObject(mobility);
        }
    }
}

void
ChooseModel(RadioHelper& helper, const Plan& plan, const NodeContainer& nodes)
{
    const Record& radio = plan.One("radio");
    if (radio.GetText("model") == "unit-disk")
    {
        helper.SetModel("ns3::lln::UnitDiskModel",
                        "Range",
                        Number(radio, "range"),
                        "InterferenceRange",
                        Number(radio, "interference_range"),
                        "SuccessTx",
                        Number(radio, "success_tx"),
                        "SuccessRx",
                        Number(radio, "success_rx"));
    }
    else if (radio.GetText("model") == "trace")
    {
        const auto model =
            CreateObjectWithAttributes<TraceModel>("Capture",
                                                   BooleanValue(radio.GetFlag("capture")));
        for (const Record& link : plan.All("link"))
        {
            model->AddLink(link.GetTime("at"),
                           link.GetNode("from", nodes)->GetId(),
                           link.GetNode("to", nodes)->GetId(),
                           link.GetNumber("pdr"),
                           link.GetNumber("rssi"));
        }
        DynamicCast<NeighbourChannel>(helper.GetChannel())->SetModel(model);
    }
    else
    {
        helper.SetModel("ns3::lln::LogDistanceModel",
                        "Exponent",
                        Number(radio, "exponent"),
                        "ReferenceLoss",
                        Number(radio, "reference_loss"),
                        "Shadowing",
                        Number(radio, "shadowing"));
        helper.GetChannel()->SetAttribute("MaxLossDb", MaxLossDb(radio));
    }
}

/// ns-3's own channel, with the loss and the delay that the plan's NeighbourChannel has.
Ptr<SpectrumChannel>
MakeStockChannel(const Record& radio)
{
    const auto channel =
        CreateObjectWithAttributes<SingleModelSpectrumChannel>("MaxLossDb", MaxLossDb(radio));
    channel->AddPropagationLossModel(CreateObjectWithAttributes<LogDistancePropagationLossModel>(
        "Exponent",
        Number(radio, "exponent"),
        "ReferenceLoss",
        Number(radio, "reference_loss")));
    channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
    return channel;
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

void
SetUpLpl(Link& link, const Record& mac, const Record& radio)
{
    Mac& lpl = *link.GetMac();
    lpl.SetAttribute("CheckRate", Number(mac, "check_rate"));
    lpl.SetAttribute("PhaseLock", BooleanValue(mac.GetFlag("phase_lock")));
    lpl.SetAttribute("MaxBackoffs", UintegerValue(mac.GetCount("max_backoffs")));
    lpl.SetAttribute("MaxRetries", UintegerValue(mac.GetCount("max_retries")));
    if (mac.Has("cca_threshold"))
    {
        lpl.SetAttribute("CcaThreshold", Number(mac, "cca_threshold"));
    }
    else if (radio.Has("sensitivity"))
    {
        lpl.SetAttribute("CcaThreshold", Number(radio, "sensitivity"));
    }
    const double window = std::max(5.0, REPEAT_INTERVALS / mac.GetNumber("check_rate"));
    link.SetAttribute("DuplicateWindow", TimeValue(Seconds(window)));
}

} // namespace

WorldHelper::WorldHelper(const Plan& plan)
    : m_nodes(plan.All("node").size())
{
    PlaceNodes(plan, m_nodes);
    const Record& radio = plan.One("radio");
    const Record& mac = plan.One("mac");
    const bool lpl = mac.GetText("kind") == "lpl";
    RadioHelper helper;
    ChooseModel(helper, plan, m_nodes);
    m_paths = DynamicCast<NeighbourChannel>(helper.GetChannel());
    if (radio.Has("stock_channel") && radio.GetFlag("stock_channel"))
    {
        helper.SetChannel(MakeStockChannel(radio));
    }
    helper.SetMac(lpl ? "ns3::lln::LplMac" : "ns3::lln::CsmaMac");
    helper.SetLinkAttribute("QueueSize", UintegerValue(mac.GetCount("queue")));
    helper.SetLinkAttribute("ControlReserve", UintegerValue(mac.GetCount("control_reserve")));
    m_radios = helper.Install(m_nodes);
    for (auto device = m_radios.Begin(); device != m_radios.End(); ++device)
    {
        const auto link = (*device)->GetObject<Link>();
        m_paths->AddRx(link->GetDevice()->GetPhy());
        SetUpPhy(*link->GetDevice()->GetPhy(), radio);
        lpl ? SetUpLpl(*link, mac, radio) : SetUpCsma(*link->GetDevice(), mac);
    }
    for (const Record& sink : plan.All("sink"))
    {
        m_sinks.Add(sink.GetNode("node", m_nodes));
        if (lpl && mac.GetFlag("sink_awake"))
        {
            m_radios.Get(sink.GetCount("node"))
                ->GetObject<Link>()
                ->GetMac()
                ->SetAttribute("AlwaysOn", BooleanValue(true));
        }
    }
}

const NodeContainer&
WorldHelper::GetNodes() const
{
    return m_nodes;
}

const NodeContainer&
WorldHelper::GetSinks() const
{
    return m_sinks;
}

const NetDeviceContainer&
WorldHelper::GetRadios() const
{
    return m_radios;
}

Ptr<NeighbourChannel>
WorldHelper::GetPaths() const
{
    return m_paths;
}

void
WorldHelper::InstallEnergy(const Plan& plan, const NetDeviceContainer& radios)
{
    const Record& energy = plan.One("energy");
    EnergyHelper helper;
    if (energy.GetText("model") == "first-order")
    {
        helper.SetModel("ns3::lln::FirstOrderEnergyModel",
                        "ElectronicsJ",
                        Number(energy, "electronics", 1e-9),
                        "AmplifierJ",
                        Number(energy, "amplifier", 1e-12),
                        "MultipathJ",
                        Number(energy, "multipath", 1e-12),
                        "BroadcastRange",
                        Number(energy, "broadcast_range"),
                        "Overhearing",
                        BooleanValue(energy.GetFlag("overhearing")));
    }
    else
    {
        helper.SetModel("ns3::lln::RadioEnergyModel",
                        "Voltage",
                        Number(energy, "voltage"),
                        "TxCurrentA",
                        Number(energy, "tx_current", 1e-3),
                        "RxCurrentA",
                        Number(energy, "rx_current", 1e-3),
                        "ListenCurrentA",
                        Number(energy, "listen_current", 1e-3),
                        "SleepCurrentA",
                        Number(energy, "sleep_current", 1e-3));
    }
    for (uint32_t i = 0; i < radios.GetN(); ++i)
    {
        const bool sink = std::ranges::any_of(plan.All("sink"), [i](const Record& record) {
            return record.GetCount("node") == i;
        });
        const bool battery = energy.Has("battery") && (!sink || energy.GetFlag("sink_battery"));
        helper.SetBattery(battery ? std::optional(energy.GetNumber("battery")) : std::nullopt);
        helper.Install(radios.Get(i));
    }
}

void
WorldHelper::ScheduleEvents(const Plan& plan,
                            const NetDeviceContainer& radios,
                            PowerSwitch setPower)
{
    if (!setPower)
    {
        setPower = [](Ptr<Node> node, bool on) {
            const auto router = ProtocolHelper::GetRouter(node);
            on ? router->Start() : router->Stop();
        };
    }
    const NodeContainer nodes = NodesOf(radios);
    for (const Record& event : plan.All("event"))
    {
        const auto node = event.GetNode("node", nodes);
        Simulator::ScheduleWithContext(node->GetId(), event.GetTime("at"), [event, setPower, node] {
            const std::string& action = event.GetText("action");
            action == "move" ? node->GetObject<MobilityModel>()->SetPosition(event.GetPosition())
                             : setPower(node, action == "recover");
        });
    }
    for (const Record& cut : plan.All("cut"))
    {
        const auto channel = DynamicCast<NeighbourChannel>(radios.Get(0)->GetChannel());
        if (!channel)
        {
            Fail("ns-3's own channel cannot cut a link; turn radio.stock_channel off");
        }
        const uint32_t a = cut.GetNode("a", nodes)->GetId();
        const uint32_t b = cut.GetNode("b", nodes)->GetId();
        Simulator::Schedule(cut.GetTime("at"), &NeighbourChannel::Cut, channel, a, b);
        if (cut.Has("until"))
        {
            Simulator::Schedule(cut.GetTime("until"), &NeighbourChannel::Mend, channel, a, b);
        }
    }
}

} // namespace ns3::lln
