/// Which nodes hear each other, and where they stand.
#[derive(Clone, Debug, PartialEq)]
pub struct Graph {
    /// Each node's position in metres.
    pub positions: Vec<[f64; 3]>,
    /// The pairs that hear each other.
    pub edges: Vec<(usize, usize)>,
}

impl Graph {
    /// `size` nodes in a row, 1 m apart, with the given links.
    pub fn new(size: usize, edges: &[(usize, usize)]) -> Self {
        Self { positions: (0..size).map(|i| [i as f64, 0.0, 0.0]).collect(), edges: edges.to_vec() }
    }

    /// Links between all nodes that are at most `range` apart.
    pub fn unit_disk(positions: Vec<[f64; 3]>, range: f64) -> Self {
        let square = |a: usize, b: usize| {
            (0..3).map(|i| (positions[a][i] - positions[b][i]).powi(2)).sum::<f64>()
        };
        let pairs = (0..positions.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        let edges = pairs.filter(|&(a, b)| square(a, b) <= range * range).collect();
        Self { positions, edges }
    }

    /// A chain.
    pub fn line(size: usize) -> Self {
        Self::grid(size, 1)
    }

    /// A grid, numbered row by row, in which a node hears the four next to it.
    pub fn grid(columns: usize, rows: usize) -> Self {
        let place = |i: usize| [(i % columns) as f64, (i / columns) as f64, 0.0];
        Self::unit_disk((0..columns * rows).map(place).collect(), 1.0)
    }

    /// A random connected graph: each node stands within range of an earlier one.
    pub fn random_connected(size: usize, seed: u64) -> Self {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut positions = vec![[0.0; 3]];
        while positions.len() < size {
            // Growing from the later nodes gives long paths as well as dense patches.
            let [x, y, z] = positions[rng.usize(positions.len() / 2..positions.len())];
            let (sin, cos) = (rng.f64() * std::f64::consts::TAU).sin_cos();
            let distance = 0.6 + 0.39 * rng.f64();
            positions.push([x + distance * cos, y + distance * sin, z]);
        }
        Self::unit_disk(positions, 1.0)
    }

    /// The fewest hops from `from` to each node; `None` where there is no path.
    pub fn hops_from(&self, from: usize) -> Vec<Option<usize>> {
        let mut hops = vec![None; self.positions.len()];
        hops[from] = Some(0);
        for distance in 0..hops.len() {
            for (a, b) in self.edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
                if hops[a] == Some(distance) && hops[b].is_none() {
                    hops[b] = Some(distance + 1);
                }
            }
        }
        hops
    }
}
