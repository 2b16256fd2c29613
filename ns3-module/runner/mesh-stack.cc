// SPDX-License-Identifier: GPL-2.0-only

#include "stack.h"

#include "ns3/lln-mesh-helper.h"

namespace ns3::lln::runner
{

namespace
{

/// The EtherType that IEEE 802 keeps for local experiments.
constexpr uint16_t EXPERIMENTAL = 0x88b5;

/// Packets straight on the mesh-under device.
class MeshStack : public Stack
{
  public:
    MeshStack(const Plan& plan, const World& world, Ptr<Ledger> ledger)
    {
        MeshHelper helper(plan.One("protocol").GetText("name"));
        SetParameters(plan, helper);
        m_devices = helper.Install(world.radios);
        FinishRouters(world, ledger);
    }

    void Send(Ptr<Node> from, Ptr<Node> to, Ptr<Packet> payload) override
    {
        m_devices.Get(from->GetId())
            ->Send(payload, m_devices.Get(to->GetId())->GetAddress(), EXPERIMENTAL);
    }

  private:
    NetDeviceContainer m_devices;
};

const bool g_registered [[maybe_unused]] =
    Stack::Register("mesh", [](auto&&... args) { return std::make_unique<MeshStack>(args...); });

} // namespace

} // namespace ns3::lln::runner
