//! Cooja's simulation files, from Contiki 2 to Contiki-NG. Nothing in them is ever run.

use super::positions::{Located, check_id};
use super::{Measurement, Place, Problem, Source, cells};
use roxmltree::{Document, Node};
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;
use std::time::Duration;

/// The XML parser recurses, and Cooja's files are under ten elements deep.
const MAX_DEPTH: usize = 100;
/// The plugins that only show or start a simulation.
const VIEWS: [&str; 12] = [
    "SimControl",
    "SimInformation",
    "Visualizer",
    "LogListener",
    "TimeLine",
    "Notes",
    "RadioLogger",
    "MoteInterfaceViewer",
    "AreaViewer",
    "FormulaViewer",
    "DGRMConfigurator",
    "PowerTracker",
];

/// Who hears whom.
#[derive(Clone, Debug, PartialEq)]
pub enum Medium {
    UnitDisk {
        range: f64,
        interference_range: f64,
        success_tx: f64,
        success_rx: f64,
    },
    Graph(Vec<Measurement>),
    /// One that has no counterpart here, by name.
    Other(String),
}

pub struct Simulation {
    pub nodes: Vec<Located>,
    pub medium: Medium,
    pub seed: Option<u32>,
    /// What the file holds besides.
    pub left_out: BTreeSet<String>,
}

fn children<'a>(node: Node<'a, 'a>, name: &'static str) -> impl Iterator<Item = Node<'a, 'a>> {
    node.children().filter(move |child| child.tag_name().name().eq_ignore_ascii_case(name))
}

/// An element's own text, which comments may part.
fn text(node: Node<'_, '_>) -> String {
    let pieces = node.children().filter(Node::is_text).filter_map(|piece| piece.text());
    pieces.collect::<String>().trim().into()
}

/// The Java class that an element names, without its package, which differs by generation.
fn class(node: Node<'_, '_>) -> String {
    text(node).rsplit('.').next().unwrap_or_default().into()
}

fn is_too_deep(mut xml: &str) -> bool {
    let mut depth = 0_usize;
    while let Some((_, tag)) = xml.split_once('<') {
        let opaque = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")];
        if let Some((_, end)) = opaque.iter().find(|(start, _)| tag.starts_with(start)) {
            xml = tag.split_once(end).map_or("", |(_, rest)| rest);
            continue;
        }
        let mut quote = None;
        let end = tag.find(|c| {
            quote = match quote {
                None => Some(c).filter(|c| "\"'".contains(*c)),
                open => open.filter(|open| *open != c),
            };
            c == '>' && quote.is_none()
        });
        let inside;
        (inside, xml) = tag.split_at(end.unwrap_or(tag.len()));
        if inside.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !inside.ends_with('/') {
            depth += 1;
        }
        if depth > MAX_DEPTH {
            return true;
        }
    }
    false
}

struct Reader<'a> {
    source: &'a Arc<Source>,
    left_out: BTreeSet<String>,
}

