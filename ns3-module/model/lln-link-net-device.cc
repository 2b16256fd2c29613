// SPDX-License-Identifier: GPL-2.0-only

#include "lln-link-net-device.h"

#include "ns3/channel.h"
#include "ns3/lr-wpan-mac.h"
#include "ns3/node.h"

namespace ns3::lln
{

NS_OBJECT_ENSURE_REGISTERED(LinkNetDevice);

TypeId
LinkNetDevice::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::lln::LinkNetDevice").SetParent<NetDevice>().SetGroupName("Lln");
    return tid;
}

void
LinkNetDevice::AttachTo(Ptr<Link> link)
{
    m_link = link;
    link->SetReceiver([this](const Mac::Reception& reception) { ReceiveFrame(reception); });
    link->GetDevice()->GetNode()->AddDevice(this);
}

void
LinkNetDevice::DoDispose()
{
    m_link = nullptr;
    m_node = nullptr;
    m_receive.Nullify();
    m_promiscReceive.Nullify();
    NetDevice::DoDispose();
}

void
LinkNetDevice::PassUp(Ptr<const Packet> packet,
                      uint16_t protocol,
                      const Address& from,
                      bool broadcast)
{
    if (!m_promiscReceive.IsNull())
    {
        m_promiscReceive(this,
                         packet,
                         protocol,
                         from,
                         broadcast ? GetBroadcast() : GetAddress(),
                         broadcast ? PACKET_BROADCAST : PACKET_HOST);
    }
    m_receive(this, packet, protocol, from);
}

Ptr<Link>
LinkNetDevice::GetLink() const
{
    return m_link;
}

void
LinkNetDevice::SetIfIndex(uint32_t index)
{
    m_ifIndex = index;
}

uint32_t
LinkNetDevice::GetIfIndex() const
{
    return m_ifIndex;
}

Ptr<Channel>
LinkNetDevice::GetChannel() const
{
    return m_link->GetDevice()->GetChannel();
}

void
LinkNetDevice::SetAddress(Address address)
{
    m_link->GetDevice()->GetMac()->SetShortAddress(Mac16Address(ShortAddressOf(address)));
}

Address
LinkNetDevice::GetAddress() const
{
    return m_link->GetAddress();
}

bool
LinkNetDevice::SetMtu(uint16_t mtu)
{
    return mtu == GetMtu();
}

bool
LinkNetDevice::IsLinkUp() const
{
    return true;
}

void
LinkNetDevice::AddLinkChangeCallback(Callback<void>)
{
    // The link never goes down: a node that is off drops its packets, with that cause.
}

bool
LinkNetDevice::IsBroadcast() const
{
    return true;
}

Address
LinkNetDevice::GetBroadcast() const
{
    return Mac16Address::GetBroadcast();
}

bool
LinkNetDevice::IsMulticast() const
{
    return true;
}

Address
LinkNetDevice::GetMulticast(Ipv4Address) const
{
    return GetBroadcast();
}

Address
LinkNetDevice::GetMulticast(Ipv6Address) const
{
    return GetBroadcast();
}

bool
LinkNetDevice::IsBridge() const
{
    return false;
}

bool
LinkNetDevice::IsPointToPoint() const
{
    return false;
}

bool
LinkNetDevice::SendFrom(Ptr<Packet>, const Address&, const Address&, uint16_t)
{
    return false;
}

bool
LinkNetDevice::SupportsSendFrom() const
{
    return false;
}

Ptr<Node>
LinkNetDevice::GetNode() const
{
    return m_node;
}

void
LinkNetDevice::SetNode(Ptr<Node> node)
{
    m_node = node;
}

bool
LinkNetDevice::NeedsArp() const
{
    return false;
}

void
LinkNetDevice::SetReceiveCallback(ReceiveCallback callback)
{
    m_receive = callback;
}

void
LinkNetDevice::SetPromiscReceiveCallback(PromiscReceiveCallback callback)
{
    m_promiscReceive = callback;
}

} // namespace ns3::lln
