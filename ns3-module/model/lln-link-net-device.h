// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_LINK_NET_DEVICE_H
#define LLN_LINK_NET_DEVICE_H

#include "lln-link.h"

#include "ns3/net-device.h"

namespace ns3::lln
{

/// What every NetDevice on a Link has in common: a short address, and no address resolution.
class LinkNetDevice : public NetDevice
{
  public:
    static TypeId GetTypeId();

    /// The link layer.
    Ptr<Link> GetLink() const;

    void SetIfIndex(uint32_t index) override;
    uint32_t GetIfIndex() const override;
    Ptr<Channel> GetChannel() const override;
    void SetAddress(Address address) override;
    Address GetAddress() const override;
    bool SetMtu(uint16_t mtu) override;
    bool IsLinkUp() const override;
    void AddLinkChangeCallback(Callback<void> callback) override;
    bool IsBroadcast() const override;
    Address GetBroadcast() const override;
    bool IsMulticast() const override;
    Address GetMulticast(Ipv4Address group) const override;
    Address GetMulticast(Ipv6Address group) const override;
    bool IsBridge() const override;
    bool IsPointToPoint() const override;
    bool SendFrom(Ptr<Packet> packet,
                  const Address& source,
                  const Address& dest,
                  uint16_t protocolNumber) override;
    Ptr<Node> GetNode() const override;
    void SetNode(Ptr<Node> node) override;
    bool NeedsArp() const override;
    void SetReceiveCallback(ReceiveCallback callback) override;
    void SetPromiscReceiveCallback(PromiscReceiveCallback callback) override;
    bool SupportsSendFrom() const override;

  protected:
    /// Puts the device on a link, as the receiver of its frames, and adds it to the link's node.
    void AttachTo(Ptr<Link> link);

    /// A frame has arrived on the link.
    virtual void ReceiveFrame(const Mac::Reception& reception) = 0;

    /// Hands a packet to the node's protocol handlers.
    void PassUp(Ptr<const Packet> packet, uint16_t protocol, const Address& from, bool broadcast);

    void DoDispose() override;

  private:
    Ptr<Link> m_link;
    Ptr<Node> m_node;
    uint32_t m_ifIndex{0};
    ReceiveCallback m_receive;
    PromiscReceiveCallback m_promiscReceive;
};

} // namespace ns3::lln

#endif // LLN_LINK_NET_DEVICE_H
