//! A choice of nodes, by id or by count.

use super::section::Section;
use super::topology::Topology;
use crate::input::Problem;
use lln_protocols::params::Param;

/// Some nodes: `count` of `among`, drawn for each seed.
pub struct Selection {
    pub among: Vec<usize>,
    pub count: usize,
}

impl Selection {
    /// A list of ids, a count or `all`; by default, all but the sinks.
    pub fn read(
        section: &Section<'_>,
        key: &str,
        topology: &Topology,
        sinks_allowed: bool,
    ) -> Result<Self, Problem> {
        let others: Vec<_> =
            (0..topology.ids.len()).filter(|node| !topology.sinks.contains(node)).collect();
        let (count, among) = match section.get(key) {
            None => (others.len(), others),
            Some(given) if given.text().is_ok_and(|word| word.eq_ignore_ascii_case("all")) => {
                let all = if sinks_allowed { (0..topology.ids.len()).collect() } else { others };
                (all.len(), all)
            }
            Some(given) if given.is_list() => {
                let nodes = topology.nodes(&given)?;
                if let Some(sink) =
                    nodes.iter().find(|node| !sinks_allowed && topology.sinks.contains(node))
                {
                    return Err(given.problem(
                        format!("node {} is a sink", topology.ids[*sink]),
                        "leave it out of the list",
                    ));
                }
                (nodes.len(), nodes)
            }
            Some(given) => (given.parse::<u32>(Param::of::<u32>("", ""))? as usize, others),
        };
        if !(1..=among.len()).contains(&count) {
            let fix = format!(
                "there are {} nodes besides sinks; to name nodes, write a list such as [3, 7]",
                among.len()
            );
            return Err(section.problem(key, format!("a count of {count} is out of range"), fix));
        }
        Ok(Self { among, count })
    }

    pub fn draw(&self, rng: &mut fastrand::Rng) -> Vec<usize> {
        let mut nodes = self.among.clone();
        if self.count < nodes.len() {
            rng.shuffle(&mut nodes);
            nodes.truncate(self.count);
            nodes.sort_unstable();
        }
        nodes
    }
}
