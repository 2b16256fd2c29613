// SPDX-License-Identifier: GPL-2.0-only

// Keeping signals back from a radio changes nothing that it does.

#include "lln-test-support.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/lln-energy-helper.h"
#include "ns3/lln-neighbour-channel.h"
#include "ns3/lln-radio-helper.h"
#include "ns3/lr-wpan-phy.h"
#include "ns3/lr-wpan-spectrum-signal-parameters.h"
#include "ns3/simulator.h"
#include "ns3/spectrum-value.h"

#include <sstream>

namespace ns3::lln::test
{
namespace
{

/// A PHY that locks on after the preamble, as in 3.48, traces only frames that find it listening.
template <typename Frame>
constexpr bool TRACES_ALL = !requires(Frame frame) { frame.preambleDuration; };

/// What happened under a load.
struct Story
{
    std::string text; ///< Every reception and outcome, and each radio's time in RX.
    uint64_t receptions{0};
    uint64_t missed{0}; ///< The calls of PhyRxDrop.
    uint64_t events{0};
};

/// A busy grid with unicasts, broadcasts and reboots. Watching PhyRxDrop lets no signal wait.
Story
Tell(const RadioHelper& helper, bool watched)
{
    constexpr uint32_t SIDE = 6;
    std::vector<Vector> places;
    for (uint32_t i = 0; i < SIDE * SIDE; ++i)
    {
        places.emplace_back(60.0 * (i % SIDE), 60.0 * (i / SIDE), 0);
    }
    const auto radios = helper.Install(NodesAt(places));
    int64_t stream = helper.GetChannel()->AssignStreams(0);
    stream += RadioHelper::AssignStreams(radios, stream);
    EnergyHelper().Install(radios);

    Story story;
    std::vector<std::ostringstream> lines(radios.GetN());
    const auto linkOf = [&](uint32_t i) { return radios.Get(i)->GetObject<Link>(); };
    for (uint32_t i = 0; i < radios.GetN(); ++i)
    {
        linkOf(i)->SetReceiver([&, i](const Mac::Reception& frame) {
            ++story.receptions;
            lines[i] << Simulator::Now() << frame.from << +frame.signal.lqi;
        });
        if (watched)
        {
            linkOf(i)->GetDevice()->GetPhy()->TraceConnectWithoutContext(
                "PhyRxDrop",
                Callback<void, Ptr<const Packet>>([&](auto) { ++story.missed; }));
        }
    }
    const auto random = CreateObject<UniformRandomVariable>();
    random->SetStream(stream);
    for (int step = 0; step < 600; ++step)
    {
        RunFor(random->GetValue(0, 0.008));
        const uint32_t from = random->GetInteger(0, radios.GetN() - 2);
        const auto to = step % 5 == 0 ? Mac16Address::GetBroadcast() : Mac16Address(from + 2);
        linkOf(from)->PowerOn();
        linkOf(from)->Send(Create<Packet>(random->GetInteger(1, 110)), to, [&, from](auto outcome) {
            lines[from] << Simulator::Now() << int(outcome.status) << +outcome.attempts;
        });
        if (step % 20 == 0)
        {
            linkOf(random->GetInteger(0, radios.GetN() - 1))->PowerOff();
        }
    }
    for (uint32_t i = 0; i < radios.GetN(); ++i)
    {
        const auto meter = radios.Get(i)->GetObject<RadioEnergyModel>();
        lines[i] << meter->GetTimeIn(RadioEnergyModel::RX)
                 << meter->GetTimeIn(RadioEnergyModel::LISTEN);
        story.text += lines[i].str() + '\n';
    }
    story.events = Simulator::GetEventCount();
    Simulator::Destroy();
    return story;
}

LLN_TEST("air", EveryRadioDoesTheSameWithFewerEvents)
{
    for (const bool disk : {false, true})
    {
        for (const bool asleep : {false, true})
        {
            const auto make = [&] {
                RadioHelper helper;
                if (disk)
                {
                    helper.SetModel("ns3::lln::UnitDiskModel",
                                    "Range",
                                    DoubleValue(90),
                                    "InterferenceRange",
                                    DoubleValue(130),
                                    "SuccessRx",
                                    DoubleValue(0.7));
                }
                asleep ? helper.SetMac("ns3::lln::LplMac")
                       : helper.SetMac("ns3::lln::CsmaMac", "Overhear", BooleanValue(false));
                return helper;
            };
            const Story eager = Tell(make(), true);
            const Story lazy = Tell(make(), false);
            NS_TEST_EXPECT_MSG_EQ((lazy.text == eager.text),
                                  true,
                                  "unit disk " << disk << ", asleep " << asleep);
            LLN_EXPECT(eager.receptions > 20);
            const uint64_t least = TRACES_ALL<lrwpan::LrWpanSpectrumSignalParameters> ? 1000 : 0;
            NS_TEST_EXPECT_MSG_GT(eager.missed,
                                  least,
                                  "unit disk " << disk << ", asleep " << asleep);
            LLN_EXPECT(lazy.events < eager.events * 0.8);
        }
    }
}

/// Two radios whose frames arrive at -100 dBm.
struct Pair
{
    explicit Pair(RadioHelper helper = {})
    {
        helper.SetMac("ns3::lln::CsmaMac", "Overhear", BooleanValue(false));
        const auto radios = helper.Install(NodesInLine(2, 60));
        sender = radios.Get(0)->GetObject<Link>();
        const auto receiver = radios.Get(1)->GetObject<Link>();
        receiver->SetReceiver([this](const auto&) { ++received; });
        phy = receiver->GetDevice()->GetPhy();
    }

    /// Broadcasts a frame, and returns how many have arrived in all.
    int Send()
    {
        sender->Send(Create<Packet>(50), Mac16Address::GetBroadcast());
        RunFor(1);
        return received;
    }

    Ptr<Link> sender;
    Ptr<lrwpan::LrWpanPhy> phy;
    int received{0};
};

LLN_TEST("air", ARadioThatIsMadeMoreSensitiveHearsMore)
{
    Pair pair;
    pair.phy->SetRxSensitivity(-90);
    LLN_EXPECT_EQ(pair.Send(), 0);
    pair.phy->SetRxSensitivity(-106);
    LLN_EXPECT_EQ(pair.Send(), 1);
}

LLN_TEST("air", NoiseThatIsSetApartFromTheSensitivityCounts)
{
    Pair pair;
    const auto thermal = pair.phy->GetNoisePowerSpectralDensity();
    pair.phy->SetRxSensitivity(-90);
    pair.phy->SetNoisePowerSpectralDensity(thermal);
    LLN_EXPECT_EQ(pair.Send(), 1);
}

LLN_TEST("air", ARandomDelayIsRefused)
{
    ExpectFailure(
        [] {
            RadioHelper helper;
            helper.SetChannel(CreateObject<NeighbourChannel>());
            helper.GetChannel()->SetPropagationDelayModel(
                CreateObject<RandomPropagationDelayModel>());
            Pair(helper).Send();
        },
        "no random delay");
}

} // namespace
} // namespace ns3::lln::test
