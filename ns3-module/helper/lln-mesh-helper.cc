// SPDX-License-Identifier: GPL-2.0-only

#include "lln-mesh-helper.h"

#include "ns3/lln-congestion-controller.h"

namespace ns3::lln
{

NetDeviceContainer
MeshHelper::Install(const NetDeviceContainer& radios) const
{
    NetDeviceContainer devices;
    for (auto radio = radios.Begin(); radio != radios.End(); ++radio)
    {
        const auto device = CreateObject<MeshNetDevice>();
        device->Install(Link::Install(*radio), CreateRouter());
        devices.Add(device);
        if (device->GetRouter()->GetProtocol().name == "l2r")
        {
            CongestionController::Get()->Add(device->GetRouter());
        }
    }
    return devices;
}

} // namespace ns3::lln
