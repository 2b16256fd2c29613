//! How a node comes by the roles and keeps them current: terms, reports, and news of dead heads.

use super::backbone::Map;
use super::roles::{Assignment, Roles};
use super::{ClusterConfig, HEADS_LOST, Knowledge};
use crate::common::Timers;
use crate::contract::{Address, Cell, Context, EventKind, Instant, Setup, Table, Target};
use crate::protocols::loadng::clustering::{Merge, Point};
use crate::protocols::loadng::expiring::Expiring;
use crate::protocols::loadng::outbox::Outbox;
use crate::protocols::loadng::routes::RoutingSet;
use crate::protocols::loadng::wire::{Content, Message, Notice, Role};

/// The most nodes in a table that is filled from the air.
const MAX_NODES: u16 = 4096;
/// The most neighbours in a report, so that it fits in a frame.
const REPORTED_NEIGHBOURS: usize = 20;
/// The bytes that a frame has left for the addresses of a ROLES message, after compression.
const ROLES_ROOM: usize = 36;
/// With known positions, a head or gateway announces a change of its charge by this many percent.
const CHARGE_STEP: u8 = 10;

#[derive(Clone, Copy, PartialEq)]
enum Timer {
    /// With known positions: the next term begins.
    Term,
    /// In-band: this node's report is due.
    Report,
    /// In-band, at the sink: the reports are in.
    Survey,
    /// In-band, at the sink: a head has died or come back.
    Repair,
}

struct Report {
    position: Point,
    neighbours: Vec<Address>,
}

pub struct Clusters {
    pub roles: Roles,
    config: ClusterConfig,
    root: bool,
    position: Option<Point>,
    timers: Timers<Timer>,
    /// Empty in-band, except at the sink.
    map: Map,
    term: u64,
    /// The last news of each node's charge in percent; `None` for one that is said to be dead.
    charges: Expiring<Address, Option<u8>>,
    reports: Expiring<Address, Report>,
    /// The sink, and the neighbours that the next report will list.
    to_report: Option<(Address, Vec<Address>)>,
    /// In-band: the version of the roles.
    version: u16,
}

fn own_charge(cx: &Context<'_>) -> u8 {
    (cx.readings.battery.clamp(0.0, 1.0) * 100.0).round() as u8
}

fn notice(out: &mut Outbox, content: Content) -> Notice {
    let (originator, hop_limit) = (out.address, out.config.max_hop_limit);
    Notice { originator, seq: out.take_seq(), hop_limit, content }
}

impl Clusters {
    pub fn new(config: ClusterConfig, setup: &Setup) -> Self {
        let map = match config.positions {
            Knowledge::Known => Map::from_positions(&config, setup.positions.clone()),
            Knowledge::InBand => Map::default(),
        };
        Self {
            roles: Roles { own: setup.address, all: Assignment::new() },
            config,
            root: setup.root,
            position: setup
                .positions
                .iter()
                .find(|site| site.0 == setup.address)
                .map(|site| site.1),
            timers: Timers::default(),
            map,
            term: 0,
            charges: Expiring::new(MAX_NODES),
            reports: Expiring::new(MAX_NODES),
            to_report: None,
            version: 0,
        }
    }

    fn in_band(&self) -> bool {
        self.config.positions == Knowledge::InBand
    }

    pub fn start(&mut self, cx: &mut Context<'_>) {
        if !self.in_band() {
            self.begin_term(cx);
        }
    }

    /// With known positions the clock gives the term, so that all nodes change heads together.
    fn begin_term(&mut self, cx: &mut Context<'_>) {
        self.term = cx.now().as_nanos() / self.config.rotation_interval.as_nanos() as u64;
        self.timers.set(Timer::Term, self.start_of_term(1));
        self.assign(cx);
    }

    /// With known positions, when the term begins that is `ahead` of this one.
    fn start_of_term(&self, ahead: u64) -> Instant {
        let length = self.config.rotation_interval.as_nanos() as u64;
        Instant::from_nanos((self.term + ahead).saturating_mul(length))
    }

    /// A node of which there is no news is taken to be fully charged.
    fn charge(&self, node: Address, now: Instant) -> Option<u8> {
        self.charges.get(node, now).copied().unwrap_or(Some(100))
    }

    fn assign(&mut self, cx: &mut Context<'_>) {
        let all = self.map.assign(&self.config, self.term, |node| self.charge(node, cx.now()));
        self.change_roles(cx, |old| *old = all);
    }

