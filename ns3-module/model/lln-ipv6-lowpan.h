// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_IPV6_LOWPAN_H
#define LLN_IPV6_LOWPAN_H

// Private to the module.

#include "lln-ipv6-headers.h"
#include "lln-link-net-device.h"

#include "ns3/sixlowpan-net-device.h"

namespace ns3::lln
{

/// The device under ns-3's SixLowPanNetDevice: it carries whole IPv6 packets over one hop.
class Ipv6Lowpan : public LinkNetDevice
{
  public:
    /// Told how each frame of a packet ended, and whether no more will follow.
    using Progress = std::function<void(const TxOutcome& outcome, bool last)>;
    /// Given the last fragment of a packet that could not be put together.
    using Loss = std::function<void(Ptr<const Packet> fragment)>;

    static TypeId GetTypeId();

    /// Puts the device on a link, and a SixLowPanNetDevice with a context for `prefix` on top.
    void Install(Ptr<Link> link, Ipv6Address prefix, Link::Receiver receiver, Loss loss);

    /**
     * Compresses and sends a packet. Each fragment joins the queue when the one before has got
     * through, so a packet takes one place there, and a failure wastes no more frames.
     */
    void Transmit(const Ipv6Outgoing& outgoing, Mac16Address to, Progress progress = {});

    /// Gives up the packets that are half reassembled.
    void ForgetFragments();

    /// For SixLowPanNetDevice alone.
    bool Send(Ptr<Packet> packet, const Address& dest, uint16_t protocolNumber) override;
    uint16_t GetMtu() const override;

  private:
    using Frames = std::vector<Ptr<Packet>>;

    void DoDispose() override;
    void ReceiveFrame(const Mac::Reception& reception) override;
    bool Decompressed(Ptr<NetDevice>, Ptr<const Packet> packet, uint16_t, const Address&);
    Frames Compress(const Ipv6Outgoing& outgoing, Mac16Address to);
    void SendFrames(Frames frames, Mac16Address to, Progress progress);

    Ptr<SixLowPanNetDevice> m_sixLowPan;
    Ipv6Address m_prefix;
    Ipv6Prefix m_context;
    Link::Receiver m_receiver;
    Loss m_loss;
    Frames m_frames;         ///< What SixLowPanNetDevice has made of the packet in hand.
    Ptr<Packet> m_packet;    ///< What it has made of the frame in hand.
    uint16_t m_tag{0};       ///< The datagram tag that was used last.
    uint16_t m_tagOffset{0}; ///< Added to the tags of fragments that arrive.
};

} // namespace ns3::lln

#endif // LLN_IPV6_LOWPAN_H
