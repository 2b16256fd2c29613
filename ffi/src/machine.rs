//! One node's protocol as C++ holds it.

use crate::bridge::ffi::{
    Action, Located, MessageInfo, Named, PacketInfo, Readings, RouteInfo, Setting, SetupInfo,
    TableInfo, TallyInfo, TxInfo,
};
use crate::catalogue::configure;
use crate::guard::guarded;
use crate::tape::Tape;
use lln_protocols::Node;
use lln_protocols::contract::{
    Address, Descriptor, Duration, Input, Instant, Message, Output, Protocol, Route, Setup,
    Transmission, TxStatus,
};
use lln_protocols::params::Settings;

pub struct Machine {
    node: Node,
    protocol: &'static str,
    number: u32,
    address: Address,
    messages: Vec<&'static str>,
    outputs: Vec<Output>,
    deadline: Option<Instant>,
    tape: Option<Box<Tape>>,
}

pub fn new_machine(
    protocol: &str,
    settings: &[Setting],
    setup: &SetupInfo,
    positions: &[Located],
) -> Result<Box<Machine>, String> {
    let (descriptor, settings) = configure(protocol, settings)?;
    let mut machine = guarded(|| Box::new(Machine::new(descriptor, settings, setup, positions)))?;
    if !setup.recording.is_empty() {
        machine.tape = Some(Box::new(Tape::create(&setup.recording, &machine.node)?));
    }
    Ok(machine)
}

impl Machine {
    fn new(
        descriptor: &'static Descriptor,
        settings: Settings,
        info: &SetupInfo,
        positions: &[Located],
    ) -> Self {
        let address = info.address.required();
        let positions = positions.iter().map(|at| (at.address.required(), at.position)).collect();
        Self {
            node: Node::new(
                descriptor,
                settings,
                Setup { address, root: info.root, positions },
                info.seed,
            ),
            protocol: descriptor.name,
            number: info.node,
            address,
            messages: descriptor.all_messages().collect(),
            outputs: Vec::new(),
            deadline: None,
            tape: None,
        }
    }

    fn failure(&self, now_ns: u64, cause: &str) -> String {
        let Self { protocol, number, address, .. } = self;
        let now = Instant::from_nanos(now_ns);
        format!("{protocol} failed on ns-3 node {number} (address {address}) at {now}: {cause}")
    }

