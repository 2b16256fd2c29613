//! Upward routes: DIS, DIO, the choice of a parent, and repair (RFC 6550, section 8).

use super::dodag::Dodag;
use super::machine::{Rpl, Timer, around, send, unicast, v6, with_prefix};
use super::neighbours::{Advert, Neighbour, Offer, Reach};
use super::trickle::Trickle;
use super::wire::{Base, Dio, Opt, Prefix, PrefixInfo, Solicitation};
use super::{GLOBAL_REPAIRS, LOCAL_REPAIRS, Lollipop, Mode, Rank};
use crate::common::figures::{JOIN_TIME, PARENT_CHANGES};
use crate::contract::{Address, Context, Duration, EventKind, Instant, Message, Target};
use std::cmp::Reverse;
use std::net::Ipv6Addr;

/// How many DODAGs a node remembers its lowest rank in.
const FLOORS: usize = 4;

/// The lowest rank that a node has advertised in a DODAG version: the L of 8.2.2.4.
#[derive(Clone, Copy, Debug)]
pub struct Floor {
    dodag: Dodag,
    rank: Rank,
}

/// What outweighs rank in the choice of a parent (RFC 6552, 4.2.1). Smaller is better.
type Standing = Reverse<(bool, u8, bool)>;

impl Rpl {
    /// Trickle's Imin, which also paces the messages that it does not time.
    pub fn shortest_interval(&self) -> Duration {
        let own = Duration::from_millis(1 << self.config.dio_interval_min);
        self.dodag.map_or(own, |dodag| dodag.shortest_interval())
    }

    /// Makes a root the first member of its DODAG.
    pub fn found_dodag(&mut self, cx: &mut Context<'_>) {
        let dodag = Dodag::found(self.address, &self.config, &*self.objective);
        self.rank = dodag.root_rank();
        self.enter(cx, dodag);
    }

    /// Begins a version after the root's own, or after one that it has heard of.
    pub fn global_repair(&mut self, cx: &mut Context<'_>, after: Option<Lollipop>) {
        if let Some(dodag) = self.dodag {
            cx.count(&GLOBAL_REPAIRS);
            cx.event(EventKind::RepairStarted, Address::V6(dodag.id));
            self.enter(cx, Dodag { version: after.unwrap_or(dodag.version).next(), ..dodag });
        }
    }

    /// Becomes a member of another DODAG version.
    fn enter(&mut self, cx: &mut Context<'_>, dodag: Dodag) {
        let old = self.dodag.replace(dodag);
        let c = dodag.config;
        match &mut self.trickle {
            Some(trickle) if old.is_some_and(|old| old.config == c) => trickle.reset(cx),
            trickle => {
                let shortest = dodag.shortest_interval();
                *trickle = Some(Trickle::start(cx, shortest, c.interval_doublings, c.redundancy));
            }
        }
        if old.is_some_and(|old| old.mode != dodag.mode) {
            self.routes.clear();
        }
        if old.is_none_or(|old| old.id == dodag.id) {
            self.advertised = Rank::INFINITE;
            self.raised = Instant::ZERO;
        }
        // An old version would look new again once the counter has gone round.
        let outdated = |other: &Dodag| other.id == dodag.id && other.version != dodag.version;
        self.neighbours.distrust(|n| outdated(&n.advert.dodag));
        self.floors.retain(|floor| !outdated(&floor.dodag));
        if self.root && !self.config.global_repair_interval.is_zero() {
            let interval = self.config.global_repair_interval.max(dodag.shortest_interval());
            self.timers.set(Timer::GlobalRepair, cx.now() + interval);
        }
    }

    /// Multicasts a DIS. A root does so once, to learn of its DODAG from before a reboot.
    pub fn solicit(&mut self, cx: &mut Context<'_>) {
        let own = Solicitation { instance: None, dodag: Some(self.address), version: None };
        let options = self.root.then_some(Opt::Solicitation(own));
        send(cx, Target::Broadcast, Base::Dis, options.into_iter().collect());
        self.last_dis = Some(cx.now());
        if !self.root {
            self.timers.set(Timer::Dis, around(cx, self.config.dis_interval));
        }
    }

