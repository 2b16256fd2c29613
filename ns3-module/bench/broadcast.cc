// SPDX-License-Identifier: GPL-2.0-only

// The broadcast load of `tests/bench broadcast`: nodes on a grid each broadcast at random times, on
// ns-3's channel or on ours. It prints one line of figures.

#include "ns3/boolean.h"
#include "ns3/command-line.h"
#include "ns3/constant-position-mobility-model.h"
#include "ns3/double.h"
#include "ns3/lln-radio-helper.h"
#include "ns3/lr-wpan-helper.h"
#include "ns3/simulator.h"

#include <cmath>
#include <ctime>
#include <iostream>

using namespace ns3;

int
main(int argc, char* argv[])
{
    bool stock = false;
    bool overhear = false;
    double maxLossDb = 1e9;
    uint32_t count = 1000;
    uint32_t frames = 2000;
    Time span = Seconds(10);
    CommandLine options;
    options.AddValue("stock", "Whether to use the channel that LrWpanHelper sets up", stock);
    options.AddValue("overhear", "The Overhear of CsmaMac, which scenarios turn off", overhear);
    options.AddValue("cutoff", "The channel's MaxLossDb", maxLossDb);
    options.AddValue("nodes", "How many nodes there are, 50 m apart", count);
    options.AddValue("frames", "How many broadcasts of 50 bytes there are", frames);
    options.AddValue("span", "The time over which they are spread", span);
    options.Parse(argc, argv);

    const NodeContainer nodes(count);
    const auto columns = static_cast<uint32_t>(std::ceil(std::sqrt(count)));
    for (uint32_t i = 0; i < count; ++i)
    {
        const auto place = CreateObject<ConstantPositionMobilityModel>();
        place->SetPosition({50.0 * (i % columns), 50.0 * (i / columns), 0});
        nodes.Get(i)->AggregateObject(place);
    }
    LrWpanHelper theirs;
    // The helper needs a channel by the time that it is destroyed.
    theirs.Install(NodeContainer());
    lln::RadioHelper ours;
    ours.SetMac("ns3::lln::CsmaMac", "Overhear", BooleanValue(overhear));
    const auto radios = stock ? theirs.Install(nodes) : ours.Install(nodes);
    radios.Get(0)->GetChannel()->SetAttribute("MaxLossDb", DoubleValue(maxLossDb));
    // This gives the stock radios a Link too, so that both sides draw the same random numbers.
    const int64_t streams = lln::RadioHelper::AssignStreams(radios, 0);

    uint64_t received = 0;
    uint64_t digest = 0; // Of who received whose frame when, and how well, in any order.
    for (uint32_t i = 0; i < count; ++i)
    {
        radios.Get(i)->GetObject<lln::Link>()->SetReceiver([&, i](const auto& frame) {
            ++received;
            digest += (uint64_t{i} << 24 | frame.from.ConvertToInt() << 8 | frame.signal.lqi) *
                      (2 * Simulator::Now().GetTimeStep() + 1);
        });
    }
    const auto random = CreateObject<UniformRandomVariable>();
    random->SetStream(streams);
    for (uint32_t i = 0; i < frames; ++i)
    {
        const auto link = radios.Get(i % count)->GetObject<lln::Link>();
        Simulator::ScheduleWithContext(i % count, Seconds(1) + span * random->GetValue(), [link] {
            link->Send(Create<Packet>(50), Mac16Address::GetBroadcast());
        });
    }

    const std::clock_t start = std::clock();
    Simulator::Run();
    const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    std::cout << "seconds=" << seconds << " events=" << Simulator::GetEventCount()
              << " received=" << received << " digest=" << digest << '\n';
    Simulator::Destroy();
    return 0;
}
