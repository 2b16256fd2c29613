// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_LINK_H
#define LLN_LINK_H

#include "lln-mac.h"

#include "ns3/event-id.h"
#include "ns3/traced-callback.h"

#include <deque>
#include <functional>
#include <map>
#include <unordered_map>

namespace ns3::lln
{

/**
 * The link layer under every host: a bounded queue, transmit outcomes, signal strength and
 * duplicate rejection on one lr-wpan radio. It is aggregated to the LrWpanNetDevice, whose own
 * Send() and receive callback are then out of use.
 */
class Link : public Object, private Mac::Client
{
  public:
    /// The most that a frame carries with short addresses and one PAN.
    static constexpr uint32_t MTU = 116;

    /// Told how a frame ended.
    using Completion = std::function<void(const TxOutcome&)>;
    /// Given each new frame.
    using Receiver = std::function<void(const Mac::Reception&)>;
    /// The signature of the Drop trace source.
    using DropTracedCallback = void (*)(Ptr<const Packet> frame, DropCause cause);

    /// A number of frames on air, and their bytes from MAC header to checksum.
    struct Volume
    {
        uint64_t frames{0}; ///< Frames.
        uint64_t bytes{0};  ///< Bytes.
    };

    /// What the radio has done. Every attempt counts as a frame.
    struct Counters
    {
        Volume data;                           ///< Frames that carried no control message.
        Volume acks;                           ///< Acknowledgements.
        std::map<std::string, Volume> control; ///< Control frames by type.
        uint64_t duplicates{0};                ///< Repeated frames that were rejected.
        uint64_t queueDrops{0};                ///< Frames, data or control, that found no room.
        uint32_t queuePeak{0};                 ///< The longest that the queue has been.
    };

    static TypeId GetTypeId();

    /**
     * The link of an LrWpanNetDevice that is on a node; made if it has none yet. That repairs the
     * PHY's deafness, and gives a radio without a short address its node's id plus one.
     * @param device The device.
     * @param mac The MAC of a new link; a CsmaMac if null.
     */
    static Ptr<Link> Install(Ptr<NetDevice> device, Ptr<Mac> mac = nullptr);

    /// The radio.
    Ptr<lrwpan::LrWpanNetDevice> GetDevice() const;
    /// The MAC.
    Ptr<Mac> GetMac() const;
    /// The radio's short address.
    Mac16Address GetAddress() const;
    /// Names the one receiver of frames.
    void SetReceiver(Receiver receiver);

    /**
     * Queues a frame.
     * @param payload At most MTU bytes. It is left unchanged.
     * @param to A neighbour, or the broadcast address.
     * @param done Called once, at once if the frame is refused, unless the power is off or cut.
     */
    void Send(Ptr<const Packet> payload, Mac16Address to, Completion done = {});

    /// Frames in the queue, the one being sent included.
    uint32_t GetQueueLength() const;
    /// How many data frames the queue takes.
    uint32_t GetQueueSize() const;
    /// The frames in the queue.
    std::vector<Ptr<const Packet>> GetHeld() const;
    /// What the radio has done.
    const Counters& GetCounters() const;
    /// Whether the PHY is stuck receiving nothing. It never should be.
    bool IsDeaf() const;

    /// Switches the radio off and drops the queue.
    void PowerOff();
    /// Switches the radio on.
    void PowerOn();
    /// Fixes the PHY's and MAC's random streams from `stream` on, and returns how many it used.
    int64_t AssignStreams(int64_t stream);

  private:
    /// A frame in the queue.
    struct Frame
    {
        Ptr<const Packet> payload;
        Mac16Address to;
        Completion done;
        Time queued;
    };

    /// The last frame from a neighbour.
    struct Heard
    {
        uint8_t sequence;
        Time when;
        uint64_t uid;
    };

    void DoDispose() override;
    void Received(const Mac::Reception& reception) override;
    void Finished(TxStatus status, uint8_t attempts, bool falseAck) override;
    void TransmitNext();
    void Count(Ptr<const Packet> frame);

    Ptr<lrwpan::LrWpanNetDevice> m_device;
    Ptr<Mac> m_mac;
    Receiver m_receiver;
    uint32_t m_queueSize;
    uint32_t m_controlReserve;
    Time m_duplicateWindow;
    bool m_on{true};
    std::deque<Frame> m_queue;
    EventId m_next; ///< Hands the first frame to the MAC.
    std::unordered_map<uint16_t, Heard> m_heard;
    Counters m_counters;
    TracedCallback<Ptr<const Packet>, DropCause> m_dropTrace;
    TracedCallback<Ptr<const Packet>> m_duplicateTrace;
};

} // namespace ns3::lln

#endif // LLN_LINK_H