    /// Brings the next DIS forward, if the node has no parent, for a neighbour that thinks it has.
    pub fn disown(&mut self, cx: &mut Context<'_>) {
        if !self.rank.is_finite() {
            let pace = self.shortest_interval();
            let earliest = self.last_dis.map_or(cx.now(), |last| cx.now().max(last + pace));
            self.timers.set_no_later(Timer::Dis, earliest + cx.jitter(pace / 4));
        }
    }

    pub fn receive_dis(
        &mut self,
        cx: &mut Context<'_>,
        from: Ipv6Addr,
        multicast: bool,
        options: &[Opt],
    ) {
        if multicast && let Some(sender) = self.neighbours.get_mut(from) {
            // Only a node without a parent, or a root that has just booted, asks everyone.
            if sender.advert.rank != sender.advert.dodag.root_rank() {
                sender.advert.rank = Rank::INFINITE;
                self.select_parent(cx);
            } else if self.parent == Some(from) {
                cx.event(EventKind::RootRestarted, Address::V6(from));
                self.announce_all(cx);
            }
        }
        let matches = |option: &Opt| match (option, self.dodag) {
            (Opt::Solicitation(wanted), Some(dodag)) => {
                wanted.instance.is_none_or(|instance| instance == self.config.instance)
                    && wanted.dodag.is_none_or(|id| id == dodag.id)
                    && wanted.version.is_none_or(|version| version == dodag.version)
            }
            _ => true,
        };
        match (options.iter().all(matches), multicast) {
            (false, _) => {}
            (true, true) => self.reset_trickle(cx),
            (true, false) if self.dodag.is_some() => self.send_dio(cx, unicast(from)),
            (true, false) => self.disown(cx),
        }
    }

    pub fn send_dio(&mut self, cx: &mut Context<'_>, to: Target) {
        // What the objective function reads of the node itself may have changed unnoticed.
        self.select_parent(cx);
        let Some(dodag) = self.dodag else { return };
        let multicast = to == Target::Broadcast;
        if multicast {
            if self.rank > self.advertised {
                self.raised = self.raised.max(cx.now());
            }
            self.advertised = self.rank;
        }
        if self.rank < self.floor(&dodag) {
            self.floors.retain(|floor| floor.dodag.id != dodag.id);
            self.floors.insert(0, Floor { dodag, rank: self.rank });
            self.floors.truncate(FLOORS);
        }
        let dio = Dio {
            instance: self.config.instance,
            version: dodag.version,
            rank: self.rank,
            grounded: dodag.grounded,
            mode: dodag.mode_number(),
            preference: dodag.preference,
            dtsn: self.dtsn,
            spare: self.congestion_report(multicast),
            dodag: dodag.id,
        };
        let prefix = PrefixInfo {
            prefix: Prefix { address: self.address, length: 64 },
            flags: PrefixInfo::AUTONOMOUS | PrefixInfo::ROUTER_ADDRESS,
            valid_lifetime: u32::MAX,
            preferred_lifetime: u32::MAX,
        };
        let options = vec![Opt::Configuration(dodag.config), Opt::PrefixInfo(prefix)];
        send(cx, to, Base::Dio(dio), options);
    }

    /// What a DIO says of its sender, unless this node could not join its DODAG.
    fn read_advert(&self, at: Instant, m: &Message<'_>, dio: &Dio, opts: &[Opt]) -> Option<Advert> {
        let mut config = self.dodag.filter(|own| own.id == dio.dodag).map(|own| own.config);
        let mut global = with_prefix(self.address, v6(m.from));
        for option in opts {
            match option {
                Opt::Configuration(given) => config = Some(*given),
                Opt::PrefixInfo(info) if info.flags & PrefixInfo::ROUTER_ADDRESS != 0 => {
                    global = info.prefix.address;
                }
                _ => {}
            }
        }
        let config = config.filter(|config| config.objective == self.objective.code_point())?;
        let (dodag, rssi_dbm) = (Dodag::heard(dio, config)?, m.signal.map(|s| s.rssi_dbm));
        let Dio { rank, dtsn, spare, .. } = *dio;
        Some(Advert { dodag, rank, dtsn, spare, global, rssi_dbm, at })
    }

