//! Inputs and outputs in words.

use super::entry::{Addr, Answer, In, Out, Packet, Signal, To};
use crate::contract::{Address, Duration};
use std::fmt::{Display, Formatter, Result};

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn heard(signal: Signal) -> String {
    signal.map(|(rssi_dbm, lqi)| format!(", {rssi_dbm:.1} dBm, LQI {lqi}")).unwrap_or_default()
}

/// The value behind a label, or nothing.
fn optional(label: &str, value: Option<impl Display>) -> String {
    value.map(|value| format!("{label}{value}")).unwrap_or_default()
}

impl Answer {
    /// To the nanosecond, since that is what is compared.
    pub(super) fn deadline_text(&self) -> String {
        match self.deadline_ns.map(Duration::from_nanos) {
            Some(at) => format!("next deadline at {}.{:09} s", at.as_secs(), at.subsec_nanos()),
            None => "no deadline".into(),
        }
    }
}

impl Display for Addr {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        Address::from(*self).fmt(f)
    }
}

impl Display for Packet {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let Self { id, source, destination, hop_limit, size, .. } = self;
        write!(f, "packet {id} ({source} to {destination}, {size} bytes, hop limit {hop_limit}")?;
        let failures = optional(", failures ", Some(self.failures).filter(|count| *count > 0));
        let header = optional(", header ", Some(hex(&self.header)).filter(|text| !text.is_empty()));
        write!(f, "{failures}{header})")
    }
}

impl Display for In {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Start => f.write_str("start"),
            Self::Message { from, broadcast, hop_limit, signal, bytes } => {
                let scope = if *broadcast { "broadcast" } else { "unicast" };
                write!(
                    f,
                    "{scope} from {from}, hop limit {hop_limit}{}: {}",
                    heard(*signal),
                    hex(bytes)
                )
            }
            Self::Packet(packet) => {
                write!(
                    f,
                    "{packet}{}{}",
                    optional(" from ", packet.previous_hop),
                    heard(packet.signal)
                )
            }
            Self::Transmitted { to, status, attempts, delay_ns, message, returned } => {
                let what = message.map_or("a frame".into(), |id| format!("message {id}"));
                let delay = Duration::from_nanos(*delay_ns);
                write!(
                    f,
                    "outcome of {what} to {to}: {status:?}, attempts {attempts}, after {delay:?}"
                )?;
                f.write_str(&optional("; back comes ", returned.as_ref()))
            }
            Self::Deadline => f.write_str("deadline"),
            Self::Command(name, value) => write!(f, "command {name} {value}"),
            Self::Stop => f.write_str("stop"),
        }
    }
}

impl Display for Out {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Send { id, kind, to, hop_limit, bytes } => {
                let to = match to {
                    To::Broadcast => "to all".into(),
                    To::Neighbour(to) => format!("to {to}"),
                    To::Routed(to) => format!("routed to {to}"),
                };
                let hop_limit = optional(", hop limit ", *hop_limit);
                write!(f, "send message {id}, {kind} {to}{hop_limit}: {}", hex(bytes))
            }
            Self::Forward(packet, to) => write!(f, "forward {packet} to {to}"),
            Self::Deliver(packet) => write!(f, "deliver {packet}"),
            Self::Drop(packet, cause) => write!(f, "drop {packet}: {cause}"),
            Self::Event(kind, peer) => write!(f, "event {kind}{}", optional(" ", *peer)),
            Self::Measure(figure, bits) => write!(f, "measure {figure} {}", f64::from_bits(*bits)),
        }
    }
}
