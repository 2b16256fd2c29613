// SPDX-License-Identifier: GPL-2.0-only

#include "lln-ipv4-host-helper.h"

#include "ns3/lln-ipv4-host.h"
#include "ns3/lln-ipv4-link-net-device.h"

namespace ns3::lln
{

NetDeviceContainer
Ipv4HostHelper::InstallDevices(const NetDeviceContainer& radios)
{
    NetDeviceContainer devices;
    for (auto radio = radios.Begin(); radio != radios.End(); ++radio)
    {
        const auto device = CreateObject<Ipv4LinkNetDevice>();
        device->Install(Link::Install(*radio));
        devices.Add(device);
    }
    return devices;
}

Ipv4HostHelper*
Ipv4HostHelper::Copy() const
{
    return new Ipv4HostHelper(*this);
}

Ptr<Ipv4RoutingProtocol>
Ipv4HostHelper::Create(Ptr<Node> node) const
{
    const auto host = CreateObject<Ipv4Host>();
    host->Install(node, CreateRouter());
    return host;
}

} // namespace ns3::lln
