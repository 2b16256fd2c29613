// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_IPV4_HOST_HELPER_H
#define LLN_IPV4_HOST_HELPER_H

#include "lln-protocol-helper.h"

#include "ns3/ipv4-routing-helper.h"
#include "ns3/net-device-container.h"

namespace ns3::lln
{

/// Installs a protocol as IPv4 routing, through InternetStackHelper or Ipv4ListRoutingHelper.
class Ipv4HostHelper : public Ipv4RoutingHelper, public ProtocolHelper
{
  public:
    using ProtocolHelper::ProtocolHelper;

    /**
     * Adds an Ipv4LinkNetDevice to the node of each radio. Wi-Fi devices need none.
     * @param radios LrWpanNetDevices from RadioHelper or from ns-3's LrWpanHelper.
     * @return The new devices, to assign addresses to.
     */
    static NetDeviceContainer InstallDevices(const NetDeviceContainer& radios);

    Ipv4HostHelper* Copy() const override;
    Ptr<Ipv4RoutingProtocol> Create(Ptr<Node> node) const override;
};

} // namespace ns3::lln

#endif // LLN_IPV4_HOST_HELPER_H
