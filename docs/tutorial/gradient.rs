//! The sink floods a beacon in rounds, and packets go back along the fewest hops.

use lln_protocols::common::{Timers, figures::PARENT_CHANGES};
use lln_protocols::contract::*;
use lln_protocols::params::{Conflict, Settings};
use lln_protocols::{mesh, parameters};

pub static DESCRIPTOR: Descriptor =
    Descriptor::new("gradient", "Packets follow the sink's beacons back", profile, build)
        .with_params(Config::PARAMS)
        .with_messages(&["beacon"])
        .with_figures(&[&PARENT_CHANGES])
        .on_mesh(mesh::EXPERIMENTAL);

parameters! {
    struct Config {
        /// The time between the sink's beacons.
        interval: Duration = "10s", range = "1s" ..= "1h";
        /// The longest random wait before a node passes a beacon on.
        jitter: Duration = "200ms", range = "1ms" ..= "1s";
    }
}

fn profile(_: &Settings) -> Result<Profile, Conflict> {
    let mut profile = Profile::on(Host::Mesh);
    profile.roots = Roots::One;
    profile.downward = false;
    profile.peer_to_peer = false;
    Ok(profile)
}

fn build(settings: &Settings, setup: &Setup) -> Box<dyn Protocol> {
    let (config, setup) = (settings.into(), setup.clone());
    Box::new(Gradient { config, setup, round: 0, way: None, timers: Timers::default() })
}

#[derive(Clone, Copy, PartialEq)]
enum Timer {
    Beacon,
    Expiry,
}

#[derive(Clone, Copy)]
struct Way {
    sink: Address,
    parent: Address,
    hops: u8,
}

struct Gradient {
    config: Config,
    setup: Setup,
    round: u8,
    way: Option<Way>,
    timers: Timers<Timer>,
}

impl Gradient {
    fn send_beacon(&self, cx: &mut Context<'_>, sink: Address, hops: u8) {
        let [high, low] = sink.short().to_be_bytes();
        cx.send("beacon", Target::Broadcast, vec![high, low, self.round, hops]);
    }
}

impl Protocol for Gradient {
    fn start(&mut self, cx: &mut Context<'_>) {
        if self.setup.root {
            self.timers.set(Timer::Beacon, cx.now());
        }
    }

    fn receive(&mut self, cx: &mut Context<'_>, message: Message<'_>) {
        let &[high, low, round, hops @ 0..=254] = message.bytes else {
            return cx.event(EventKind::Malformed, message.from);
        };
        let sink = Address::Short(u16::from_be_bytes([high, low]));
        let new = Way { sink, parent: message.from, hops: hops + 1 };
        let newer = round.wrapping_sub(self.round).cast_signed() > 0;
        let better = self.way.is_none_or(|old| newer || round == self.round && new.hops < old.hops);
        if self.setup.root || !better {
            return;
        }
        match self.way.replace(new) {
            None => cx.event(EventKind::Joined, new.parent),
            Some(old) if old.parent == new.parent => {}
            Some(_) => {
                cx.event(EventKind::ParentChanged, new.parent);
                cx.count(&PARENT_CHANGES);
            }
        }
        self.round = round;
        self.timers.set(Timer::Expiry, cx.now() + self.config.interval * 7 / 2);
        self.timers.set_no_later(Timer::Beacon, cx.now() + cx.jitter(self.config.jitter));
    }

    fn route(&mut self, cx: &mut Context<'_>, packet: Packet) {
        match self.way {
            _ if packet.destination == self.setup.address => cx.deliver(packet),
            Some(way) if packet.destination == way.sink => cx.forward(packet, way.parent),
            _ => cx.drop(packet, DropCause::NoRoute),
        }
    }

    fn wake(&mut self, cx: &mut Context<'_>) {
        while let Some(timer) = self.timers.pop_due(cx.now()) {
            match (timer, self.way) {
                (Timer::Beacon, _) if self.setup.root => {
                    self.round = self.round.wrapping_add(1);
                    self.send_beacon(cx, self.setup.address, 0);
                    self.timers.set(Timer::Beacon, cx.now() + self.config.interval);
                }
                (Timer::Beacon, Some(way)) => self.send_beacon(cx, way.sink, way.hops),
                (Timer::Beacon, None) => {}
                (Timer::Expiry, _) => {
                    self.way = None;
                    cx.event(EventKind::Left, None);
                }
            }
        }
    }

    fn deadline(&self) -> Option<Instant> {
        self.timers.next()
    }

    fn routes(&self, _: Instant) -> Vec<Route> {
        Vec::from_iter(self.way.map(|way| Route {
            destination: way.sink,
            next_hop: way.parent,
            hops: Some(way.hops.into()),
            metric: way.hops.into(),
        }))
    }
}
