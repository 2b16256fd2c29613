//! The one bridge between the protocols and ns-3. It translates and decides nothing.

mod bridge;
mod catalogue;
mod convert;
mod guard;
mod machine;
mod mesh;
