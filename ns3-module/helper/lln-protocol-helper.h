// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_PROTOCOL_HELPER_H
#define LLN_PROTOCOL_HELPER_H

#include "ns3/lln-router.h"
#include "ns3/node-container.h"
#include "ns3/object-factory.h"

namespace ns3::lln
{

/// What the helpers of all hosts share: choosing a protocol, setting it up and looking into it.
class ProtocolHelper
{
  public:
    /// For a protocol named as in scenario files, such as "l2r".
    explicit ProtocolHelper(const std::string& protocol);

    /// Sets an attribute of the routers that are installed from now on.
    void Set(const std::string& name, const AttributeValue& value);

    /// Makes a node that has a router a root or sink.
    static void SetRoot(Ptr<Node> node);

    /// Fixes the routers' random streams from `stream` on, and returns how many it used.
    static int64_t AssignStreams(const NodeContainer& nodes, int64_t stream);

    /// Prints the nodes' routing tables after `delay`.
    static void PrintRoutingTablesAt(Time delay,
                                     const NodeContainer& nodes,
                                     Ptr<OutputStreamWrapper> stream);

    /// A node's router; a node without one ends the program.
    static Ptr<Router> GetRouter(Ptr<Node> node);

  protected:
    /// A new router with the attributes set so far.
    Ptr<Router> CreateRouter() const;

  private:
    ObjectFactory m_factory;
    mutable bool m_rootCheckScheduled{false};
};

} // namespace ns3::lln

#endif // LLN_PROTOCOL_HELPER_H
