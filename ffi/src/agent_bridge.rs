//! What C++ sees of the agent.

#[cxx::bridge(namespace = "ns3::lln::ffi")]
pub mod ffi {}