    fn feed<'a>(
        &mut self,
        readings: &Readings,
        out: &mut Vec<Action>,
        input: impl FnOnce() -> Input<'a>,
    ) -> Result<bool, String> {
        let outcome = guarded(|| {
            let (node, outputs) = (&mut self.node, &mut self.outputs);
            let accepted = match &mut self.tape {
                None => node.handle(readings.into(), input(), outputs),
                Some(tape) => tape.handle(node, readings.into(), input(), outputs)?,
            };
            out.extend(outputs.drain(..).filter_map(|output| Action::of(output, &self.messages)));
            self.deadline = node.deadline();
            Ok(accepted)
        });
        outcome.unwrap_or_else(|cause| {
            if let Some(tape) = &mut self.tape {
                tape.fail(&cause);
            }
            Err(self.failure(readings.now_ns, &cause))
        })
    }

    /// Asks the protocol for a list; a node that is off has an empty one.
    fn ask<T>(
        &self,
        now_ns: u64,
        question: impl FnOnce(&dyn Protocol, Instant) -> Vec<T>,
    ) -> Result<Vec<T>, String> {
        let answer = || self.node.protocol().map(|p| question(p, Instant::from_nanos(now_ns)));
        guarded(answer).map(Option::unwrap_or_default).map_err(|cause| self.failure(now_ns, &cause))
    }

    pub fn start(&mut self, readings: &Readings, out: &mut Vec<Action>) -> Result<(), String> {
        self.feed(readings, out, || Input::Start).map(drop)
    }

    pub fn stop(&mut self, readings: &Readings, out: &mut Vec<Action>) -> Result<(), String> {
        self.feed(readings, out, || Input::Stop).map(drop)
    }

    pub fn wake(&mut self, readings: &Readings, out: &mut Vec<Action>) -> Result<(), String> {
        self.feed(readings, out, || Input::Deadline).map(drop)
    }

    pub fn receive(
        &mut self,
        readings: &Readings,
        message: &MessageInfo,
        bytes: &[u8],
        out: &mut Vec<Action>,
    ) -> Result<(), String> {
        let input = || {
            Input::Message(Message {
                from: message.from.required(),
                broadcast: message.broadcast,
                hop_limit: message.hop_limit,
                signal: message.signal.optional(),
                bytes,
            })
        };
        self.feed(readings, out, input).map(drop)
    }

    pub fn route(
        &mut self,
        readings: &Readings,
        packet: &PacketInfo,
        header: &[u8],
        out: &mut Vec<Action>,
    ) -> Result<(), String> {
        self.feed(readings, out, || Input::Packet(packet.with_header(header))).map(drop)
    }

    pub fn transmitted(
        &mut self,
        readings: &Readings,
        tx: &TxInfo,
        returned: &PacketInfo,
        header: &[u8],
        out: &mut Vec<Action>,
    ) -> Result<(), String> {
        let input = || {
            let tx = Transmission {
                to: tx.to.required(),
                status: TxStatus::from_repr(tx.status).expect("the host gave an unknown status"),
                attempts: tx.attempts,
                delay: Duration::from_nanos(tx.delay_ns),
                message: (tx.message != 0).then_some(tx.message),
            };
            Input::Transmitted(tx, (returned.id != 0).then(|| returned.with_header(header)))
        };
        self.feed(readings, out, input).map(drop)
    }

    pub fn command(
        &mut self,
        readings: &Readings,
        name: &str,
        value: f64,
        out: &mut Vec<Action>,
    ) -> Result<bool, String> {
        self.feed(readings, out, || Input::Command(name, value))
    }

    pub fn deadline_ns(&self) -> i64 {
        self.deadline.and_then(|at| at.as_nanos().try_into().ok()).unwrap_or(-1)
    }

    pub fn routes(&self, now_ns: u64) -> Result<Vec<RouteInfo>, String> {
        let info = |route: Route| RouteInfo {
            destination: route.destination.into(),
            next_hop: route.next_hop.into(),
            hops: route.hops.unwrap_or(0),
            metric: route.metric,
        };
        self.ask(now_ns, |p, now| p.routes(now).into_iter().map(info).collect())
    }

    pub fn held(&self, now_ns: u64) -> Result<Vec<u64>, String> {
        self.ask(now_ns, |p, _| p.held())
    }

    pub fn state(&self, now_ns: u64) -> Result<Vec<Named>, String> {
        let named = |(name, value): (&str, f64)| Named { name: name.into(), value };
        self.ask(now_ns, |p, now| p.state(now).into_iter().map(named).collect())
    }

    pub fn tables(&self, now_ns: u64) -> Result<Vec<TableInfo>, String> {
        self.ask(now_ns, |p, now| p.tables(now).into_iter().map(Into::into).collect())
    }

    pub fn tallies(&self) -> Vec<TallyInfo> {
        let tallies = self.node.tallies().iter();
        tallies
            .map(|(figure, t)| TallyInfo {
                name: figure.name.into(),
                count: t.count,
                sum: t.sum,
                max: t.max,
            })
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use lln_protocols::contract::{Context, Packet};
    use lln_protocols::protocols::l2r;

    struct Faulty;

    impl Protocol for Faulty {
        fn start(&mut self, _: &mut Context<'_>) {}
        fn receive(&mut self, _: &mut Context<'_>, message: Message<'_>) {
            panic!("cannot cope with {} bytes", message.bytes.len());
        }
        fn route(&mut self, _: &mut Context<'_>, _: Packet) {}
        fn wake(&mut self, _: &mut Context<'_>) {}
        fn deadline(&self) -> Option<Instant> {
            Some(Instant::ZERO)
        }
        fn routes(&self, _: Instant) -> Vec<Route> {
            Vec::new()
        }
    }

    static FAULTY: Descriptor = l2r::DESCRIPTOR.variant("faulty", "", |_, _| Box::new(Faulty));
    const READINGS: Readings =
        Readings { now_ns: 1_500_000_000, queue_length: 0, queue_capacity: 1, battery: 1.0 };

    fn started() -> Machine {
        let setup = SetupInfo {
            node: 7,
            address: Address::Short(8).into(),
            root: false,
            seed: 1,
            recording: Vec::new(),
        };
        let mut machine = Machine::new(&FAULTY, FAULTY.settings(), &setup, &[]);
        machine.start(&READINGS, &mut Vec::new()).unwrap();
        machine
    }

    #[test]
    fn a_panic_becomes_an_error_that_names_node_time_and_cause() {
        let from = Address::Short(1).into();
        let message =
            MessageInfo { from, broadcast: true, hop_limit: 1, signal: Default::default() };
        let error = started().receive(&READINGS, &message, &[1, 2], &mut Vec::new()).unwrap_err();
        assert!(
            error.starts_with("faulty failed on ns-3 node 7 (address 00:08) at 1.500000 s"),
            "{error}"
        );
        assert!(
            error.contains("machine.rs") && error.ends_with("cannot cope with 2 bytes"),
            "{error}"
        );
    }

    #[test]
    fn a_deadline_that_would_stop_time_is_an_error() {
        let error = started().wake(&READINGS, &mut Vec::new()).unwrap_err();
        assert!(error.contains("deadline is not in the future"), "{error}");
    }
}
