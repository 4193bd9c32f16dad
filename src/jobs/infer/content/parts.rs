//! The parts of an adjacency graph. Names that can follow one another in a circle form one repeated
//! part, and the parts then have a partial order (after Soa2Chare, by Freydenberger and Kötzing).

use fixedbitset::FixedBitSet;

use super::graph::Graph;
use crate::automata::{Expr, Occurs, components};

pub struct Part {
    pub vertices: Vec<usize>,
    /// The length of the longest path to it.
    level: usize,
}

/// Some parts that stand in one place of a row, by their indices.
pub type Place = Vec<usize>;

pub struct Parts<'a> {
    pub graph: &'a Graph,
    /// In an order that no edge contradicts.
    pub parts: Vec<Part>,
    /// For each vertex, its part. The source and the sink have none.
    part_of: Vec<Option<usize>>,
    /// For each part, those that a chain of sightings puts after it.
    later: Vec<FixedBitSet>,
}

impl<'a> Parts<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let inner =
            graph.edges.iter().map(|&(from, to, _)| (from, to)).filter(|&(from, to)| from.max(to) < graph.len());
        let mut levels = vec![0; graph.len() + 2];
        let mut parts = Vec::new();
        for vertices in components(graph.len(), inner) {
            let level = vertices.iter().map(|&vertex| levels[vertex]).max().unwrap_or(0);
            for &(_, to, _) in vertices.iter().flat_map(|&vertex| graph.edges_from(vertex)) {
                levels[to] = levels[to].max(level + 1);
            }
            parts.push(Part { vertices, level });
        }
        parts.sort_by(|left, right| (left.level, &left.vertices).cmp(&(right.level, &right.vertices)));
        let mut part_of = vec![None; graph.len() + 2];
        for (index, part) in parts.iter().enumerate() {
            for &vertex in &part.vertices {
                part_of[vertex] = Some(index);
            }
        }
        let mut later = vec![FixedBitSet::with_capacity(parts.len()); parts.len()];
        for (index, part) in parts.iter().enumerate().rev() {
            let edges = part.vertices.iter().flat_map(|&vertex| graph.edges_from(vertex));
            for next in edges.filter_map(|edge| part_of[edge.1]).filter(|&next| next != index) {
                later[index] = &later[index] | &later[next];
                later[index].insert(next);
            }
        }
        Self { graph, parts, part_of, later }
    }

    pub fn all(&self) -> Place {
        (0..self.parts.len()).collect()
    }

    pub fn vertices<'p>(&'p self, place: &'p [usize]) -> impl Iterator<Item = usize> + 'p {
        place.iter().flat_map(|&index| self.parts[index].vertices.iter().copied())
    }

    /// Whether some chain of sightings leads from one vertex to the other.
    pub fn leads(&self, from: usize, to: usize) -> bool {
        self.part_of[from].zip(self.part_of[to]).is_some_and(|(from, to)| from == to || self.later[from].contains(to))
    }

    /// Every part in its own place: `a?, b?, c`.
    pub fn sequence(&self) -> Expr<usize> {
        self.flat_row(&Vec::from_iter(self.in_reading_order(&self.all()).into_iter().map(|index| vec![index])))
    }

    /// Parts of one level never meet, so they become a choice: `(a | b), c`.
    pub fn chain(&self) -> Expr<usize> {
        let all = self.all();
        let levels = all.chunk_by(|&left, &right| self.parts[left].level == self.parts[right].level);
        self.flat_row(&Vec::from_iter(levels.map(<[usize]>::to_vec)))
    }

    fn flat_row(&self, places: &[Place]) -> Expr<usize> {
        let particles = places.iter().zip(self.skipped(places)).map(|(place, is_skipped)| {
            Expr::choice(place.iter().map(|&index| self.flat(index))).repeated(Occurs::new(is_skipped, false))
        });
        Expr::sequence(particles)
    }

    /// One part as a name, or as any of its names in any order.
    pub fn flat(&self, index: usize) -> Expr<usize> {
        let vertices = &self.parts[index].vertices;
        let repeats = vertices.len() > 1 || self.graph.has_edge(vertices[0], vertices[0]);
        Expr::choice(vertices.iter().copied().map(Expr::symbol)).repeated(Occurs::new(false, repeats))
    }

    /// Cuts some parts into places, so that sightings put all of each place before all of the next.
    pub fn series(&self, parts: &[usize]) -> Vec<Place> {
        let mut places = Vec::new();
        let mut start = 0;
        let mut end = 0;
        for (position, &index) in parts.iter().enumerate() {
            let last_unsettled = (end..parts.len()).rfind(|&other| !self.later[index].contains(parts[other]));
            end = end.max(last_unsettled.unwrap_or(position));
            if end == position {
                places.push(parts[start..=position].to_vec());
                start = position + 1;
                end = start;
            }
        }
        places
    }

    /// Splits a place into branches that no sequence has two of.
    pub fn branches(&self, place: &[usize]) -> Vec<Place> {
        let mut sets = petgraph::unionfind::UnionFind::new(place.len());
        for (position, &index) in place.iter().enumerate() {
            for &(_, to, _) in self.parts[index].vertices.iter().flat_map(|&vertex| self.graph.edges_from(vertex)) {
                if let Some(other) = self.part_of[to].and_then(|next| place.binary_search(&next).ok()) {
                    sets.union(position, other);
                }
            }
        }
        let mut branches: indexmap::IndexMap<usize, Place> = indexmap::IndexMap::new();
        for (position, &index) in place.iter().enumerate() {
            branches.entry(sets.find(position)).or_default().push(index);
        }
        branches.into_values().collect()
    }

    /// An order that no edge contradicts, in which names that come together stand together.
    pub fn in_reading_order(&self, parts: &[usize]) -> Place {
        self.series(parts).iter().flat_map(|place| self.branches(place)).flatten().collect()
    }

    /// For each place of a row, whether some edge jumps over it. The row may be a branch of a larger one.
    pub fn skipped(&self, places: &[Place]) -> Vec<bool> {
        let mut position_of = std::collections::BTreeMap::new();
        for (position, place) in places.iter().enumerate() {
            position_of.extend(self.vertices(place).map(|vertex| (vertex, position + 1)));
        }
        let is_whole = position_of.len() == self.graph.len();
        let mut furthest = vec![0; places.len() + 1];
        for (from, to, _) in &self.graph.edges {
            let ends = [from, to].map(|vertex| position_of.get(vertex).copied());
            if is_whole || ends != [None, None] {
                let from = ends[0].unwrap_or(0);
                furthest[from] = furthest[from].max(ends[1].unwrap_or(places.len() + 1));
            }
        }
        let mut reach = 0;
        let mut skipped = Vec::new();
        for (before, &jump) in furthest[..places.len()].iter().enumerate() {
            reach = reach.max(jump);
            skipped.push(reach > before + 1);
        }
        skipped
    }
}
