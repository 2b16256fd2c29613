// SPDX-License-Identifier: GPL-2.0-only

#include "lln-mesh-net-device.h"

#include "lln-fail.h"
#include "lln-mesh-destination.h"
#include "lln-mesh-header.h"

#include "ns3/uinteger.h"

namespace ns3::lln
{

namespace
{

/// Marks a packet that carries a routed control message. IEEE reserves this EtherType.
constexpr uint16_t ROUTED_CONTROL = 0xffff;

} // namespace

NS_OBJECT_ENSURE_REGISTERED(MeshNetDevice);

TypeId
MeshNetDevice::GetTypeId()
{
    static TypeId tid = TypeId("ns3::lln::MeshNetDevice")
                            .SetParent<LinkNetDevice>()
                            .SetGroupName("Lln")
                            .AddConstructor<MeshNetDevice>()
                            .AddAttribute("HopLimit",
                                          "The most hops that a packet from this node travels.",
                                          UintegerValue(255),
                                          MakeUintegerAccessor(&MeshNetDevice::m_hopLimit),
                                          MakeUintegerChecker<uint8_t>(1));
    return tid;
}

void
MeshNetDevice::Install(Ptr<Link> link, Ptr<Router> router)
{
    const ProtocolInfo& protocol = router->GetProtocol();
    if (!protocol.meshNumber)
    {
        Fail(protocol.name + " does not run on the mesh-under device; use its IP helper");
    }
    m_number = *protocol.meshNumber;
    MeshHeader header;
    header.data = true;
    m_mtu = Link::MTU - header.GetSerializedSize() - router->GetProfile().headerRoom;
    m_router = router;
    AttachTo(link);
    router->Attach(GetNode(), this);
}

void
MeshNetDevice::DoDispose()
{
    m_router = nullptr;
    LinkNetDevice::DoDispose();
}

Ptr<Router>
MeshNetDevice::GetRouter() const
{
    return m_router;
}

Ptr<Link>
MeshNetDevice::GetLink() const
{
    return LinkNetDevice::GetLink();
}

uint16_t
MeshNetDevice::GetMtu() const
{
    return m_mtu;
}

Address
MeshNetDevice::GetRouterAddress() const
{
    return GetAddress();
}

bool
MeshNetDevice::Send(Ptr<Packet> packet, const Address& dest, uint16_t protocolNumber)
{
    Mac16Address to(ShortAddressOf(dest));
    if (to.IsBroadcast())
    {
        to = DestinationOf(this, packet, protocolNumber, m_fragmentsTo);
    }
    Datagram datagram = Wrap(packet->Copy(), to, protocolNumber);
    if (to.IsBroadcast() || to.IsMulticast())
    {
        GetLink()->Send(MakeFrame(datagram), Mac16Address::GetBroadcast());
    }
    else
    {
        m_router->Route(std::move(datagram));
    }
    return packet->GetSize() <= m_mtu;
}

Datagram
MeshNetDevice::Wrap(Ptr<Packet> payload, Mac16Address to, uint16_t etherType) const
{
    return {.payload = payload,
            .source = GetAddress(),
            .destination = to,
            .hopLimit = m_hopLimit,
            .hostData = etherType};
}

Ptr<Packet>
MeshNetDevice::MakeFrame(const Datagram& datagram) const
{
    MeshHeader header;
    header.number = m_number;
    header.data = true;
    header.hopLimit = datagram.hopLimit;
    header.source = ShortAddressOf(datagram.source);
    header.destination = ShortAddressOf(datagram.destination);
    header.etherType = std::any_cast<uint16_t>(datagram.hostData);
    header.extension = datagram.header;
    const auto frame = datagram.payload->Copy();
    frame->AddHeader(header);
    return frame;
}

void
MeshNetDevice::SendControl(Datagram control, Router::Scope scope)
{
    const Ptr<Packet> message = control.payload;
    const Address to = control.destination;
    if (scope == Router::Scope::ROUTED)
    {
        return m_router->Route(Wrap(message, Mac16Address::ConvertFrom(to), ROUTED_CONTROL));
    }
    MeshHeader header;
    header.number = m_number;
    message->AddHeader(header);
    if (scope == Router::Scope::BROADCAST)
    {
        return GetLink()->Send(message, Mac16Address::GetBroadcast());
    }
    GetLink()->Send(message,
                    Mac16Address::ConvertFrom(to),
                    [this, control = std::move(control)](const TxOutcome& outcome) {
                        m_router->Transmitted(control.destination, outcome, control);
                    });
}

void
MeshNetDevice::Forward(Datagram datagram, const Address& nextHop)
{
    if (datagram.header.size() > Link::MTU)
    {
        return m_router->Drop(datagram.payload, DropCause::TOO_BIG);
    }
    const auto frame = MakeFrame(datagram);
    GetLink()->Send(
        frame,
        Mac16Address::ConvertFrom(nextHop),
        [this, nextHop, datagram = std::move(datagram)](const TxOutcome& outcome) mutable {
            m_router->Transmitted(nextHop, outcome, std::move(datagram));
        });
}

void
MeshNetDevice::Deliver(Datagram datagram)
{
    const auto etherType = std::any_cast<uint16_t>(datagram.hostData);
    if (etherType == ROUTED_CONTROL)
    {
        return m_router->Receive(datagram.payload, datagram.source, false, 1, std::nullopt);
    }
    PassUp(datagram.payload, etherType, datagram.source, false);
}

void
MeshNetDevice::ReceiveFrame(const Mac::Reception& reception)
{
    const Ptr<Packet> payload = reception.payload;
    MeshHeader header;
    if (payload->PeekHeader(header) == 0 || header.number != m_number ||
        (header.data && header.hopLimit == 0))
    {
        return m_router->Reject(reception.from);
    }
    payload->RemoveHeader(header);
    if (!header.data)
    {
        m_router->Receive(payload, reception.from, reception.broadcast, 1, reception.signal);
    }
    else if (reception.broadcast)
    {
        PassUp(payload, header.etherType, reception.from, true);
    }
    else
    {
        m_router->Route({.payload = payload,
                         .source = Mac16Address(header.source),
                         .destination = Mac16Address(header.destination),
                         .previousHop = reception.from,
                         .hopLimit = static_cast<uint8_t>(header.hopLimit - 1),
                         .header = std::move(header.extension),
                         .signal = reception.signal,
                         .hostData = header.etherType});
    }
}

} // namespace ns3::lln
