// SPDX-License-Identifier: GPL-2.0-only

#include "lln-ipv6-net-device.h"

#include "lln-fail.h"
#include "lln-ipv6-lowpan.h"

#include "ns3/simulator.h"

namespace ns3::lln
{

namespace
{

constexpr uint16_t IPV6_ETHER_TYPE = 0x86dd;
constexpr uint16_t IPV6_MIN_MTU = 1280;
constexpr uint8_t CONTROL_HOP_LIMIT = 255;

/// Where control messages for all neighbours go: the group of all RPL nodes (RFC 6550).
const Ipv6Address ALL_ROUTERS("ff02::1a");

const Ipv6Header&
HeaderOf(const Datagram& datagram)
{
    return std::any_cast<const Ipv6HostData&>(datagram.hostData).header;
}

/// Whether a packet is for neighbours only.
bool
StaysOnLink(const Ipv6Header& header)
{
    return header.GetDestination().IsMulticast() || header.GetDestination().IsLinkLocal() ||
           header.GetSource().IsLinkLocal();
}

} // namespace

NS_OBJECT_ENSURE_REGISTERED(Ipv6NetDevice);

TypeId
Ipv6NetDevice::GetTypeId()
{
    static TypeId tid = TypeId("ns3::lln::Ipv6NetDevice")
                            .SetParent<LinkNetDevice>()
                            .SetGroupName("Lln")
                            .AddConstructor<Ipv6NetDevice>();
    return tid;
}

Ipv6NetDevice::Ipv6NetDevice() = default;

Ipv6NetDevice::~Ipv6NetDevice() = default;

void
Ipv6NetDevice::Install(Ptr<Link> link,
                       Ptr<Router> router,
                       Ipv6Address prefix,
                       std::shared_ptr<Ipv6Backbone> backbone)
{
    const ProtocolInfo& protocol = router->GetProtocol();
    if (!protocol.icmpv6Type)
    {
        Fail(protocol.name + " does not run over IPv6; use MeshHelper or Ipv4HostHelper");
    }
    m_icmpv6Type = *protocol.icmpv6Type;
    m_router = router;
    m_backbone = std::move(backbone);
    m_global = Ipv6Address::MakeAutoconfiguredAddress(link->GetAddress(), prefix);
    AttachTo(link);
    router->Attach(GetNode(), this);

    // Attached last, so the link's frames go there first.
    m_lowpan = CreateObject<Ipv6Lowpan>();
    m_lowpan->Install(
        link,
        prefix,
        [this](const Mac::Reception& reception) { ReceiveFrame(reception); },
        [this](Ptr<const Packet> fragment) { m_router->Drop(fragment, DropCause::REASSEMBLY); });
}

void
Ipv6NetDevice::DoInitialize()
{
    if (m_router->IsRoot())
    {
        m_backbone->m_roots[m_global] = this;
        m_router->TraceConnectWithoutContext("Event", MakeCallback(&Ipv6NetDevice::OnEvent, this));
    }
    LinkNetDevice::DoInitialize();
}

void
Ipv6NetDevice::DoDispose()
{
    m_router = nullptr;
    m_lowpan = nullptr;
    m_backbone = nullptr;
    LinkNetDevice::DoDispose();
}

Ptr<Router>
Ipv6NetDevice::GetRouter() const
{
    return m_router;
}

Ipv6Address
Ipv6NetDevice::GetGlobalAddress() const
{
    return m_global;
}

Ptr<Link>
Ipv6NetDevice::GetLink() const
{
    return LinkNetDevice::GetLink();
}

uint16_t
Ipv6NetDevice::GetMtu() const
{
    return IPV6_MIN_MTU;
}

Address
Ipv6NetDevice::GetRouterAddress() const
{
    return m_global;
}

bool
Ipv6NetDevice::IsControl(const Datagram& datagram) const
{
    uint8_t type = 0;
    return HeaderOf(datagram).GetNextHeader() == Ipv6Header::IPV6_ICMPV6 &&
           datagram.payload->CopyData(&type, 1) == 1 && type == m_icmpv6Type;
}

void
Ipv6NetDevice::OnEvent(EventKind kind, const Address& peer)
{
    if (kind == EventKind::ROUTE_FOUND || kind == EventKind::ROUTE_LOST)
    {
        auto& roots = m_backbone->m_serving[peer];
        std::erase(roots, this);
        if (kind == EventKind::ROUTE_FOUND)
        {
            roots.push_back(this);
        }
    }
}

bool
Ipv6NetDevice::Send(Ptr<Packet> packet, const Address&, uint16_t protocolNumber)
{
    Ipv6Header header;
    const auto payload = packet->Copy();
    if (protocolNumber != IPV6_ETHER_TYPE || payload->GetSize() < header.GetSerializedSize() ||
        payload->RemoveHeader(header) == 0)
    {
        return false;
    }
    if (header.GetFlowLabel() == Ipv6Header().GetFlowLabel())
    {
        // ns-3 gives every packet the label 1, which would cost three bytes in each frame.
        header.SetFlowLabel(0);
    }
    StaysOnLink(header) ? SendOnLink(WrapIpv6(payload, header)) : Route(WrapIpv6(payload, header));
    return true;
}

void
Ipv6NetDevice::Route(Datagram datagram)
{
    Ipv6NetDevice* entry = this;
    if (m_router->IsRoot() && m_router->IsRunning() && !IsControl(datagram))
    {
        const auto serving = m_backbone->m_serving.find(datagram.destination);
        if (m_backbone->m_roots.contains(datagram.destination))
        {
            datagram.destination = m_global;
        }
        else if (serving != m_backbone->m_serving.end() && !serving->second.empty())
        {
            entry = serving->second.back();
        }
    }
    if (entry == this)
    {
        return m_router->Route(std::move(datagram));
    }
    if (datagram.source == m_global)
    {
        datagram.source = entry->m_global;
    }
    Simulator::ScheduleWithContext(entry->GetNode()->GetId(),
                                   Time(),
                                   &Router::Route,
                                   entry->m_router,
                                   std::move(datagram));
}

void
Ipv6NetDevice::SendOnLink(const Datagram& datagram)
{
    if (HeaderOf(datagram).GetDestination().IsMulticast())
    {
        return m_lowpan->Transmit(*BuildIpv6(datagram), Mac16Address::GetBroadcast());
    }
    m_lowpan->Transmit(*BuildIpv6(datagram),
                       Mac16Address(ShortAddressOf(datagram.destination)),
                       [this, datagram](const TxOutcome& outcome, bool last) {
                           if (datagram.messageId != 0)
                           {
                               m_router->Transmitted(datagram.destination,
                                                     outcome,
                                                     last ? std::optional(datagram) : std::nullopt);
                           }
                       });
}

void
Ipv6NetDevice::SendControl(Datagram control, Router::Scope scope)
{
    const Address& to = control.destination;
    const bool routed = scope == Router::Scope::ROUTED;
    Ipv6Header header;
    header.SetSource(routed ? m_global
                            : Ipv6Address::MakeAutoconfiguredLinkLocalAddress(GetAddress()));
    header.SetDestination(to.IsInvalid() ? ALL_ROUTERS : Ipv6Address::ConvertFrom(to));
    header.SetNextHeader(Ipv6Header::IPV6_ICMPV6);
    header.SetHopLimit(control.hopLimit > 0 ? control.hopLimit : CONTROL_HOP_LIMIT);
    header.SetTrafficClass(0);
    header.SetFlowLabel(0);
    Datagram datagram = WrapIpv6(WithIcmpv6Checksum(control.payload, header), header);
    if (routed)
    {
        return m_router->Route(std::move(datagram));
    }
    datagram.messageId = control.messageId;
    SendOnLink(datagram);
}

void
Ipv6NetDevice::Forward(Datagram datagram, const Address& nextHop)
{
    const auto outgoing = BuildIpv6(datagram);
    if (!outgoing)
    {
        return m_router->Drop(datagram.payload, DropCause::MALFORMED);
    }
    m_lowpan->Transmit(
        *outgoing,
        Mac16Address(ShortAddressOf(nextHop)),
        [this, nextHop, datagram = std::move(datagram)](const TxOutcome& outcome, bool last) {
            const bool failed = last && outcome.status != TxStatus::SENT;
            m_router->Transmitted(nextHop,
                                  outcome,
                                  failed ? std::optional(datagram) : std::nullopt);
        });
}

void
Ipv6NetDevice::Deliver(Datagram datagram)
{
    if (IsControl(datagram))
    {
        return m_router->Receive(datagram.payload, datagram.source, false, datagram.hopLimit, {});
    }
    const auto root = m_backbone->m_roots.find(HeaderOf(datagram).GetDestination());
    Ipv6NetDevice* owner = root == m_backbone->m_roots.end() ? this : root->second;
    // In an event of its own: the packet may have begun in this very call, on another root.
    Simulator::ScheduleWithContext(owner->GetNode()->GetId(),
                                   Time(),
                                   &Ipv6NetDevice::PassToIpv6,
                                   owner,
                                   std::move(datagram));
}

void
Ipv6NetDevice::NotifyPower(bool)
{
    m_lowpan->ForgetFragments();
    if (m_router->IsRoot())
    {
        for (auto& [node, roots] : m_backbone->m_serving)
        {
            std::erase(roots, this);
        }
    }
}

void
Ipv6NetDevice::PassToIpv6(const Datagram& datagram)
{
    const bool travelled = !datagram.previousHop.IsInvalid();
    Ipv6Header header = HeaderOf(datagram);
    // The router counts the last hop, which the header does not.
    header.SetHopLimit(datagram.hopLimit + travelled);
    header.SetPayloadLength(datagram.payload->GetSize());
    const auto packet = datagram.payload->Copy();
    packet->AddHeader(header);
    PassUp(packet,
           IPV6_ETHER_TYPE,
           Mac16Address(ShortAddressOf(travelled ? datagram.previousHop : datagram.source)),
           header.GetDestination().IsMulticast());
}

void
Ipv6NetDevice::ReceiveFrame(const Mac::Reception& reception)
{
    const Address from = Ipv6Address::MakeAutoconfiguredLinkLocalAddress(reception.from);
    auto datagram = ParseIpv6(reception.payload);
    if (!datagram || datagram->hopLimit == 0)
    {
        m_router->Drop(reception.payload, DropCause::MALFORMED);
        return m_router->Reject(from);
    }
    datagram->previousHop = from;
    datagram->signal = reception.signal;
    const uint8_t hopLimit = datagram->hopLimit--;
    if (!StaysOnLink(HeaderOf(*datagram)))
    {
        Route(std::move(*datagram));
    }
    else if (IsControl(*datagram))
    {
        m_router->Receive(datagram->payload, from, reception.broadcast, hopLimit, reception.signal);
    }
    else
    {
        PassToIpv6(*datagram);
    }
}

} // namespace ns3::lln
