// SPDX-License-Identifier: GPL-2.0-only

#include "stack.h"

#include "ns3/lln-fail.h"
#include "ns3/string.h"

namespace ns3::lln::runner
{

namespace
{

std::map<std::string, Stack::Factory>&
Factories()
{
    static std::map<std::string, Stack::Factory> factories;
    return factories;
}

} // namespace

bool
Stack::Register(const std::string& host, Factory factory)
{
    return Factories().emplace(host, std::move(factory)).second;
}

std::unique_ptr<Stack>
Stack::Install(const Plan& plan, const World& world, Ptr<Ledger> ledger)
{
    const std::string& host = plan.One("protocol").GetText("host");
    if (!Factories().contains(host))
    {
        Fail("this build has no host called " + host);
    }
    return Factories().at(host)(plan, world, ledger);
}

uint32_t
Stack::GetHeaderSize() const
{
    return 0;
}

bool
Stack::IsOn(Ptr<Node> node) const
{
    return ProtocolHelper::GetRouter(node)->IsRunning();
}

void
Stack::SetPower(Ptr<Node> node, bool on)
{
    const auto router = ProtocolHelper::GetRouter(node);
    on ? router->Start() : router->Stop();
}

void
Stack::SetParameters(const Plan& plan, ProtocolHelper& helper)
{
    for (const auto& [attribute, value] : plan.One("attributes").GetFields())
    {
        helper.Set(attribute, StringValue(value));
    }
}

void
Stack::FinishRouters(const World& world, Ptr<Ledger> ledger)
{
    std::for_each(world.sinks.Begin(), world.sinks.End(), ProtocolHelper::SetRoot);
    ProtocolHelper::AssignStreams(world.nodes, ROUTING_STREAMS);
    ledger->Watch(world.nodes);
}

} // namespace ns3::lln::runner
