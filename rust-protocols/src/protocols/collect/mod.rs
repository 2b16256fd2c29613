//! The `collect` protocols.

/// The protocol and its variants.
pub const FAMILY: &[&crate::contract::Descriptor] = &[];
