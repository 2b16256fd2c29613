// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_IPV4_LINK_NET_DEVICE_H
#define LLN_IPV4_LINK_NET_DEVICE_H

#include "lln-link-net-device.h"
#include "lln-reassembler.h"

#include <memory>
#include <optional>

namespace ns3::lln
{

class Ipv4FrameHeader;

/**
 * IPv4 on an lr-wpan radio, under any Ipv4RoutingProtocol.
 *
 * The radio's short address is the last two bytes of the IPv4 address, so the device answers ARP
 * itself and none goes on air. A packet larger than a frame is cut up and joined again at each hop.
 */
class Ipv4LinkNetDevice : public LinkNetDevice
{
  public:
    /// The signature of the Outcome trace source.
    using OutcomeTracedCallback = void (*)(Ptr<const Packet> packet,
                                           Mac16Address to,
                                           const TxOutcome& outcome);

    static TypeId GetTypeId();

    /// The address that IPv4 knows a radio by. It is a MAC-48, since ns-3's AODV takes no other.
    static Address HardwareAddressOf(const Address& address);

    /// Puts the device on a link's node.
    void Install(Ptr<Link> link);
    /// Gives the radio the short address that the IPv4 address ends in. Done at initialisation.
    void AdoptAddress();
    /// How the packet that is being passed up was heard.
    std::optional<Signal> GetSignal() const;
    /// Loses the fragments received so far, as a loss of power does.
    void Forget();

    Address GetAddress() const override;
    Address GetBroadcast() const override;
    uint16_t GetMtu() const override;
    bool NeedsArp() const override;
    bool Send(Ptr<Packet> packet, const Address& dest, uint16_t protocolNumber) override;

  private:
    /// A packet, and the IPv4 fragments that must not overtake it.
    struct Train;

    void DoInitialize() override;
    void ReceiveFrame(const Mac::Reception& reception) override;
    void AnswerArp(Ptr<const Packet> packet);
    /// Starts to send the first packet of a train.
    void SendPacket(const std::shared_ptr<Train>& train);
    /// Queues the frame that `header` describes, and after its success the next.
    void SendFrame(const std::shared_ptr<Train>& train, const Ipv4FrameHeader& header);

    std::weak_ptr<Train> m_lastTrain;
    uint16_t m_tag{0};
    Reassembler m_reassembler;
    std::optional<Signal> m_signal;
    TracedCallback<Ptr<const Packet>, Mac16Address, const TxOutcome&> m_outcomeTrace;
    TracedCallback<Ptr<const Packet>, DropCause> m_dropTrace;
};

} // namespace ns3::lln

#endif // LLN_IPV4_LINK_NET_DEVICE_H
