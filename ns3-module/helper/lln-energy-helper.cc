// SPDX-License-Identifier: GPL-2.0-only

#include "lln-energy-helper.h"

#include "ns3/basic-energy-source-helper.h"
#include "ns3/double.h"
#include "ns3/lln-fail.h"
#include "ns3/lln-router.h"
#include "ns3/simulator.h"

namespace ns3::lln
{

namespace
{

Ptr<energy::EnergySource>
InstallBattery(Ptr<Node> node, double joules, const RadioEnergyModel& model)
{
    DoubleValue voltage;
    model.GetAttribute("Voltage", voltage);
    BasicEnergySourceHelper helper;
    helper.Set("BasicEnergySourceInitialEnergyJ", DoubleValue(joules));
    helper.Set("BasicEnergySupplyVoltageV", voltage);
    helper.Set("BasicEnergyLowBatteryThreshold", DoubleValue(0));
    // The model brings the source up to date whenever that matters.
    helper.Set("PeriodicEnergyUpdateInterval", TimeValue(Days(1)));
    return helper.Install(node).Get(0);
}

} // namespace

EnergyHelper::EnergyHelper()
    : m_model("ns3::lln::RadioEnergyModel")
{
}

void
EnergyHelper::SetBattery(std::optional<double> joules)
{
    if (joules && !(*joules > 0))
    {
        Fail("a battery must hold more than 0 J");
    }
    m_batteryJ = joules;
}

Ptr<RadioEnergyModel>
EnergyHelper::Install(Ptr<NetDevice> radio, Ptr<energy::EnergySource> source) const
{
    const auto link = Link::Install(radio);
    const auto node = radio->GetNode();
    const auto model = m_model.Create<RadioEnergyModel>();
    if (!source && m_batteryJ)
    {
        source = InstallBattery(node, *m_batteryJ, *model);
    }
    if (source)
    {
        model->SetEnergySource(source);
        source->AppendDeviceEnergyModel(model);
        model->SetPowerSwitch([node, link](bool on) {
            if (const auto router = node->GetObject<Router>())
            {
                return on ? router->Start() : router->Stop();
            }
            on ? link->PowerOn() : link->PowerOff();
        });
        // The protocol may be installed later.
        Simulator::ScheduleNow([node, model] {
            if (const auto router = node->GetObject<Router>())
            {
                router->SetBatteryGauge(MakeCallback(&RadioEnergyModel::GetCharge, model));
            }
        });
    }
    model->Attach(link);
    return model;
}

energy::DeviceEnergyModelContainer
EnergyHelper::Install(const NetDeviceContainer& radios) const
{
    energy::DeviceEnergyModelContainer models;
    for (auto radio = radios.Begin(); radio != radios.End(); ++radio)
    {
        models.Add(Install(*radio));
    }
    return models;
}

} // namespace ns3::lln
