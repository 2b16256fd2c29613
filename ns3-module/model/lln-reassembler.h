// SPDX-License-Identifier: GPL-2.0-only

#ifndef LLN_REASSEMBLER_H
#define LLN_REASSEMBLER_H

#include "ns3/nstime.h"
#include "ns3/packet.h"

#include <list>
#include <utility>

namespace ns3::lln
{

/**
 * Joins fragments that one neighbour sends in order.
 *
 * The sender answers for a packet until its last fragment is acknowledged. A buffer that times out
 * or makes way is therefore no loss yet: the loss shows when the last fragment completes nothing.
 */
class Reassembler
{
  public:
    /// What the fragments of one packet have in common.
    using Key = std::pair<uint64_t, uint32_t>;

    /// Takes a fragment that starts `offset` bytes in; returns the packet if that completes it.
    Ptr<Packet> Add(Key key, uint32_t offset, bool last, Ptr<const Packet> fragment);
    /// Forgets all fragments.
    void Clear();

  private:
    /// The start of a packet.
    struct Partial
    {
        Key key;
        Time started;
        Ptr<Packet> bytes;
    };

    std::list<Partial> m_partials; ///< The oldest first.
};

} // namespace ns3::lln

#endif // LLN_REASSEMBLER_H
