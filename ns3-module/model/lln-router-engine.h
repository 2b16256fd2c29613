// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_ROUTER_ENGINE_H
#define LLN_ROUTER_ENGINE_H

// Private to the module.

#include "lln-bridge.h"
#include "lln-router.h"

namespace ns3::lln
{

/// A router's parameters as the bridge takes them.
std::vector<ffi::Setting> ToBridge(const std::map<std::string, std::string>& parameters);

/// Feeds a router's state machine, and carries out what it asks for.
class Router::Engine
{
  public:
    explicit Engine(Router& router);
    ~Engine();

    /**
     * Gives the machine one input, and then acts on its outputs and its deadline. An action may
     * cause another input; the outputs of that one wait their turn.
     * @param input Calls the machine, given it, the readings and the vector for its outputs.
     */
    template <typename Input>
    void Feed(Input input)
    {
        OrFail([&] { input(*m_machine, Read(), m_outputs); });
        Act();
    }

    /// Keeps a packet under a new handle, and describes it for the machine.
    std::pair<ffi::PacketInfo, rust::Slice<const uint8_t>> Keep(Datagram datagram);

    /// The packets that the machine says it holds.
    std::vector<Ptr<const Packet>> GetHeld() const;

    /// Tells the machine that the power is cut, and drops its packets.
    void Stop();

    /// The machine.
    const ffi::Machine& GetMachine() const;

  private:
    /// The path of the router's recording, which must be its own; empty for none.
    static rust::Vec<uint8_t> RecordingOf(const Router& router);

    ffi::Readings Read() const;
    void Act();
    void CarryOut(const ffi::Action& action);
    void SendControl(const ffi::Action& action, Scope scope);
    Datagram TakeBack(const ffi::Action& action);
    void SetTimer();
    void Wake();

    Router& m_router;
    const ProtocolInfo& m_protocol;
    Ptr<Link> m_link;
    rust::Box<ffi::Machine> m_machine;
    rust::Vec<ffi::Action> m_outputs;
    bool m_acting{false};
    std::unordered_map<uint64_t, Datagram> m_packets;
    uint64_t m_lastHandle{0};
    EventId m_timer;
};

/// A signal as the bridge takes it.
inline ffi::Signal
ToBridge(const std::optional<Signal>& signal)
{
    return signal ? ffi::Signal{true, signal->rssiDbm, signal->lqi} : ffi::Signal{};
}

} // namespace ns3::lln

#endif // LLN_ROUTER_ENGINE_H
