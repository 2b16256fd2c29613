// SPDX-License-Identifier: GPL-2.0-only

#include "lln-lpl-mac.h"

#include "lln-bridge.h"
#include "lln-ffi/src/lpl_bridge.rs.h"
#include "lln-lr-wpan-internals.h"
#include "lln-neighbour-channel.h"
#include "lln-tags.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/lr-wpan-mac-header.h"
#include "ns3/lr-wpan-mac-trailer.h"
#include "ns3/node.h"
#include "ns3/simulator.h"
#include "ns3/uinteger.h"

#include <cmath>

namespace ns3::lln
{

using ffi::LplCommand;
using ffi::LplEvent;
using lrwpan::LrWpanMacHeader;

namespace
{

/// The MAC header with short addresses in one PAN, and the checksum.
constexpr uint32_t OVERHEAD = 11;

void
Seal(Ptr<Packet> frame, const LrWpanMacHeader& header)
{
    frame->AddHeader(header);
    lrwpan::LrWpanMacTrailer trailer;
    if (Node::ChecksumEnabled())
    {
        trailer.EnableFcs(true);
        trailer.SetFcs(frame);
    }
    frame->AddTrailer(trailer);
}

} // namespace

class LplMac::Engine : public std::enable_shared_from_this<Engine>
{
  public:
    explicit Engine(LplMac& mac)
        : m_mac(mac),
          m_phy(mac.m_device->GetPhy()),
          m_address(mac.m_device->GetMac()->GetShortAddress()),
          m_pan(mac.m_device->GetMac()->GetPanId()),
          m_thresholdW(std::pow(10, (mac.m_thresholdDbm - 30) / 10)),
          m_machine(ffi::new_lpl({m_address.ConvertToInt(),
                                  static_cast<uint64_t>(std::llround(1e9 / mac.m_checkRate)),
                                  mac.m_phaseLock,
                                  mac.m_alwaysOn,
                                  mac.m_maxBackoffs,
                                  mac.m_maxRetries},
                                 static_cast<uint64_t>(std::ldexp(mac.m_random->GetValue(), 63))))
    {
    }

    ~Engine()
    {
        Halt();
    }

    /// Cancels all that is pending.
    void Halt()
    {
        m_timer.Cancel();
        m_sent.Cancel();
    }

    void Transmit(Ptr<Packet> payload, Mac16Address to)
    {
        m_payload = payload;
        m_to = to;
        m_falseAck = false;
        Feed(LplEvent::Transmit, to.ConvertToInt(), payload->GetSize() + OVERHEAD);
    }

    /// The PHY has reached the state that the command needs.
    void OnReady()
    {
        const LplCommand command = std::exchange(m_waiting, LplCommand::Nothing);
        if (command == LplCommand::Assess)
        {
            m_phy->PlmeCcaRequest();
        }
        else if (command == LplCommand::SendData || command == LplCommand::SendAck)
        {
            const auto frame = command == LplCommand::SendData ? MakeData() : MakeAck();
            m_phy->PdDataRequest(frame->GetSize(), frame);
        }
    }

    void OnSent()
    {
        // The PHY confirms before it leaves BUSY_TX, and from there would skip the turnaround.
        m_sent = Simulator::ScheduleNow([this] { Feed(LplEvent::Sent); });
    }

    void OnAssessed()
    {
        const bool energy = GetAssessedPower(*m_phy) >= m_thresholdW;
        Feed(IsReceiving(*m_phy) ? LplEvent::Frame : energy ? LplEvent::Energy : LplEvent::Clear);
    }

    void OnFrameEnd()
    {
        m_rssiDbm = GetFramePowerDbm(*m_phy);
    }

    void OnFrame(Ptr<const Packet> frame, uint8_t lqi)
    {
        const auto payload = frame->Copy();
        lrwpan::LrWpanMacTrailer trailer;
        LrWpanMacHeader header;
        payload->RemoveTrailer(trailer);
        payload->RemoveHeader(header);
        if (header.IsAcknowledgment())
        {
            AckTag tag;
            m_falseAck = frame->PeekPacketTag(tag) &&
                         (tag.from != m_to.ConvertToInt() || tag.to != m_address.ConvertToInt());
            Feed(LplEvent::Ack, 0, header.GetSeqNum());
        }
        else if (header.IsData() && header.GetSrcAddrMode() == LrWpanMacHeader::SHORTADDR &&
                 header.GetDstAddrMode() == LrWpanMacHeader::SHORTADDR &&
                 header.GetDstPanId() == m_pan)
        {
            const Mac16Address to = header.GetShortDstAddr();
            const Reception reception{payload,
                                      header.GetShortSrcAddr(),
                                      to.IsBroadcast(),
                                      header.GetSeqNum(),
                                      {m_rssiDbm, lqi}};
            m_lastSender = reception.from;
            Feed(LplEvent::Data, to.ConvertToInt(), reception.sequence, &reception);
        }
    }

