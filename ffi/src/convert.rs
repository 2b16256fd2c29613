//! Between the bridge's plain structs and the contract's types.

use crate::bridge::ffi::{
    Action, Addr, CellInfo, PacketInfo, Readings, RowInfo, Signal, TableInfo, Verb,
};
use lln_protocols::contract::{self, Address, Cell, Instant, Output, Packet, Table, Target};

impl Addr {
    pub fn optional(&self) -> Option<Address> {
        Address::from_bytes(self.bytes.get(..self.size.into())?)
    }

    pub fn required(&self) -> Address {
        self.optional().expect("the host left out an address")
    }
}

impl From<Address> for Addr {
    fn from(address: Address) -> Self {
        Self { size: address.size() as u8, bytes: address.octets() }
    }
}

impl Signal {
    pub fn optional(self) -> Option<contract::Signal> {
        self.known.then_some(contract::Signal { rssi_dbm: self.rssi_dbm, lqi: self.lqi })
    }
}

impl From<&Readings> for contract::Readings {
    fn from(readings: &Readings) -> Self {
        Self {
            now: Instant::from_nanos(readings.now_ns),
            queue_length: readings.queue_length,
            queue_capacity: readings.queue_capacity,
            battery: readings.battery,
        }
    }
}

impl PacketInfo {
    pub fn with_header(&self, header: &[u8]) -> Packet {
        Packet {
            id: self.id,
            source: self.source.required(),
            destination: self.destination.required(),
            previous_hop: self.previous_hop.optional(),
            hop_limit: self.hop_limit,
            failures: self.failures,
            size: self.size as usize,
            header: header.to_vec(),
            signal: self.signal.optional(),
        }
    }
}

impl From<Table> for TableInfo {
    fn from(table: Table) -> Self {
        let text = |text: String| CellInfo { node: Addr::default(), text };
        let cell = |cell| match cell {
            Cell::Empty => text(String::new()),
            Cell::Number(number) => text(number.to_string()),
            Cell::Word(word) => text(word.into()),
            Cell::Node(node) => CellInfo { node: node.into(), text: String::new() },
        };
        let row = |cells: Vec<Cell>| RowInfo { cells: cells.into_iter().map(cell).collect() };
        Self {
            name: table.name.into(),
            header: table.columns.join(","),
            rows: table.rows.into_iter().map(row).collect(),
        }
    }
}

impl Action {
    /// What C++ must do for an output, if anything. `messages` are the protocol's message types.
    pub fn of(output: Output, messages: &[&str]) -> Option<Self> {
        let on_packet = |verb, packet: Packet, peer, code| Self {
            verb,
            id: packet.id,
            peer,
            code,
            hop_limit: 0,
            bytes: packet.header,
        };
        Some(match output {
            Output::Send { id, kind, to, hop_limit, bytes } => {
                let index = messages.iter().position(|name| *name == kind);
                let index = index.expect("a node sends only declared types");
                let (verb, peer) = match to {
                    Target::Broadcast => (Verb::Broadcast, Addr::default()),
                    Target::Neighbour(to) => (Verb::Unicast, to.into()),
                    Target::Routed(to) => (Verb::SendRouted, to.into()),
                };
                Self { verb, id, peer, code: index as u8, hop_limit: hop_limit.unwrap_or(0), bytes }
            }
            Output::Forward(packet, to) => on_packet(Verb::Forward, packet, to.into(), 0),
            Output::Deliver(packet) => on_packet(Verb::Deliver, packet, Addr::default(), 0),
            Output::Drop(packet, cause) => {
                on_packet(Verb::Drop, packet, Addr::default(), cause as u8)
            }
            Output::Event(event) => Self {
                verb: Verb::Event,
                id: 0,
                peer: event.peer.map(Into::into).unwrap_or_default(),
                code: event.kind as u8,
                hop_limit: 0,
                bytes: Vec::new(),
            },
            Output::Measure(..) => return None,
        })
    }
}
