// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_ENERGY_HELPER_H
#define LLN_ENERGY_HELPER_H

#include "ns3/device-energy-model-container.h"
#include "ns3/lln-energy-model.h"
#include "ns3/net-device-container.h"
#include "ns3/object-factory.h"

namespace ns3::lln
{

/**
 * Meters radios, and gives them batteries. A node's Router reads its battery, and an empty battery
 * stops the Router or, if there is none, the Link.
 */
class EnergyHelper
{
  public:
    /// Starts with a RadioEnergyModel and no battery.
    EnergyHelper();

    /// Chooses the RadioEnergyModel by type name, with pairs of attribute name and value.
    template <typename... Args>
    void SetModel(const std::string& type, Args&&... args)
    {
        m_model = ObjectFactory(type, std::forward<Args>(args)...);
    }

    /// Gives each radio that is installed from now on a BasicEnergySource of so many joules, or
    /// none.
    void SetBattery(std::optional<double> joules);

    /// Meters a radio. It draws on `source` if that is given, instead of a battery of the helper's.
    Ptr<RadioEnergyModel> Install(Ptr<NetDevice> radio,
                                  Ptr<energy::EnergySource> source = nullptr) const;
    /// Meters several radios.
    energy::DeviceEnergyModelContainer Install(const NetDeviceContainer& radios) const;

  private:
    ObjectFactory m_model;
    std::optional<double> m_batteryJ;
};

} // namespace ns3::lln

#endif // LLN_ENERGY_HELPER_H
