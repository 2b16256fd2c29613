// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_MAC_H
#define LLN_MAC_H

#include "lln-types.h"

#include "ns3/lr-wpan-net-device.h"
#include "ns3/object.h"
#include "ns3/packet.h"

namespace ns3::lln
{

/// Medium access for a Link: it sends one frame at a time on an lr-wpan radio.
class Mac : public Object
{
  public:
    /// The length of an acknowledgement frame.
    static constexpr uint32_t ACK_SIZE = 5;

    /// A data frame that was addressed to this radio or to all.
    struct Reception
    {
        Ptr<Packet> payload; ///< Without the MAC header.
        Mac16Address from;   ///< Its sender.
        bool broadcast;      ///< Whether it was for all.
        uint8_t sequence;    ///< Its MAC sequence number.
        Signal signal;       ///< How it was heard.
    };

    /// What a MAC reports to.
    class Client
    {
      public:
        virtual ~Client() = default;

        /// A frame has arrived; it may be a repeat.
        virtual void Received(const Reception& reception) = 0;

        /**
         * The frame given to Transmit() is finished.
         * @param status The outcome as the sender sees it.
         * @param attempts How often it was tried.
         * @param falseAck Whether the acknowledgement was really for another frame.
         */
        virtual void Finished(TxStatus status, uint8_t attempts, bool falseAck) = 0;
    };

    static TypeId GetTypeId();

    /// Takes over a device's radio, which starts switched on.
    virtual void Attach(Ptr<lrwpan::LrWpanNetDevice> device, Client* client) = 0;

    /// Starts to send a frame that fits. No other follows until Client::Finished() has returned.
    virtual void Transmit(Ptr<Packet> payload, Mac16Address to) = 0;

    /// Switches the radio off at once; the frame in hand is never reported.
    virtual void PowerOff() = 0;

    /// Switches the radio on again.
    virtual void PowerOn() = 0;

    /// Fixes the MAC's random streams from `stream` on, and returns how many it used.
    virtual int64_t AssignStreams(int64_t stream) = 0;
};

} // namespace ns3::lln

#endif // LLN_MAC_H
