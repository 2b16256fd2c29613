//! Low-power listening.
