//! `[protocol]` and the table of each protocol, whose keys come from its declaration.

mod ns3_aodv;

use super::Scenario;
use super::section::Section;
use crate::input::Problem;
use crate::plan::Plan;
use lln_protocols::contract::{Descriptor, FileCheck, Host, Profile};
use lln_protocols::mesh::DATA_HEADER_SIZE;
use lln_protocols::params::{Conflict, Settings, camel_case, closest};
use lln_protocols::protocols::{aodv, l2r};

/// What a frame carries with short addresses and one PAN.
const FRAME_PAYLOAD: usize = 116;
/// What UDP carries in IPv6's least MTU. The IP hosts fragment.
const UDP_PAYLOAD: usize = 1232;

pub struct Protocol {
    descriptor: &'static Descriptor,
    pub settings: Settings,
    pub profile: Profile,
}

impl Scenario {
    /// Every protocol that a scenario can name: ours, the user's own, and the baseline from ns-3.
    pub fn protocols() -> impl Iterator<Item = &'static Descriptor> {
        lln_extensions::protocols().chain([&*ns3_aodv::DESCRIPTOR])
    }

    /// The protocol of that name, in any letter case.
    pub fn find_protocol(name: &str) -> Option<&'static Descriptor> {
        Scenario::protocols().find(|descriptor| descriptor.name.eq_ignore_ascii_case(name))
    }

    /// The ns-3 attribute that a protocol's key sets.
    pub fn attribute_of(owner: &Descriptor, key: &str) -> String {
        if is_baseline(owner) {
            format!("ns3::aodv::RoutingProtocol::{}", ns3_aodv::attribute(key))
        } else {
            format!("ns3::lln::{}::{}", camel_case(owner.name), camel_case(key))
        }
    }
}

impl Protocol {
    pub fn read(section: &Section<'_>) -> Result<Self, Problem> {
        let names: Vec<_> = Scenario::protocols().map(|d| d.name).collect();
        let descriptor = match section.get("name") {
            None => &l2r::DESCRIPTOR,
            Some(given) => {
                let name = given.text()?;
                Scenario::find_protocol(name).ok_or_else(|| {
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
        for other in Scenario::protocols() {
            read_table(section, other, &mut other.settings())?;
        }
        let mut settings = descriptor.settings();
        let mut sources = lineage.clone();
        if is_baseline(descriptor) {
            let mut ours = aodv::DESCRIPTOR.settings();
            read_table(section, &aodv::DESCRIPTOR, &mut ours)?;
            ns3_aodv::share(&ours, &mut settings);
            sources.insert(0, &aodv::DESCRIPTOR);
        }
        for owner in &lineage {
            read_table(section, owner, &mut settings)?;
        }
        // The table that has the last word on a key.
        let table_of = |key| {
            let mut tables = sources.iter().rev().flat_map(|owner| section.section(owner.name));
            tables.find(|table| table.has(key)).map_or_else(|| section.section(descriptor.name), Ok)
        };
        let profile = match (descriptor.profile)(&settings) {
            Ok(profile) => profile,
            Err(Conflict { key, reason }) => {
                return Err(table_of(key)?.problem(key, reason.problem, reason.fix));
            }
        };
        for FileCheck { key, check } in &profile.file_checks {
            if let Some(given) = table_of(key)?.get(key) {
                check(&settings, &given.read_file()?.text)
                    .map_err(|reason| given.problem(reason.problem, reason.fix))?;
            }
        }
        Ok(Self { descriptor, settings, profile })
    }

    /// Whether its nodes are state machines of ours, and so can be recorded.
    pub fn is_recordable(&self) -> bool {
        !is_baseline(self.descriptor)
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
        let baseline = is_baseline(self.descriptor);
        let host = if baseline { self.name() } else { self.profile.host.into() };
        plan.record("protocol").field("name", self.name()).field("host", host);
        plan.record("attributes");
        if baseline {
            return ns3_aodv::plan(&self.settings, plan);
        }
        for (param, value) in self.settings.iter() {
            plan.field(&camel_case(param.key), value);
        }
    }
}

fn is_baseline(descriptor: &Descriptor) -> bool {
    descriptor.name == ns3_aodv::DESCRIPTOR.name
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