    fn change_roles(&mut self, cx: &mut Context<'_>, change: impl FnOnce(&mut Assignment)) {
        let standing = |roles: &Roles| (roles.of(roles.own), roles.head());
        let before = standing(&self.roles);
        change(&mut self.roles.all);
        if standing(&self.roles) != before {
            cx.event(EventKind::RoleChanged, self.roles.head());
        }
    }

    /// A neighbour does not answer. If it is a head, all must choose another.
    pub fn on_link_broken(&mut self, cx: &mut Context<'_>, out: &mut Outbox, neighbour: Address) {
        if self.roles.of(neighbour) == Some(Role::Head)
            && self.charge(neighbour, cx.now()).is_some()
        {
            cx.count(&HEADS_LOST);
            self.announce(cx, out, neighbour, None);
        }
    }

    fn announce(
        &mut self,
        cx: &mut Context<'_>,
        out: &mut Outbox,
        node: Address,
        charge: Option<u8>,
    ) {
        // The wait spreads a term's announcements, and lets a denial follow the news that it denies.
        let traversal = out.config.net_traversal_time;
        let at =
            if charge.is_some() { cx.now() + traversal + cx.jitter(traversal) } else { cx.now() };
        let status = notice(out, Content::Status { node, charge });
        out.send_at(at, Target::Broadcast, Message::Notice(status));
        self.note_status(cx, out, node, charge);
    }

    fn note_status(
        &mut self,
        cx: &mut Context<'_>,
        out: &Outbox,
        node: Address,
        charge: Option<u8>,
    ) {
        let now = cx.now();
        let changed = self.charge(node, now) != charge;
        // A node that was dead may have rebooted, so it gets another chance.
        let until = match (charge, self.in_band()) {
            (Some(_), _) => Instant::from_nanos(u64::MAX),
            (None, true) => now + self.config.rotation_interval * 2,
            (None, false) => self.start_of_term(4),
        };
        self.charges.insert(node, charge, until);
        if changed && !self.in_band() {
            self.assign(cx);
        } else if changed && self.root {
            self.timers.set_no_later(Timer::Repair, now + out.config.message_lifetime());
        }
    }

    /// In-band: the sink's collection tree has reached this node, or has left the sink.
    pub fn on_tree_built(
        &mut self,
        cx: &mut Context<'_>,
        out: &Outbox,
        sink: Address,
        mut neighbours: Vec<Address>,
    ) {
        if !self.in_band() {
            return;
        }
        neighbours.truncate(REPORTED_NEIGHBOURS);
        self.to_report = Some((sink, neighbours));
        let (settled, window) =
            (cx.now() + out.config.net_traversal_time, self.config.report_window);
        if self.timers.get(Timer::Report).is_none() {
            self.timers.set(Timer::Report, settled + cx.jitter(window));
        }
        if sink == out.address {
            self.timers.set(Timer::Survey, settled + window + out.config.round_trip());
        }
    }

    pub fn on_notice(
        &mut self,
        cx: &mut Context<'_>,
        out: &mut Outbox,
        routes: &RoutingSet,
        mut notice: Notice,
    ) {
        notice.hop_limit = notice.hop_limit.saturating_sub(1);
        match notice.content {
            Content::Report { .. } => return self.pass_report(cx, out, routes, notice),
            _ if !out.is_first_copy(notice.originator, notice.seq, cx.now()) => return,
            Content::Status { node, charge: None } if node == out.address => {
                self.announce(cx, out, node, Some(own_charge(cx)));
            }
            Content::Status { node, charge } => self.note_status(cx, out, node, charge),
            Content::Roles { version, ref rows } if self.in_band() && !self.root => {
                let fresh = std::mem::replace(&mut self.version, version) != version;
                self.change_roles(cx, |all| {
                    if fresh {
                        all.clear();
                    }
                    let room = usize::from(MAX_NODES).saturating_sub(all.len());
                    all.extend(
                        rows.iter().take(room).map(|&(node, role, parent)| (node, (role, parent))),
                    );
                });
            }
            Content::Roles { .. } => {}
        }
        if notice.hop_limit > 0 {
            out.relay(cx, Target::Broadcast, Message::Notice(notice));
        }
    }