    /// Gives the state machine an input, and carries out its answer.
    void Feed(LplEvent event,
              uint16_t to = 0,
              uint8_t number = 0,
              const Reception* reception = nullptr)
    {
        // The client may cut the power.
        const auto alive = shared_from_this();
        const Time now = Simulator::Now();
        const ffi::LplInput input{event, static_cast<uint64_t>(now.GetNanoSeconds()), to, number};
        const ffi::LplStep step = OrFail([&] { return m_machine->handle(input); });
        SetTimer(step.has_deadline ? std::max(NanoSeconds(step.deadline_ns), now) : Time::Max());
        if (step.command != LplCommand::Nothing)
        {
            Obey(step.command, step.sequence);
        }
        if (step.finished)
        {
            const auto status = static_cast<TxStatus>(step.status);
            m_payload = nullptr;
            m_mac.m_client->Finished(status,
                                     step.trains,
                                     status == TxStatus::SENT && !m_to.IsBroadcast() && m_falseAck);
        }
        if (step.deliver)
        {
            m_mac.m_client->Received(*reception);
        }
    }

  private:
    /// Leaves a timer that is right already: each new one stays in ns-3's queue until its time.
    void SetTimer(const Time& deadline)
    {
        if (std::exchange(m_deadline, deadline) == deadline)
        {
            return;
        }
        m_timer.Cancel();
        if (deadline != Time::Max())
        {
            m_timer = Simulator::Schedule(deadline - Simulator::Now(), [this] {
                m_deadline = Time::Max();
                Feed(LplEvent::Deadline);
            });
        }
    }

    void Obey(LplCommand command, uint8_t sequence)
    {
        m_waiting = command;
        m_sequence = sequence;
        m_phy->CcaCancel();
        const bool sleep = command == LplCommand::Sleep;
        const bool send = command == LplCommand::SendData || command == LplCommand::SendAck;
        m_mac.Switch(sleep ? RadioPower::ASLEEP : RadioPower::AWAKE);
        m_phy->PlmeSetTRXStateRequest(sleep  ? lrwpan::IEEE_802_15_4_PHY_FORCE_TRX_OFF
                                      : send ? lrwpan::IEEE_802_15_4_PHY_TX_ON
                                             : lrwpan::IEEE_802_15_4_PHY_RX_ON);
    }

    Ptr<Packet> MakeData() const
    {
        LrWpanMacHeader header(LrWpanMacHeader::LRWPAN_MAC_DATA, m_sequence);
        header.SetSrcAddrMode(LrWpanMacHeader::SHORTADDR);
        header.SetDstAddrMode(LrWpanMacHeader::SHORTADDR);
        header.SetSrcAddrFields(m_pan, m_address);
        header.SetDstAddrFields(m_pan, m_to);
        header.SetPanIdComp();
        header.SetSecDisable();
        m_to.IsBroadcast() ? header.SetNoAckReq() : header.SetAckReq();
        const auto frame = m_payload->Copy();
        Seal(frame, header);
        return frame;
    }

    Ptr<Packet> MakeAck() const
    {
        const auto frame = Create<Packet>();
        Seal(frame, LrWpanMacHeader(LrWpanMacHeader::LRWPAN_MAC_ACKNOWLEDGMENT, m_sequence));
        AckTag tag;
        tag.from = m_address.ConvertToInt();
        tag.to = m_lastSender.ConvertToInt();
        frame->AddPacketTag(tag);
        return frame;
    }