    pub fn receive_dio(&mut self, cx: &mut Context<'_>, m: &Message<'_>, dio: &Dio, opts: &[Opt]) {
        let Some(advert) = self.read_advert(cx.now(), m, dio, opts) else { return };
        let from = v6(m.from);
        if let Some(own) = self.dodag.filter(|own| own.id == dio.dodag) {
            if self.root && dio.version.is_newer_than(own.version) {
                return self.global_repair(cx, Some(dio.version));
            }
            if own.version.is_newer_than(dio.version) {
                self.reset_trickle(cx);
                if dio.rank == own.root_rank() {
                    // The root has rebooted, and will go past this node's version on hearing it.
                    return;
                }
            }
        }
        if self.root {
            return;
        }

        let before = (self.parent, self.dag_rank(self.rank));
        let old = self.neighbours.get_mut(from).map(|n| std::mem::replace(&mut n.advert, advert));
        if old.is_none() && advert.rank.is_finite() {
            self.admit(cx, Neighbour::new(from, advert));
        }
        self.select_parent(cx);
        if self.parent == Some(from) && old.is_some_and(|old| old.dtsn != advert.dtsn) {
            self.announce_all(cx);
        }
        let lost = self.neighbours.get(from).is_some_and(|n| n.reach == Reach::Lost);
        if lost && self.parent.is_none() && dio.rank.is_finite() {
            self.doubt(cx, from);
        }
        let consistent = m.broadcast
            && before == (self.parent, self.dag_rank(self.rank))
            && self.dodag.is_some_and(|own| own.is_same_version(&advert.dodag))
            && self.dag_rank(dio.rank) < self.dag_rank(self.rank);
        if consistent && let Some(trickle) = &mut self.trickle {
            trickle.hear_consistent();
        }
    }

    fn admit(&mut self, cx: &Context<'_>, new: Neighbour) {
        let (objective, parent, own) = (&*self.objective, self.parent, self.dodag);
        self.neighbours.admit(new, |n| {
            let useless = n.reach == Reach::Lost || !n.advert.rank.is_finite();
            let worth = (standing(own, &n.advert.dodag), n.offer(objective, cx.readings));
            (Some(n.address) != parent, useless, worth)
        });
    }

    fn floor(&self, dodag: &Dodag) -> Rank {
        let floor = self.floors.iter().find(|floor| floor.dodag.is_same_version(dodag));
        floor.map_or(Rank::INFINITE, |floor| floor.rank)
    }

    /// The path through a neighbour, if the rules of 8.2.2 let it be the parent.
    pub fn path_through(&self, cx: &Context<'_>, n: &Neighbour) -> Option<(Standing, Offer)> {
        let (theirs, is_parent) = (&n.advert.dodag, self.parent == Some(n.address));
        let in_order = match self.dodag {
            Some(own) if own.id == theirs.id && own.version != theirs.version => {
                let comparable = own.version.compare(theirs.version).is_some();
                theirs.version.is_newer_than(own.version) || (is_parent && !comparable)
            }
            _ => is_parent || n.advert.rank < self.advertised,
        };
        if !in_order || n.reach == Reach::Lost {
            return None;
        }
        let offer = n.offer(&*self.objective, cx.readings);
        let limit = self.floor(theirs).plus(theirs.config.max_rank_increase);
        (offer.rank.is_finite() && offer.rank <= limit)
            .then_some((standing(self.dodag, theirs), offer))
    }

    /// Whether a neighbour's rank could be that of a descendant which is behind with the news.
    pub fn may_descend(&self, n: &Neighbour) -> bool {
        let theirs = &n.advert.dodag;
        n.advert.at < self.raised
            && n.advert.rank >= self.floor(theirs).plus(theirs.hop())
            && self.parent != Some(n.address)
    }

