use crate::common::figures::DISCOVERY_DELAY;
use crate::contract::{Figure, Summary};

macro_rules! figures {
    ($($item:ident, $name:literal, $summary:ident, $help:literal;)*) => {
        $(pub static $item: Figure =
            Figure { name: $name, help: $help, summary: Summary::$summary };)*
        pub static ALL: &[&Figure] = &[&DISCOVERY_DELAY, $(&$item),*];
    };
}

figures! {
    DISCOVERIES, "discoveries", Sum, "Route discoveries that sources began.";
    DISCOVERIES_FAILED, "discoveries_failed", Sum, "Those that found no route.";
    LINK_BREAKS, "link_breaks", Sum, "Links judged broken while they carried data.";
    REPAIRS_TRIED, "repairs_tried", Sum,
        "Searches to replace a route that broke in use, by its source or at the break.";
    REPAIRS_SUCCEEDED, "repairs_succeeded", Sum, "Those that found a route.";
    REPAIR_TIME, "repair_time_s", Mean,
        "Mean time from the start of a repair to its route, over those that worked.";
    LOCAL_TRIED, "local_repairs_tried", Sum, "The repairs that were tried at the break.";
    LOCAL_SUCCEEDED, "local_repairs_succeeded", Sum, "Those that found a route.";
    TWO_HOP_TRIED, "two_hop_repairs_tried", Sum,
        "The local repairs that began with a unicast request.";
    TWO_HOP_SUCCEEDED, "two_hop_repairs_succeeded", Sum,
        "Those that found a route without falling back to a broadcast.";
}
