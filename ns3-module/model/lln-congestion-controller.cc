// SPDX-License-Identifier: GPL-2.0-only

#include "lln-congestion-controller.h"

#include "lln-bridge.h"
#include "lln-csma-mac.h"
#include "lln-ffi/src/agent_bridge.rs.h"

#include "ns3/lr-wpan-csmaca.h"
#include "ns3/node-list.h"
#include "ns3/simulator.h"

namespace ns3::lln
{

namespace
{

uint64_t
NowInNanos()
{
    return Simulator::Now().GetNanoSeconds();
}

/// The controller's parameters as a router has them.
std::vector<rust::String>
ParametersOf(const Router& router)
{
    std::vector<rust::String> values;
    for (const rust::String& key : ffi::agent_keys())
    {
        values.emplace_back(router.GetParameter(std::string(key)));
    }
    return values;
}

} // namespace

struct CongestionController::Core
{
    rust::Box<ffi::Agent> agent;
    ffi::AgentStep last{};
};

NS_OBJECT_ENSURE_REGISTERED(CongestionController);

TypeId
CongestionController::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::lln::CongestionController")
            .SetParent<Object>()
            .SetGroupName("Lln")
            .AddTraceSource("Step",
                            "A step has ended, and the action for the next is chosen.",
                            MakeTraceSourceAccessor(&CongestionController::m_stepTrace),
                            "ns3::lln::CongestionController::StepTracedCallback");
    return tid;
}

CongestionController::CongestionController() = default;
CongestionController::~CongestionController() = default;

void
CongestionController::DoDispose()
{
    m_routers.clear();
    m_agent = nullptr;
    Object::DoDispose();
}

Ptr<CongestionController>
CongestionController::Get()
{
    if (NodeList::GetNNodes() == 0)
    {
        Fail("the congestion controller needs nodes; create them first");
    }
    const auto holder = NodeList::GetNode(0);
    auto controller = holder->GetObject<CongestionController>();
    if (!controller)
    {
        controller = CreateObject<CongestionController>();
        holder->AggregateObject(controller);
        // The routers' attributes may change until the simulation starts.
        Simulator::ScheduleNow(&CongestionController::Begin, controller);
    }
    return controller;
}

void
CongestionController::Add(Ptr<Router> router)
{
    m_routers.push_back(router);
    if (m_core)
    {
        Follow(*router);
    }
}

void
CongestionController::SetAgent(Agent agent)
{
    if (m_begun)
    {
        Fail("the controller's agent cannot change now; set it before Simulator::Run");
    }
    m_agent = std::move(agent);
}

bool
CongestionController::IsOn() const
{
    return m_core != nullptr;
}

bool
CongestionController::WasTrainedOn(uint64_t run) const
{
    return m_core && m_core->agent->was_trained_on(run);
}

void
CongestionController::Begin()
{
    m_begun = true;
    if (m_routers.empty())
    {
        Fail("the congestion controller works with l2r; install that with MeshHelper");
    }
    const auto parameters = ParametersOf(*m_routers.front());
    if (std::ranges::any_of(m_routers, [&](auto r) { return ParametersOf(*r) != parameters; }))
    {
        Fail("there is one congestion controller; give all routers the same Controller, Policy, "
             "ControllerInterval and Reward");
    }
    auto agent = OrFail([&] { return ffi::new_agent(Borrow(parameters), NowInNanos()); });
    if (agent->is_on() || m_agent)
    {
        Simulator::Schedule(NanoSeconds(agent->interval_ns()), &CongestionController::Act, this);
        m_core = std::make_unique<Core>(Core{std::move(agent)});
        std::ranges::for_each(m_routers, [this](auto router) { Follow(*router); });
    }
}

void
CongestionController::Follow(Router& router)
{
    if (!DynamicCast<CsmaMac>(router.GetLink()->GetMac()))
    {
        Fail("the congestion controller tunes the always-on MAC; use the csma MAC, or no "
             "controller");
    }
    using WithAddress = Callback<void, Ptr<const Packet>, const Address&>;
    ffi::Agent* agent = &*m_core->agent;
    const WithAddress sent(
        [agent](auto packet, const auto&) { agent->sent(NowInNanos(), packet->GetUid()); });
    const WithAddress delivered(
        [agent](auto packet, const auto&) { agent->delivered(NowInNanos(), packet->GetUid()); });
    const Callback<void, Ptr<const Packet>, DropCause> dropped(
        [agent](auto packet, auto) { agent->dropped(packet->GetUid()); });
    router.TraceConnectWithoutContext("Originate", sent);
    router.TraceConnectWithoutContext("Deliver", delivered);
    router.TraceConnectWithoutContext("Drop", dropped);
    router.GetLink()->TraceConnectWithoutContext("Drop", dropped);
}

CongestionController::Step
CongestionController::FinishStep()
{
    if (!m_core)
    {
        Fail("the congestion controller is off, so it has no steps");
    }
    std::vector<ffi::AgentLoad> loads;
    for (const auto& router : m_routers)
    {
        // At every step, since a node that reboots forgets it.
        router->Command("meter", 1);
        auto state = router->GetState();
        loads.push_back({state.contains("depth") ? state["depth"] : -1,
                         router->GetLink()->GetQueueLength(),
                         state["arrivals"],
                         state["departures"],
                         state["link_time_s"]});
    }
    const ffi::AgentStep& s = m_core->last =
        OrFail([&] { return m_core->agent->finish_step(NowInNanos(), Borrow(loads)); });
    return {s.queue_length, s.arrival_rate, s.delay_s, s.reward, s.sent, s.delivered, s.dropped};
}

void
CongestionController::Act()
{
    const Step step = FinishStep();
    const uint32_t number =
        m_agent ? m_agent(step) : OrFail([&] { return m_core->agent->choose(m_core->last); });
    const ffi::AgentAction action = OrFail([&] { return ffi::agent_action(number); });
    for (const auto& router : m_routers)
    {
        // The greatest exponent first: ns-3 checks the least against it.
        const auto csma = router->GetLink()->GetDevice()->GetCsmaCa();
        csma->SetMacMaxBE(action.max_be);
        csma->SetMacMinBE(action.min_be);
        csma->SetMacMaxCSMABackoffs(action.max_backoffs);
        router->Command("lqt", action.lqt);
    }
    m_stepTrace(step, number);
    Simulator::Schedule(NanoSeconds(m_core->agent->interval_ns()),
                        &CongestionController::Act,
                        this);
}

} // namespace ns3::lln
