//! Agglomerative hierarchical clustering of points, with no network in it.
//!
//! ```
//! use lln_protocols::protocols::loadng::clustering::{Cut, Dendrogram, Linkage};
//!
//! let points = [[0.0, 0.0, 0.0], [9.0, 0.0, 0.0], [1.0, 0.0, 0.0]];
//! let dendrogram = Dendrogram::new(&points, Linkage::Single).unwrap();
//! assert_eq!(dendrogram.merges()[1].height, 8.0);
//! assert_eq!(dendrogram.cut(Cut::Count(2)), [0, 1, 0]);
//! ```

use crate::choice;

/// A position.
pub type Point = [f64; 3];

choice! {
    /// The distance between two clusters.
    pub enum Linkage {
        /// That of their nearest points.
        Single = "single",
        /// That of their furthest points.
        Complete = "complete",
        /// The mean over all pairs of points.
        Average = "average",
    }
}

/// Where merging stops.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cut {
    /// Clusters that are further apart than this stay apart.
    Distance(f64),
    /// At this many clusters, or as near to it as the number of points allows.
    Count(usize),
}

/// One step, which joins two clusters. Each is named by the index of its first point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Merge {
    /// The cluster with the lower index, which names the result.
    pub left: usize,
    /// The other.
    pub right: usize,
    /// The distance between them.
    pub height: f64,
    /// The number of points in the result.
    pub size: usize,
}

/// Points that cannot be clustered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a coordinate of point {0} is not a number of size at most 1e100")]
pub struct BadPoint(pub usize);

/// The Euclidean distance.
pub fn distance(a: Point, b: Point) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

/// The distance from each point to each.
pub fn distance_matrix(points: &[Point]) -> Vec<Vec<f64>> {
    points.iter().map(|a| points.iter().map(|b| distance(*a, *b)).collect()).collect()
}

/// All the steps from single points to one cluster.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Dendrogram {
    points: usize,
    merges: Vec<Merge>,
}

impl Dendrogram {
    /// Merges the two nearest clusters until one is left. Time and memory are quadratic.
    pub fn new(points: &[Point], linkage: Linkage) -> Result<Self, BadPoint> {
        if let Some(index) = points.iter().position(|p| !p.iter().all(|x| x.abs() <= 1e100)) {
            return Err(BadPoint(index));
        }
        let later = |(i, a): (usize, &Point)| {
            let a = *a;
            points[i + 1..].iter().map(move |b| distance(a, *b))
        };
        let mut condensed: Vec<_> = points.iter().enumerate().flat_map(later).collect();
        let method = match linkage {
            Linkage::Single => kodama::Method::Single,
            Linkage::Complete => kodama::Method::Complete,
            Linkage::Average => kodama::Method::Average,
        };
        // kodama numbers the result of each step after the points.
        let mut first_point: Vec<_> = (0..points.len()).collect();
        let mut merges = Vec::new();
        for step in kodama::linkage(&mut condensed, points.len(), method).steps() {
            let (a, b) = (first_point[step.cluster1], first_point[step.cluster2]);
            first_point.push(a.min(b));
            merges.push(Merge {
                left: a.min(b),
                right: a.max(b),
                height: step.dissimilarity,
                size: step.size,
            });
        }
        Ok(Self { points: points.len(), merges })
    }

    /// The steps, lowest first.
    pub fn merges(&self) -> &[Merge] {
        &self.merges
    }

    /// For each point its cluster, named by the index of that cluster's first point.
    pub fn cut(&self, cut: Cut) -> Vec<usize> {
        let steps = match cut {
            Cut::Distance(most) => self.merges.partition_point(|merge| merge.height <= most),
            Cut::Count(count) => self.points.saturating_sub(count),
        };
        let mut labels: Vec<_> = (0..self.points).collect();
        for merge in self.merges.iter().take(steps).rev() {
            labels[merge.right] = labels[merge.left];
        }
        labels
    }
}