    /// Keeps, changes or loses the preferred parent, and works out the rank.
    pub fn select_parent(&mut self, cx: &mut Context<'_>) {
        if self.root {
            return;
        }
        let current = self.preferred().and_then(|n| Some((self.path_through(cx, n)?, *n)));
        let threshold = self.objective.switch_threshold().max(1);
        let (mut best, mut wanted) = (None, None);
        for n in self.neighbours.iter() {
            let Some((standing, offer)) = self.path_through(cx, n) else { continue };
            let handicapped = (standing, Offer { rank: offer.rank.plus(threshold), ..offer });
            if current.is_some_and(|(path, _)| handicapped > path) {
                continue;
            }
            // A working parent is given up only for a link that has been tried, and fresh news.
            let proven =
                n.reach == Reach::Confirmed && cx.now() - n.advert.at <= self.config.probe_interval;
            let forced = current.is_none_or(|((own, _), _)| standing < own);
            let ready = (proven || forced) && !self.may_descend(n);
            let slot: &mut Option<(_, Neighbour)> = if ready { &mut best } else { &mut wanted };
            if slot.is_none_or(|(path, _)| (standing, offer) < path) {
                *slot = Some(((standing, offer), *n));
            }
        }
        match best.or(current) {
            Some(((_, offer), parent)) => self.adopt(cx, &parent, offer.rank),
            None if self.parent.is_some() => self.detach(cx),
            None => {}
        }
        if let Some((_, neighbour)) = wanted.filter(|_| best.is_none()) {
            self.doubt(cx, neighbour.address);
        }
    }

    fn adopt(&mut self, cx: &mut Context<'_>, parent: &Neighbour, rank: Rank) {
        let (dodag, peer) = (parent.advert.dodag, Address::V6(parent.address));
        let moved = self.dodag.is_none_or(|own| !own.is_same_version(&dodag));
        if moved {
            self.enter(cx, dodag);
        }
        self.rank = rank;
        let old = self.parent.replace(parent.address);
        if old.is_none() {
            cx.event(EventKind::Joined, peer);
            [Timer::Dis, Timer::Poison, Timer::Forget]
                .into_iter()
                .for_each(|t| self.timers.stop(t));
        }
        if let Some(booted) = self.booted.take() {
            cx.measure(&JOIN_TIME, (cx.now() - booted).as_secs_f64());
        }
        if self.last_parent.replace(parent.address).is_some_and(|last| last != parent.address) {
            cx.event(EventKind::ParentChanged, peer);
            cx.count(&PARENT_CHANGES);
        }
        if moved || old != self.parent {
            self.drop_routes_through(cx, parent.address);
            self.announce_all(cx);
        }

        // In non-storing mode the root's DTSN runs down the whole DODAG (9.6).
        let triggered = dodag.mode == Mode::NonStoring
            && std::mem::replace(&mut self.dtsn, parent.advert.dtsn) != parent.advert.dtsn;
        // A rise can put the node below its children; a fall is only a missed chance for others.
        let step = dodag.hop().saturating_mul(2);
        let risen = rank >= self.advertised.plus(step);
        let fallen = rank.plus(step.max(self.advertised.0 / 4)) <= self.advertised;
        if triggered || risen || fallen || old != self.parent {
            self.reset_trickle(cx);
        }
    }

    /// Local repair: gives up the parent, poisons the sub-DODAG (8.2.2.5) and asks for DIOs.
    pub fn detach(&mut self, cx: &mut Context<'_>) {
        cx.event(EventKind::Left, self.parent.take().map(Address::V6));
        cx.count(&LOCAL_REPAIRS);
        (self.rank, self.advertised) = (Rank::INFINITE, Rank::INFINITE);
        self.neighbours.distrust(|_| true);
        let pace = self.shortest_interval();
        self.raised = cx.now() + pace;
        self.timers.set(Timer::Poison, cx.now() + cx.jitter(pace / 4));
        self.timers.set(Timer::Dis, cx.now() + pace / 4 + cx.jitter(pace / 4));
        self.timers.set(Timer::Forget, cx.now() + self.config.poison_time);
        self.timers.stop(Timer::Refresh);
        self.reset_trickle(cx);
    }

    /// Forgets the DODAG after a time without a parent (8.2.2.1), and may then join at any rank.
    pub fn forget(&mut self, cx: &mut Context<'_>) {
        (self.dodag, self.trickle) = (None, None);
        self.floors.clear();
        self.routes.clear();
        self.neighbours.distrust(|_| true);
        self.disown(cx);
    }
}

fn standing(own: Option<Dodag>, theirs: &Dodag) -> Standing {
    let newer =
        own.is_some_and(|own| own.id == theirs.id && theirs.version.is_newer_than(own.version));
    Reverse((theirs.grounded, theirs.preference, newer))
}
