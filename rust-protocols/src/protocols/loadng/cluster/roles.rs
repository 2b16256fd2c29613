use crate::contract::Address;
use crate::protocols::loadng::wire::Role;
use std::collections::BTreeMap;

/// Each node's role and its parent, the next hop towards its head. A head is its own parent.
pub(super) type Assignment = BTreeMap<Address, (Role, Address)>;

/// The roles as one node knows them. A node that has none passes on every RREQ.
pub struct Roles {
    pub(super) own: Address,
    pub(super) all: Assignment,
}

impl Roles {
    pub(super) fn of(&self, node: Address) -> Option<Role> {
        self.all.get(&node).map(|(role, _)| *role)
    }

    pub(super) fn parent(&self, node: Address) -> Option<Address> {
        self.all.get(&node).map(|(_, parent)| *parent).filter(|parent| *parent != node)
    }

    /// A node and those above it. The bound is for a table from the air, which may hold a cycle.
    fn chain(&self, node: Address) -> impl Iterator<Item = Address> {
        std::iter::successors(Some(node), |node| self.parent(*node)).take(self.all.len() + 1)
    }

    pub(super) fn head(&self) -> Option<Address> {
        self.chain(self.own).find(|node| self.of(*node) == Some(Role::Head))
    }

    fn is_member(&self) -> bool {
        self.of(self.own) == Some(Role::Member)
    }

    /// Whether this node takes up a broadcast RREQ for `destination`.
    pub fn is_concerned(&self, destination: Address) -> bool {
        !self.is_member() || self.chain(destination).any(|node| node == self.own)
    }

    /// Where an RREQ goes: down to a destination below this node, or up from a member. Heads and
    /// gateways broadcast the others.
    pub fn next_hop(&self, destination: Address) -> Option<Address> {
        let down = self.chain(destination).find(|node| self.parent(*node) == Some(self.own));
        down.or_else(|| self.parent(self.own).filter(|_| self.is_member()))
    }
}
