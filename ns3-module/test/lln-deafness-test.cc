// SPDX-License-Identifier: GPL-2.0-only

#include "lln-test-support.h"

#include "ns3/lln-lr-wpan-internals.h"
#include "ns3/lln-radio-helper.h"
#include "ns3/lr-wpan-error-model.h"
#include "ns3/lr-wpan-helper.h"
#include "ns3/lr-wpan-spectrum-signal-parameters.h"
#include "ns3/lr-wpan-spectrum-value-helper.h"
#include "ns3/packet-burst.h"
#include "ns3/simulator.h"
#include "ns3/spectrum-value.h"

namespace ns3::lln::test
{
namespace
{

using namespace lrwpan;

/// One radio from ns-3's own helper, cut off from its MAC so that the test can drive the PHY.
class Bench
{
  public:
    explicit Bench(bool repaired)
    {
        const auto device = m_helper.Install(NodesInLine(1, 0)).Get(0);
        if (repaired)
        {
            Link::Install(device);
        }
        phy = DynamicCast<LrWpanNetDevice>(device)->GetPhy();
        RunFor(0.01);
        phy->SetPdDataIndicationCallback({});
        phy->SetPlmeSetTRXStateConfirmCallback({});
        phy->TraceConnectWithoutContext(
            "PhyRxBegin",
            Callback<void, Ptr<const Packet>>([this](auto) { ++locked; }));
    }

    /// A frame arrives `at` microseconds from now.
    void Hear(int at, int duration, double dbm)
    {
        const auto frame = Create<LrWpanSpectrumSignalParameters>();
        frame->duration = MicroSeconds(duration);
        frame->psd = LrWpanSpectrumValueHelper().CreateTxPowerSpectralDensity(dbm, 11);
        frame->packetBurst = CreateObject<PacketBurst>();
        frame->packetBurst->AddPacket(Create<Packet>(20));
        Simulator::Schedule(MicroSeconds(at), &LrWpanPhy::StartRx, phy, frame);
    }

    /// The MAC asks for a state `at` microseconds from now.
    void Switch(int at, PhyEnumeration state)
    {
        Simulator::Schedule(MicroSeconds(at), &LrWpanPhy::PlmeSetTRXStateRequest, phy, state);
    }

    Ptr<LrWpanPhy> phy;
    int locked{0};

  private:
    LrWpanHelper m_helper;
};

LLN_TEST("deafness", AStaleFlagDeafensTheStockRadioAndNotOurs)
{
    for (const bool repaired : {false, true})
    {
        Bench bench(repaired);
        // A transmission interrupts a long frame, and the radio locks on to another before it ends.
        bench.Hear(0, 4000, -90);
        bench.Switch(300, IEEE_802_15_4_PHY_TX_ON);
        bench.Switch(900, IEEE_802_15_4_PHY_RX_ON);
        bench.Hear(1500, 1000, -50);
        // Much later, an ordinary collision corrupts a frame.
        bench.Hear(100'000, 1000, -80);
        bench.Hear(100'300, 1000, -50);
        RunFor(1);
        LLN_EXPECT_EQ(bench.locked, 3);
        LLN_EXPECT_EQ(IsDeaf(*bench.phy), !repaired);
        if (repaired)
        {
            // On 3.44 this would make the stock radio follow a null pointer.
            bench.Hear(0, 1000, -50);
            RunFor(1);
            LLN_EXPECT_EQ(bench.locked, 4);
        }
        Simulator::Destroy();
    }
}

LLN_TEST("deafness", AFrameThatEndsInTheTurnaroundLeavesOnlyTheStockRadioStuck)
{
    for (const bool repaired : {false, true})
    {
        Bench bench(repaired);
        bench.Hear(0, 1000, -60);
        bench.Switch(950, IEEE_802_15_4_PHY_TX_ON);
        RunFor(0.00105);
        LLN_EXPECT_EQ(IsDeaf(*bench.phy), !repaired);
        if (repaired)
        {
            bench.Hear(0, 1000, -60);
            RunFor(1);
            LLN_EXPECT_EQ(bench.locked, 1);
        }
        Simulator::Destroy();
    }
}

} // namespace
} // namespace ns3::lln::test
