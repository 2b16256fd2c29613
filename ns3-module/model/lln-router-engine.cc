// SPDX-License-Identifier: GPL-2.0-only

#include "lln-router-engine.h"

#include "lln-tags.h"

#include "ns3/mobility-model.h"
#include "ns3/node-list.h"
#include "ns3/simulator.h"

#include <algorithm>

namespace ns3::lln
{

namespace
{

/// The positions that a router is told: its own, or those of all routers of its protocol.
std::vector<ffi::Located>
KnownPositions(const Router& router)
{
    std::vector<ffi::Located> positions;
    const auto add = [&](const Router& other) {
        const auto mobility = other.GetObject<MobilityModel>();
        if (mobility)
        {
            const Vector at = mobility->GetPosition();
            positions.push_back({ToBridge(other.GetAddress()), {at.x, at.y, at.z}});
        }
        return bool(mobility);
    };
    if (!router.GetProfile().knowsPositions)
    {
        add(router);
        return positions;
    }
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        const auto other = (*node)->GetObject<Router>();
        if (other && other->GetInstanceTypeId() == router.GetInstanceTypeId() && !add(*other))
        {
            Fail(router.GetProtocol().name +
                 " needs a position for every node; use MobilityHelper");
        }
    }
    return positions;
}

} // namespace

std::vector<ffi::Setting>
ToBridge(const std::map<std::string, std::string>& parameters)
{
    std::vector<ffi::Setting> settings;
    for (const auto& [key, value] : parameters)
    {
        settings.push_back({key, value});
    }
    return settings;
}

Router::Engine::Engine(Router& router)
    : m_router(router),
      m_protocol(router.GetProtocol()),
      m_link(router.GetLink()),
      m_machine(OrFail([&] {
          uint64_t seed = router.m_random->GetInteger(0, UINT32_MAX - 1);
          seed = seed << 32 | router.m_random->GetInteger(0, UINT32_MAX - 1);
          const ffi::SetupInfo setup{router.GetObject<Node>()->GetId(),
                                     ToBridge(router.GetAddress()),
                                     router.m_root,
                                     seed,
                                     RecordingOf(router)};
          return ffi::new_machine(m_protocol.name,
                                  Borrow(ToBridge(router.m_parameters)),
                                  setup,
                                  Borrow(KnownPositions(router)));
      }))
{
}

Router::Engine::~Engine()
{
    m_timer.Cancel();
}

rust::Vec<uint8_t>
Router::Engine::RecordingOf(const Router& router)
{
    const std::string& file = router.m_recording;
    const auto shares = [&](Ptr<Node> node) {
        const auto other = node->GetObject<Router>();
        return other && PeekPointer(other) != &router && other->m_recording == file;
    };
    if (!file.empty() && std::any_of(NodeList::Begin(), NodeList::End(), shares))
    {
        Fail("several nodes are to be recorded in " + file +
             "; give each router its own Recording");
    }
    rust::Vec<uint8_t> path;
    std::ranges::copy(file, std::back_inserter(path));
    return path;
}

const ffi::Machine&
Router::Engine::GetMachine() const
{
    return *m_machine;
}

ffi::Readings
Router::Engine::Read() const
{
    return {static_cast<uint64_t>(Simulator::Now().GetNanoSeconds()),
            static_cast<uint16_t>(m_link ? m_link->GetQueueLength() : 0),
            static_cast<uint16_t>(m_link ? m_link->GetQueueSize() : 1),
            m_router.m_batteryGauge.IsNull() ? 1.0 : m_router.m_batteryGauge()};
}

std::pair<ffi::PacketInfo, rust::Slice<const uint8_t>>
Router::Engine::Keep(Datagram datagram)
{
    const Datagram& kept = m_packets.emplace(++m_lastHandle, std::move(datagram)).first->second;
    return {{m_lastHandle,
             ToBridge(kept.source),
             ToBridge(kept.destination),
             ToBridge(kept.previousHop),
             kept.hopLimit,
             kept.failures,
             kept.payload->GetSize(),
             ToBridge(kept.signal)},
            Borrow(kept.header)};
}

