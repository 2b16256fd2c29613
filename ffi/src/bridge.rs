//! What C++ sees. The enums of `lln-kinds.h` cross as their numbers.

use crate::catalogue::{
    address_text, drop_cause_name, event_kind_name, normalise, profile, protocols, time_in_nanos,
};
use crate::machine::{Machine, new_machine};
use crate::mesh::{mesh_decode, mesh_encode};

#[cxx::bridge(namespace = "ns3::lln::ffi")]
pub mod ffi {
    /// An address of `size` bytes; 0 for none.
    #[derive(Clone, Copy, Default)]
    struct Addr {
        size: u8,
        bytes: [u8; 16],
    }

    #[derive(Clone, Copy, Default)]
    struct Signal {
        known: bool,
        rssi_dbm: f64,
        lqi: u8,
    }

    #[derive(Clone, Copy)]
    struct Readings {
        now_ns: u64,
        queue_length: u16,
        queue_capacity: u16,
        battery: f64,
    }

    /// A packet without its header, which is passed beside it.
    #[derive(Clone, Copy, Default)]
    struct PacketInfo {
        /// 0 for no packet.
        id: u64,
        source: Addr,
        destination: Addr,
        previous_hop: Addr,
        hop_limit: u8,
        failures: u8,
        size: u32,
        signal: Signal,
    }

    struct MessageInfo {
        from: Addr,
        broadcast: bool,
        hop_limit: u8,
        signal: Signal,
    }

    struct TxInfo {
        to: Addr,
        status: u8,
        attempts: u8,
        delay_ns: u64,
        /// The control message's number; 0 for a packet.
        message: u64,
    }

    enum Verb {
        Broadcast,
        Unicast,
        SendRouted,
        Forward,
        Deliver,
        Drop,
        Event,
    }

    struct Action {
        verb: Verb,
        /// The packet's handle, or the control message's number.
        id: u64,
        /// The addressee, the next hop, or the event's peer.
        peer: Addr,
        /// The index of the message type, the drop cause, or the event kind.
        code: u8,
        /// Of a control message; 0 leaves it to the host.
        hop_limit: u8,
        /// The control message, or the packet's header.
        bytes: Vec<u8>,
    }

    struct RouteInfo {
        destination: Addr,
        next_hop: Addr,
        /// 0 if unknown.
        hops: u16,
        metric: f64,
    }

    struct Named {
        name: String,
        value: f64,
    }

    struct TallyInfo {
        name: String,
        count: u64,
        sum: f64,
        max: f64,
    }

    /// A node if it has one, and otherwise the text.
    struct CellInfo {
        node: Addr,
        text: String,
    }

    struct RowInfo {
        cells: Vec<CellInfo>,
    }

    struct TableInfo {
        name: String,
        header: String,
        rows: Vec<RowInfo>,
    }

    struct Setting {
        key: String,
        value: String,
    }

    struct Located {
        address: Addr,
        position: [f64; 3],
    }

    struct SetupInfo {
        /// ns-3's number for the node, for messages.
        node: u32,
        address: Addr,
        root: bool,
        seed: u64,
        /// The path of the file to record the node in; empty for none.
        recording: Vec<u8>,
    }

    /// The ns-3 value class that suits a parameter.
    enum ValueClass {
        Boolean,
        Uinteger,
        Double,
        Time,
        Text,
    }

    struct ParamInfo {
        key: String,
        attribute: String,
        help: String,
        values: String,
        value_class: ValueClass,
        initial: String,
    }

    struct ProtocolInfo {
        name: String,
        type_name: String,
        /// The type name of its base; empty if it has none.
        base_type_name: String,
        /// Its own parameters.
        params: Vec<ParamInfo>,
        /// All its message types.
        messages: Vec<String>,
        /// Each is negative if the protocol cannot run on that host.
        mesh_number: i32,
        udp_port: i32,
        icmpv6_type: i32,
    }

    struct ProfileInfo {
        needs_root: bool,
        header_room: u8,
        knows_positions: bool,
    }

    #[derive(Default)]
    struct MeshInfo {
        /// The header's length; 0 if the bytes are not a mesh header.
        size: u32,
        number: u8,
        data: bool,
        hop_limit: u8,
        source: u16,
        destination: u16,
        ether_type: u16,
    }

    extern "Rust" {
        fn protocols() -> Result<Vec<ProtocolInfo>>;
        /// Checks a parameter's value and returns its usual spelling.
        fn normalise(protocol: &str, key: &str, text: &[u8]) -> Result<String>;
        fn time_in_nanos(text: &str) -> Result<u64>;
        fn profile(protocol: &str, settings: &[Setting]) -> Result<ProfileInfo>;
        fn drop_cause_name(cause: u8) -> &'static str;
        fn event_kind_name(kind: u8) -> &'static str;
        fn address_text(address: &Addr) -> String;

        /// Empty if the extension is too long.
        fn mesh_encode(info: &MeshInfo, extension: &[u8]) -> Vec<u8>;
        fn mesh_decode(frame: &[u8], extension: &mut Vec<u8>) -> MeshInfo;

        /// One node's protocol. Each input appends to `out`. An error is a panic in the protocol.
        type Machine;
        fn new_machine(
            protocol: &str,
            settings: &[Setting],
            setup: &SetupInfo,
            positions: &[Located],
        ) -> Result<Box<Machine>>;
        fn start(&mut self, readings: &Readings, out: &mut Vec<Action>) -> Result<()>;
        fn stop(&mut self, readings: &Readings, out: &mut Vec<Action>) -> Result<()>;
        fn wake(&mut self, readings: &Readings, out: &mut Vec<Action>) -> Result<()>;
        fn receive(
            &mut self,
            readings: &Readings,
            message: &MessageInfo,
            bytes: &[u8],
            out: &mut Vec<Action>,
        ) -> Result<()>;
        fn route(
            &mut self,
            readings: &Readings,
            packet: &PacketInfo,
            header: &[u8],
            out: &mut Vec<Action>,
        ) -> Result<()>;
        fn transmitted(
            &mut self,
            readings: &Readings,
            tx: &TxInfo,
            returned: &PacketInfo,
            header: &[u8],
            out: &mut Vec<Action>,
        ) -> Result<()>;
        fn command(
            &mut self,
            readings: &Readings,
            name: &str,
            value: f64,
            out: &mut Vec<Action>,
        ) -> Result<bool>;
        /// Negative if there is none.
        fn deadline_ns(&self) -> i64;
        fn routes(&self, now_ns: u64) -> Result<Vec<RouteInfo>>;
        fn held(&self, now_ns: u64) -> Result<Vec<u64>>;
        fn state(&self, now_ns: u64) -> Result<Vec<Named>>;
        fn tables(&self, now_ns: u64) -> Result<Vec<TableInfo>>;
        fn tallies(&self) -> Vec<TallyInfo>;
    }
}
