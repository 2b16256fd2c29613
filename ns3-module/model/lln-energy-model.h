// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_ENERGY_MODEL_H
#define LLN_ENERGY_MODEL_H

#include "lln-link.h"
#include "lln-radio-power.h"

#include "ns3/device-energy-model.h"
#include "ns3/energy-source.h"
#include "ns3/lr-wpan-phy.h"

#include <array>
#include <optional>

namespace ns3::lln
{

/**
 * The energy of a Link's radio, by its state; the currents default to the CC2420's. It works on
 * any of ns-3's energy sources, or on none, and is aggregated to the radio's device.
 */
class RadioEnergyModel : public energy::DeviceEnergyModel
{
  public:
    /// What the radio is doing.
    enum State
    {
        OFF,    ///< The node has no power.
        SLEEP,  ///< The radio sleeps.
        LISTEN, ///< It is on with no frame, or starting, or turning round.
        RX,     ///< It is receiving a frame.
        TX,     ///< It is sending a frame.
    };

    static TypeId GetTypeId();

    /// Starts to meter a radio.
    virtual void Attach(Ptr<Link> link);
    /// Names what cuts the node's power when the source is empty, and restores it if recharged.
    void SetPowerSwitch(Callback<void, bool> setPower);

    /// How long the radio has been in a state.
    Time GetTimeIn(State state) const;
    /// How long the node has had power.
    Time GetLifetime() const;
    /// The share of its lifetime in which the radio was awake; none if it has had no power.
    std::optional<double> GetDutyCycle() const;
    /// When the source first ran out, if it has.
    std::optional<Time> GetDeathTime() const;
    /// The charge left, from 0 to 1; 1 without a source.
    double GetCharge() const;

    void SetEnergySource(Ptr<energy::EnergySource> source) override;
    double GetTotalEnergyConsumption() const override;
    void ChangeState(int state) override;
    void HandleEnergyDepletion() override;
    void HandleEnergyRecharged() override;
    void HandleEnergyChanged() override;

  protected:
    /// What the radio draws in a state other than OFF, in watts.
    virtual double GetPowerIn(State state) const;
    /// Settles the account up to now, and asks GetPowerIn() again.
    void Update();
    void DoDispose() override;

  private:
    double DoGetCurrentA() const override;
    double GetVoltage() const;
    /// The energy by the states that the PHY has reported.
    double GetMetered() const;
    /// For how long the PHY reported listening while a frame for another node kept the radio busy.
    Time GetOverheard() const;
    void OnPower(RadioPower power);
    void OnPhyState(Time now, lrwpan::PhyEnumeration before, lrwpan::PhyEnumeration after);
    /// Makes sure of a look at the source by the time that it runs out.
    void WatchSource();
    void Switch(bool on);

    double m_voltage;
    double m_txCurrentA;
    double m_rxCurrentA;
    double m_listenCurrentA;
    double m_sleepCurrentA;
    Ptr<energy::EnergySource> m_source;
    Ptr<lrwpan::LrWpanPhy> m_phy;
    Callback<void, bool> m_setPower;
    uint32_t m_node{0};
    RadioPower m_power{RadioPower::OFF};
    lrwpan::PhyEnumeration m_phyState{lrwpan::IEEE_802_15_4_PHY_TRX_OFF};
    State m_state{OFF};
    double m_watts{0};
    Time m_since; ///< When the account was last settled.
    double m_joules{0};
    std::array<Time, TX + 1> m_times;
    Time m_lifetime; ///< Of the lives that are over.
    Time m_booted;
    bool m_empty{false};
    std::optional<Time> m_death;
    EventId m_watch;
};

} // namespace ns3::lln

#endif // LLN_ENERGY_MODEL_H
