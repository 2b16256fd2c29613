// SPDX-License-Identifier: GPL-2.0-only

// A burst of traffic meets L2R's congestion controller, whose steps are printed. By default a rule
// in this file is the agent; --policy=scenarios/l2r-congestion.policy.json uses a learned one.

#include "ns3/command-line.h"
#include "ns3/double.h"
#include "ns3/lln-congestion-controller.h"
#include "ns3/lln-ledger.h"
#include "ns3/lln-mesh-helper.h"
#include "ns3/lln-radio-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/simulator.h"
#include "ns3/string.h"

using namespace ns3;
using Step = lln::CongestionController::Step;

int
main(int argc, char* argv[])
{
    std::string policy;
    CommandLine command(__FILE__);
    command.AddValue("policy", "A policy file that llnsim train wrote", policy);
    command.Parse(argc, argv);

    NodeContainer nodes(12);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::UniformDiscPositionAllocator", "rho", DoubleValue(40));
    mobility.Install(nodes);
    lln::RadioHelper radio;
    radio.SetUnitDisk(50);
    lln::MeshHelper mesh("l2r");
    mesh.Set("Policy", StringValue(policy));
    NetDeviceContainer devices = mesh.Install(radio.Install(nodes));
    mesh.SetRoot(nodes.Get(0));

    auto controller = lln::CongestionController::Get();
    if (policy.empty())
    {
        controller->SetAgent([](const Step& step) { return step.arrivalRate > 4 ? 4 : 1; });
    }
    controller->TraceConnectWithoutContext(
        "Step",
        Callback<void, const Step&, uint32_t>([](const Step& step, uint32_t action) {
            std::cout << Simulator::Now().As(Time::S) << ": " << step.arrivalRate
                      << " packets/s a node, action " << action << '\n';
        }));

    for (uint32_t n = 0; n < 500; ++n)
    {
        Simulator::Schedule(Seconds(5 + n / 100.0), [=] {
            devices.Get(1 + n % 11)->Send(Create<Packet>(20), devices.Get(0)->GetAddress(), 0x88b5);
        });
    }
    auto ledger = CreateObject<lln::Ledger>();
    ledger->Watch(nodes);
    Simulator::Stop(Seconds(12));
    Simulator::Run();
    std::cout << ledger->Close();
    Simulator::Destroy();
}
