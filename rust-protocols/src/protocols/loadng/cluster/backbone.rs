//! From positions and links to roles: the heads, the trees inside the clusters, and the gateways.

use super::ClusterConfig;
use super::roles::Assignment;
use crate::contract::Address;
use crate::protocols::loadng::clustering::{Cut, Dendrogram, Linkage, Point, distance};
use crate::protocols::loadng::wire::Role;
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

/// Two heads get gateways of their own unless the backbone joins them within this many times the
/// hops. A tree would have fewer, but one lost broadcast would cut it.
const STRETCH: u32 = 2;

/// The network as whoever assigns the roles sees it.
#[derive(Default)]
pub(super) struct Map {
    /// In ascending order, so that all nodes come to the same result.
    pub addresses: Vec<Address>,
    pub dendrogram: Dendrogram,
    points: Vec<Point>,
    links: Vec<Vec<usize>>,
    labels: Vec<usize>,
}

/// For each node that a search reached, its cost and the node before it.
type Reached = Vec<Option<(u32, usize)>>;

impl Map {
    /// Clusters the sites, whose links are the pairs that `linked` accepts.
    pub fn new(
        config: &ClusterConfig,
        sites: &[(Address, Point)],
        linked: impl Fn(usize, usize) -> bool,
    ) -> Self {
        let (addresses, points): (Vec<_>, Vec<_>) = sites.iter().copied().unzip();
        let Ok(dendrogram) = Dendrogram::new(&points, config.linkage) else {
            return Self::default();
        };
        let count =
            config.clusters.map_or((sites.len() as f64).sqrt().round() as usize, usize::from);
        let labels = dendrogram.cut(config.cut_distance.map_or(Cut::Count(count), Cut::Distance));
        let mut links = vec![Vec::new(); sites.len()];
        for (a, b) in (0..sites.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
            if linked(a, b) {
                links[a].push(b);
                links[b].push(a);
            }
        }
        Self { addresses, dendrogram, points, links, labels }
    }

    /// The same with links guessed from distance alone.
    pub fn from_positions(config: &ClusterConfig, mut sites: Vec<(Address, Point)>) -> Self {
        sites.sort_by_key(|(address, _)| *address);
        let points: Vec<_> = sites.iter().map(|(_, point)| *point).collect();
        let connecting =
            || Some(Dendrogram::new(&points, Linkage::Single).ok()?.merges().last()?.height);
        // The margin keeps the equal distances of a grid together.
        let range = config.link_range.or_else(connecting).unwrap_or(0.0) * (1.0 + 1e-9);
        Self::new(config, &sites, |a, b| distance(points[a], points[b]) <= range)
    }

    /// The cheapest paths from a node, where `cost` is that of entering another, if it is allowed.
    fn search(&self, from: usize, cost: impl Fn(usize) -> Option<u32>) -> Reached {
        let mut reached: Reached = vec![None; self.points.len()];
        reached[from] = Some((0, from));
        let mut open = BinaryHeap::from([Reverse((0, from))]);
        while let Some(Reverse((so_far, node))) = open.pop() {
            for &next in &self.links[node] {
                // A node costs the same from every side, so the first path to it is the best.
                if reached[next].is_none()
                    && let Some(step) = cost(next)
                {
                    reached[next] = Some((so_far + step, node));
                    open.push(Reverse((so_far + step, next)));
                }
            }
        }
        reached
    }

