// SPDX-License-Identifier: GPL-2.0-only

// Carries out one run of a scenario for `llnsim`: lln-runner FOLDER reads FOLDER/plan.txt, writes
// the results beside it, and prints its progress in per cent, one line each.

#include "events.h"
#include "extension.h"
#include "fingerprint.h"

#include "ns3/lln-radio-helper.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/simulator.h"

#include <iostream>

using namespace ns3;
using namespace ns3::lln;
using namespace ns3::lln::runner;

int
main(int argc, char* argv[])
{
    if (argc != 2)
    {
        std::cerr << "usage: lln-runner FOLDER | --version\n";
        return 2;
    }
    if (std::string(argv[1]) == "--version")
    {
        std::cout << LLN_NS3_VERSION << '\n' << Fingerprint() << '\n';
        return 0;
    }
    const std::filesystem::path folder(argv[1]);
    const Plan plan(folder / "plan.txt");
    OutputFile(folder / "build.txt", Fingerprint()).Finish();
    const Record& run = plan.One("run");
    RngSeedManager::SetSeed(1);
    RngSeedManager::SetRun(run.GetCount("seed"));

    const World world(plan);
    const auto ledger = CreateObject<Ledger>();
    const auto stack = Stack::Install(plan, world, ledger);
    ScheduleEvents(plan, world, *stack);
    Traffic traffic(plan, world, *stack);
    Recorder recorder(plan, world, *stack, ledger, folder);
    const Extension::Run parts{plan, world, *stack, ledger, recorder, folder};
    const auto extensions = Extension::InstallAll(parts);
    if (run.GetCount("pcap") != 0)
    {
        RadioHelper::EnablePcap(folder / "capture.pcap", world.radios);
    }

    const Time duration = run.GetTime("duration");
    for (int percent = 1; percent <= 100; ++percent)
    {
        Simulator::Schedule(duration / 100 * percent,
                            [percent] { std::cout << percent << std::endl; });
    }
    Simulator::Stop(duration);
    Simulator::Run();
    for (const auto& extension : extensions)
    {
        extension->Finish();
    }
    recorder.Finish(traffic);
    Simulator::Destroy();
    return 0;
}
