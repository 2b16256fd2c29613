//! The links of `radio.model = "trace"`, from a K7 file or from the edges of a Cooja file.

use super::import::Import;
use super::section::Section;
use super::topology::Topology;
use crate::input::cooja::{self, Medium};
use crate::input::{Format, Measurement, Place, Problem, Source, k7};
use crate::plan::Plan;
use lln_protocols::parameters;
use lln_protocols::params::{Param, format_duration};
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::time::Duration;

parameters! {
    struct Config {
        /// The channel whose measurements are used; auto is the lowest in the file.
        channel: Option<u8> = "auto", range = "0" ..= "26";
        /// The time in the trace at which the run starts.
        offset: Duration = "0s";
        /// How long a measurement holds; auto is until the link's next.
        max_age: Option<Duration> = "auto", range = "1ms" ..= "3650d";
        /// Whether a direction that is never measured behaves as the other does.
        symmetric: bool = "false";
    }
}

/// Each directed link's measurements, in the order of time.
type Histories = BTreeMap<(usize, usize), Vec<Measurement>>;

pub struct Links {
    changes: Vec<Measurement>,
    /// Whether the strengths are measured, so that the stronger of two frames may survive.
    capture: bool,
}

/// A file's nodes and its measurements.
fn load(
    source: &Arc<Source>,
    section: &Section<'_>,
    channel: Option<u8>,
    warnings: &mut Vec<Problem>,
) -> Result<(Vec<String>, Vec<Measurement>), Problem> {
    if Format::of(source) == Format::Cooja {
        let simulation = cooja::read(source)?;
        let Medium::Graph(edges) = simulation.medium else {
            let fix = "use a K7 file, or a Cooja file with a DirectedGraphMedium";
            return Err(section.problem("file", format!("{} has no edges", source.name), fix));
        };
        return Ok((simulation.nodes.into_iter().map(|node| node.id).collect(), edges));
    }
    let trace = k7::read(source)?;
    warnings.extend(trace.warnings.iter().cloned());
    let channels = trace.channels();
    let channel = channel.or(channels.first().copied()).unwrap_or(0);
    if !channels.is_empty() && !channels.contains(&channel) {
        let message = format!("the trace has no measurement on channel {channel}");
        return Err(section.problem("channel", message, format!("use one of {channels:?}")));
    }
    Ok((trace.ids.clone(), trace.on(channel)))
}

/// Sorts the measurements by link, with the topology's indices for the file's.
fn by_link(
    (ids, measurements): (Vec<String>, Vec<Measurement>),
    topology: &Topology,
    place: &Place,
    warnings: &mut Vec<Problem>,
) -> Result<Histories, Problem> {
    // An EUI-64 is written with colons or hyphens, in either case.
    let key = |id: &String| id.to_lowercase().replace(':', "-");
    let known: HashMap<_, _> = topology.ids.iter().map(key).zip(0..).collect();
    let nodes: Vec<Option<usize>> = ids.iter().map(|id| known.get(&key(id)).copied()).collect();
    let mut histories = Histories::new();
    for link in measurements {
        if let Some((from, to)) = nodes[link.from].zip(nodes[link.to]).filter(|(a, b)| a != b) {
            histories.entry((from, to)).or_default().push(Measurement { from, to, ..link });
        }
    }
    let fix = "give the topology the trace's ids, or leave [topology] out";
    if histories.is_empty() {
        return Err(place.problem("no link of the trace joins two nodes of the topology", fix));
    }
    if let Some(first) = nodes.iter().position(Option::is_none) {
        let count = nodes.iter().filter(|node| node.is_none()).count();
        let message = format!(
            "the topology lacks {count} of the trace's nodes, such as {}; their links are left out",
            ids[first]
        );
        warnings.push(place.problem(message, fix));
    }
    Ok(histories)
}

/// One link's changes during a run, in the run's time.
fn replay(history: &[Measurement], config: &Config, duration: Duration) -> Vec<Measurement> {
    let mut changes: Vec<Measurement> = Vec::new();
    for (index, link) in history.iter().enumerate() {
        let next = history.get(index + 1).map_or(Duration::MAX, |next| next.at);
        let lapse = config.max_age.map(|age| link.at + age).filter(|lapse| *lapse < next);
        for change in
            [*link].into_iter().chain(lapse.map(|at| Measurement { at, pdr: 0.0, ..*link }))
        {
            let at = change.at.saturating_sub(config.offset);
            changes.pop_if(|last| last.at == at);
            changes.extend((at < duration).then_some(Measurement { at, ..change }));
        }
    }
    changes
}

impl Links {
    pub const PARAMS: &[Param] = Config::PARAMS;

    pub fn read(
        section: &Section<'_>,
        duration: Duration,
        import: Option<&Import>,
        topology: &Topology,
        warnings: &mut Vec<Problem>,
    ) -> Result<Self, Problem> {
        let config = Config::from(&section.settings(Config::PARAMS)?);
        let with_links = |import: &&Import| matches!(import.format, Format::Cooja | Format::K7);
        let (source, place) = match import.filter(with_links).filter(|_| !section.has("file")) {
            Some(import) => (import.source.clone(), import.place.clone()),
            None => {
                let file = section.require("file", "\"site.k7.gz\"")?;
                (file.read_file()?, file.item.place.clone())
            }
        };
        let file = load(&source, section, config.channel, warnings)?;
        let mut histories = by_link(file, topology, &place, warnings)?;

        let one_way = histories.iter().filter(|((a, b), _)| !histories.contains_key(&(*b, *a)));
        let mirror = |link: &Measurement| Measurement { from: link.to, to: link.from, ..*link };
        let mirrored: Histories = one_way
            .map(|((a, b), history)| ((*b, *a), history.iter().map(mirror).collect()))
            .collect();
        if config.symmetric {
            histories.extend(mirrored);
        } else if 2 * mirrored.len() > histories.len() {
            warnings.push(place.problem(
                format!(
                    "{} of the {} links are measured one way only, so no acknowledgement comes back over them",
                    mirrored.len(),
                    histories.len()
                ),
                "set radio.symmetric = true to use each measurement for both ways",
            ));
        }
        let end = histories.values().flatten().map(|link| link.at).max().unwrap_or_default();
        if !end.is_zero() && end < config.offset + duration {
            warnings.push(place.problem(
                format!("the trace ends after {}, before the run does", format_duration(end)),
                "the last measurements hold from then on; shorten the run or the offset",
            ));
        }
        let changes = histories.values().flat_map(|history| replay(history, &config, duration));
        Ok(Self { changes: changes.collect(), capture: Format::of(&source) != Format::Cooja })
    }

    /// Ends the radio's line, and adds one for each change.
    pub fn plan(&self, plan: &mut Plan) {
        plan.field("capture", self.capture);
        for link in &self.changes {
            plan.record("link").time("at", link.at).field("from", link.from).field("to", link.to);
            plan.field("pdr", link.pdr).field("rssi", link.rssi);
        }
    }
}
