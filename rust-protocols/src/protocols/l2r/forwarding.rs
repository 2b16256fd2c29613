//! Where a packet goes next: up to an ancestor, sideways to a sibling, or down a stored route.

use super::Candidate;
use super::machine::{L2r, Timer};
use super::wire::{Course, Turn};
use crate::contract::{Address, Context, DropCause, EventKind, Instant, Packet};

impl L2r {
    /// Takes a packet for another node from an application or a neighbour.
    pub(super) fn accept(&mut self, cx: &mut Context<'_>, packet: Packet) {
        if !self.config.downstream && self.root() != Some(packet.destination) {
            return cx.drop(packet, DropCause::NoRoute);
        }
        let mut course = Course::Up { depth: 0, turn: Turn::None };
        if let Some(sender) = packet.previous_hop {
            let Ok(heard) = Course::decode(&packet.header) else {
                return cx.drop(packet, DropCause::Malformed);
            };
            let own_depth = self.depth();
            course = match heard {
                Course::Down => heard,
                Course::ByParents if own_depth.is_some() => heard,
                Course::Up { depth, .. } if own_depth.is_some_and(|own| own < depth) => course,
                Course::Up { depth, turn: Turn::ToSibling } if own_depth == Some(depth) => {
                    Course::Up { depth, turn: Turn::FromSibling }
                }
                // The sender takes this node for what it is not, so it has missed a TC message.
                _ => {
                    cx.event(EventKind::LoopDetected, sender);
                    self.send_soon(cx, Timer::Tc);
                    Course::ByParents
                }
            };
        }
        self.load.arrival(cx.now());
        self.send(cx, packet, course, None);
    }

    /// Sends a packet again, and not to the neighbour that it `failed` to reach if there is another.
    pub(super) fn retry(&mut self, cx: &mut Context<'_>, packet: Packet, failed: Address) {
        let course = Course::decode(&packet.header).unwrap_or(Course::ByParents);
        self.send(cx, packet, course, Some(failed));
    }

    fn send(
        &mut self,
        cx: &mut Context<'_>,
        mut packet: Packet,
        course: Course,
        failed: Option<Address>,
    ) {
        match self.choose(cx.now(), packet.destination, course, failed) {
            Some((next_hop, course)) => {
                if matches!(course, Course::Up { turn: Turn::ToSibling, .. }) {
                    cx.count(&super::SIBLING_HOPS);
                }
                packet.header = course.encode();
                cx.forward(packet, next_hop);
            }
            None => cx.drop(packet, DropCause::NoRoute),
        }
    }

    fn choose(
        &self,
        now: Instant,
        destination: Address,
        course: Course,
        failed: Option<Address>,
    ) -> Option<(Address, Course)> {
        let period = self.ra_period();
        if course == Course::Down || self.is_root() {
            return Some((self.downstream.next_hop(now, period, destination)?, Course::Down));
        }
        let path = self.path?;
        let came = match course {
            Course::Up { turn: Turn::FromSibling, .. } => Turn::FromSibling,
            _ => Turn::None,
        };
        let onward = match course {
            Course::ByParents => course,
            _ => Course::Up { depth: path.depth, turn: came },
        };
        if self.root() != Some(destination) {
            // The course stays upward, so that a retry can still take the way through the tree.
            if failed.is_none() && self.neighbours.is_near(now, destination, self.lqt()) {
                return Some((destination, onward));
            }
            if let Some(next_hop) = self.downstream.fresh_next_hop(now, period, destination) {
                return Some((next_hop, Course::Down));
            }
        }
        if course == Course::ByParents {
            return Some((path.parent, course));
        }
        let ancestor = self.ancestor(now, failed);
        let good = ancestor.is_some_and(|a| self.neighbours.is_near(now, a.address, self.lqt()));
        if self.config.siblings
            && !good
            && came == Turn::None
            && let Some(sibling) = self.neighbours.sibling(now, path.depth, self.lqt(), failed)
        {
            return Some((sibling, Course::Up { depth: path.depth, turn: Turn::ToSibling }));
        }
        Some((ancestor.map_or(path.parent, |ancestor| ancestor.address), onward))
    }

    /// The ancestor that an upward packet goes to, other than `except`.
    pub(super) fn ancestor(&self, now: Instant, except: Option<Address>) -> Option<Candidate> {
        let path = self.path?;
        self.neighbours.next_hop(now, path.depth, self.lqt(), path.parent, except)
    }
}
