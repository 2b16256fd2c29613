// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_RADIO_POWER_H
#define LLN_RADIO_POWER_H

#include "lln-mac.h"

#include "ns3/traced-callback.h"

namespace ns3::lln
{

/// How far a radio is switched on.
enum class RadioPower
{
    OFF,    ///< The node has no power.
    ASLEEP, ///< The node is on, and the MAC has put the radio to sleep.
    AWAKE,  ///< The radio is on, or starting.
};

/// A MAC that says when its radio is on, which the PHY's state does not, for energy models.
class MeteredMac : public Mac
{
  public:
    /// The signature of the Power trace source.
    using PowerTracedCallback = void (*)(RadioPower power);

    static TypeId GetTypeId();

    /// How far the radio is switched on.
    RadioPower GetPower() const;

  protected:
    /// Notes a change.
    void SetPower(RadioPower power);

  private:
    RadioPower m_power{RadioPower::AWAKE};
    TracedCallback<RadioPower> m_powerTrace;
};

} // namespace ns3::lln

#endif // LLN_RADIO_POWER_H