impl Reader<'_> {
    fn place(&self, node: Node<'_, '_>) -> Place {
        self.source.place(node.range())
    }

    /// The number in a child element or an attribute.
    fn number(&self, node: Node<'_, '_>, name: &'static str) -> Result<Option<f64>, Problem> {
        let child = children(node, name).next().map(|child| (text(child), child));
        let given = child.or(node.attribute(name).map(|value| (value.into(), node)));
        given.map(|(value, at)| cells::number(&value, name, &self.place(at))).transpose()
    }

    fn ratio(&self, node: Node<'_, '_>, name: &'static str) -> Result<Option<f64>, Problem> {
        match self.number(node, name)? {
            Some(ratio) if !(0.0..=1.0).contains(&ratio) => {
                Err(self.place(node).problem(format!("{name} is {ratio}"), "use 0 to 1"))
            }
            ratio => Ok(ratio),
        }
    }

    fn mote(&mut self, mote: Node<'_, '_>) -> Result<(Option<String>, [f64; 3]), Problem> {
        let (mut id, mut position) = (None, None);
        for interface in children(mote, "interface_config") {
            let name = class(interface);
            if name == "Position" {
                let holder = children(interface, "pos").next().unwrap_or(interface);
                let [x, y, z] = ["x", "y", "z"].map(|axis| self.number(holder, axis));
                let z = z?.unwrap_or(0.0);
                position = x?.zip(y?).map(|(x, y)| [x, y, z]);
            } else if let Some(number) = self.number(interface, "id")? {
                id = Some(number.to_string());
            } else if self.number(interface, "deviation")?.is_some_and(|rate| rate != 1.0) {
                self.left_out.insert("clock deviations".into());
            } else if self.number(interface, "bitrate")?.is_some_and(|rate| rate != 250.0) {
                self.left_out.insert("bit rates".into());
            }
        }
        let missing = || {
            self.place(mote).problem("this mote has no x and y", "save the file from Cooja again")
        };
        Ok((id, position.ok_or_else(missing)?))
    }

    fn edge(
        &mut self,
        edge: Node<'_, '_>,
        ids: &HashMap<&str, usize>,
    ) -> Result<Measurement, Problem> {
        let dest = children(edge, "dest").next();
        let radio = dest.and_then(|dest| children(dest, "radio").next());
        // Early files name a mote as "Sky 7", and keep the figures in the edge itself.
        let [from, to] =
            [children(edge, "source").chain(children(edge, "src")).next(), radio.or(dest)].map(
                |end| {
                    let name = end.map(text).unwrap_or_default();
                    let id = name.trim_end_matches(|c: char| !c.is_ascii_digit());
                    let id = id.rsplit(|c: char| !c.is_ascii_digit()).next().unwrap_or_default();
                    ids.get(id).copied().ok_or_else(|| {
                        self.place(end.unwrap_or(edge)).problem(
                            format!("there is no mote `{name}`"),
                            "remove the edge, or add the mote",
                        )
                    })
                },
            );
        let figures = radio.and(dest).unwrap_or(edge);
        for (name, usual) in [("delay", 0.0), ("lqi", 105.0), ("channel", -1.0)] {
            if self.number(figures, name)?.is_some_and(|value| value != usual) {
                self.left_out.insert(format!("the edges' {name}"));
            }
        }
        Ok(Measurement {
            at: Duration::ZERO,
            from: from?,
            to: to?,
            pdr: self.ratio(figures, "ratio")?.unwrap_or(1.0),
            rssi: self.number(figures, "signal")?.unwrap_or(-10.0),
        })
    }

    fn medium(&mut self, medium: Node<'_, '_>, nodes: &[Located]) -> Result<Medium, Problem> {
        for (name, what) in [("BaseRSSIConfig", "base RSSI"), ("SendRSSIConfig", "send RSSI")] {
            self.left_out.extend(children(medium, name).map(|_| what.into()));
        }
        Ok(match class(medium).as_str() {
            name @ ("UDGM" | "UDGMConstantLoss") => {
                let range = self.number(medium, "transmitting_range")?.unwrap_or(50.0);
                let interference = self.number(medium, "interference_range")?.unwrap_or(100.0);
                let success_tx = self.ratio(medium, "success_ratio_tx")?;
                let success_rx = self.ratio(medium, "success_ratio_rx")?.unwrap_or(1.0);
                if name != "UDGM" && success_rx != 1.0 {
                    self.left_out.insert(format!("the success_ratio_rx of {name}"));
                }
                Medium::UnitDisk {
                    range,
                    interference_range: interference.max(range),
                    success_tx: success_tx.or(self.ratio(medium, "success_ratio")?).unwrap_or(1.0),
                    success_rx: if name == "UDGM" { success_rx } else { 1.0 },
                }
            }
            "DirectedGraphMedium" => {
                let ids = nodes.iter().enumerate().map(|(i, node)| (node.id.as_str(), i)).collect();
                let edges = children(medium, "edge").map(|edge| self.edge(edge, &ids));
                Medium::Graph(edges.collect::<Result<_, _>>()?)
            }
            name => Medium::Other(name.into()),
        })
    }

    fn note_the_rest(
        &mut self,
        root: Node<'_, '_>,
        simulation: Node<'_, '_>,
    ) -> Result<(), Problem> {
        if children(simulation, "motetype").any(|kind| !text(kind).is_empty()) {
            self.left_out.insert("the motes' firmware".into());
        }
        for name in ["motedelay_us", "motedelay"] {
            if self.number(simulation, name)?.is_some_and(|delay| delay > 0.0) {
                self.left_out.insert("the motes' start-up delay".into());
            }
        }
        for plugin in children(root, "plugin").map(class) {
            if plugin == "ScriptRunner" {
                self.left_out.insert("the script (never run)".into());
            } else if !VIEWS.contains(&plugin.as_str()) {
                self.left_out.insert(format!("the plugin {plugin}"));
            }
        }
        Ok(())
    }
}

pub fn read(source: &Arc<Source>) -> Result<Simulation, Problem> {
    let refuse = |line: usize, message: String| {
        let place = source.lines().nth(line).map_or(source.place(0..0), |(_, place)| place);
        place.problem(message, "check that this is a whole .csc file, as Cooja saves it")
    };
    if is_too_deep(&source.text) {
        return Err(refuse(0, format!("elements are nested more than {MAX_DEPTH} deep")));
    }
    let document = Document::parse(&source.text).map_err(|error| {
        refuse((error.pos().row as usize).saturating_sub(1), format!("bad XML: {error}"))
    })?;
    let root = document.root_element();
    let simulation =
        children(document.root(), "simulation").chain(children(root, "simulation")).next();
    let simulation = simulation.ok_or_else(|| refuse(0, "there is no <simulation>".into()))?;

    let mut reader = Reader { source, left_out: BTreeSet::new() };
    let nested = children(simulation, "motetype").flat_map(|kind| children(kind, "mote"));
    let (mut nodes, mut seen) = (Vec::new(), HashMap::new());
    for mote in nested.chain(children(simulation, "mote")) {
        let (id, position) = reader.mote(mote)?;
        let id = id.unwrap_or_else(|| (nodes.len() + 1).to_string());
        check_id(&id, &reader.place(mote), &mut seen)?;
        nodes.push(Located { id, position });
    }
    let medium = match children(simulation, "radiomedium").next() {
        Some(medium) => reader.medium(medium, &nodes)?,
        None => Medium::Other("none".into()),
    };
    let written = children(simulation, "randomseed").next().map(text);
    let seed = written.as_ref().and_then(|seed| seed.parse().ok());
    if let (Some(written), None) = (written, seed) {
        reader.left_out.insert(format!("the seed `{written}`"));
    }
    reader.note_the_rest(root, simulation)?;
    Ok(Simulation { nodes, medium, seed, left_out: reader.left_out })
}
