// SPDX-License-Identifier: GPL-2.0-only

#include "lln-protocol-helper.h"

#include "ns3/boolean.h"
#include "ns3/lln-fail.h"
#include "ns3/node-list.h"
#include "ns3/simulator.h"

namespace ns3::lln
{

namespace
{

/// A forgotten root would otherwise show only as a network that delivers nothing.
void
CheckForRoot(Ptr<Router> router)
{
    const bool found = std::any_of(NodeList::Begin(), NodeList::End(), [](Ptr<Node> node) {
        const auto other = node->GetObject<Router>();
        return other && other->IsRoot();
    });
    if (!found && router->GetProfile().needsRoot)
    {
        Fail(router->GetProtocol().name + " needs a root; call the helper's SetRoot with a node");
    }
}

} // namespace

ProtocolHelper::ProtocolHelper(const std::string& protocol)
{
    m_factory.SetTypeId(ProtocolInfo::Find(protocol).type);
}

void
ProtocolHelper::Set(const std::string& name, const AttributeValue& value)
{
    ProtocolInfo::Find(m_factory.GetTypeId()).Check(name, value);
    m_factory.Set(name, value);
}

Ptr<Router>
ProtocolHelper::CreateRouter() const
{
    const auto router = m_factory.Create<Router>();
    if (!std::exchange(m_rootCheckScheduled, true))
    {
        Simulator::ScheduleNow(&CheckForRoot, router);
    }
    return router;
}

Ptr<Router>
ProtocolHelper::GetRouter(Ptr<Node> node)
{
    const auto router = node->GetObject<Router>();
    if (!router)
    {
        Fail("node " + std::to_string(node->GetId()) + " has no router; call Install first");
    }
    return router;
}

void
ProtocolHelper::SetRoot(Ptr<Node> node)
{
    GetRouter(node)->SetAttribute("Root", BooleanValue(true));
}

int64_t
ProtocolHelper::AssignStreams(const NodeContainer& nodes, int64_t stream)
{
    int64_t used = 0;
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        used += GetRouter(*node)->AssignStreams(stream + used);
    }
    return used;
}

void
ProtocolHelper::PrintRoutingTablesAt(Time delay,
                                     const NodeContainer& nodes,
                                     Ptr<OutputStreamWrapper> stream)
{
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        Simulator::Schedule(delay, &Router::PrintRoutingTable, GetRouter(*node), stream, Time::S);
    }
}

} // namespace ns3::lln
