// SPDX-License-Identifier: GPL-2.0-only

// Records what L2R's congestion controller does. If the plan has an agent line, `llnsim train` or
// `llnsim env` is the agent: each step is a line on standard output, and its answer one on standard
// input.

#include "extension.h"

#include "ns3/lln-congestion-controller.h"
#include "ns3/lln-fail.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/simulator.h"

#include <iomanip>
#include <iostream>

namespace ns3::lln::runner
{

namespace
{

using Step = CongestionController::Step;

void
Tell(const char* word, const Step& step)
{
    std::cout << std::setprecision(17) << word << ' ' << Simulator::Now().GetSeconds() << ' '
              << step.queueLength << ' ' << step.arrivalRate << ' ' << step.delay << ' '
              << step.reward << ' ' << step.sent << ' ' << step.delivered << ' ' << step.dropped
              << std::endl;
}

uint32_t
Ask(const Step& step)
{
    Tell("step", step);
    uint32_t action = 0;
    if (!(std::cin >> action))
    {
        Fail("the agent gave no action; a plan with an agent line reads them from standard input");
    }
    return action;
}

class CongestionControl : public Extension
{
  public:
    explicit CongestionControl(const Run& run)
        : m_recorder(run.recorder),
          m_path(run.folder / "controller.csv"),
          m_outside(!run.plan.All("agent").empty()),
          m_controller(CongestionController::Get())
    {
        m_controller->TraceConnectWithoutContext("Step",
                                                 MakeCallback(&CongestionControl::OnStep, this));
        if (m_outside)
        {
            m_controller->SetAgent(Ask);
        }
    }

    void Finish() override
    {
        if (!m_controller->IsOn())
        {
            return;
        }
        const Step last = m_controller->FinishStep();
        Write(last, "");
        m_file->Finish();
        if (m_outside)
        {
            Tell("last", last);
        }
        const auto mean = [this](double sum) {
            return m_steps > 0 ? std::optional(sum / m_steps) : std::nullopt;
        };
        m_recorder.Note("action_mean", mean(m_actions));
        m_recorder.Note("reward_mean", mean(m_reward));
        m_recorder.Note("trained_on_seed", m_controller->WasTrainedOn(RngSeedManager::GetRun()));
    }

  private:
    void OnStep(const Step& step, uint32_t action)
    {
        Write(step, std::to_string(action));
        ++m_steps;
        m_actions += action;
    }

    void Write(const Step& step, const std::string& action)
    {
        if (!m_file)
        {
            m_file.emplace(
                m_path,
                "time_s,queue_length,arrival_rate,delay_s,reward,sent,delivered,dropped,action");
        }
        *m_file << Simulator::Now().GetSeconds() << ',' << step.queueLength << ','
                << step.arrivalRate << ',' << step.delay << ',' << step.reward << ',' << step.sent
                << ',' << step.delivered << ',' << step.dropped << ',' << action << '\n';
        // The first step follows no action.
        m_reward += m_steps > 0 ? step.reward : 0;
    }

    Recorder& m_recorder;
    std::filesystem::path m_path;
    bool m_outside;
    Ptr<CongestionController> m_controller;
    std::optional<OutputFile> m_file; ///< Made at the first step.
    uint64_t m_steps{0};
    double m_actions{0};
    double m_reward{0};
};

const bool g_registered [[maybe_unused]] =
    Extension::Register("congestion-control", [](const Extension::Run& run) {
        const bool l2r = run.plan.One("protocol").GetText("name") == "l2r";
        return l2r ? std::make_unique<CongestionControl>(run) : nullptr;
    });

} // namespace

} // namespace ns3::lln::runner
