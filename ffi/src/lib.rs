//! The one bridge between the protocols and ns-3. It translates and decides nothing.

mod agent_bridge;
mod bridge;
mod catalogue;
mod convert;
mod guard;
mod lpl_bridge;
mod machine;
mod mesh;
mod tape;
