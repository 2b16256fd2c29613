// SPDX-License-Identifier: GPL-2.0-only

#include "stack.h"

#include "ns3/inet6-socket-address.h"
#include "ns3/lln-ipv6-helper.h"
#include "ns3/udp-header.h"
#include "ns3/udp-socket-factory.h"

namespace ns3::lln::runner
{

namespace
{

/// One of the sixteen ports that 6LoWPAN compresses to four bits.
constexpr uint16_t PORT = 0xf0b0;
/// As on the mesh-under device; ns-3's 64 would cut off the far side of a large network.
constexpr uint8_t HOP_LIMIT = 255;

/// UDP over IPv6 and 6LoWPAN.
class Ipv6Stack : public Stack
{
  public:
    Ipv6Stack(const Plan& plan, const World& world, Ptr<Ledger> ledger)
    {
        Ipv6Helper helper(plan.One("protocol").GetText("name"));
        SetParameters(plan, helper);
        m_interfaces = helper.Install(world.radios);
        FinishRouters(world, ledger);
        for (auto node = world.nodes.Begin(); node != world.nodes.End(); ++node)
        {
            const auto socket = Socket::CreateSocket(*node, UdpSocketFactory::GetTypeId());
            socket->Bind(Inet6SocketAddress(Ipv6Address::GetAny(), PORT));
            socket->SetIpv6HopLimit(HOP_LIMIT);
            socket->SetRecvCallback([](Ptr<Socket> receiver) { receiver->Recv(); });
            m_sockets.push_back(socket);
        }
    }

    uint32_t GetHeaderSize() const override
    {
        return UdpHeader().GetSerializedSize();
    }

    void Send(Ptr<Node> from, Ptr<Node> to, Ptr<Packet> payload) override
    {
        const Inet6SocketAddress destination(m_interfaces.GetAddress(to->GetId(), 1), PORT);
        m_sockets[from->GetId()]->SendTo(payload, 0, destination);
    }

  private:
    Ipv6InterfaceContainer m_interfaces;
    std::vector<Ptr<Socket>> m_sockets;
};

const bool g_registered [[maybe_unused]] =
    Stack::Register("ipv6", [](auto&&... args) { return std::make_unique<Ipv6Stack>(args...); });

} // namespace

} // namespace ns3::lln::runner
