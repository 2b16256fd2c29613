//! The `rpl` protocols.

/// The protocol and its variants.
pub const FAMILY: &[&crate::contract::Descriptor] = &[];
