use crate::jobs::infer::summary::{Children, Occurrence, Tally};
use crate::xml::NameId;

/// The adjacency graph of an element's children: the single-occurrence automaton of 2T-INF.
///
/// Vertices `0..len()` are the names in sorted order; [`Graph::source`] and [`Graph::sink`] follow.
pub struct Graph {
    pub names: Vec<NameId>,
    pub occurrences: Vec<Occurrence>,
    /// Sorted, each with its weight as evidence.
    pub edges: Vec<(usize, usize, f64)>,
    /// How many sequences there were.
    pub sequences: u64,
    /// The sightings of the element.
    pub instances: Tally,
}

impl Graph {
    pub fn new(children: &Children, instances: Tally) -> Self {
        let mut names: Vec<NameId> = children.occurrences.keys().copied().collect();
        names.sort_unstable();
        let vertex =
            |name: Option<NameId>, end: usize| name.map_or(end, |name| names.partition_point(|&other| other < name));
        let mut edges: Vec<_> = children
            .edges
            .iter()
            .map(|(&(from, to), tally)| (vertex(from, names.len()), vertex(to, names.len() + 1), tally.evidence()))
            .collect();
        edges.sort_by_key(|&(from, to, _)| (from, to));
        let occurrences = names.iter().map(|name| children.occurrences[name]).collect();
        Self { names, occurrences, edges, sequences: children.total(), instances }
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub fn source(&self) -> usize {
        self.len()
    }

    pub fn sink(&self) -> usize {
        self.len() + 1
    }

    pub fn edges_from(&self, vertex: usize) -> &[(usize, usize, f64)] {
        &self.edges
            [self.edges.partition_point(|edge| edge.0 < vertex)..self.edges.partition_point(|edge| edge.0 <= vertex)]
    }

    pub fn has_edge(&self, from: usize, to: usize) -> bool {
        self.edges.binary_search_by_key(&(from, to), |edge| (edge.0, edge.1)).is_ok()
    }

    pub fn accepts_empty(&self) -> bool {
        self.has_edge(self.source(), self.sink())
    }
}
