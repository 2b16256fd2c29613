// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_IPV4_CARRIER_H
#define LLN_IPV4_CARRIER_H

// Private to the module.

#include "lln-router.h"

#include "ns3/ipv4-interface.h"

namespace ns3
{
class QueueDisc;
} // namespace ns3

namespace ns3::lln
{

class Ipv4LinkNetDevice;

/**
 * All that lies under an Ipv4Host: ARP, the queue disc and the device. It knows the neighbours'
 * hardware addresses, and follows each unicast packet to its outcome on lr-wpan and Wi-Fi.
 */
class Ipv4Carrier
{
  public:
    /// For the interface that `router` runs on.
    Ipv4Carrier(Ptr<Ipv4Interface> interface, Router& router);
    ~Ipv4Carrier();

    /// Notes a neighbour's hardware address.
    void Learn(const Address& hardware, Ipv4Address neighbour);
    /// The neighbour that has a hardware address; 0.0.0.0 if that is not known.
    Ipv4Address GetNeighbour(const Address& hardware) const;
    /// How the packet that is being received was heard.
    std::optional<Signal> GetSignal() const;

    /**
     * Prepares for an IPv4 payload to be sent, and later gives the router its outcome.
     * @param payload What will be sent. It gets a tag.
     * @param to The neighbour.
     * @param datagram What the router is given with the outcome.
     */
    void Follow(Ptr<Packet> payload, Ipv4Address to, std::optional<Datagram> datagram);
    /// The packets that have no outcome yet.
    std::vector<Ptr<const Packet>> GetHeld() const;
    /// Switches the device. Without power it loses all packets.
    void SetPower(bool on);
    /// Lets go of the node. The device may still call the carrier after that.
    void Dispose();

  private:
    /// A packet that has no outcome yet.
    struct Ticket
    {
        Ipv4Address to;
        std::optional<Datagram> datagram;
        Time queued;
        uint32_t fragments;  ///< IPv4 fragments that have no outcome yet.
        uint8_t timeouts{0}; ///< Attempts of the current Wi-Fi frame that got no answer.
    };

    /// Follows the device's frames if it is Wi-Fi, and returns whether it is.
    bool WatchWifi();
    void SetWifiPower(bool on);
    void WatchQueues();
    /// The open tickets of a packet or frame; an aggregate has several.
    std::vector<uint64_t> TicketsOf(Ptr<const Packet> packet) const;
    /// Without `attempts`, the Wi-Fi timeouts say how many there were.
    void Settle(Ptr<const Packet> packet, TxStatus status, std::optional<uint8_t> attempts);
    void Report(uint64_t number, TxOutcome outcome);

    Ptr<Ipv4Interface> m_interface;
    Router& m_router;
    Ptr<Ipv4LinkNetDevice> m_radio; ///< The device, if it is lr-wpan.
    bool m_wifi;                    ///< Whether the device is Wi-Fi.
    Ptr<QueueDisc> m_queueDisc;
    std::map<Address, Ipv4Address> m_neighbours;
    std::map<uint64_t, Ticket> m_tickets;
    uint64_t m_lastTicket;
};

} // namespace ns3::lln

#endif // LLN_IPV4_CARRIER_H