    /// The head for a term. The best third by centrality and charge, and at least two, take turns;
    /// a node with less than half the charge of the fullest never serves.
    fn elect(&self, members: &[usize], charges: &[f64], weight: f64, term: u64) -> usize {
        let spread =
            |a: usize| members.iter().map(|b| distance(self.points[a], self.points[*b])).sum();
        let spreads: Vec<f64> = members.iter().map(|node| spread(*node)).collect();
        let least = spreads.iter().copied().fold(f64::INFINITY, f64::min);
        let fullest = members.iter().map(|node| charges[*node]).fold(0.0, f64::max);
        let fit = members.iter().zip(spreads).filter(|(node, _)| charges[**node] >= fullest / 2.0);
        let score = |(&node, spread): (&usize, f64)| {
            let centrality = if spread > 0.0 { least / spread } else { 1.0 };
            ((1.0 - weight) * centrality + weight * charges[node], node)
        };
        let mut ranked: Vec<_> = fit.map(score).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.truncate((members.len() / 3).max(2));
        ranked[(term % ranked.len() as u64) as usize].1
    }

    /// The roles for a term, given each node's charge in percent; a dead node has none of either.
    pub fn assign(
        &self,
        config: &ClusterConfig,
        term: u64,
        charge: impl Fn(Address) -> Option<u8>,
    ) -> Assignment {
        let percents: Vec<_> = self.addresses.iter().map(|address| charge(*address)).collect();
        let charges: Vec<_> =
            percents.iter().map(|p| f64::from(p.unwrap_or(0).min(100)) / 100.0).collect();
        let size = percents.len();
        let (mut heads, mut parents) = (vec![None; size], vec![0; size]);
        for seed in 0..size {
            if heads[seed].is_some() || percents[seed].is_none() {
                continue;
            }
            // Each connected part of a cluster gets a head of its own.
            let inside = |node: usize| {
                percents[node].filter(|_| self.labels[node] == self.labels[seed]).map(|_| 1)
            };
            let part = self.search(seed, inside);
            let members: Vec<_> = (0..size).filter(|node| part[*node].is_some()).collect();
            let head = self.elect(&members, &charges, config.energy_weight, term);
            for (node, step) in self.search(head, inside).into_iter().enumerate() {
                if let Some((_, parent)) = step {
                    (heads[node], parents[node]) = (Some(head), parent);
                }
            }
        }
        let backbone = self.join(&heads, &charges);
        let row = |node: usize| {
            let other = if backbone[node] { Role::Gateway } else { Role::Member };
            let role = if heads[node]? == node { Role::Head } else { other };
            Some((self.addresses[node], (role, self.addresses[parents[node]])))
        };
        (0..size).filter_map(row).collect()
    }

    /// Which nodes are heads, or lie on the paths that join the heads of adjacent clusters.
    fn join(&self, heads: &[Option<usize>], charges: &[f64]) -> Vec<bool> {
        let mut backbone: Vec<_> =
            heads.iter().enumerate().map(|(node, head)| *head == Some(node)).collect();
        let links =
            self.links.iter().enumerate().flat_map(|(a, all)| all.iter().map(move |b| (a, *b)));
        let adjacent: BTreeSet<_> =
            links.filter_map(|(a, b)| heads[a].zip(heads[b])).filter(|(a, b)| a < b).collect();
        let mut pairs = Vec::from_iter(adjacent);
        let apart = |&(a, b): &(usize, usize)| distance(self.points[a], self.points[b]);
        pairs.sort_by(|a, b| apart(a).total_cmp(&apart(b)));
        for (a, b) in pairs {
            // Gateways that there are already come cheapest, and then nodes with much charge.
            let reached = self.search(a, |node| {
                let cost =
                    if backbone[node] { 2 } else { 4 + (8.0 * (1.0 - charges[node])) as u32 };
                [Some(a), Some(b)].contains(&heads[node]).then_some(cost)
            });
            let before = |node: &usize| {
                reached[*node].map(|(_, before)| before).filter(|before| *before != a)
            };
            let path: Vec<_> = std::iter::successors(Some(b), before).collect();
            let existing = self.search(a, |node| backbone[node].then_some(1))[b];
            if existing.is_none_or(|(hops, _)| hops > STRETCH * path.len() as u32) {
                path.into_iter().for_each(|node| backbone[node] = true);
            }
        }
        backbone
    }
}
