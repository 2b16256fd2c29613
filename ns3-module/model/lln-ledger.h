// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_LEDGER_H
#define LLN_LEDGER_H

#include "lln-router.h"

#include "ns3/node-container.h"

namespace ns3::lln
{

/**
 * Accounts for every application packet: delivered, dropped with node and cause, or still held.
 *
 * Each fate is recorded where it happens, and none is inferred. A lost acknowledgement can leave
 * several copies of a packet. The packet is then delivered if any copy is, else in flight if any is
 * held, else dropped where the copy that got furthest was. A packet with none of these fates is
 * unaccounted, and the ledger does not balance.
 */
class Ledger : public Object
{
  public:
    /// What became of a packet.
    enum class Fate
    {
        DELIVERED,
        DROPPED,
        IN_FLIGHT,
        UNACCOUNTED,
    };

    /// One packet's line.
    struct Entry
    {
        uint64_t number;              ///< Counts from 0 in the order of sending.
        uint32_t source;              ///< The source's node id.
        Address destination;          ///< Whom it was for.
        uint32_t bytes;               ///< Its size as the router got it.
        Time sent;                    ///< When it was sent.
        Fate fate{Fate::UNACCOUNTED}; ///< What became of it.
        uint32_t node{0};             ///< The id of the node where that happened.
        Time ended{};                 ///< When it was delivered or dropped.
        uint16_t hops{0};             ///< How many hops it had made by then.
        DropCause cause{};            ///< Why, if it was dropped.
        uint32_t duplicates{0};       ///< Further copies that were delivered.
    };

    /// The sums over all entries.
    struct Totals
    {
        uint64_t sent{0};       ///< Packets sent.
        uint64_t delivered{0};  ///< Packets delivered, each counted once.
        uint64_t duplicates{0}; ///< Further copies delivered.
        uint64_t dropped{0};    ///< Packets dropped.
        uint64_t inFlight{0};   ///< Packets held at the end.
        uint64_t strays{0};     ///< Copies that turned up after their entry was closed.
        std::map<DropCause, uint64_t> drops; ///< Packets dropped, by cause.
        Time delay;                          ///< The sum of the delivered packets' delays.
        uint64_t hops{0};                    ///< The sum of their hops.

        /// Whether every packet is accounted for.
        bool IsBalanced() const;
    };

    /// Lists the packets that something holds now.
    using Holder = std::function<std::vector<Ptr<const Packet>>()>;
    /// The signature of the Closed trace source.
    using EntryTracedCallback = void (*)(const Entry& entry);

    static TypeId GetTypeId();

    /// Follows the packets of the nodes' routers. One ledger must watch all nodes of a network.
    void Watch(const NodeContainer& nodes);
    /// Follows a link's queue and losses; Watch() does so for the links under routers.
    void WatchLink(Ptr<Link> link);
    /// Names another place on a node where packets wait.
    void AddHolder(uint32_t node, Holder holder);

    /// Closes all entries. Call it after Simulator::Run and before Simulator::Destroy.
    const Totals& Close();

    /// Records that an application on `node` sent a packet; control messages are passed over.
    void Sent(uint32_t node, Ptr<const Packet> packet, const Address& destination);
    /// Records that a packet made a hop to `node`.
    void Arrived(uint32_t node, Ptr<const Packet> packet);
    /// Records that a packet reached its destination.
    void Delivered(uint32_t node, Ptr<const Packet> packet);
    /// Records that `node` gave up its copy of a packet.
    void Dropped(uint32_t node, Ptr<const Packet> packet, DropCause cause);

  private:
    /// An entry that may still change.
    struct Open
    {
        Entry entry;
        Time touched;
    };

    void DoDispose() override;
    /// A packet's entry and the hops of this copy; null if the packet is not the ledger's.
    std::pair<Open*, uint16_t> Find(Ptr<const Packet> packet);
    /// Asks every holder, and closes the entries that are over, or all.
    void Audit(bool all);
    void CloseEntry(const Entry& entry);

    std::map<uint64_t, Open> m_open;
    std::size_t m_auditAt{0}; ///< The number of open entries that brings on the next audit.
    EventId m_audit;
    std::vector<std::pair<uint32_t, Holder>> m_holders;
    Totals m_totals;
    TracedCallback<const Entry&> m_closedTrace;
};

/// Writes a fate as the results name it, such as `in_flight`.
std::ostream& operator<<(std::ostream& os, Ledger::Fate fate);

/// Writes the totals in a few lines for people.
std::ostream& operator<<(std::ostream& os, const Ledger::Totals& totals);

} // namespace ns3::lln

#endif // LLN_LEDGER_H
