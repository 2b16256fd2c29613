//! The protocols' declarations, from which C++ makes its types and attributes.

use crate::bridge::ffi::{Addr, ParamInfo, ProfileInfo, ProtocolInfo, Setting, ValueClass};
use lln_protocols::contract::{Descriptor, DropCause, EventKind, Roots};
use lln_protocols::params::{Kind, Param, Settings, camel_case, closest, parse_duration};

fn param_info(param: &Param) -> ParamInfo {
    ParamInfo {
        key: param.key.into(),
        attribute: camel_case(param.key),
        help: param.help.into(),
        values: param.values(),
        value_class: match param.kind {
            _ if param.auto => ValueClass::Text,
            Kind::Flag => ValueClass::Boolean,
            Kind::Count(_) => ValueClass::Uinteger,
            Kind::Number => ValueClass::Double,
            Kind::Time => ValueClass::Time,
            Kind::Choice(_) | Kind::File => ValueClass::Text,
        },
        initial: param.default.into(),
    }
}

/// Every protocol, each after its base.
pub fn protocols() -> Result<Vec<ProtocolInfo>, String> {
    lln_extensions::check(lln_extensions::OWN)?;
    let mut all: Vec<_> = lln_extensions::protocols().collect();
    all.sort_by_key(|d| d.lineage().len());
    let info = |d: &'static Descriptor| ProtocolInfo {
        name: d.name.into(),
        type_name: camel_case(d.name),
        base_type_name: d.base.map(|base| camel_case(base.name)).unwrap_or_default(),
        params: d.params.iter().map(param_info).collect(),
        messages: d.all_messages().map(Into::into).collect(),
        mesh_number: d.mesh_number.map_or(-1, Into::into),
        udp_port: d.udp_port.map_or(-1, Into::into),
        icmpv6_type: d.icmpv6_type.map_or(-1, Into::into),
    };
    Ok(all.into_iter().map(info).collect())
}

fn descriptor(name: &str) -> Result<&'static Descriptor, String> {
    lln_extensions::protocols().find(|d| d.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
        let names: Vec<_> = lln_extensions::protocols().map(|d| d.name).collect();
        format!("there is no protocol `{name}`; {}", closest(name, &names))
    })
}

pub fn configure(name: &str, given: &[Setting]) -> Result<(&'static Descriptor, Settings), String> {
    let descriptor = descriptor(name)?;
    let mut settings = descriptor.settings();
    for Setting { key, value } in given {
        settings.set(key, value).map_err(|error| format!("{name}: {key}: {error}"))?;
    }
    Ok((descriptor, settings))
}

pub fn normalise(protocol: &str, key: &str, text: &[u8]) -> Result<String, String> {
    let param = descriptor(protocol)?.all_params().find(|param| param.key == key);
    let param = param.ok_or_else(|| format!("{protocol} has no parameter `{key}`"))?;
    let value = param.parse(&String::from_utf8_lossy(text)).map_err(|error| error.to_string())?;
    Ok(value.to_string())
}

pub fn time_in_nanos(text: &str) -> Result<u64, String> {
    parse_duration(text).map(|span| span.as_nanos() as u64).map_err(|error| error.to_string())
}

pub fn profile(protocol: &str, settings: &[Setting]) -> Result<ProfileInfo, String> {
    let (descriptor, settings) = configure(protocol, settings)?;
    let profile =
        (descriptor.profile)(&settings).map_err(|error| format!("{protocol}: {error}"))?;
    Ok(ProfileInfo {
        needs_root: profile.roots != Roots::Optional,
        header_room: profile.header_room,
        knows_positions: profile.knows_positions,
    })
}

pub fn drop_cause_name(cause: u8) -> &'static str {
    DropCause::from_repr(cause).map_or("unknown", Into::into)
}

pub fn event_kind_name(kind: u8) -> &'static str {
    EventKind::from_repr(kind).map_or("unknown", Into::into)
}

pub fn address_text(address: &Addr) -> String {
    address.optional().map_or_else(|| "-".into(), |address| address.to_string())
}
