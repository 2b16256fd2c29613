// SPDX-License-Identifier: GPL-2.0-only

#include "lln-energy-model.h"

#include "lln-fail.h"
#include "lln-neighbour-channel.h"

#include "ns3/double.h"
#include "ns3/simulator.h"

namespace ns3::lln
{

namespace
{

/// BasicEnergySource rounds to 1 nJ and aborts if overdrawn, so a source is empty at this.
constexpr double EMPTY_J = 1e-8;
/// A source that lasts longer than this is looked at again half way, or within a day.
constexpr double SHORT_S = 1e-3;
constexpr double DAY_S = 86400;

} // namespace

NS_OBJECT_ENSURE_REGISTERED(RadioEnergyModel);

TypeId
RadioEnergyModel::GetTypeId()
{
    static TypeId tid = TypeId("ns3::lln::RadioEnergyModel")
                            .SetParent<energy::DeviceEnergyModel>()
                            .SetGroupName("Lln")
                            .AddConstructor<RadioEnergyModel>()
                            .AddAttribute("Voltage",
                                          "The supply voltage, unless a source gives one.",
                                          DoubleValue(3),
                                          MakeDoubleAccessor(&RadioEnergyModel::m_voltage),
                                          MakeDoubleChecker<double>(0.1))
                            .AddAttribute("TxCurrentA",
                                          "The current while a frame is sent.",
                                          DoubleValue(0.0174),
                                          MakeDoubleAccessor(&RadioEnergyModel::m_txCurrentA),
                                          MakeDoubleChecker<double>(0))
                            .AddAttribute("RxCurrentA",
                                          "The current while a frame is received.",
                                          DoubleValue(0.0188),
                                          MakeDoubleAccessor(&RadioEnergyModel::m_rxCurrentA),
                                          MakeDoubleChecker<double>(0))
                            .AddAttribute("ListenCurrentA",
                                          "The current while the radio is on with no frame.",
                                          DoubleValue(0.0188),
                                          MakeDoubleAccessor(&RadioEnergyModel::m_listenCurrentA),
                                          MakeDoubleChecker<double>(0))
                            .AddAttribute("SleepCurrentA",
                                          "The current while the radio sleeps.",
                                          DoubleValue(0.00002),
                                          MakeDoubleAccessor(&RadioEnergyModel::m_sleepCurrentA),
                                          MakeDoubleChecker<double>(0));
    return tid;
}

void
RadioEnergyModel::Attach(Ptr<Link> link)
{
    const auto mac = DynamicCast<MeteredMac>(link->GetMac());
    if (!mac || link->GetObject<RadioEnergyModel>())
    {
        Fail("a radio takes one energy model, and its MAC must be a MeteredMac");
    }
    link->AggregateObject(this);
    m_node = link->GetDevice()->GetNode()->GetId();
    m_phy = link->GetDevice()->GetPhy();
    m_since = Simulator::Now();
    mac->TraceConnectWithoutContext("Power", MakeCallback(&RadioEnergyModel::OnPower, this));
    link->GetDevice()->GetPhy()->TraceConnectWithoutContext(
        "TrxState",
        MakeCallback(&RadioEnergyModel::OnPhyState, this));
    OnPower(mac->GetPower());
}

void
RadioEnergyModel::DoDispose()
{
    m_watch.Cancel();
    m_source = nullptr;
    m_phy = nullptr;
    m_setPower.Nullify();
    DeviceEnergyModel::DoDispose();
}

void
RadioEnergyModel::SetEnergySource(Ptr<energy::EnergySource> source)
{
    m_source = source;
}

void
RadioEnergyModel::SetPowerSwitch(Callback<void, bool> setPower)
{
    m_setPower = setPower;
}

void
RadioEnergyModel::OnPower(RadioPower power)
{
    if (m_power == RadioPower::OFF)
    {
        m_booted = Simulator::Now();
    }
    else if (power == RadioPower::OFF)
    {
        m_lifetime = GetLifetime();
    }
    m_power = power;
    Update();
    if (m_empty && power != RadioPower::OFF)
    {
        Switch(false);
    }
}

void
RadioEnergyModel::OnPhyState(Time, lrwpan::PhyEnumeration, lrwpan::PhyEnumeration after)
{
    m_phyState = after;
    Update();
}

void
RadioEnergyModel::Update()
{
    ChangeState(m_power == RadioPower::OFF                        ? OFF
                : m_power == RadioPower::ASLEEP                   ? SLEEP
                : m_phyState == lrwpan::IEEE_802_15_4_PHY_BUSY_TX ? TX
                : m_phyState == lrwpan::IEEE_802_15_4_PHY_BUSY_RX ? RX
                                                                  : LISTEN);
}

void
RadioEnergyModel::ChangeState(int state)
{
    const Time now = Simulator::Now();
    m_times[m_state] += now - m_since;
    m_state = static_cast<State>(state);
    m_joules = GetMetered();
    m_since = now;
    const double watts = m_state == OFF || m_empty ? 0 : GetPowerIn(m_state);
    if (watts == m_watts)
    {
        return;
    }
    if (m_source)
    {
        // At the old current. The source may call HandleEnergyDepletion().
        m_source->UpdateEnergySource();
    }
    m_watts = m_empty ? 0 : watts;
    WatchSource();
}

void
RadioEnergyModel::WatchSource()
{
    if (!m_source || m_empty || m_watts == 0)
    {
        return;
    }
    const double left = (m_source->GetRemainingEnergy() - EMPTY_J) / m_watts;
    if (left < 2e-9)
    {
        return HandleEnergyDepletion();
    }
    if (m_watch.IsPending() && Simulator::GetDelayLeft(m_watch).GetSeconds() <= left)
    {
        return;
    }
    m_watch.Remove();
    const double wait = left < SHORT_S ? left : std::min(left / 2, DAY_S);
    m_watch = Simulator::Schedule(NanoSeconds(static_cast<int64_t>(wait * 1e9)),
                                  &RadioEnergyModel::WatchSource,
                                  this);
}

void
RadioEnergyModel::Switch(bool on)
{
    // In an event of its own: the caller may be the PHY, in the middle of changing its state.
    Simulator::ScheduleWithContext(m_node, Time(), [self = Ptr<RadioEnergyModel>(this), on] {
        if (!self->m_setPower.IsNull())
        {
            self->m_setPower(on);
        }
    });
}

void
RadioEnergyModel::HandleEnergyDepletion()
{
    if (!std::exchange(m_empty, true))
    {
        m_death = m_death.value_or(Simulator::Now());
        m_times[m_state] += Simulator::Now() - m_since;
        m_joules = GetMetered();
        m_since = Simulator::Now();
        m_watts = 0;
        Switch(false);
    }
}

void
RadioEnergyModel::HandleEnergyRecharged()
{
    if (std::exchange(m_empty, false))
    {
        Switch(true);
    }
}

void
RadioEnergyModel::HandleEnergyChanged()
{
}

double
RadioEnergyModel::GetVoltage() const
{
    return m_source ? m_source->GetSupplyVoltage() : m_voltage;
}

double
RadioEnergyModel::GetPowerIn(State state) const
{
    return GetVoltage() *
           std::array{0.0, m_sleepCurrentA, m_listenCurrentA, m_rxCurrentA, m_txCurrentA}[state];
}

double
RadioEnergyModel::DoGetCurrentA() const
{
    return m_watts == 0 ? 0 : m_watts / GetVoltage();
}

double
RadioEnergyModel::GetMetered() const
{
    return m_joules + m_watts * 1e-9 * (Simulator::Now() - m_since).GetNanoSeconds();
}

Time
RadioEnergyModel::GetOverheard() const
{
    return m_phy ? NeighbourChannel::GetOverheard(m_phy) : Time();
}

double
RadioEnergyModel::GetTotalEnergyConsumption() const
{
    const double extra = (GetPowerIn(RX) - GetPowerIn(LISTEN)) * GetOverheard().GetSeconds();
    if (extra != 0 && m_source)
    {
        Fail("the battery of node " + std::to_string(m_node) +
             " was not charged for overheard frames; leave CsmaMac::Overhear on");
    }
    return GetMetered() + extra;
}

Time
RadioEnergyModel::GetTimeIn(State state) const
{
    const Time overheard = state == RX       ? GetOverheard()
                           : state == LISTEN ? Time() - GetOverheard()
                                             : Time();
    return m_times[state] + overheard + (state == m_state ? Simulator::Now() - m_since : Time());
}

Time
RadioEnergyModel::GetLifetime() const
{
    return m_lifetime + (m_power == RadioPower::OFF ? Time() : Simulator::Now() - m_booted);
}

std::optional<double>
RadioEnergyModel::GetDutyCycle() const
{
    if (GetLifetime().IsZero())
    {
        return std::nullopt;
    }
    return 1 - GetTimeIn(SLEEP).GetSeconds() / GetLifetime().GetSeconds();
}

std::optional<Time>
RadioEnergyModel::GetDeathTime() const
{
    return m_death;
}

double
RadioEnergyModel::GetCharge() const
{
    return m_empty ? 0 : m_source ? std::clamp(m_source->GetEnergyFraction(), 0.0, 1.0) : 1;
}

} // namespace ns3::lln
