//! The data path: loop detection (RFC 6550, 11.2) and source routes (RFC 6554).

use super::machine::{Rpl, link_local, v6, with_prefix};
use super::wire::{Header, PacketInfo, SourceRoute};
use super::{Mode, RANK_ERRORS};
use crate::contract::{Address, Context, DropCause, EventKind, Packet};
use std::net::Ipv6Addr;

/// Where a packet goes next, or why it cannot.
type Hop = Result<Ipv6Addr, DropCause>;

impl Rpl {
    fn read_header(&self, packet: &Packet) -> Option<Header> {
        if !packet.header.is_empty() {
            return Header::decode(&packet.header).ok();
        }
        let info = PacketInfo { instance: self.config.instance, ..PacketInfo::default() };
        Some(Header { tunnel: None, destination: v6(packet.destination), info, route: None })
    }

    pub fn route_packet(&mut self, cx: &mut Context<'_>, packet: Packet) {
        let Some(mut header) = self.read_header(&packet) else {
            cx.event(EventKind::Malformed, packet.previous_hop);
            return cx.drop(packet, DropCause::Malformed);
        };
        let (destination, from) = (v6(packet.destination), packet.previous_hop.map(v6));
        let source_routed = header.route.as_ref().is_some_and(|route| route.segments_left > 0);
        let outside = self.root && with_prefix(self.address, destination) != destination;
        if let Some(from) = from {
            self.watch.heard(from, cx.now());
        }
        if !source_routed && (destination == self.address || outside) {
            return cx.deliver(packet);
        }
        if let Some(multipath) = self.multipath.as_mut().filter(|_| from.is_some()) {
            multipath.sample(cx);
        }
        let hop = match from {
            _ if header.info.instance != self.config.instance => Err(DropCause::NoRoute),
            _ if header.route.is_some() => self.follow_source_route(&mut header),
            Some(from) if !self.validate(cx, from, destination, &mut header.info) => {
                Err(DropCause::Loop)
            }
            _ => self.choose_hop(cx, &packet, &mut header, None),
        };
        self.dispatch(cx, packet, header, hop);
    }

    /// Sends a packet again that did not get to `failed`. The routes may have changed since.
    pub fn retry(&mut self, cx: &mut Context<'_>, packet: Packet, failed: Ipv6Addr) {
        match self.read_header(&packet) {
            Some(mut header) if header.route.is_none() && !header.info.forwarding_error => {
                let hop = self.choose_hop(cx, &packet, &mut header, Some(failed));
                self.dispatch(cx, packet, header, hop);
            }
            _ => cx.forward(packet, Address::V6(failed)),
        }
    }

    fn dispatch(&self, cx: &mut Context<'_>, mut packet: Packet, mut header: Header, hop: Hop) {
        header.info.sender_rank = packet.previous_hop.map_or(0, |_| self.dag_rank(self.rank));
        match (hop, header.encode()) {
            (Ok(next_hop), Some(bytes)) => {
                packet.header = bytes;
                cx.forward(packet, Address::V6(next_hop));
            }
            (Ok(_), None) => cx.drop(packet, DropCause::TooBig),
            (Err(cause), _) => cx.drop(packet, cause),
        }
    }

    /// The parent treats this node as its own parent: both should hear each other's rank.
    pub fn suspect_loop(&mut self, cx: &mut Context<'_>, parent: Ipv6Addr) {
        cx.event(EventKind::LoopDetected, Address::V6(parent));
        self.reset_trickle(cx);
        self.doubt(cx, parent);
    }

    /// Learns from a neighbour's packet, and returns whether it may go on.
    fn validate(
        &mut self,
        cx: &mut Context<'_>,
        from: Ipv6Addr,
        destination: Ipv6Addr,
        info: &mut PacketInfo,
    ) -> bool {
        if info.forwarding_error || !info.down {
            // Its sender has no route to the destination (11.2.2.3).
            let change = self.routes.remove(destination, |path| path.via == from);
            self.withdraw(cx, change);
        }
        if info.forwarding_error || !self.rank.is_finite() {
            return true;
        }
        let (theirs, own) = (info.sender_rank, self.dag_rank(self.rank));
        let inconsistent = theirs != 0 && if info.down { theirs > own } else { theirs < own };
        if !info.down && self.parent == Some(from) {
            self.suspect_loop(cx, from);
        } else if inconsistent {
            cx.event(EventKind::LoopDetected, Address::V6(from));
            self.reset_trickle(cx);
        }
        if inconsistent {
            cx.count(&RANK_ERRORS);
        }
        !(inconsistent && std::mem::replace(&mut info.rank_error, true))
    }

    fn choose_hop(
        &mut self,
        cx: &mut Context<'_>,
        packet: &Packet,
        header: &mut Header,
        failed: Option<Ipv6Addr>,
    ) -> Hop {
        let destination = v6(packet.destination);
        if self.root && self.mode() == Some(Mode::NonStoring) {
            return self.write_source_route(packet, header);
        }
        let info = &mut header.info;
        let bounced = std::mem::take(&mut info.forwarding_error);
        if let Some(path) = self.routes.get(destination) {
            info.down = true;
            return Ok(path.via);
        }
        if info.down {
            // Back to the node with the stale route, and from there up to one with a better.
            info.forwarding_error = true;
            let sender = packet.previous_hop.filter(|_| !bounced && failed.is_none()).map(v6);
            let back = sender.or(self.parent).filter(|_| self.mode() != Some(Mode::NonStoring));
            return back.filter(|_| !self.root).ok_or(DropCause::NoRoute);
        }
        let Some(parent) = self.parent else {
            if packet.previous_hop.is_some() {
                self.disown(cx);
            }
            return Err(DropCause::NoRoute);
        };
        Ok(self.spread(cx, failed).unwrap_or(parent))
    }

    /// At the root. The packet of another node must not change, so it goes in a tunnel (4.1).
    fn write_source_route(&self, packet: &Packet, header: &mut Header) -> Hop {
        let nodes = self.routes.source_route(self.address, v6(packet.destination));
        let (&first, rest) =
            nodes.as_deref().and_then(<[_]>::split_first).ok_or(DropCause::NoRoute)?;
        header.info =
            PacketInfo { down: true, instance: header.info.instance, ..Default::default() };
        if !rest.is_empty() {
            header.tunnel = (v6(packet.source) != self.address).then_some(self.address);
            header.destination = first;
            header.route =
                Some(SourceRoute { segments_left: rest.len() as u8, addresses: rest.to_vec() });
        }
        Ok(link_local(first))
    }

    /// RFC 6554, 4.2.
    fn follow_source_route(&self, header: &mut Header) -> Hop {
        let route = header.route.as_mut().filter(|route| route.segments_left > 0);
        let route = route.filter(|_| header.destination == self.address);
        let route = route.ok_or(DropCause::Malformed)?;
        if route.addresses.contains(&self.address) {
            return Err(DropCause::Loop);
        }
        let index = route.addresses.len() - usize::from(route.segments_left);
        route.segments_left -= 1;
        std::mem::swap(&mut header.destination, &mut route.addresses[index]);
        if header.destination.is_multicast() {
            return Err(DropCause::Malformed);
        }
        Ok(link_local(header.destination))
    }
}
