// SPDX-License-Identifier: GPL-2.0-only

// Five nodes on batteries report over a duty-cycled chain of lossy links, until the relays die.
// With --plan=FILE, from `llnsim check SCENARIO --plan`, the world is that scenario's instead.

#include "ns3/command-line.h"
#include "ns3/lln-energy-helper.h"
#include "ns3/lln-flow.h"
#include "ns3/lln-ledger.h"
#include "ns3/lln-mesh-helper.h"
#include "ns3/lln-radio-helper.h"
#include "ns3/lln-trace-model.h"
#include "ns3/lln-world-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/simulator.h"

using namespace ns3;

namespace
{

NetDeviceContainer
MakeChain()
{
    NodeContainer nodes(6);
    MobilityHelper().Install(nodes);
    auto links = CreateObject<lln::TraceModel>();
    for (uint32_t i = 1; i < nodes.GetN(); ++i)
    {
        links->AddLink(Seconds(0), i, i - 1, 0.9, -80);
        links->AddLink(Seconds(0), i - 1, i, 0.95, -78);
    }
    lln::RadioHelper radio;
    DynamicCast<lln::NeighbourChannel>(radio.GetChannel())->SetModel(links);
    radio.SetMac("ns3::lln::LplMac");
    NetDeviceContainer radios = radio.Install(nodes);

    lln::EnergyHelper energy;
    for (uint32_t i = 0; i < radios.GetN(); ++i)
    {
        energy.Install(radios.Get(i));
        energy.SetBattery(0.6); // From now on, so the sink has none.
    }
    return radios;
}

} // namespace

int
main(int argc, char* argv[])
{
    std::string path;
    CommandLine command(__FILE__);
    command.AddValue("plan", "A scenario's plan", path);
    command.Parse(argc, argv);

    const auto plan = path.empty() ? std::nullopt : std::optional<lln::Plan>(path);
    const NetDeviceContainer radios = plan ? lln::WorldHelper(*plan).GetRadios() : MakeChain();
    const NodeContainer nodes = NodeContainer::GetGlobal();
    lln::MeshHelper mesh("l2r");
    const NetDeviceContainer devices = mesh.Install(radios);
    mesh.SetRoot(nodes.Get(0));
    if (plan)
    {
        lln::WorldHelper::InstallEnergy(*plan, radios);
        lln::WorldHelper::ScheduleEvents(*plan, radios);
    }

    const lln::Flow flow{.timing = lln::Flow::Timing::POISSON, .start = Seconds(60)};
    for (uint32_t i = 1; i < nodes.GetN(); ++i)
    {
        flow.Start(i, i, 0, [from = devices.Get(i), to = devices.Get(0)->GetAddress()] {
            from->Send(Create<Packet>(30), to, 1);
        });
    }

    auto ledger = CreateObject<lln::Ledger>();
    ledger->Watch(nodes);
    Simulator::Stop(Seconds(600));
    Simulator::Run();
    std::cout << ledger->Close();
    for (uint32_t i = 0; i < radios.GetN(); ++i)
    {
        const auto model = radios.Get(i)->GetObject<lln::RadioEnergyModel>();
        std::cout << "node " << i << ": " << model->GetTotalEnergyConsumption() << " J in "
                  << model->GetLifetime().GetSeconds() << " s, awake "
                  << 100 * model->GetDutyCycle().value_or(0) << " %\n";
    }
    Simulator::Destroy();
}
