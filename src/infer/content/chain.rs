//! Flat models, which generalise well from few examples. Names that can follow one another in a
//! circle form one repeated part; the parts are then put in a row (after Soa2Chare, by
//! Freydenberger and Kötzing).

use super::graph::Graph;
use crate::automata::{Expr, Occurs, components};

pub struct Parts<'a> {
    graph: &'a Graph,
    /// In an order that no edge contradicts, each with the length of the longest path to it.
    pub parts: Vec<(usize, Vec<usize>)>,
}

impl<'a> Parts<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let inner =
            graph.edges.iter().map(|&(from, to, _)| (from, to)).filter(|&(from, to)| from.max(to) < graph.len());
        let mut levels = vec![0; graph.len() + 2];
        let mut parts = Vec::new();
        for part in components(graph.len(), inner) {
            let level = part.iter().map(|&vertex| levels[vertex]).max().unwrap_or(0);
            for &(_, to, _) in part.iter().flat_map(|&vertex| graph.edges_from(vertex)) {
                levels[to] = levels[to].max(level + 1);
            }
            parts.push((level, part));
        }
        parts.sort();
        Self { graph, parts }
    }

    /// Every part in its own place: `a?, b?, c`.
    pub fn sequence(&self) -> Expr<usize> {
        self.row(self.parts.chunks(1).collect())
    }

    /// Parts of one level never meet, so they become a choice: `(a | b), c`.
    pub fn chain(&self) -> Expr<usize> {
        self.row(self.parts.chunk_by(|left, right| left.0 == right.0).collect())
    }

    /// As [`Parts::sequence`], but without guessing: neighbours whose order no chain of sightings
    /// settles share one repeated place.
    pub fn unsettled(&self) -> Expr<usize> {
        let count = self.parts.len();
        let mut part_of = vec![count; self.graph.len() + 2];
        self.parts
            .iter()
            .enumerate()
            .for_each(|(index, (_, part))| part.iter().for_each(|&vertex| part_of[vertex] = index));
        let mut later = vec![fixedbitset::FixedBitSet::with_capacity(count + 1); count];
        for index in (0..count).rev() {
            for next in self.parts[index]
                .1
                .iter()
                .flat_map(|&vertex| self.graph.edges_from(vertex))
                .map(|edge| part_of[edge.1])
                .filter(|&next| next > index && next < count)
            {
                later[index] = &later[index] | &later[next];
                later[index].insert(next);
            }
        }
        let (mut places, mut start, mut reach) = (Vec::new(), 0, 0);
        for (index, later) in later.iter().enumerate() {
            reach = reach.max((index..count).rfind(|&other| !later.contains(other)).unwrap_or(index));
            if reach == index {
                places.push(&self.parts[std::mem::replace(&mut start, index + 1)..=index]);
            }
        }
        let repeats = Vec::from_iter(places.iter().map(|place| place.len() > 1));
        Expr::sequence(
            self.places(places)
                .into_iter()
                .zip(repeats)
                .map(|(place, repeats)| place.repeated(Occurs::new(false, repeats))),
        )
    }

    fn row(&self, places: Vec<&[(usize, Vec<usize>)]>) -> Expr<usize> {
        Expr::sequence(self.places(places))
    }

    /// A place is optional when some edge jumps over it.
    fn places(&self, places: Vec<&[(usize, Vec<usize>)]>) -> Vec<Expr<usize>> {
        let mut place_of = vec![0; self.graph.len() + 2];
        for (index, place) in places.iter().enumerate() {
            place.iter().flat_map(|(_, part)| part).for_each(|&vertex| place_of[vertex] = index + 1);
        }
        place_of[self.graph.sink()] = places.len() + 1;
        let mut furthest = vec![0; places.len() + 1];
        for &(from, to, _) in &self.graph.edges {
            furthest[place_of[from]] = furthest[place_of[from]].max(place_of[to]);
        }
        let mut reach = 0;
        Vec::from_iter(places.iter().enumerate().map(|(before, place)| {
            reach = reach.max(furthest[before]);
            Expr::choice(place.iter().map(|(_, part)| self.part(part))).repeated(Occurs::new(reach > before + 1, false))
        }))
    }

    fn part(&self, part: &[usize]) -> Expr<usize> {
        let repeats = part.len() > 1 || self.graph.has_edge(part[0], part[0]);
        Expr::choice(part.iter().copied().map(Expr::symbol)).repeated(Occurs::new(false, repeats))
    }
}
