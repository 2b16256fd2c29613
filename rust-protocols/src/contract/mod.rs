//! The one contract between a protocol and whatever hosts it.
//!
//! A host hands a [`Protocol`] one [`Input`] at a time, carries out the [`Output`]s in order, and
//! then asks for the next [deadline](Protocol::deadline). Time, randomness and the node's readings
//! come in through the [`Context`], so the same inputs always give the same outputs.
//!
//! A [`Packet`] is a handle that cannot be copied. A protocol that is given one must forward,
//! deliver or drop it, or keep it and list it in [`Protocol::held`]. Anything else unbalances the
//! ledger and fails the run.

mod address;
mod context;
mod descriptor;
mod io;
mod kinds;
mod table;
mod time;

pub use address::Address;
pub use context::{Context, Readings};
pub use descriptor::{
    Descriptor, Figure, FileCheck, Host, Patience, Profile, Roots, Setup, Summary,
};
pub use io::{
    Event, Input, Message, MessageId, Output, Packet, PacketId, Route, Signal, Target, Transmission,
};
pub use kinds::{DropCause, EventKind, TxStatus};
pub use std::time::Duration;
pub use table::{Cell, Table};
pub use time::Instant;

/// One node's routing protocol. It is built afresh at every boot.
pub trait Protocol {
    /// The node has booted.
    fn start(&mut self, cx: &mut Context<'_>);

    /// A control message has arrived. Its bytes may be anything at all.
    fn receive(&mut self, cx: &mut Context<'_>, message: Message<'_>);

    /// A packet needs routing: it comes from this node's applications or from a neighbour, and may
    /// be addressed to this node.
    fn route(&mut self, cx: &mut Context<'_>, packet: Packet);

    /// The link layer has finished with a unicast frame. A packet that did not get through comes
    /// back as `returned`.
    fn transmitted(&mut self, cx: &mut Context<'_>, tx: Transmission, returned: Option<Packet>) {
        if let Some(packet) = returned {
            cx.drop(packet, tx.status.drop_cause());
        }
    }

    /// The [deadline](Self::deadline) has come. Afterwards it must lie in the future.
    fn wake(&mut self, cx: &mut Context<'_>);

    /// When to call [`wake`](Self::wake) next.
    fn deadline(&self) -> Option<Instant>;

    /// An order from outside the network, such as an operator's or a central agent's. Returns
    /// whether the protocol knows `name` and accepts `value`.
    fn command(&mut self, _cx: &mut Context<'_>, _name: &str, _value: f64) -> bool {
        false
    }

    /// The routes that packets would take now.
    fn routes(&self, now: Instant) -> Vec<Route>;

    /// The packets that the protocol keeps in its own buffers.
    fn held(&self) -> Vec<PacketId> {
        Vec::new()
    }

    /// This node's rows of the tables that the protocol adds to a run's files.
    fn tables(&self, _now: Instant) -> Vec<Table> {
        Vec::new()
    }

    /// Named numbers that describe the node now, such as its depth or rank.
    fn state(&self, _now: Instant) -> Vec<(&'static str, f64)> {
        Vec::new()
    }
}
