use crate::contract::Instant;
use std::collections::BTreeMap;

/// A bounded set of tuples, each valid until its own time.
pub(super) struct Expiring<K, V = ()> {
    tuples: BTreeMap<K, (Instant, V)>,
    capacity: usize,
}

impl<K: Copy + Ord, V> Expiring<K, V> {
    pub fn new(capacity: u16) -> Self {
        Self { tuples: BTreeMap::new(), capacity: capacity.into() }
    }

    pub fn get(&self, key: K, now: Instant) -> Option<&V> {
        self.tuples.get(&key).filter(|(until, _)| *until > now).map(|(_, value)| value)
    }

    pub fn contains(&self, key: K, now: Instant) -> bool {
        self.get(key, now).is_some()
    }

    /// Whether `key` can be inserted without displacing a valid tuple.
    pub fn has_room_for(&self, key: K, now: Instant) -> bool {
        !self.is_full_without(key) || self.tuples.values().any(|(until, _)| *until <= now)
    }

    fn is_full_without(&self, key: K) -> bool {
        self.tuples.len() >= self.capacity && !self.tuples.contains_key(&key)
    }

    /// Adds or replaces a tuple. In a full set the one that expires first makes way.
    pub fn insert(&mut self, key: K, value: V, until: Instant) {
        if self.is_full_without(key)
            && let Some((&first, _)) = self.tuples.iter().min_by_key(|(_, (until, _))| *until)
        {
            self.tuples.remove(&first);
        }
        self.tuples.insert(key, (until, value));
    }

    pub fn remove(&mut self, key: K) {
        self.tuples.remove(&key);
    }

    /// The valid tuples, in the order of their keys.
    pub fn iter(&self, now: Instant) -> impl Iterator<Item = (K, &V)> {
        let valid = self.tuples.iter().filter(move |(_, (until, _))| *until > now);
        valid.map(|(key, (_, value))| (*key, value))
    }
}
