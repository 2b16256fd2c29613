//! A source's searches for routes (section 12), and the packets that wait for them.

use super::{Config, DISCOVERIES, DISCOVERY_FAILURES};
use crate::common::figures::DISCOVERY_DELAY;
use crate::contract::{
    Address, Context, DropCause, Duration, EventKind, Instant, Packet, PacketId,
};

/// What a ring allows for each hop beside the jitter: NODE_TRAVERSAL_TIME of RFC 3561.
const HOP_TIME: Duration = Duration::from_millis(40);

struct Search {
    destination: Address,
    started: Instant,
    due: Instant,
    /// The hop limit of the next ring, while rings are left.
    ring: Option<u8>,
    /// The RREQs so far that had the full hop limit.
    floods: u8,
    packets: Vec<Packet>,
}

/// An RREQ that is to be sent now.
pub(super) struct Attempt {
    pub destination: Address,
    pub hop_limit: u8,
    /// How many RREQs with the full hop limit went unanswered before it.
    pub retry: u8,
}

#[derive(Default)]
pub(super) struct Discoveries {
    searches: Vec<Search>,
    /// When RREQ_MIN_INTERVAL allows the next RREQ.
    allowed: Instant,
}

impl Discoveries {
    /// Buffers a packet, and begins a search for its destination unless one is under way.
    pub fn hold(&mut self, cx: &mut Context<'_>, config: &Config, packet: Packet) {
        let (destination, now) = (packet.destination, cx.now());
        if !self.make_room(cx, config, destination) {
            cx.drop(packet, DropCause::BufferFull);
        } else if let Some(search) = self.searches.iter_mut().find(|s| s.destination == destination)
        {
            search.packets.push(packet);
        } else {
            cx.event(EventKind::DiscoveryStarted, destination);
            cx.count(&DISCOVERIES);
            let ring = config.expanding_ring.then_some(config.ring_start);
            let packets = vec![packet];
            self.searches.push(Search {
                destination,
                started: now,
                due: now,
                ring,
                floods: 0,
                packets,
            });
        }
    }

    /// In a full buffer the destination with the most packets gives up its newest to one that has
    /// fewer, so that one that is out of reach cannot shut out all others.
    fn make_room(&mut self, cx: &mut Context<'_>, config: &Config, destination: Address) -> bool {
        let held: usize = self.searches.iter().map(|search| search.packets.len()).sum();
        if held < config.buffer_size.into() {
            return true;
        }
        let own = self.searches.iter().find(|search| search.destination == destination);
        let share = own.map_or(0, |search| search.packets.len()) + 1;
        let longest = self.searches.iter_mut().map(|s| &mut s.packets).max_by_key(|p| p.len());
        let Some(newest) = longest.filter(|packets| packets.len() > share).and_then(Vec::pop)
        else {
            return false;
        };
        cx.drop(newest, DropCause::BufferFull);
        true
    }

    /// Ends the searches whose destination has a route now, and returns their packets.
    pub fn finish(&mut self, cx: &mut Context<'_>, found: impl Fn(Address) -> bool) -> Vec<Packet> {
        let mut packets = Vec::new();
        for search in self.searches.extract_if(.., |search| found(search.destination)) {
            cx.event(EventKind::RouteFound, search.destination);
            cx.measure(&DISCOVERY_DELAY, (cx.now() - search.started).as_secs_f64());
            packets.extend(search.packets);
        }
        packets
    }

    /// Gives up the searches that have run out of retries, and returns the next RREQ that is due.
    pub fn poll(&mut self, cx: &mut Context<'_>, config: &Config) -> Option<Attempt> {
        let now = cx.now();
        for search in
            self.searches.extract_if(.., |s| s.due <= now && s.floods > config.rreq_retries)
        {
            cx.event(EventKind::DiscoveryFailed, search.destination);
            cx.count(&DISCOVERY_FAILURES);
            search.packets.into_iter().for_each(|packet| cx.drop(packet, DropCause::NoRoute));
        }
        let first = self.searches.iter_mut().min_by_key(|search| search.due);
        let search = first.filter(|search| search.due.max(self.allowed) <= now)?;
        self.allowed = now + config.rreq_min_interval;
        let retry = search.floods;
        let last_ring = config.ring_threshold.min(config.max_hop_limit - 1);
        let (hop_limit, wait) = match search.ring.filter(|ring| *ring <= last_ring) {
            Some(ring) => {
                search.ring = ring.checked_add(config.ring_step);
                let one_way = (config.rreq_max_jitter + HOP_TIME) * (u32::from(ring) + 1);
                (ring, config.round_trip().min(one_way * 2 + config.rrep_delay()))
            }
            None => {
                search.floods += 1;
                (config.max_hop_limit, config.round_trip())
            }
        };
        // The jitter parts sources whose RREQs collided.
        search.due = now + wait + cx.jitter(config.rreq_max_jitter);
        Some(Attempt { destination: search.destination, hop_limit, retry })
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.searches.iter().map(|search| search.due.max(self.allowed)).min()
    }

    pub fn held(&self) -> impl Iterator<Item = PacketId> {
        self.searches.iter().flat_map(|search| &search.packets).map(|packet| packet.id)
    }
}
