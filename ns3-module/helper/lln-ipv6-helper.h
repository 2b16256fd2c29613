// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_IPV6_HELPER_H
#define LLN_IPV6_HELPER_H

#include "lln-protocol-helper.h"

#include "ns3/ipv6-interface-container.h"
#include "ns3/lln-ipv6-net-device.h"
#include "ns3/net-device-container.h"

namespace ns3::lln
{

/// Installs a protocol between ns-3's IPv6 and its 6LoWPAN. One helper makes one network.
class Ipv6Helper : public ProtocolHelper
{
  public:
    using ProtocolHelper::ProtocolHelper;

    /**
     * Chooses the network's /64 prefix. The default, fd00:2ff::, adds nothing to a checksum, so
     * captures read as sound even in a tool that has not been given the compression context.
     */
    void SetPrefix(Ipv6Address prefix);

    /**
     * Adds 6LoWPAN, an Ipv6NetDevice with its interface and a Router to the node of each radio,
     * and ns-3's IPv6 stack if the node has none.
     * @param radios LrWpanNetDevices from RadioHelper or from ns-3's LrWpanHelper.
     * @return The interfaces. Address 0 of each is link-local, and address 1 is in the prefix.
     */
    Ipv6InterfaceContainer Install(const NetDeviceContainer& radios) const;

  private:
    Ipv6Address m_prefix{"fd00:2ff::"};
    std::shared_ptr<Ipv6Backbone> m_backbone{std::make_shared<Ipv6Backbone>()};
};

} // namespace ns3::lln

#endif // LLN_IPV6_HELPER_H
