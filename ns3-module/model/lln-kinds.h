// SPDX-License-Identifier: GPL-2.0-only

// clang-format off
// Generated from rust-protocols/src/contract/kinds.rs by: LLN_BLESS=1 cargo test --release -p lln-ffi

#ifndef LLN_KINDS_H
#define LLN_KINDS_H

#include <cstdint>

namespace ns3 {
namespace lln {

/// Why a packet was given up.
enum class DropCause : uint8_t {
    /// The node knew no way to the destination, or its search for one failed.
    NO_ROUTE,
    /// The link layer's queue was full.
    QUEUE_FULL,
    /// No attempt was acknowledged.
    NO_ACK,
    /// The channel was busy at every assessment.
    CHANNEL_BUSY,
    /// The sender took the acknowledgement of another frame for its own.
    FALSE_ACK,
    /// The receiver took the frame for a repeat of the one before.
    FALSE_DUPLICATE,
    /// The packet used up its hop limit.
    HOP_LIMIT,
    /// The protocol found the packet in a loop.
    LOOP,
    /// The buffer for packets that wait for a route was full.
    BUFFER_FULL,
    /// The packet and its headers did not fit in a frame.
    TOO_BIG,
    /// The packet's fragments did not all arrive.
    REASSEMBLY,
    /// The packet's headers made no sense.
    MALFORMED,
    /// The node or its interface was down.
    NODE_DOWN,
};

/// What happened in a protocol.
enum class EventKind : uint8_t {
    /// The node learned of a root, the peer.
    ROOT_DISCOVERED,
    /// The node learned that its root, the peer, has started again.
    ROOT_RESTARTED,
    /// The node gained a way to the root, through the peer.
    JOINED,
    /// The peer is the node's new parent.
    PARENT_CHANGED,
    /// The node lost its last way to the root.
    LEFT,
    /// The node began to search for a route to the peer.
    DISCOVERY_STARTED,
    /// The node found a route to the peer.
    ROUTE_FOUND,
    /// The node gave up its search for a route to the peer.
    DISCOVERY_FAILED,
    /// The node's route to the peer is gone.
    ROUTE_LOST,
    /// The node judged its link to the peer broken.
    LINK_BROKEN,
    /// The node began to repair its route to the peer.
    REPAIR_STARTED,
    /// The repair of the route to the peer worked.
    REPAIR_SUCCEEDED,
    /// The repair of the route to the peer failed.
    REPAIR_FAILED,
    /// A packet from the peer showed a loop or stale routing state.
    LOOP_DETECTED,
    /// The node's role changed; the peer is its cluster head.
    ROLE_CHANGED,
    /// The peer sent bytes that could not be read.
    MALFORMED,
};

/// How the link layer's work on a frame ended.
enum class TxStatus : uint8_t {
    /// The frame was acknowledged or, if broadcast, sent.
    SENT,
    /// No attempt was acknowledged.
    NO_ACK,
    /// The channel was busy at every assessment.
    CHANNEL_BUSY,
    /// The queue had no room.
    QUEUE_FULL,
    /// The frame was too long.
    TOO_BIG,
};

}  // namespace lln
}  // namespace ns3

#endif  // LLN_KINDS_H