Datagram
Router::Engine::TakeBack(const ffi::Action& action)
{
    auto entry = m_packets.extract(action.id);
    if (!entry)
    {
        Fail(m_protocol.name + " used a packet that it does not hold");
    }
    entry.mapped().header.assign(action.bytes.data(), action.bytes.data() + action.bytes.size());
    return std::move(entry.mapped());
}

std::vector<Ptr<const Packet>>
Router::Engine::GetHeld() const
{
    std::vector<Ptr<const Packet>> held;
    for (const uint64_t handle : OrFail([&] { return m_machine->held(Read().now_ns); }))
    {
        if (const auto entry = m_packets.find(handle); entry != m_packets.end())
        {
            held.push_back(entry->second.payload);
        }
    }
    return held;
}

void
Router::Engine::Stop()
{
    const auto held = GetHeld();
    Feed([](auto& machine, const auto& readings, auto& out) { machine.stop(readings, out); });
    for (const auto& payload : held)
    {
        m_router.Drop(payload, DropCause::NODE_DOWN);
    }
    if (!m_acting)
    {
        m_packets.clear();
    }
}

void
Router::Engine::Act()
{
    if (std::exchange(m_acting, true))
    {
        return;
    }
    // By index and by move: an action may add outputs, and so move the vector.
    for (std::size_t i = 0; i < m_outputs.size(); ++i)
    {
        const ffi::Action action = std::move(m_outputs[i]);
        CarryOut(action);
    }
    m_outputs.clear();
    m_acting = false;
    SetTimer();
}

void
Router::Engine::CarryOut(const ffi::Action& action)
{
    switch (action.verb)
    {
    case ffi::Verb::Broadcast:
        return SendControl(action, Scope::BROADCAST);
    case ffi::Verb::Unicast:
        return SendControl(action, Scope::NEIGHBOUR);
    case ffi::Verb::SendRouted:
        return SendControl(action, Scope::ROUTED);
    case ffi::Verb::Forward: {
        Datagram datagram = TakeBack(action);
        const Address nextHop = FromBridge(action.peer);
        m_router.m_forwardTrace(datagram.payload, nextHop);
        return m_router.m_host->Forward(std::move(datagram), nextHop);
    }
    case ffi::Verb::Deliver: {
        Datagram datagram = TakeBack(action);
        m_router.m_deliverTrace(datagram.payload, datagram.source);
        return m_router.m_host->Deliver(std::move(datagram));
    }
    case ffi::Verb::Drop:
        return m_router.Drop(TakeBack(action).payload, static_cast<DropCause>(action.code));
    case ffi::Verb::Event:
        return m_router.m_eventTrace(static_cast<EventKind>(action.code), FromBridge(action.peer));
    }
}

void
Router::Engine::SendControl(const ffi::Action& action, Scope scope)
{
    const auto message = Create<Packet>(action.bytes.data(), action.bytes.size());
    const Address to = FromBridge(action.peer);
    ControlTag::Mark(message, m_protocol.messages.at(action.code));
    m_router.m_controlTxTrace(message, to);
    m_router.m_host->SendControl({.payload = message,
                                  .source = {},
                                  .destination = to,
                                  .hopLimit = action.hop_limit,
                                  .messageId = action.id},
                                 scope);
}

void
Router::Engine::SetTimer()
{
    const int64_t deadline = m_machine->deadline_ns();
    if (deadline < 0)
    {
        return;
    }
    // A timer that is too early is left to run: deadlines move back far more often than they come.
    const Time delay = std::max(NanoSeconds(deadline) - Simulator::Now(), Time());
    if (!m_timer.IsPending() || delay < Simulator::GetDelayLeft(m_timer))
    {
        m_timer.Cancel();
        m_timer = Simulator::Schedule(delay, &Engine::Wake, this);
    }
}

void
Router::Engine::Wake()
{
    const int64_t deadline = m_machine->deadline_ns();
    if (deadline >= 0 && NanoSeconds(deadline) <= Simulator::Now())
    {
        Feed([](auto& machine, const auto& readings, auto& out) { machine.wake(readings, out); });
    }
    else
    {
        SetTimer();
    }
}

} // namespace ns3::lln
