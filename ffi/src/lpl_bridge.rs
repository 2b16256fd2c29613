//! What C++ sees of low-power listening.

use crate::guard::guarded;
use lln_protocols::contract::{Duration, Instant};
use lln_protocols::lpl::{Channel, Command, Config, Input, Lpl, Step};

#[cxx::bridge(namespace = "ns3::lln::ffi")]
pub mod ffi {
    struct LplConfig {
        address: u16,
        interval_ns: u64,
        phase_lock: bool,
        always_on: bool,
        max_backoffs: u8,
        max_retries: u8,
    }

    enum LplEvent {
        Boot,
        Transmit,
        Deadline,
        Clear,
        Energy,
        Frame,
        Sent,
        Data,
        Ack,
    }

    struct LplInput {
        event: LplEvent,
        now_ns: u64,
        /// The addressee, for `Transmit` and `Data`.
        to: u16,
        /// The length for `Transmit`, and the sequence number for `Data` and `Ack`.
        number: u8,
    }

    enum LplCommand {
        Nothing,
        Sleep,
        Listen,
        Assess,
        SendData,
        SendAck,
    }

    struct LplStep {
        command: LplCommand,
        sequence: u8,
        deliver: bool,
        finished: bool,
        status: u8,
        trains: u8,
        has_deadline: bool,
        deadline_ns: u64,
    }

    extern "Rust" {
        type LplMachine;

        fn new_lpl(config: LplConfig, seed: u64) -> Box<LplMachine>;
        /// Takes an input; the first must be `Boot`.
        fn handle(self: &mut LplMachine, input: LplInput) -> Result<LplStep>;
    }
}

use ffi::{LplCommand, LplConfig, LplEvent, LplInput, LplStep};

pub struct LplMachine {
    config: Config,
    seed: u64,
    lpl: Option<Lpl>,
}

fn new_lpl(config: LplConfig, seed: u64) -> Box<LplMachine> {
    let LplConfig { address, interval_ns, phase_lock, always_on, max_backoffs, max_retries } =
        config;
    let interval = Duration::from_nanos(interval_ns);
    let config = Config { address, interval, phase_lock, always_on, max_backoffs, max_retries };
    Box::new(LplMachine { config, seed, lpl: None })
}

fn translate(step: Step, deadline: Option<Instant>) -> LplStep {
    let (command, sequence) = match step.command {
        None => (LplCommand::Nothing, 0),
        Some(Command::Sleep) => (LplCommand::Sleep, 0),
        Some(Command::Listen) => (LplCommand::Listen, 0),
        Some(Command::Assess) => (LplCommand::Assess, 0),
        Some(Command::SendData(sequence)) => (LplCommand::SendData, sequence),
        Some(Command::SendAck(sequence)) => (LplCommand::SendAck, sequence),
    };
    let (status, trains) = step.finished.map_or((0, 0), |(status, trains)| (status as u8, trains));
    LplStep {
        command,
        sequence,
        deliver: step.deliver,
        finished: step.finished.is_some(),
        status,
        trains,
        has_deadline: deadline.is_some(),
        deadline_ns: deadline.map_or(0, Instant::as_nanos),
    }
}

impl LplMachine {
    fn handle(&mut self, input: LplInput) -> Result<LplStep, String> {
        let LplInput { event, now_ns, to, number } = input;
        let now = Instant::from_nanos(now_ns);
        let address = self.config.address;
        guarded(|| {
            let input = match event {
                LplEvent::Transmit => Input::Transmit { to, bytes: number },
                LplEvent::Deadline => Input::Deadline,
                LplEvent::Clear => Input::Assessed(Channel::Clear),
                LplEvent::Energy => Input::Assessed(Channel::Energy),
                LplEvent::Frame => Input::Assessed(Channel::Frame),
                LplEvent::Sent => Input::Sent,
                LplEvent::Data => Input::Data { to, sequence: number },
                LplEvent::Ack => Input::Ack(number),
                _ => {
                    let (lpl, step) = Lpl::boot(self.config, self.seed, now);
                    return translate(step, self.lpl.insert(lpl).deadline());
                }
            };
            let lpl = self.lpl.as_mut().expect("the MAC has booted");
            translate(lpl.handle(now, input), lpl.deadline())
        })
        .map_err(|cause| format!("the MAC of radio {address} failed at {now}: {cause}"))
    }
}
