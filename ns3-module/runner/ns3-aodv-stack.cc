// SPDX-License-Identifier: GPL-2.0-only

#include "extension.h"
#include "ipv4-stack.h"

#include "ns3/aodv-helper.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/lln-ipv4-link-net-device.h"
#include "ns3/lln-tags.h"
#include "ns3/string.h"
#include "ns3/udp-header.h"
#include "ns3/udp-l4-protocol.h"

#include <array>

namespace ns3::lln::runner
{

namespace
{

constexpr uint16_t AODV_PORT = 654;
constexpr uint32_t LOOPBACK = 0;

/// Gives a message of ns-3's AODV the name that ours has.
void
MarkControl(const Ipv4Header& header, Ptr<const Packet> packet, uint32_t)
{
    UdpHeader udp;
    uint8_t bytes[9]{};
    if (header.GetProtocol() != UdpL4Protocol::PROT_NUMBER || packet->PeekHeader(udp) == 0 ||
        udp.GetDestinationPort() != AODV_PORT)
    {
        return;
    }
    packet->CopyData(bytes, sizeof(bytes));
    const bool broadcast = ShortAddressOf(header.GetDestination()) == UINT16_MAX;
    const std::array names{"rreq", broadcast ? "hello" : "rrep", "rerr", "rrep_ack"};
    ControlTag::Mark(packet, names.at(bytes[8] - 1));
}

/// Keeps the ledger for one node from IPv4's traces, since ns-3's AODV has none.
class Observer
{
  public:
    Observer(Ptr<Ipv4LinkNetDevice> device, Ptr<Ledger> ledger)
        : m_node(device->GetNode()->GetId()),
          m_ledger(ledger)
    {
        const auto ipv4 = device->GetNode()->GetObject<Ipv4L3Protocol>();
        ipv4->TraceConnectWithoutContext("SendOutgoing", MakeCallback(&MarkControl));
        ipv4->TraceConnectWithoutContext("Rx", MakeCallback(&Observer::OnRx, this));
        ipv4->TraceConnectWithoutContext("UnicastForward",
                                         MakeCallback(&Observer::OnForward, this));
        ipv4->TraceConnectWithoutContext("Drop", MakeCallback(&Observer::OnDrop, this));
        device->TraceConnectWithoutContext("Outcome", MakeCallback(&Observer::OnOutcome, this));
        device->TraceConnectWithoutContext("Drop", MakeCallback(&Ledger::Dropped, ledger, m_node));
        ledger->WatchLink(device->GetLink());
        ledger->AddHolder(m_node, [this] {
            std::vector<Ptr<const Packet>> held;
            for (const auto& [number, packet] : m_waiting)
            {
                held.push_back(packet);
            }
            return held;
        });
    }

    bool on{true};         ///< Whether the radio has power.
    uint64_t forwarded{0}; ///< Packets of other nodes that it passed on.

  private:
    void OnRx(Ptr<const Packet> packet, Ptr<Ipv4> ipv4, uint32_t interface)
    {
        const auto tag = LedgerTag::Of(packet);
        if (!tag)
        {
            return;
        }
        if (interface == LOOPBACK)
        {
            // That is the way into the queue of packets that wait for routes.
            m_waiting.emplace(tag->number, packet);
            return;
        }
        m_ledger->Arrived(m_node, packet);
        Ipv4Header header;
        packet->PeekHeader(header);
        if (ipv4->GetInterfaceForAddress(header.GetSource()) >= 0)
        {
            // ns-3's AODV discards a packet that returns to its source, and tells no one.
            m_ledger->Dropped(m_node, packet, DropCause::LOOP);
        }
    }

    void OnForward(const Ipv4Header&, Ptr<const Packet> packet, uint32_t)
    {
        if (const auto tag = LedgerTag::Of(packet))
        {
            m_waiting.erase(tag->number);
            forwarded += tag->hops > 0;
        }
    }

