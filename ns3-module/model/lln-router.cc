// SPDX-License-Identifier: GPL-2.0-only

#include "lln-router.h"

#include "lln-router-engine.h"

#include "ns3/boolean.h"
#include "ns3/simulator.h"
#include "ns3/string.h"

#include <iomanip>
#include <sstream>

namespace ns3::lln
{

NS_OBJECT_ENSURE_REGISTERED(Router);

TypeId
Router::GetTypeId()
{
    constexpr auto withAddress = "ns3::lln::Router::AddressTracedCallback";
    static TypeId tid =
        TypeId("ns3::lln::Router")
            .SetParent<Object>()
            .SetGroupName("Lln")
            .AddAttribute("Root",
                          "Whether the node is a root or sink.",
                          BooleanValue(false),
                          MakeBooleanAccessor(&Router::SetRoot, &Router::IsRoot),
                          MakeBooleanChecker())
            .AddAttribute("StartTime",
                          "When the node boots; until then its radio is off.",
                          TimeValue(Seconds(0)),
                          MakeTimeAccessor(&Router::m_startTime),
                          MakeTimeChecker(Seconds(0)))
            .AddAttribute("Recording",
                          "A file to save the protocol's inputs and outputs in, for llnsim replay.",
                          StringValue(""),
                          MakeStringAccessor(&Router::SetRecording, &Router::GetRecording),
                          MakeStringChecker())
            .AddTraceSource("Originate",
                            "A packet starts here, for the given destination.",
                            MakeTraceSourceAccessor(&Router::m_originateTrace),
                            withAddress)
            .AddTraceSource("Arrive",
                            "A packet has come from the given neighbour.",
                            MakeTraceSourceAccessor(&Router::m_arriveTrace),
                            withAddress)
            .AddTraceSource("Forward",
                            "A packet is sent to the given neighbour.",
                            MakeTraceSourceAccessor(&Router::m_forwardTrace),
                            withAddress)
            .AddTraceSource("Deliver",
                            "A packet from the given source has reached its destination.",
                            MakeTraceSourceAccessor(&Router::m_deliverTrace),
                            withAddress)
            .AddTraceSource("Drop",
                            "This node's copy of a packet is given up.",
                            MakeTraceSourceAccessor(&Router::m_dropTrace),
                            "ns3::lln::Link::DropTracedCallback")
            .AddTraceSource("ControlTx",
                            "A control message is sent; a broadcast has no address.",
                            MakeTraceSourceAccessor(&Router::m_controlTxTrace),
                            withAddress)
            .AddTraceSource("ControlRx",
                            "A control message has come from the given node.",
                            MakeTraceSourceAccessor(&Router::m_controlRxTrace),
                            withAddress)
            .AddTraceSource("Event",
                            "The protocol's state has changed.",
                            MakeTraceSourceAccessor(&Router::m_eventTrace),
                            "ns3::lln::Router::EventTracedCallback");
    return tid;
}

Router::Router()
    : m_random(CreateObject<UniformRandomVariable>())
{
}

Router::~Router() = default;

void
Router::Attach(Ptr<Node> node, Host* host)
{
    if (node->GetObject<Router>())
    {
        Fail("node " + std::to_string(node->GetId()) + " has a routing protocol already");
    }
    m_host = host;
    node->AggregateObject(this);
    // For a node that is running already; otherwise its own start comes first.
    Simulator::ScheduleWithContext(node->GetId(), Time(), &Router::Initialize, Ptr<Router>(this));
}

void
Router::DoInitialize()
{
    const Time wait = std::max(m_startTime - Simulator::Now(), Time());
    if (wait.IsStrictlyPositive())
    {
        Stop();
    }
    m_boot = Simulator::Schedule(wait, &Router::Start, this);
    Object::DoInitialize();
}

void
Router::DoDispose()
{
    m_boot.Cancel();
    m_engine.reset();
    m_batteryGauge.Nullify();
    m_running = false;
    m_host = nullptr;
    Object::DoDispose();
}

Ptr<Link>
Router::GetLink() const
{
    return m_host->GetLink();
}

Address
Router::GetAddress() const
{
    return m_host->GetRouterAddress();
}

const ProtocolInfo&
Router::GetProtocol() const
{
    return ProtocolInfo::Find(GetInstanceTypeId());
}

Router::Profile
Router::GetProfile() const
{
    const auto profile =
        OrFail([&] { return ffi::profile(GetProtocol().name, Borrow(ToBridge(m_parameters))); });
    return {profile.needs_root, profile.header_room, profile.knows_positions};
}

void
Router::CheckUnstarted(const std::string& what) const
{
    if (m_engine)
    {
        Fail(what + " cannot change after the protocol has started; set it before Simulator::Run");
    }
}

void
Router::SetRoot(bool root)
{
    CheckUnstarted("the root");
    m_root = root;
}

bool
Router::IsRoot() const
{
    return m_root;
}

void
Router::SetRecording(std::string file)
{
    CheckUnstarted("the recording");
    m_recording = std::move(file);
}

std::string
Router::GetRecording() const
{
    return m_recording;
}

void
Router::SetParameter(const std::string& key, const std::string& value)
{
    CheckUnstarted(key);
    const std::vector<uint8_t> text(value.begin(), value.end());
    m_parameters[key] =
        std::string(OrFail([&] { return ffi::normalise(GetProtocol().name, key, Borrow(text)); }));
}

std::string
Router::GetParameter(const std::string& key) const
{
    const auto entry = m_parameters.find(key);
    if (entry == m_parameters.end())
    {
        Fail(GetProtocol().name + " has no parameter " + key);
    }
    return entry->second;
}

void
Router::Start()
{
    if (m_running)
    {
        return;
    }
    m_boot.Cancel();
    if (!m_engine)
    {
        m_engine = std::make_unique<Engine>(*this);
    }
    if (const auto link = GetLink())
    {
        link->PowerOn();
    }
    m_host->NotifyPower(true);
    m_running = true;
    m_engine->Feed(
        [](auto& machine, const auto& readings, auto& out) { machine.start(readings, out); });
}

void
Router::Stop()
{
    m_boot.Cancel();
    if (const auto link = GetLink())
    {
        link->PowerOff();
    }
    m_host->NotifyPower(false);
    if (std::exchange(m_running, false))
    {
        m_engine->Stop();
    }
}

bool
Router::IsRunning() const
{
    return m_running;
}

bool
Router::Command(const std::string& name, double value)
{
    bool accepted = false;
    if (m_running)
    {
        m_engine->Feed([&](auto& machine, const auto& readings, auto& out) {
            accepted = machine.command(readings, name, value, out);
        });
    }
    return accepted;
}

void
Router::SetBatteryGauge(Callback<double> gauge)
{
    m_batteryGauge = gauge;
}

int64_t
Router::AssignStreams(int64_t stream)
{
    m_random->SetStream(stream);
    return 1;
}

void
Router::Receive(Ptr<const Packet> message,
                const Address& from,
                bool broadcast,
                uint8_t hopLimit,
                std::optional<Signal> signal)
{
    if (!m_running)
    {
        return;
    }
    m_controlRxTrace(message, from);
    std::vector<uint8_t> bytes(message->GetSize());
    message->CopyData(bytes.data(), bytes.size());
    const ffi::MessageInfo info{ToBridge(from), broadcast, hopLimit, ToBridge(signal)};
    m_engine->Feed([&](auto& machine, const auto& readings, auto& out) {
        machine.receive(readings, info, Borrow(bytes), out);
    });
}

void
Router::Route(Datagram datagram)
{
    if (datagram.previousHop.IsInvalid())
    {
        m_originateTrace(datagram.payload, datagram.destination);
    }
    else
    {
        m_arriveTrace(datagram.payload, datagram.previousHop);
    }
    if (!m_running)
    {
        return Drop(datagram.payload, DropCause::NODE_DOWN);
    }
    const auto packet = m_engine->Keep(std::move(datagram));
    m_engine->Feed([&](auto& machine, const auto& readings, auto& out) {
        machine.route(readings, packet.first, packet.second, out);
    });
}

void
Router::Transmitted(const Address& to, const TxOutcome& outcome, std::optional<Datagram> datagram)
{
    std::pair<ffi::PacketInfo, rust::Slice<const uint8_t>> returned{};
    const uint64_t message = datagram ? datagram->messageId : 0;
    if (datagram && message == 0 && outcome.status != TxStatus::SENT)
    {
        datagram->failures += datagram->failures < UINT8_MAX;
        returned = m_engine->Keep(std::move(*datagram));
    }
    const ffi::TxInfo tx{ToBridge(to),
                         static_cast<uint8_t>(outcome.status),
                         outcome.attempts,
                         static_cast<uint64_t>(outcome.delay.GetNanoSeconds()),
                         message};
    m_engine->Feed([&](auto& machine, const auto& readings, auto& out) {
        machine.transmitted(readings, tx, returned.first, returned.second, out);
    });
}

void
Router::Drop(Ptr<const Packet> payload, DropCause cause)
{
    m_dropTrace(payload, cause);
}

void
Router::Reject(const Address& from)
{
    m_eventTrace(EventKind::MALFORMED, from);
}

std::vector<Router::Entry>
Router::GetRoutes() const
{
    std::vector<Entry> routes;
    if (m_engine)
    {
        const uint64_t now = Simulator::Now().GetNanoSeconds();
        for (const auto& route : OrFail([&] { return m_engine->GetMachine().routes(now); }))
        {
            routes.push_back({FromBridge(route.destination),
                              FromBridge(route.next_hop),
                              route.hops,
                              route.metric});
        }
    }
    return routes;
}

std::map<std::string, double>
Router::GetState() const
{
    std::map<std::string, double> state;
    if (m_engine)
    {
        const uint64_t now = Simulator::Now().GetNanoSeconds();
        for (const auto& named : OrFail([&] { return m_engine->GetMachine().state(now); }))
        {
            state.emplace(named.name, named.value);
        }
    }
    return state;
}

std::map<std::string, Router::Tally>
Router::GetFigures() const
{
    std::map<std::string, Tally> figures;
    if (m_engine)
    {
        for (const auto& tally : m_engine->GetMachine().tallies())
        {
            figures.emplace(tally.name, Tally{tally.count, tally.sum, tally.max});
        }
    }
    return figures;
}

std::vector<Router::Table>
Router::GetTables() const
{
    std::vector<Table> tables;
    if (m_engine)
    {
        const uint64_t now = Simulator::Now().GetNanoSeconds();
        for (const auto& table : OrFail([&] { return m_engine->GetMachine().tables(now); }))
        {
            tables.push_back({std::string(table.name), std::string(table.header), {}});
            for (const ffi::RowInfo& row : table.rows)
            {
                auto& cells = tables.back().rows.emplace_back();
                for (const ffi::CellInfo& cell : row.cells)
                {
                    cell.node.size > 0 ? cells.emplace_back(FromBridge(cell.node))
                                       : cells.emplace_back(std::string(cell.text));
                }
            }
        }
    }
    return tables;
}

std::vector<Ptr<const Packet>>
Router::GetHeld() const
{
    auto held = m_engine ? m_engine->GetHeld() : std::vector<Ptr<const Packet>>();
    if (m_host)
    {
        const auto below = m_host->GetHeld();
        held.insert(held.end(), below.begin(), below.end());
    }
    return held;
}

void
Router::PrintRoutingTable(Ptr<OutputStreamWrapper> stream, Time::Unit unit) const
{
    const std::string address = AddressToString(GetAddress());
    std::ostringstream text;
    text << "Node " << GetObject<Node>()->GetId() << " (" << address << "), " << GetProtocol().name
         << " at " << Simulator::Now().As(unit) << (m_root ? ", root" : "")
         << (m_running ? "" : ", off");
    for (const auto& [name, value] : GetState())
    {
        text << ", " << name << " " << value;
    }
    const int width = std::max<int>(address.size() + 5, 13);
    text << '\n'
         << std::left << std::setw(width) << "Destination" << std::setw(width) << "Next hop"
         << "Hops  Metric\n";
    for (const Entry& route : GetRoutes())
    {
        text << std::setw(width) << AddressToString(route.destination) << std::setw(width)
             << AddressToString(route.nextHop) << std::setw(6)
             << (route.hops > 0 ? std::to_string(route.hops) : "-") << route.metric << '\n';
    }
    *stream->GetStream() << text.str() << std::endl;
}

} // namespace ns3::lln