    LplMac& m_mac;
    Ptr<lrwpan::LrWpanPhy> m_phy;
    Mac16Address m_address;
    uint16_t m_pan;
    double m_thresholdW;
    rust::Box<ffi::LplMachine> m_machine;
    EventId m_timer;
    Time m_deadline{Time::Max()}; ///< Of that timer, while it runs.
    EventId m_sent;
    LplCommand m_waiting{LplCommand::Nothing}; ///< The command that waits for the PHY.
    uint8_t m_sequence{0};                     ///< Of the frame that is sent next.
    Ptr<Packet> m_payload;                     ///< The frame in hand.
    Mac16Address m_to;
    bool m_falseAck{false}; ///< Whether the last acknowledgement was for another.
    Mac16Address m_lastSender;
    double m_rssiDbm{0};
};

NS_OBJECT_ENSURE_REGISTERED(LplMac);

TypeId
LplMac::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::lln::LplMac")
            .SetParent<MeteredMac>()
            .SetGroupName("Lln")
            .AddConstructor<LplMac>()
            .AddAttribute(
                "CheckRate",
                "How often a sleeping radio checks the channel, in Hz; the same for all nodes.",
                DoubleValue(8),
                MakeDoubleAccessor(&LplMac::m_checkRate),
                MakeDoubleChecker<double>(0.1, 64))
            .AddAttribute("PhaseLock",
                          "Whether a sender learns when each neighbour wakes.",
                          BooleanValue(true),
                          MakeBooleanAccessor(&LplMac::m_phaseLock),
                          MakeBooleanChecker())
            .AddAttribute("AlwaysOn",
                          "Whether this radio never sleeps.",
                          BooleanValue(false),
                          MakeBooleanAccessor(&LplMac::m_alwaysOn),
                          MakeBooleanChecker())
            .AddAttribute("CcaThreshold",
                          "The power from which the channel counts as busy, in dBm.",
                          DoubleValue(-106.58),
                          MakeDoubleAccessor(&LplMac::m_thresholdDbm),
                          MakeDoubleChecker<double>(-120, 0))
            .AddAttribute("MaxBackoffs",
                          "How often a busy channel is assessed again.",
                          UintegerValue(4),
                          MakeUintegerAccessor(&LplMac::m_maxBackoffs),
                          MakeUintegerChecker<uint8_t>(0, 5))
            .AddAttribute("MaxRetries",
                          "How often an unacknowledged train of frames is sent again.",
                          UintegerValue(3),
                          MakeUintegerAccessor(&LplMac::m_maxRetries),
                          MakeUintegerChecker<uint8_t>(0, 7));
    return tid;
}

LplMac::LplMac()
    : m_random(CreateObject<UniformRandomVariable>())
{
}

LplMac::~LplMac() = default;

void
LplMac::DoDispose()
{
    m_engine.reset();
    m_device = nullptr;
    MeteredMac::DoDispose();
}

void
LplMac::Attach(Ptr<lrwpan::LrWpanNetDevice> device, Client* client)
{
    m_device = device;
    m_client = client;
    device->GetMac()->SetRxOnWhenIdle(false);

    // Callbacks that go to the engine of the moment, without the PHY's arguments.
    const auto relay = [this](void (Engine::*handler)()) {
        return [this, handler](auto...) {
            if (m_engine)
            {
                (*m_engine.*handler)();
            }
        };
    };
    const auto phy = device->GetPhy();
    phy->SetPlmeSetTRXStateConfirmCallback(relay(&Engine::OnReady));
    phy->SetPdDataConfirmCallback(relay(&Engine::OnSent));
    phy->SetPlmeCcaConfirmCallback(relay(&Engine::OnAssessed));
    phy->TraceConnectWithoutContext(
        "PhyRxEnd",
        Callback<void, Ptr<const Packet>, double>(relay(&Engine::OnFrameEnd)));
    // Later releases of ns-3 add an argument.
    phy->SetPdDataIndicationCallback([this](uint32_t, Ptr<Packet> frame, uint8_t lqi, auto...) {
        if (m_engine)
        {
            m_engine->OnFrame(frame, lqi);
        }
    });
    // By then streams, addresses and attributes are set, and the stock MAC has started.
    Simulator::ScheduleWithContext(device->GetNode()->GetId(), Time(), [self = Ptr<LplMac>(this)] {
        if (self->m_device && self->GetPower() != RadioPower::OFF)
        {
            self->Boot();
        }
    });
}

void
LplMac::Boot()
{
    if (!m_engine)
    {
        m_engine = std::make_shared<Engine>(*this);
        m_engine->Feed(LplEvent::Boot);
    }
}

void
LplMac::Switch(RadioPower power)
{
    if (power != GetPower())
    {
        using enum NeighbourChannel::Attention;
        NeighbourChannel::Attend(m_device->GetPhy(),
                                 power == RadioPower::AWAKE ? EVERYTHING : NOTHING);
        SetPower(power);
    }
}

void
LplMac::Transmit(Ptr<Packet> payload, Mac16Address to)
{
    Boot();
    m_engine->Transmit(payload, to);
}

void
LplMac::PowerOff()
{
    if (const auto engine = std::exchange(m_engine, nullptr))
    {
        engine->Halt();
    }
    m_device->GetPhy()->CcaCancel();
    CutPower(*m_device->GetMac());
    Switch(RadioPower::OFF);
}

void
LplMac::PowerOn()
{
    Boot();
}

int64_t
LplMac::AssignStreams(int64_t stream)
{
    m_random->SetStream(stream);
    return 1;
}

} // namespace ns3::lln
