//! The protocols that scenario files and ns-3 programs can name.
//!
//! Beside those of `lln-protocols` there is one for each `.rs` file in `extensions/protocols`, or in
//! the folder that `LLN_EXTENSIONS` names at build time. Each such file has a `pub static DESCRIPTOR`.

use lln_protocols::contract::Descriptor;
use lln_protocols::params::camel_case;
use lln_protocols::protocols::ALL;

include!(concat!(env!("OUT_DIR"), "/protocols.rs"));

/// Every protocol of this build, the user's own last.
pub fn protocols() -> impl Iterator<Item = &'static Descriptor> {
    ALL.iter().chain(OWN).copied()
}

/// Checks the declarations of `added` protocols, such as [`OWN`], and otherwise says what to change.
pub fn check(added: &[&'static Descriptor]) -> Result<(), String> {
    added.iter().try_for_each(|own| {
        // The command has a protocol of its own, and `[protocol]` a key.
        let names = ALL.iter().chain(added).map(|other| other.name).chain(["ns3-aodv", "name"]);
        let alike = names.filter(|name| camel_case(name) == camel_case(own.name)).count();
        let verdict = if alike > 1 { Err("its name is taken".into()) } else { own.check() };
        verdict.map_err(|fault| format!("the protocol `{}` cannot be used: {fault}", own.name))
    })
}
