// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_MESH_HELPER_H
#define LLN_MESH_HELPER_H

#include "lln-protocol-helper.h"

#include "ns3/lln-mesh-net-device.h"
#include "ns3/net-device-container.h"

namespace ns3::lln
{

/// Installs a protocol below IP, in a MeshNetDevice.
class MeshHelper : public ProtocolHelper
{
  public:
    using ProtocolHelper::ProtocolHelper;

    /**
     * Adds a MeshNetDevice and a Router to the node of each radio.
     * @param radios LrWpanNetDevices from RadioHelper or from ns-3's LrWpanHelper.
     * @return The mesh devices, for applications to send on.
     */
    NetDeviceContainer Install(const NetDeviceContainer& radios) const;
};

} // namespace ns3::lln

#endif // LLN_MESH_HELPER_H
