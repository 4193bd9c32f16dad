//! Makes a large drawing smaller: chains of states become one edge, and long names become initials.

use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};

use super::{DrawnEdge, DrawnState, Look};
use crate::text::split_name;
use crate::xml::chars::{is_name_char, is_name_start};

/// A drawing with no more states than this keeps its chains, and one with no more edges keeps names of any usual length.
const SMALL: usize = 12;
const LONGEST_IN_LARGE: usize = 8;
const LONGEST_IN_SMALL: usize = 16;

/// Replaces each run of states that have one way in and one way out by one edge, which counts its names.
pub fn fold_chains(states: &mut Vec<DrawnState>, edges: &mut Vec<DrawnEdge>) {
    if states.len() <= SMALL {
        return;
    }
    let mut ends = BTreeMap::<usize, [Vec<usize>; 2]>::new();
    for (index, edge) in edges.iter().enumerate() {
        ends.entry(edge.to).or_default()[0].push(index);
        ends.entry(edge.from).or_default()[1].push(index);
    }
    let is_plain = |state: &&DrawnState| !state.accepting && !state.is_pinned && state.look != Look::Folded;
    let way_out = |state: &DrawnState| match ends.get(&state.id)? {
        [into, out] if into.len() == 1 && out.len() == 1 && into != out => Some((state.id, out[0])),
        _ => None,
    };
    let links = BTreeMap::from_iter(states.iter().skip(1).filter(is_plain).filter_map(way_out));
    let mut gone = Vec::new();
    for first in 0..edges.len() {
        if links.contains_key(&edges[first].from) {
            continue;
        }
        let rest = Vec::from_iter(
            std::iter::successors(links.get(&edges[first].to), |&&next| links.get(&edges[next].to)).copied(),
        );
        let [_, .., last] = rest[..] else { continue };
        let (from, to) = (edges[first].from, edges[last].to);
        // The layout has room for one edge between two states.
        if edges.iter().all(|edge| (edge.from, edge.to) != (from, to)) {
            let label = format!("{} … {}", edges[first].label, edges[last].label);
            edges[first] = DrawnEdge {
                look: Look::Folded,
                ..DrawnEdge::new(from, to, label, format!("({} names)", rest.len() + 1))
            };
            gone.extend(rest.iter().map(|&edge| edges[edge].from));
        }
    }
    states.retain(|state| !gone.contains(&state.id));
    edges.retain(|edge| !gone.contains(&edge.from));
}

fn words(label: &str) -> impl Iterator<Item = &str> {
    label.split(|c| !is_name_char(c)).filter(|word| word.starts_with(is_name_start))
}

/// `cbc:LineExtensionAmount` gives `LEA`, and `relationships` gives `rela`.
fn initials(name: &str) -> String {
    let local = name.rsplit(':').next().unwrap_or(name);
    match &split_name(local)[..] {
        [] | [_] => local.chars().take(4).collect(),
        several => several.iter().filter_map(|word| word.chars().next()).flat_map(char::to_uppercase).collect(),
    }
}

/// Returns the key to the short names.
pub fn shorten_names(edges: &mut [DrawnEdge]) -> Vec<(String, String)> {
    let longest = if edges.len() > SMALL { LONGEST_IN_LARGE } else { LONGEST_IN_SMALL };
    let names =
        std::collections::BTreeSet::from_iter(edges.iter().flat_map(|edge| words(&edge.label)).map(str::to_owned));
    if names.iter().all(|name| name.chars().count() <= LONGEST_IN_SMALL.min(2 * longest - 2)) {
        return Vec::new();
    }
    let (long, short): (Vec<String>, Vec<String>) = names.into_iter().partition(|name| name.chars().count() > longest);
    let mut taken = IndexSet::<String>::from_iter(short);
    let mut key = IndexMap::new();
    for name in long {
        let wish = initials(&name);
        let numbered = (2..).map(|number| format!("{wish}{number}"));
        let free = [wish.clone()].into_iter().chain(numbered).find(|candidate| taken.insert(candidate.clone()));
        key.insert(name, free.unwrap_or_default());
    }
    for edge in edges {
        let parts = edge.label.split_inclusive(|c| !is_name_char(c)).map(|part| {
            let (word, rest) = part.split_at(part.find(|c| !is_name_char(c)).unwrap_or(part.len()));
            format!("{}{rest}", key.get(word).map_or(word, String::as_str))
        });
        edge.shortened = Some(parts.collect());
    }
    let mut key = Vec::from_iter(key.into_iter().map(|(name, short)| (short, name)));
    key.sort();
    key
}
