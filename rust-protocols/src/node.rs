use crate::contract::{
    Context, Descriptor, DropCause, Figure, Input, Instant, MessageId, Output, Protocol, Readings,
    Setup, Summary,
};
use crate::params::Settings;

/// The samples of a figure so far.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    /// How many there were.
    pub count: u64,
    /// Their sum.
    pub sum: f64,
    /// The largest, if there was one.
    pub max: f64,
}

impl Tally {
    /// Takes in the samples of another tally.
    pub fn merge(&mut self, other: Self) {
        if other.count > 0 {
            self.max = if self.count == 0 { other.max } else { self.max.max(other.max) };
            self.count += other.count;
            self.sum += other.sum;
        }
    }

    /// The figure's value, if it is defined.
    pub fn value(&self, summary: Summary) -> Option<f64> {
        match summary {
            Summary::Sum => Some(self.sum),
            Summary::Mean => (self.count > 0).then(|| self.sum / self.count as f64),
            Summary::Max => (self.count > 0).then_some(self.max),
        }
    }
}

/// One node through all its lives: it boots the protocol, feeds it, and keeps its figures.
pub struct Node {
    pub(crate) descriptor: &'static Descriptor,
    pub(crate) settings: Settings,
    pub(crate) setup: Setup,
    pub(crate) rng: fastrand::Rng,
    last_message: MessageId,
    protocol: Option<Box<dyn Protocol>>,
    tallies: Vec<(&'static Figure, Tally)>,
}

impl Node {
    /// A node that is off until it is given [`Input::Start`].
    pub fn new(
        descriptor: &'static Descriptor,
        settings: Settings,
        setup: Setup,
        seed: u64,
    ) -> Self {
        Self {
            descriptor,
            settings,
            setup,
            rng: fastrand::Rng::with_seed(seed),
            last_message: 0,
            protocol: None,
            tallies: descriptor.all_figures().map(|f| (f, Tally::default())).collect(),
        }
    }

    /// Handles one input and appends what the host must do. Returns false only for a command that
    /// was refused.
    ///
    /// # Panics
    /// If the protocol breaks the contract: it uses a figure or a message type that it did not
    /// declare, or leaves its deadline in the past, which would stop simulated time.
    pub fn handle(
        &mut self,
        readings: Readings,
        input: Input<'_>,
        outputs: &mut Vec<Output>,
    ) -> bool {
        let first = outputs.len();
        let mut cx = Context::new(readings, &mut self.rng, outputs, &mut self.last_message);
        let mut accepted = true;
        match (input, &mut self.protocol) {
            (Input::Start, protocol) => {
                protocol
                    .insert((self.descriptor.build)(&self.settings, &self.setup))
                    .start(&mut cx);
            }
            (Input::Stop, protocol) => *protocol = None,
            (Input::Message(message), Some(p)) => p.receive(&mut cx, message),
            (Input::Packet(packet), Some(p)) => p.route(&mut cx, packet),
            (Input::Transmitted(tx, returned), Some(p)) => p.transmitted(&mut cx, tx, returned),
            (Input::Command(name, value), Some(p)) => accepted = p.command(&mut cx, name, value),
            (Input::Deadline, Some(p)) => {
                p.wake(&mut cx);
                assert!(
                    p.deadline().is_none_or(|at| at > readings.now),
                    "the protocol's deadline is not in the future after it woke"
                );
            }
            (Input::Packet(packet) | Input::Transmitted(_, Some(packet)), None) => {
                cx.drop(packet, DropCause::NodeDown);
            }
            (_, None) => {}
        }
        for output in &outputs[first..] {
            match *output {
                Output::Measure(figure, value) => self.record(figure, value),
                Output::Send { kind, .. } => assert!(
                    self.descriptor.has_message(kind),
                    "the message type {kind} is not in the protocol's descriptor"
                ),
                _ => {}
            }
        }
        accepted
    }

    fn record(&mut self, figure: &Figure, value: f64) {
        let Some((_, tally)) = self.tallies.iter_mut().find(|(f, _)| f.name == figure.name) else {
            panic!("the figure {} is not in the protocol's descriptor", figure.name);
        };
        tally.merge(Tally { count: 1, sum: value, max: value });
    }

    /// The running protocol; `None` while the node is off.
    pub fn protocol(&self) -> Option<&dyn Protocol> {
        self.protocol.as_deref()
    }

    /// When to give the node [`Input::Deadline`].
    pub fn deadline(&self) -> Option<Instant> {
        self.protocol()?.deadline()
    }

    /// The protocol's figures, over all the node's lives.
    pub fn tallies(&self) -> &[(&'static Figure, Tally)] {
        &self.tallies
    }
}