    void OnDrop(const Ipv4Header&,
                Ptr<const Packet> packet,
                Ipv4L3Protocol::DropReason reason,
                Ptr<Ipv4>,
                uint32_t)
    {
        if (const auto tag = LedgerTag::Of(packet))
        {
            m_waiting.erase(tag->number);
            const bool expired = reason == Ipv4L3Protocol::DROP_TTL_EXPIRED;
            const DropCause cause = expired ? DropCause::HOP_LIMIT : DropCause::NO_ROUTE;
            m_ledger->Dropped(m_node, packet, on ? cause : DropCause::NODE_DOWN);
        }
    }

    void OnOutcome(Ptr<const Packet> packet, Mac16Address, const TxOutcome& outcome)
    {
        static const std::map<TxStatus, DropCause> causes{
            {TxStatus::NO_ACK, DropCause::NO_ACK},
            {TxStatus::CHANNEL_BUSY, DropCause::CHANNEL_BUSY},
            {TxStatus::QUEUE_FULL, DropCause::QUEUE_FULL},
            {TxStatus::TOO_BIG, DropCause::TOO_BIG}};
        if (outcome.status != TxStatus::SENT)
        {
            m_ledger->Dropped(m_node, packet, causes.at(outcome.status));
        }
    }

    uint32_t m_node;
    Ptr<Ledger> m_ledger;
    std::map<uint64_t, Ptr<const Packet>> m_waiting;
};

/// ns-3's own AODV on our link layer.
class Ns3AodvStack : public UdpStack
{
  public:
    Ns3AodvStack(const Plan& plan, const World& world, Ptr<Ledger> ledger)
        : m_ledger(ledger)
    {
        AodvHelper helper;
        for (const auto& [attribute, value] : plan.One("attributes").GetFields())
        {
            helper.Set(attribute, StringValue(value));
        }
        InstallIpv4(world, helper);
        helper.AssignStreams(world.nodes, ROUTING_STREAMS);
        for (auto device = m_devices.Begin(); device != m_devices.End(); ++device)
        {
            observers.emplace_back(DynamicCast<Ipv4LinkNetDevice>(*device), ledger);
        }
    }

    void Send(Ptr<Node> from, Ptr<Node> to, Ptr<Packet> payload) override
    {
        m_ledger->Sent(from->GetId(), payload, AddressOf(to));
        UdpStack::Send(from, to, payload);
    }

    bool IsOn(Ptr<Node> node) const override
    {
        return observers.at(node->GetId()).on;
    }

    /// Only the radio: ns-3's AODV cannot be reset, and sends no HELLO after its interface was
    /// down.
    void SetPower(Ptr<Node> node, bool on) override
    {
        const auto device = DynamicCast<Ipv4LinkNetDevice>(m_devices.Get(node->GetId()));
        if (std::exchange(observers.at(node->GetId()).on, on) != on)
        {
            on ? device->GetLink()->PowerOn() : device->GetLink()->PowerOff();
            device->Forget();
        }
    }

    std::deque<Observer> observers; ///< One a node.

  private:
    void Received(uint32_t node, Ptr<const Packet> packet) override
    {
        m_ledger->Delivered(node, packet);
    }

    Ptr<Ledger> m_ledger;
};

/// Writes the column that the recorder takes from a node's router.
struct Forwarded : Extension
{
    Forwarded(const Ns3AodvStack& stack, Recorder& recorder)
        : stack(stack),
          recorder(recorder)
    {
    }

    void Finish() override
    {
        for (uint32_t node = 0; node < stack.observers.size(); ++node)
        {
            recorder.Count(node, "forwarded", stack.observers[node].forwarded);
        }
    }

    const Ns3AodvStack& stack;
    Recorder& recorder;
};

const bool g_registered [[maybe_unused]] =
    Stack::Register("ns3-aodv",
                    [](auto&&... args) { return std::make_unique<Ns3AodvStack>(args...); }) &&
    Extension::Register("ns3-aodv", [](const Extension::Run& run) {
        const auto stack = dynamic_cast<const Ns3AodvStack*>(&run.stack);
        return stack ? std::make_unique<Forwarded>(*stack, run.recorder) : nullptr;
    });

} // namespace

} // namespace ns3::lln::runner
