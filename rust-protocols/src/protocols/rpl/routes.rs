//! Downward routes: next hops in storing mode, and each node's parent at a non-storing root.

use super::Lollipop;
use super::wire::SourceRoute;
use crate::contract::{Duration, Instant};
use std::collections::BTreeMap;
use std::net::Ipv6Addr;

/// What one DAO said of a target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Path {
    /// The child that leads to it or, in non-storing mode, its parent.
    pub via: Ipv6Addr,
    pub sequence: Lollipop,
    pub learned: Instant,
    pub expires: Instant,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    path: Path,
    /// A path through another child that is no fresher. A node that moves takes its descendants
    /// along without new Path Sequences, so only the No-Path DAO tells which is the true one.
    spare: Option<Path>,
}

/// A target whose path has changed or gone, with the Path Sequence that it had.
pub type Change = (Ipv6Addr, Lollipop);

#[derive(Debug)]
pub struct Routes {
    entries: BTreeMap<Ipv6Addr, Entry>,
    capacity: usize,
}

impl Entry {
    /// Drops the chosen paths. Returns whether the one in use was among them, and if any is left.
    fn drop_paths(&mut self, chosen: impl Fn(&Path) -> bool) -> (bool, bool) {
        self.spare.take_if(|spare| chosen(spare));
        if !chosen(&self.path) {
            return (false, true);
        }
        (true, self.spare.take().map(|spare| self.path = spare).is_some())
    }
}

impl Routes {
    pub fn new(capacity: u16) -> Self {
        Self { entries: BTreeMap::new(), capacity: capacity.into() }
    }

    pub fn get(&self, target: Ipv6Addr) -> Option<Path> {
        self.entries.get(&target).map(|entry| entry.path)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Ipv6Addr, Path)> {
        self.entries.iter().map(|(target, entry)| (*target, entry.path))
    }

    pub fn has_room_for(&self, target: Ipv6Addr) -> bool {
        self.entries.len() < self.capacity || self.entries.contains_key(&target)
    }

    pub fn clear(&mut self) {
        self.entries.clear();
    }

    /// Makes `path` the only one to the target.
    pub fn replace(&mut self, target: Ipv6Addr, path: Path) {
        self.entries.insert(target, Entry { path, spare: None });
    }

    /// Takes in a path through a child, and returns whether that is news (RFC 6550, 9.2.2).
    ///
    /// The same Path Sequence does not renew a route (6.7.8), unless it is to last `slack` longer.
    /// Then the target has rebooted, and the ancestors must hear of it too.
    pub fn learn(&mut self, target: Ipv6Addr, new: Path, slack: Duration) -> bool {
        let Some(entry) = self.entries.get_mut(&target) else {
            self.replace(target, new);
            return true;
        };
        let old = entry.path;
        if new.sequence == old.sequence {
            let renewed = new.expires > old.expires + slack;
            *entry = Entry {
                path: if renewed { new } else { Path { expires: old.expires, ..new } },
                spare: if new.via == old.via { entry.spare } else { Some(old) },
            };
            renewed
        } else if new.via != old.via && old.sequence.is_newer_than(new.sequence) {
            entry.spare = Some(new);
            false
        } else {
            // One child's DAOs come in order, so an older number from it means a reboot.
            *entry = Entry { path: new, spare: None };
            true
        }
    }

    /// Drops the chosen paths to one target.
    pub fn remove(&mut self, target: Ipv6Addr, chosen: impl Fn(&Path) -> bool) -> Option<Change> {
        let entry = self.entries.get_mut(&target)?;
        let sequence = entry.path.sequence;
        let (changed, left) = entry.drop_paths(chosen);
        if !left {
            self.entries.remove(&target);
        }
        changed.then_some((target, sequence))
    }

    /// Drops the chosen paths to all targets.
    pub fn remove_all(&mut self, chosen: impl Fn(&Path) -> bool) -> Vec<Change> {
        let mut changes = Vec::new();
        self.entries.retain(|target, entry| {
            let sequence = entry.path.sequence;
            let (changed, left) = entry.drop_paths(&chosen);
            changes.extend(changed.then_some((*target, sequence)));
            left
        });
        changes
    }

    /// Every path, spare ones included.
    pub fn paths(&self) -> impl Iterator<Item = Path> {
        self.entries.values().flat_map(|entry| entry.spare.into_iter().chain([entry.path]))
    }

    /// The nodes after `root` on the way to `target`; `None` if their parents leave a gap or loop.
    pub fn source_route(&self, root: Ipv6Addr, target: Ipv6Addr) -> Option<Vec<Ipv6Addr>> {
        let mut route = Vec::new();
        let mut node = target;
        while node != root {
            if route.len() >= SourceRoute::LONGEST.min(self.entries.len()) {
                return None;
            }
            route.push(node);
            node = self.get(node)?.via;
        }
        route.reverse();
        Some(route)
    }
}
