//! What C++ sees of the lpl.

#[cxx::bridge(namespace = "ns3::lln::ffi")]
pub mod ffi {}
