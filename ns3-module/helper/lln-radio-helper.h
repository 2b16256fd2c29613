// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_RADIO_HELPER_H
#define LLN_RADIO_HELPER_H

#include "ns3/lln-link.h"
#include "ns3/lln-neighbour-channel.h"
#include "ns3/net-device-container.h"
#include "ns3/node-container.h"
#include "ns3/object-factory.h"

namespace ns3::lln
{

/// Gives nodes lr-wpan radios, each with a Link, on one channel.
class RadioHelper
{
  public:
    /// The most path loss that the channel simulates by default: about 20 dB below the noise at 0
    /// dBm.
    static constexpr double DEFAULT_MAX_LOSS_DB = 127;

    /// Starts with a NeighbourChannel that has log-distance loss, and the CSMA MAC.
    RadioHelper();

    /// Chooses the channel's RadioModel by type name, with pairs of attribute name and value.
    template <typename... Args>
    void SetModel(const std::string& type, Args&&... args)
    {
        UseModel(ObjectFactory(type, std::forward<Args>(args)...));
    }

    /// Chooses the unit disk, with ranges in metres. The interference range is at least the range.
    void SetUnitDisk(double range, double interferenceRange = 0);

    /// Chooses the Mac by type name, with pairs of attribute name and value.
    template <typename... Args>
    void SetMac(const std::string& type, Args&&... args)
    {
        m_mac = ObjectFactory(type, std::forward<Args>(args)...);
    }

    /// Uses another channel, such as one of ns-3's own.
    void SetChannel(Ptr<SpectrumChannel> channel);
    /// The channel.
    Ptr<SpectrumChannel> GetChannel() const;

    /// Sets an attribute of each Link, such as "QueueSize".
    void SetLinkAttribute(const std::string& name, const AttributeValue& value);

    /// Adds an LrWpanNetDevice to each node, and returns those.
    NetDeviceContainer Install(const NodeContainer& nodes) const;

    /// Fixes the radios' random streams from `stream` on, and returns how many it used.
    static int64_t AssignStreams(const NetDeviceContainer& radios, int64_t stream);

    /// Writes every frame that the radios send to one capture file, once, with a valid checksum.
    static void EnablePcap(const std::string& fileName, const NetDeviceContainer& radios);

  private:
    void UseModel(const ObjectFactory& model);

    Ptr<SpectrumChannel> m_channel;
    ObjectFactory m_mac;
    std::vector<std::pair<std::string, Ptr<AttributeValue>>> m_linkAttributes;
};

} // namespace ns3::lln

#endif // LLN_RADIO_HELPER_H
