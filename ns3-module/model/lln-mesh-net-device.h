// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_MESH_NET_DEVICE_H
#define LLN_MESH_NET_DEVICE_H

#include "lln-link-net-device.h"
#include "lln-router.h"

namespace ns3::lln
{

/**
 * The mesh-under host: a NetDevice for which the whole mesh is one hop away.
 *
 * It takes short addresses. A broadcast reaches the neighbours only, and is not routed. An IPv4 or
 * 6LoWPAN packet goes to the node whose short address its destination ends in.
 */
class MeshNetDevice : public LinkNetDevice, private Router::Host
{
  public:
    static TypeId GetTypeId();

    /// Puts the device, and a router that it carries, on a link's node.
    void Install(Ptr<Link> link, Ptr<Router> router);
    /// The router.
    Ptr<Router> GetRouter() const;

    Ptr<Link> GetLink() const override;
    uint16_t GetMtu() const override;
    bool Send(Ptr<Packet> packet, const Address& dest, uint16_t protocolNumber) override;

  private:
    void DoDispose() override;
    void ReceiveFrame(const Mac::Reception& reception) override;
    Address GetRouterAddress() const override;
    void SendControl(Datagram control, Router::Scope scope) override;
    void Forward(Datagram datagram, const Address& nextHop) override;
    void Deliver(Datagram datagram) override;
    Datagram Wrap(Ptr<Packet> payload, Mac16Address to, uint16_t etherType) const;
    Ptr<Packet> MakeFrame(const Datagram& datagram) const;

    Ptr<Router> m_router;
    uint8_t m_number{0};
    uint8_t m_hopLimit;
    uint16_t m_mtu{0};
    Mac16Address m_fragmentsTo; ///< Where the last 6LoWPAN packet went.
};

} // namespace ns3::lln

#endif // LLN_MESH_NET_DEVICE_H