    /// Sends a report on towards the sink, or files it there.
    fn pass_report(
        &mut self,
        cx: &mut Context<'_>,
        out: &mut Outbox,
        routes: &RoutingSet,
        notice: Notice,
    ) {
        let Content::Report { sink, position, charge, ref neighbours } = notice.content else {
            return;
        };
        if sink == out.address {
            // A report stands in for the next one, should that be lost.
            let until = cx.now() + self.config.rotation_interval * 2;
            let report =
                Report { position: position.map(f64::from), neighbours: neighbours.clone() };
            self.reports.insert(notice.originator, report, until);
            self.charges.insert(notice.originator, Some(charge), until);
        } else if let Some(next_hop) =
            routes.next_hop(sink, cx.now()).filter(|_| notice.hop_limit > 0)
        {
            out.send(cx, Target::Neighbour(next_hop), Message::Notice(notice));
        }
    }

    /// At the sink: clusters the nodes that have reported.
    fn survey(&mut self, now: Instant) {
        let reports: Vec<_> = self.reports.iter(now).collect();
        let sites: Vec<_> = reports.iter().map(|(node, report)| (*node, report.position)).collect();
        let lists = |a: usize, b: usize| reports[a].1.neighbours.contains(&reports[b].0);
        self.term += u64::from(!self.map.addresses.is_empty());
        self.map = Map::new(&self.config, &sites, |a, b| lists(a, b) || lists(b, a));
    }

    /// At the sink: assigns the roles and floods them, a frame at a time.
    fn distribute(&mut self, cx: &mut Context<'_>, out: &mut Outbox) {
        self.assign(cx);
        self.version = cx.rng.u16(..);
        let mut rows: Vec<_> =
            self.roles.all.iter().map(|(&node, &(role, parent))| (node, role, parent)).collect();
        rows.sort_by_key(|(_, role, _)| *role);
        let own = out.address.octets();
        let differs = |at: &usize| rows.iter().any(|row| row.0.octets()[*at] != own[*at]);
        let size = out.address.size();
        let compressed = size - (0..size).find(differs).unwrap_or(size - 1);
        let mut at = cx.now();
        for part in rows.chunks(ROLES_ROOM / (2 * compressed)) {
            let roles = notice(out, Content::Roles { version: self.version, rows: part.to_vec() });
            out.send_at(at, Target::Broadcast, Message::Notice(roles));
            at += out.config.net_traversal_time / 4;
        }
    }

    pub fn wake(&mut self, cx: &mut Context<'_>, out: &mut Outbox, routes: &RoutingSet) {
        while let Some(timer) = self.timers.pop_due(cx.now()) {
            let charge = own_charge(cx);
            match timer {
                Timer::Term => {
                    let served = self.roles.of(out.address) != Some(Role::Member);
                    self.begin_term(cx);
                    let serves = self.roles.of(out.address) != Some(Role::Member);
                    let told = self.charge(out.address, cx.now());
                    if (served || serves)
                        && told.is_none_or(|told| told.abs_diff(charge) >= CHARGE_STEP)
                    {
                        self.announce(cx, out, out.address, Some(charge));
                    }
                }
                Timer::Report => {
                    if let Some(((sink, neighbours), position)) =
                        self.to_report.take().zip(self.position)
                    {
                        let position = position.map(|x| x as f32);
                        let report =
                            notice(out, Content::Report { sink, position, charge, neighbours });
                        self.pass_report(cx, out, routes, report);
                    }
                }
                Timer::Survey => {
                    self.survey(cx.now());
                    self.distribute(cx, out);
                }
                Timer::Repair => self.distribute(cx, out),
            }
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.timers.next()
    }

    /// This node's row of the clusters, as it believes them to be, and from a sink the dendrogram.
    pub fn tables(&self) -> Vec<Table> {
        let (own, roles) = (self.roles.own, &self.roles);
        let node = |node: Option<Address>| node.map_or(Cell::Empty, Cell::Node);
        let role = Cell::Word(roles.of(own).map_or("none", Into::into));
        let row = vec![Cell::Node(own), role, node(roles.head()), node(roles.parent(own))];
        let step = |(step, merge): (usize, &Merge)| {
            let [left, right] =
                [merge.left, merge.right].map(|i| Cell::Node(self.map.addresses[i]));
            let [step, size] = [step + 1, merge.size].map(|n| Cell::Number(n as f64));
            vec![Cell::Node(own), step, left, right, Cell::Number(merge.height), size]
        };
        let merges = self.map.dendrogram.merges().iter().filter(|_| self.root);
        vec![
            Table {
                name: "clusters",
                columns: &["node", "role", "head", "parent"],
                rows: vec![row],
            },
            Table {
                name: "dendrogram",
                columns: &["sink", "step", "left", "right", "height_m", "size"],
                rows: merges.enumerate().map(step).collect(),
            },
        ]
    }
}
