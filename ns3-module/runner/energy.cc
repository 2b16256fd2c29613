// SPDX-License-Identifier: GPL-2.0-only

// The energy and duty cycle of every run, and the deaths of nodes that have batteries.

#include "extension.h"

#include "ns3/boolean.h"
#include "ns3/lln-energy-model.h"
#include "ns3/lln-world-helper.h"

namespace ns3::lln::runner
{

namespace
{

class Energy : public Extension
{
  public:
    explicit Energy(const Run& run)
        : m_run(run)
    {
        WorldHelper::InstallEnergy(run.plan, run.world.radios);
        for (uint32_t i = 0; i < run.world.nodes.GetN(); ++i)
        {
            ModelOf(i)->SetPowerSwitch([&stack = run.stack, node = run.world.nodes.Get(i)](
                                           bool on) { stack.SetPower(node, on); });
        }
    }

    void Finish() override
    {
        const Record& energy = m_run.plan.One("energy");
        std::vector<double> deaths;
        for (uint32_t node = 0; node < m_run.world.nodes.GetN(); ++node)
        {
            const auto model = ModelOf(node);
            WriteNode(node, *model);
            if (energy.Has("battery"))
            {
                m_run.recorder.Describe(node, "battery_left", model->GetCharge());
            }
            if (const auto death = model->GetDeathTime())
            {
                deaths.push_back(death->GetSeconds());
                m_run.recorder.Describe(node, "died_s", deaths.back());
            }
        }
        if (energy.Has("battery"))
        {
            std::ranges::sort(deaths);
            const auto timeOf = [&](std::size_t count) {
                return count > 0 && count <= deaths.size() ? std::optional(deaths[count - 1])
                                                           : std::nullopt;
            };
            const uint32_t onMains = energy.GetFlag("sink_battery") ? 0 : m_run.world.sinks.GetN();
            m_run.recorder.Note("dead_nodes", deaths.size());
            m_run.recorder.Note("first_death_s", timeOf(1));
            m_run.recorder.Note("half_dead_s",
                                timeOf((m_run.world.nodes.GetN() - onMains + 1) / 2));
        }
    }

  private:
    Ptr<RadioEnergyModel> ModelOf(uint32_t node) const
    {
        return m_run.world.radios.Get(node)->GetObject<RadioEnergyModel>();
    }

    void WriteNode(uint32_t node, const RadioEnergyModel& model)
    {
        Recorder& recorder = m_run.recorder;
        recorder.Count(node, "energy_j", model.GetTotalEnergyConsumption());
        // A sink that is kept awake would swamp the mean of the radios that sleep.
        BooleanValue keptAwake(false);
        model.GetObject<Link>()->GetMac()->GetAttributeFailSafe("AlwaysOn", keptAwake);
        if (const auto duty = model.GetDutyCycle())
        {
            keptAwake ? recorder.Describe(node, "duty_cycle", *duty)
                      : recorder.Average(node, "duty_cycle", *duty);
        }
        recorder.Describe(node, "lifetime_s", model.GetLifetime().GetSeconds());
        recorder.Describe(node, "sleep_s", model.GetTimeIn(RadioEnergyModel::SLEEP).GetSeconds());
        recorder.Describe(node, "listen_s", model.GetTimeIn(RadioEnergyModel::LISTEN).GetSeconds());
        recorder.Describe(node, "rx_s", model.GetTimeIn(RadioEnergyModel::RX).GetSeconds());
        recorder.Describe(node, "tx_s", model.GetTimeIn(RadioEnergyModel::TX).GetSeconds());
    }

    Run m_run;
};

const bool g_registered [[maybe_unused]] =
    Extension::Register("energy", [](const auto& run) { return std::make_unique<Energy>(run); });

} // namespace

} // namespace ns3::lln::runner
