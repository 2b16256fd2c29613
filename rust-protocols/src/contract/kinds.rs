//! The enums that C++ shares. `ns3-module/model/lln-kinds.h` is generated from this file.

use strum::{EnumIter, FromRepr, IntoStaticStr};

/// Why a packet was given up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, EnumIter, FromRepr, IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
#[repr(u8)]
pub enum DropCause {
    /// The node knew no way to the destination, or its search for one failed.
    NoRoute,
    /// The link layer's queue was full.
    QueueFull,
    /// No attempt was acknowledged.
    NoAck,
    /// The channel was busy at every assessment.
    ChannelBusy,
    /// The sender took the acknowledgement of another frame for its own.
    FalseAck,
    /// The receiver took the frame for a repeat of the one before.
    FalseDuplicate,
    /// The packet used up its hop limit.
    HopLimit,
    /// The protocol found the packet in a loop.
    Loop,
    /// The buffer for packets that wait for a route was full.
    BufferFull,
    /// The packet and its headers did not fit in a frame.
    TooBig,
    /// The packet's fragments did not all arrive.
    Reassembly,
    /// The packet's headers made no sense.
    Malformed,
    /// The node or its interface was down.
    NodeDown,
}

/// What happened in a protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumIter, FromRepr, IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
#[repr(u8)]
pub enum EventKind {
    /// The node learned of a root, the peer.
    RootDiscovered,
    /// The node learned that its root, the peer, has started again.
    RootRestarted,
    /// The node gained a way to the root, through the peer.
    Joined,
    /// The peer is the node's new parent.
    ParentChanged,
    /// The node lost its last way to the root.
    Left,
    /// The node began to search for a route to the peer.
    DiscoveryStarted,
    /// The node found a route to the peer.
    RouteFound,
    /// The node gave up its search for a route to the peer.
    DiscoveryFailed,
    /// The node's route to the peer is gone.
    RouteLost,
    /// The node judged its link to the peer broken.
    LinkBroken,
    /// The node began to repair its route to the peer.
    RepairStarted,
    /// The repair of the route to the peer worked.
    RepairSucceeded,
    /// The repair of the route to the peer failed.
    RepairFailed,
    /// A packet from the peer showed a loop or stale routing state.
    LoopDetected,
    /// The node's role changed; the peer is its cluster head.
    RoleChanged,
    /// The peer sent bytes that could not be read.
    Malformed,
}

/// How the link layer's work on a frame ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, FromRepr)]
#[repr(u8)]
pub enum TxStatus {
    /// The frame was acknowledged or, if broadcast, sent.
    Sent,
    /// No attempt was acknowledged.
    NoAck,
    /// The channel was busy at every assessment.
    ChannelBusy,
    /// The queue had no room.
    QueueFull,
    /// The frame was too long.
    TooBig,
}

impl TxStatus {
    /// Whether the MAC tried and gave up, so that a later try may work.
    pub fn is_passing(self) -> bool {
        matches!(self, Self::NoAck | Self::ChannelBusy)
    }

    /// The cause to give for a packet that came back with this status.
    pub fn drop_cause(self) -> DropCause {
        match self {
            Self::Sent => DropCause::FalseAck,
            Self::NoAck => DropCause::NoAck,
            Self::ChannelBusy => DropCause::ChannelBusy,
            Self::QueueFull => DropCause::QueueFull,
            Self::TooBig => DropCause::TooBig,
        }
    }
}
