// SPDX-License-Identifier: GPL-2.0-only

// The link layer and the channel under it.

#include "lln-test-support.h"

#include "ns3/basic-energy-source-helper.h"
#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/double.h"
#include "ns3/error-model.h"
#include "ns3/lln-energy-helper.h"
#include "ns3/lln-lr-wpan-internals.h"
#include "ns3/lln-radio-helper.h"
#include "ns3/lln-tags.h"
#include "ns3/lr-wpan-csmaca.h"
#include "ns3/lr-wpan-mac-header.h"
#include "ns3/simulator.h"
#include "ns3/single-model-spectrum-channel.h"
#include "ns3/uinteger.h"

#include <numeric>

namespace ns3::lln::test
{
namespace
{

const Mac16Address ALL("ff:ff");

/// Bare links that note what they hear, finish and drop.
struct Links
{
    Links(const RadioHelper& helper, const NodeContainer& nodes)
        : heard(nodes.GetN())
    {
        const auto radios = helper.Install(nodes);
        RadioHelper::AssignStreams(radios, 0);
        for (uint32_t i = 0; i < radios.GetN(); ++i)
        {
            links.push_back(radios.Get(i)->GetObject<Link>());
            links[i]->SetReceiver(
                [this, i](const auto& reception) { heard[i].push_back(reception); });
            links[i]->TraceConnectWithoutContext(
                "Drop",
                Callback<void, Ptr<const Packet>, DropCause>(
                    [this](auto, auto cause) { drops.push_back(cause); }));
        }
        RunFor(0.01);
    }

    void Send(uint32_t from, Mac16Address to, uint32_t size = 50)
    {
        links[from]->Send(Create<Packet>(size), to, [this](const auto& outcome) {
            outcomes.push_back(outcome);
        });
    }

    /// Makes every radio send after one clear assessment, with no random wait.
    void RemoveBackoff()
    {
        for (const auto& link : links)
        {
            link->GetDevice()->GetCsmaCa()->SetMacMinBE(0);
            link->GetDevice()->GetCsmaCa()->SetMacMaxCSMABackoffs(0);
        }
    }

