//! `[protocol]` and the table of each protocol, whose keys come from its declaration.

use super::section::Section;
use crate::input::Problem;
use crate::plan::Plan;
use lln_protocols::contract::{Descriptor, Host, Profile};
use lln_protocols::mesh::DATA_HEADER_SIZE;
use lln_protocols::params::{Conflict, Settings, camel_case, closest};
use lln_protocols::protocols::{ALL, find, l2r};

/// What a frame carries with short addresses and one PAN.
const FRAME_PAYLOAD: usize = 116;
/// What UDP carries in IPv6's least MTU. The IP hosts fragment.
const UDP_PAYLOAD: usize = 1232;

pub struct Protocol {
    descriptor: &'static Descriptor,
    pub settings: Settings,
    pub profile: Profile,
}

impl Protocol {
    pub fn read(section: &Section<'_>) -> Result<Self, Problem> {
        let names: Vec<_> = ALL.iter().map(|d| d.name).collect();
        let descriptor = match section.get("name") {
            None => &l2r::DESCRIPTOR,
            Some(given) => {
                let name = given.text()?;
                find(name).ok_or_else(|| {
                    given.problem(format!("there is no protocol `{name}`"), closest(name, &names))
                })?
            }
        };
        let lineage = descriptor.lineage();
        for owner in &lineage {
            if let Some(param) = owner.params.iter().find(|param| section.has(param.key)) {
                return Err(section.problem(
                    param.key,
                    "this key is in the wrong table",
                    format!("put it under [protocol.{}]", owner.name),
                ));
            }
        }
        section.allow(&[&["name"], &names[..]].concat(), &[])?;
        // The tables of protocols that do not run are checked too: one file often serves several.
        for other in ALL {
            read_table(section, other, &mut other.settings())?;
        }
        let mut settings = descriptor.settings();
        for owner in &lineage {
            read_table(section, owner, &mut settings)?;
        }
        match (descriptor.profile)(&settings) {
            Ok(profile) => Ok(Self { descriptor, settings, profile }),
            Err(Conflict { key, reason }) => {
                let tables = lineage.iter().rev().flat_map(|owner| section.section(owner.name));
                let table = tables.into_iter().find(|table| table.has(key));
                Err(table.unwrap_or(section.section(descriptor.name)?).problem(
                    key,
                    reason.problem,
                    reason.fix,
                ))
            }
        }
    }

    pub fn name(&self) -> &'static str {
        self.descriptor.name
    }

    pub fn descriptor(&self) -> &'static Descriptor {
        self.descriptor
    }

    /// The largest payload that a packet can have.
    pub fn max_payload(&self) -> usize {
        let room = match self.profile.host {
            Host::Mesh => FRAME_PAYLOAD - DATA_HEADER_SIZE,
            Host::Ipv4 | Host::Ipv6 => UDP_PAYLOAD,
        };
        room.saturating_sub(self.profile.header_room.into())
    }

    pub fn plan(&self, plan: &mut Plan) {
        plan.record("protocol")
            .field("name", self.name())
            .field("host", <&str>::from(self.profile.host));
        plan.record("attributes");
        for (param, value) in self.settings.iter() {
            plan.field(&camel_case(param.key), value);
        }
    }
}

/// Reads `[protocol.NAME]`. A variant's table may also set its base's parameters, for itself alone.
fn read_table(
    section: &Section<'_>,
    owner: &'static Descriptor,
    settings: &mut Settings,
) -> Result<(), Problem> {
    let table = section.section(owner.name)?;
    let params: Vec<_> = owner.all_params().copied().collect();
    table.allow(&[], &[&params])?;
    table.apply(&params, settings)
}
