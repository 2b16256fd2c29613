//! `ns3-aodv`: ns-3's own AODV on our link layer, as an outside baseline.
//!
//! It takes those of `aodv`'s parameters that ns-3 has, so that one table sets up both.

use crate::plan::Plan;
use lln_protocols::contract::{Descriptor, Profile};
use lln_protocols::params::{BadValue, Conflict, Param, Settings};
use lln_protocols::protocols::aodv::{self, Config, Detection};
use std::sync::LazyLock;

/// Each key that it shares with `aodv`, and the attribute of `ns3::aodv::RoutingProtocol` for it.
const SHARED: [(&str, &str); 19] = [
    ("hello_interval", "HelloInterval"),
    ("allowed_hello_loss", "AllowedHelloLoss"),
    ("active_route_timeout", "ActiveRouteTimeout"),
    ("my_route_timeout", "MyRouteTimeout"),
    ("delete_period", "DeletePeriod"),
    ("node_traversal_time", "NodeTraversalTime"),
    ("net_diameter", "NetDiameter"),
    ("ttl_start", "TtlStart"),
    ("ttl_increment", "TtlIncrement"),
    ("ttl_threshold", "TtlThreshold"),
    ("timeout_buffer", "TimeoutBuffer"),
    ("rreq_retries", "RreqRetries"),
    ("rreq_ratelimit", "RreqRateLimit"),
    ("rerr_ratelimit", "RerrRateLimit"),
    ("gratuitous_reply", "GratuitousReply"),
    ("destination_only", "DestinationOnly"),
    ("blacklist_timeout", "BlackListTimeout"),
    ("buffer", "MaxQueueLen"),
    ("buffer_time", "MaxQueueTime"),
];

const HELLO: Param = Param::of::<bool>("hello", "true")
    .help("Whether nodes send HELLOs. ns-3's AODV hears of failed frames only on Wi-Fi.");

static PARAMS: LazyLock<Vec<Param>> = LazyLock::new(|| {
    let shared = Config::PARAMS.iter().filter(|p| SHARED.iter().any(|(key, _)| *key == p.key));
    [&HELLO].into_iter().chain(shared).copied().collect()
});

pub static DESCRIPTOR: LazyLock<Descriptor> = LazyLock::new(|| {
    let help = "ns-3's own AODV, as a baseline; it also reads these keys from [protocol.aodv]";
    let build = |_: &_, _: &_| unreachable!("ns-3 has this protocol's state machine");
    Descriptor::new("ns3-aodv", help, profile, build)
        .with_params(&PARAMS)
        .with_messages(aodv::DESCRIPTOR.messages)
});

/// The attribute that a key sets.
pub fn attribute(key: &str) -> &'static str {
    SHARED.iter().find(|(shared, _)| *shared == key).map_or("EnableHello", |(_, name)| name)
}

/// Copies the values of the keys that both have.
pub fn share(from: &Settings, to: &mut Settings) {
    for (param, value) in from.iter().filter(|(p, _)| SHARED.iter().any(|(key, _)| *key == p.key)) {
        to.set(param.key, &value.to_string()).expect("both declare the key alike");
    }
}

/// The settings of `aodv` that come closest.
fn as_ours(settings: &Settings) -> Settings {
    let mut ours = aodv::DESCRIPTOR.settings();
    share(settings, &mut ours);
    let detection = if settings.get("hello") { Detection::Hello } else { Detection::LinkLayer };
    ours.set("break_detection", &detection.to_string()).expect("aodv has this choice");
    ours
}

fn profile(settings: &Settings) -> Result<Profile, Conflict> {
    if settings.get::<u8>("rreq_retries") == 0 {
        let reason = BadValue::new(
            "with no retries, ns-3's AODV gives a search up after its first ring",
            "set rreq_retries to at least 1 under [protocol.ns3-aodv]",
        );
        return Err(Conflict { key: "rreq_retries", reason });
    }
    (aodv::DESCRIPTOR.profile)(&as_ours(settings))
}

/// Adds the attributes to the plan's last line. ns-3 derives no timeout, so all are given.
pub fn plan(settings: &Settings, plan: &mut Plan) {
    let config = Config::from(&as_ours(settings));
    let times = [
        ("HelloInterval", config.hello_interval),
        ("NodeTraversalTime", config.node_traversal_time),
        ("MaxQueueTime", config.buffer_time),
        ("ActiveRouteTimeout", config.active_route_timeout()),
        ("MyRouteTimeout", config.my_route_timeout()),
        ("DeletePeriod", config.delete_period()),
        ("BlackListTimeout", config.blacklist_timeout()),
        ("NetTraversalTime", config.net_traversal_time()),
        ("PathDiscoveryTime", config.path_discovery_time()),
        ("NextHopWait", config.next_hop_wait()),
    ];
    for (name, time) in times {
        plan.field(name, format_args!("{}ns", time.as_nanos()));
    }
    for (param, value) in settings.iter() {
        let name = attribute(param.key);
        if times.iter().all(|(time, _)| *time != name) {
            plan.field(name, value);
        }
    }
}
