// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_RUNNER_STACK_H
#define LLN_RUNNER_STACK_H

#include "world.h"

#include "ns3/lln-ledger.h"
#include "ns3/lln-protocol-helper.h"

#include <memory>

namespace ns3::lln::runner
{

/// Everything between the radios and the traffic: a host with its protocol.
class Stack
{
  public:
    /// Installs a stack on all nodes, and has the ledger watch it.
    using Factory = std::function<std::unique_ptr<Stack>(const Plan&, const World&, Ptr<Ledger>)>;

    /// Makes a stack known under the name that a plan's protocol line gives as its host.
    static bool Register(const std::string& host, Factory factory);
    /// Installs the stack that the plan names.
    static std::unique_ptr<Stack> Install(const Plan& plan, const World& world, Ptr<Ledger> ledger);

    virtual ~Stack() = default;

    /// Sends an application's packet.
    virtual void Send(Ptr<Node> from, Ptr<Node> to, Ptr<Packet> payload) = 0;
    /// The bytes of transport header that the ledger sees on a packet besides its payload.
    virtual uint32_t GetHeaderSize() const;
    /// Whether a node is on.
    virtual bool IsOn(Ptr<Node> node) const;
    /// Boots a node, or cuts its power.
    virtual void SetPower(Ptr<Node> node, bool on);

  protected:
    /// Gives a helper the plan's parameters, before it installs.
    static void SetParameters(const Plan& plan, ProtocolHelper& helper);
    /// Names the roots, fixes the streams and has the ledger watch, after a helper has installed.
    static void FinishRouters(const World& world, Ptr<Ledger> ledger);
};

} // namespace ns3::lln::runner

#endif // LLN_RUNNER_STACK_H