    std::vector<Ptr<Link>> links;
    std::vector<std::vector<Mac::Reception>> heard;
    std::vector<TxOutcome> outcomes;
    std::vector<DropCause> drops;
};

RadioHelper
Disk(double range, double interferenceRange = 0)
{
    RadioHelper helper;
    helper.SetUnitDisk(range, interferenceRange);
    return helper;
}

LLN_TEST("link", OutcomesGiveStatusAndAttemptsAndReceptionsGiveRssi)
{
    Links net(RadioHelper(), NodesAt({{0, 0, 0}, {10, 0, 0}, {1000, 0, 0}}));
    net.Send(0, Mac16Address(2), Link::MTU + 1);
    net.Send(0, Mac16Address(2), Link::MTU);
    net.Send(0, Mac16Address(3));
    RunFor(1);
    NS_TEST_ASSERT_MSG_EQ(net.outcomes.size(), 3U, "");
    LLN_EXPECT(net.outcomes[0].status == TxStatus::TOO_BIG);
    LLN_EXPECT(net.outcomes[1].status == TxStatus::SENT && net.outcomes[1].attempts == 1);
    LLN_EXPECT(net.outcomes[2].status == TxStatus::NO_ACK && net.outcomes[2].attempts == 4);
    LLN_EXPECT_NEAR(net.heard[1].at(0).signal.rssiDbm, -46.6777 - 30, 1e-6);
    LLN_EXPECT_EQ(net.links[0]->GetCounters().data.bytes, 127U + 4 * 61);
}

LLN_TEST("link", TheQueueIsBoundedAndKeepsRoomForControl)
{
    RadioHelper helper;
    helper.SetLinkAttribute("QueueSize", UintegerValue(3));
    helper.SetLinkAttribute("ControlReserve", UintegerValue(1));
    Links net(helper, NodesInLine(2, 10));
    for (int i = 0; i < 7; ++i)
    {
        const auto frame = Create<Packet>(20);
        if (i >= 5)
        {
            ControlTag::Mark(frame, "hello");
        }
        net.links[0]->Send(frame, ALL);
    }
    RunFor(1);
    const auto& counters = net.links[0]->GetCounters();
    LLN_EXPECT_EQ(counters.data.frames, 3U);
    LLN_EXPECT_EQ(counters.control.at("hello").frames, 1U);
    LLN_EXPECT_EQ(counters.queueDrops, 3U);
}

LLN_TEST("link", ARepeatAfterALostAckIsRejected)
{
    Links net(RadioHelper(), NodesInLine(2, 10));
    const auto loss = CreateObject<ReceiveListErrorModel>();
    loss->SetList({0, 1});
    net.links[0]->GetDevice()->GetPhy()->SetPostReceptionErrorModel(loss);
    net.Send(0, Mac16Address(2));
    RunFor(1);
    LLN_EXPECT_EQ(+net.outcomes.at(0).attempts, 3);
    LLN_EXPECT_EQ(net.heard[1].size(), 1U);
    LLN_EXPECT_EQ(net.links[1]->GetCounters().duplicates, 2U);
    LLN_EXPECT(net.drops.empty());
}

LLN_TEST("link", AFrameLostToAnothersAckIsReported)
{
    Links net(RadioHelper(), NodesAt({{0, 0, 0}, {5, 0, 0}, {-80, 0, 0}}));
    net.Send(1, ALL);
    RunFor(1);
    net.Send(2, ALL);
    RunFor(1);
    net.RemoveBackoff();
    for (const uint32_t node : {1, 2})
    {
        SetSequenceNumber(*net.links[node]->GetDevice()->GetMac(), 77);
        net.Send(node, Mac16Address(1));
    }
    RunFor(1);
    LLN_EXPECT(net.outcomes.at(2).status == TxStatus::SENT &&
               net.outcomes.at(3).status == TxStatus::SENT);
    LLN_EXPECT_EQ(net.heard[0].size(), 3U);
    LLN_EXPECT(net.drops == std::vector{DropCause::FALSE_ACK});
}

LLN_TEST("link", ARadioCanLosePowerAtAnyMomentAndComeBack)
{
    Links net(Disk(50), NodesInLine(2, 10));
    for (int micros = 0; micros < 12000; micros += 37)
    {
        net.Send(0, Mac16Address(2));
        net.Send(1, Mac16Address(1));
        RunFor(micros * 1e-6);
        net.links[0]->PowerOff();
        const auto before = net.links[0]->GetCounters();
        RunFor(micros % 2 == 0 ? 0.1 : 0);
        LLN_EXPECT_EQ(net.links[0]->GetCounters().data.frames +
                          net.links[0]->GetCounters().acks.frames,
                      before.data.frames + before.acks.frames);
        net.links[0]->PowerOn();
        RunFor(10);
        net.outcomes.clear();
        net.Send(0, Mac16Address(2));
        RunFor(10);
        LLN_EXPECT(net.outcomes.at(0).status == TxStatus::SENT && net.outcomes[0].attempts == 1);
    }
}

LLN_TEST("channel", TheUnitDiskEndsAtItsRangeAndItsRingDisturbs)
{
    // Node 1 hears node 0; node 2 is in node 1's ring, and hidden from node 0.
    Links net(Disk(50, 75), NodesAt({{0, 0, 0}, {50, 0, 0}, {110, 0, 0}}));
    net.RemoveBackoff();
    net.Send(0, ALL);
    RunFor(1);
    net.Send(2, ALL);
    RunFor(1);
    LLN_EXPECT_EQ(net.heard[1].size(), 1U);

    // A short frame wholly within a long one, and one that began before it.
    for (const auto& [first, second] : {std::pair{0, 2}, {2, 0}})
    {
        net.Send(first, ALL, first == 0 ? 100 : 10);
        RunFor(0.0005);
        net.Send(second, ALL, second == 0 ? 100 : 10);
        RunFor(1);
    }
    LLN_EXPECT_EQ(net.heard[1].size(), 1U);

    net.Send(2, ALL, 100);
    RunFor(0.001);
    net.Send(1, ALL);
    RunFor(0.001);
    LLN_EXPECT(net.outcomes.back().status == TxStatus::CHANNEL_BUSY);
}

LLN_TEST("channel", NeighboursFollowNodesThatAreMovedOrMove)
{
    NodeContainer nodes = NodesInLine(2, 30);
    nodes.Create(1);
    const auto driving = CreateObject<ConstantVelocityMobilityModel>();
    driving->SetPosition({0, 100, 0});
    driving->SetVelocity({0, -10, 0});
    nodes.Get(2)->AggregateObject(driving);
    Links net(Disk(50), nodes);
    for (int second = 0; second < 20; ++second)
    {
        net.Send(0, ALL);
        RunFor(1);
        if (second == 2)
        {
            nodes.Get(1)->GetObject<MobilityModel>()->SetPosition({51, 0, 0});
        }
    }
    LLN_EXPECT_EQ(net.heard[1].size(), 3U);
    LLN_EXPECT_EQ(net.heard[2].size(), 10U);
}

LLN_TEST("channel", WithoutACutOffReceptionsAreThoseOfTheStockChannel)
{
    std::vector<std::vector<std::size_t>> results;
    for (const bool stock : {true, false})
    {
        RadioHelper helper;
        helper.GetChannel()->SetAttribute("MaxLossDb", DoubleValue(1e9));
        if (stock)
        {
            helper.SetChannel(CreateObject<SingleModelSpectrumChannel>());
            helper.GetChannel()->AddPropagationLossModel(
                CreateObject<LogDistancePropagationLossModel>());
            helper.GetChannel()->SetPropagationDelayModel(
                CreateObject<ConstantSpeedPropagationDelayModel>());
        }
        Links net(helper, NodesInLine(20, 53));
        for (int frame = 0; frame < 1000; ++frame)
        {
            net.Send(frame * 7 % 20, ALL);
            RunFor(0.0007);
        }
        results.emplace_back();
        std::ranges::transform(net.heard, std::back_inserter(results.back()), std::ranges::size);
        Simulator::Destroy();
    }
    LLN_EXPECT(results[0] == results[1]);
    LLN_EXPECT(std::reduce(results[0].begin(), results[0].end()) > 1000);
}

LLN_TEST("channel", ShadowingIsSymmetricAndHasTheGivenDeviation)
{
    const auto model = CreateObjectWithAttributes<LogDistanceModel>("Shadowing", DoubleValue(6));
    model->AssignStreams(0);
    double sum = 0;
    double squares = 0;
    const int pairs = 10000;
    for (uint32_t i = 0; i < pairs; ++i)
    {
        const RadioModel::End a{i / 100, {0, 0, 0}};
        const RadioModel::End b{100 + i % 100, {10, 0, 0}};
        const double lossDb = model->GetPath(a, b)->lossDb;
        LLN_EXPECT_EQ(lossDb, model->GetPath(b, a)->lossDb);
        sum += lossDb - 76.6777;
        squares += std::pow(lossDb - 76.6777, 2);
    }
    LLN_EXPECT_NEAR(sum / pairs, 0, 0.2);
    LLN_EXPECT_NEAR(std::sqrt(squares / pairs), 6, 0.2);
}

RadioHelper
Sleepy(RadioHelper helper = Disk(50))
{
    helper.SetMac("ns3::lln::LplMac");
    return helper;
}

LLN_TEST("link", UnitDiskLosesFramesAsCoojaDoes)
{
    RadioHelper helper;
    helper.SetModel("ns3::lln::UnitDiskModel",
                    "SuccessTx",
                    DoubleValue(0.8),
                    "SuccessRx",
                    DoubleValue(0.2));
    Links net(helper, NodesAt({{0, 0, 0}, {0, 0, 0}, {25, 0, 0}, {50, 0, 0}}));
    for (int i = 0; i < 2000; ++i)
    {
        net.Send(0, ALL);
        RunFor(0.01);
    }
    LLN_EXPECT_NEAR(net.heard[1].size() / 2000.0, 0.8, 0.035);
    LLN_EXPECT_NEAR(net.heard[2].size() / 2000.0, 0.8 * 0.8, 0.035);
    LLN_EXPECT_NEAR(net.heard[3].size() / 2000.0, 0.8 * 0.2, 0.035);
}

LLN_TEST("lpl", AnIdleRadioWakesForTwoLooksEightTimesASecond)
{
    Links net(Sleepy(), NodesInLine(1, 0));
    const auto meter = EnergyHelper().Install(net.links[0]->GetDevice());
    RunFor(100);
    LLN_EXPECT_NEAR(*meter->GetDutyCycle(), 8 * 2 * (192e-6 + 128e-6), 1e-5);
}

LLN_TEST("lpl", ABroadcastOfAnyLengthReachesEveryPhaseOnce)
{
    Links net(Sleepy(), NodesInLine(6, 5));
    for (uint32_t size = 0; size <= Link::MTU; ++size)
    {
        net.Send(0, ALL, size % 2 == 0 ? size : 0);
        RunFor(0.3011);
    }
    for (uint32_t node = 1; node < 6; ++node)
    {
        LLN_EXPECT_EQ(net.heard[node].size(), Link::MTU + 1);
    }
}

LLN_TEST("lpl", AFrameTooWeakForTheStockAssessmentWakesItsAddressee)
{
    Links net(Sleepy(RadioHelper()), NodesInLine(2, 85));
    net.Send(0, Mac16Address(2));
    RunFor(1);
    LLN_EXPECT_NEAR(net.heard[1].at(0).signal.rssiDbm, -104.56, 0.01);
}

LLN_TEST("lpl", ADeadNeighbourFailsAndARebootedOneIsFoundAtItsNewPhase)
{
    Links net(Sleepy(), NodesInLine(2, 10));
    for (int life = 0; life < 10; ++life)
    {
        net.Send(0, Mac16Address(2));
        RunFor(4);
        LLN_EXPECT(net.outcomes.at(life).status == TxStatus::SENT);
        net.links[1]->PowerOff();
        net.links[1]->PowerOn();
    }
    net.links[1]->PowerOff();
    net.Send(0, Mac16Address(2));
    RunFor(4);
    LLN_EXPECT(net.outcomes.at(10).status == TxStatus::NO_ACK && net.outcomes[10].attempts == 4);
}

LLN_TEST("lpl", AnAcknowledgementOfAnotherFrameIsReportedAsALoss)
{
    // A bare PHY answers the first frame of a train that is for nobody, as if to another sender.
    Links net(Sleepy(), NodesInLine(2, 10));
    net.links[1]->PowerOff();
    const auto phy = net.links[1]->GetDevice()->GetPhy();
    const auto answer = [phy](Ptr<const Packet> frame) {
        lrwpan::LrWpanMacHeader header;
        frame->PeekHeader(header);
        const auto ack = Create<Packet>(2);
        ack->AddHeader(
            lrwpan::LrWpanMacHeader(header.LRWPAN_MAC_ACKNOWLEDGMENT, header.GetSeqNum()));
        ack->AddPacketTag(AckTag());
        phy->PlmeSetTRXStateRequest(lrwpan::IEEE_802_15_4_PHY_TX_ON);
        Simulator::Schedule(MicroSeconds(200), [=] { phy->PdDataRequest(ack->GetSize(), ack); });
    };
    net.links[0]->GetDevice()->GetPhy()->TraceConnectWithoutContext(
        "PhyTxEnd",
        Callback<void, Ptr<const Packet>>(answer));
    net.Send(0, Mac16Address(9));
    RunFor(1);
    LLN_EXPECT(net.outcomes.at(0).status == TxStatus::SENT);
    LLN_EXPECT(net.drops == std::vector{DropCause::FALSE_ACK});
}

LLN_TEST("energy", AStockSourceIsDrainedToItsOwnThreshold)
{
    const auto nodes = NodesInLine(2, 10);
    Links net(Disk(50), nodes);
    const auto source = BasicEnergySourceHelper().Install(nodes.Get(1)).Get(0);
    const auto meter = EnergyHelper().Install(net.links[1]->GetDevice(), source);
    RunFor(100);
    LLN_EXPECT_NEAR(source->GetRemainingEnergy(), 10 - 100 * 3 * 0.0188, 1e-6);
    RunFor(100);
    // 9 of its 10 J; it looks once a second.
    LLN_EXPECT_NEAR(meter->GetLifetime().GetSeconds(), 9 / (3 * 0.0188) + 0.5, 0.5);
    net.Send(0, Mac16Address(2));
    RunFor(1);
    LLN_EXPECT(net.outcomes.at(0).status == TxStatus::NO_ACK);
}

} // namespace
} // namespace ns3::lln::test
