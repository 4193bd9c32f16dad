//! What the learnt probabilities say about a corpus.
//!
//! Source: Abiteboul et al., *Finding Optimal Probabilistic Generators for XML Collections*. `Profile::log_likelihood`
//! is the logarithm of quality(G, D) in definition 3.8, and `Profile::upper_bound` that of q_D in proposition 4.1.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::automata::{Automata, Step};
use super::reading::{Statistics, Tally};
use super::{learning, mining};
use crate::automata::drawing::{Drawing, DrawnEdge, DrawnState};
use crate::instance::Child;
use crate::learners::{choice_bits, model_bits};
use crate::text::excerpt;

const COMMON_VALUES: usize = 5;

/// How many of something one element has on average, which is also how many the learnt generator expects.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rate {
    pub name: String,
    pub mean: f64,
    /// For an attribute or text, its commonest values with their shares.
    pub values: Vec<(String, f64)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ElementProfile {
    pub name: String,
    pub instances: u64,
    pub per_document: f64,
    pub children: Vec<Rate>,
    /// Its attributes as `@name`, and its text as `#text`.
    pub leaves: Vec<Rate>,
    pub transitions: Vec<Transition>,
    #[serde(skip)]
    pub(crate) kind: usize,
    #[serde(skip)]
    pub(crate) type_id: Option<crate::schema::TypeId>,
}

/// An edge of an element's automaton that the corpus took.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Transition {
    pub from: usize,
    /// `None` where the content ends.
    pub child: Option<(String, usize)>,
    pub probability: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DocumentProfile {
    pub name: String,
    pub elements: u64,
    pub log_likelihood: f64,
}

/// Logarithms are to base 2, so that they are bits of description length with the sign turned.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Profile {
    pub log_likelihood: f64,
    /// What a generator that only replays the corpus would reach.
    pub upper_bound: f64,
    /// The description length of the content models, as the learners count it.
    pub model_bits: f64,
    /// The least likely for their size first.
    pub documents: Vec<DocumentProfile>,
    pub elements: Vec<ElementProfile>,
    /// Elements that never occur, and then children and attributes that never do where they could.
    pub unused: Vec<String>,
    pub suggestions: Vec<String>,
}

/// The bits to say which of several things each one was, at their own frequencies.
fn entropy<T: Ord>(things: impl Iterator<Item = T>) -> f64 {
    let mut counts = BTreeMap::<T, f64>::new();
    things.for_each(|thing| *counts.entry(thing).or_default() += 1.0);
    let total: f64 = counts.values().sum();
    counts.values().map(|count| choice_bits(total / count, *count)).sum()
}

impl Profile {
    /// Without what it has to say about each element.
    pub(crate) fn outline(&self) -> Self {
        let bare = |element: &ElementProfile| ElementProfile {
            name: element.name.clone(),
            children: Vec::new(),
            leaves: Vec::new(),
            transitions: Vec::new(),
            ..*element
        };
        Self {
            elements: self.elements.iter().map(bare).collect(),
            documents: self.documents.clone(),
            unused: self.unused.clone(),
            suggestions: Vec::new(),
            ..*self
        }
    }

    pub fn new(automata: &mut Automata<'_>, statistics: &Statistics) -> Self {
        learning::maximum_likelihood(automata, &statistics.counts);
        let automata = &*automata;
        let count = statistics.documents.len() as f64;
        let mut roots = BTreeMap::<usize, f64>::new();
        statistics.documents.iter().for_each(|document| *roots.entry(document.root).or_default() += 1.0);
        let document = |document: &super::reading::Document| {
            let bits = document.bits(automata);
            DocumentProfile {
                name: document.name.clone(),
                elements: document.elements,
                log_likelihood: 0.0 - bits - choice_bits(count / roots[&document.root], 1.0),
            }
        };
        let mut documents = Vec::from_iter(statistics.documents.iter().map(document));
        documents.sort_by(|left, right| right.surprise().total_cmp(&left.surprise()));
        let (used, idle): (Vec<usize>, Vec<usize>) =
            automata.reachable(roots.keys().copied()).into_iter().partition(|&kind| statistics.instances[kind] > 0);
        let elements = Vec::from_iter(used.iter().map(|&kind| element(automata, statistics, kind)));
        let is_plain = |kind: &&usize| {
            automata.named_type(**kind).is_none() && matches!(automata.kinds[**kind].child, Child::Declared(_))
        };
        let idle = indexmap::IndexSet::<String>::from_iter(
            idle.iter()
                .filter(is_plain)
                .map(|&kind| automata.name(kind).to_string())
                .filter(|name| elements.iter().all(|element| element.name != *name)),
        );
        let parts = elements.iter().flat_map(|element| {
            element
                .children
                .iter()
                .chain(&element.leaves)
                .filter(|rate| rate.mean == 0.0 && !idle.contains(&rate.name))
                .map(move |rate| format!("{}/{}", element.name, rate.name))
        });
        let schema = &automata.smallest.compiled.schema;
        Self {
            log_likelihood: documents.iter().map(|document| document.log_likelihood).sum(),
            upper_bound: 0.0 - entropy(statistics.documents.iter().map(|document| (document.root, document.skeleton))),
            model_bits: schema.type_ids().filter_map(|id| schema.model_of(id)).map(model_bits).sum(),
            unused: idle.iter().cloned().chain(parts).collect(),
            suggestions: mining::suggestions(automata, statistics),
            documents,
            elements,
        }
    }
}

fn element(automata: &Automata<'_>, statistics: &Statistics, index: usize) -> ElementProfile {
    let kind = &automata.kinds[index];
    let instances = statistics.instances[index];
    let name = |kind: usize| automata.title(kind);
    let child = |&child: &usize| Rate {
        name: name(child),
        mean: statistics.children.get(&(index, child)).map_or(0.0, |&count| count as f64 / instances as f64),
        values: Vec::new(),
    };
    let leaf = |column: usize| {
        let Tally { count, values } = &statistics.tallies[column];
        let mut common = Vec::from_iter(values);
        common.sort_by_key(|(_, count)| std::cmp::Reverse(**count));
        let values = common
            .into_iter()
            .take(COMMON_VALUES)
            .map(|(value, times)| (excerpt(value), *times as f64 / *count as f64))
            .collect();
        Rate {
            name: automata.columns[column].attribute.as_ref().map_or("#text".to_owned(), |name| format!("@{name}")),
            mean: *count as f64 / instances as f64,
            values,
        }
    };
    let taken = kind
        .content
        .clone()
        .flat_map(|state| automata.states[state].clone().map(move |edge| (state, edge)))
        .filter(|&(_, edge)| statistics.counts[edge] > 0);
    let transition = |(state, edge): (usize, usize)| {
        let edge = &automata.edges[edge];
        let child =
            if let Step::Child(child) = edge.step { Some((name(child), edge.to - kind.content.start)) } else { None };
        Transition { from: state - kind.content.start, child, probability: edge.probability }
    };
    ElementProfile {
        name: name(index),
        instances,
        per_document: instances as f64 / statistics.documents.len() as f64,
        children: kind.children.iter().map(child).collect(),
        leaves: kind.columns.clone().chain(kind.prose).map(leaf).collect(),
        transitions: taken.map(transition).collect(),
        kind: index,
        type_id: Some(kind.type_id),
    }
}

impl ElementProfile {
    /// Its automaton with the edges that were taken. The content's end is an edge too, as in the paper.
    pub(crate) fn drawing(&self) -> Drawing {
        let mut states = indexmap::IndexSet::from([Some(0)]);
        let edge = |Transition { from, child, probability }: &Transition| {
            let from = states.insert_full(Some(*from)).0;
            let to = states.insert_full(child.as_ref().map(|child| child.1)).0;
            DrawnEdge::new(
                from,
                to,
                child.as_ref().map_or("end".to_owned(), |child| child.0.clone()),
                if *probability < 0.005 { "<0.01".to_owned() } else { format!("{probability:.2}") },
            )
        };
        let edges = self.transitions.iter().map(edge).collect();
        Drawing::folded(
            states.iter().enumerate().map(|(id, state)| DrawnState::new(id, state.is_none())).collect(),
            edges,
        )
    }
}

impl std::fmt::Display for Profile {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        const MOST_LISTED: usize = 5;
        for element in &self.elements {
            writeln!(
                f,
                "\n<{}>: {} in all, {:.2} in a document",
                element.name, element.instances, element.per_document
            )?;
            for rate in element.children.iter().chain(&element.leaves).filter(|rate| rate.mean > 0.0) {
                let values = Vec::from_iter(
                    rate.values.iter().map(|(value, share)| format!("  {value:?} {:.0}%", 100.0 * share)),
                );
                writeln!(f, "  {:>8.2}  {}{}", rate.mean, rate.name, values.concat())?;
            }
        }
        let unlikely = self
            .documents
            .iter()
            .take(MOST_LISTED)
            .map(|document| format!("{:.2} bits for each element: {}", document.surprise(), document.name));
        let lists = [
            ("Least likely", &unlikely.collect()),
            ("Never used", &self.unused),
            ("Suggested constraints", &self.suggestions),
        ];
        lists
            .iter()
            .filter(|(_, lines)| !lines.is_empty())
            .try_for_each(|(title, lines)| writeln!(f, "\n{title}:\n  {}", lines.join("\n  ")))
    }
}

impl DocumentProfile {
    /// How unlikely the document is, in bits per element.
    pub fn surprise(&self) -> f64 {
        0.0 - self.log_likelihood / self.elements as f64
    }
}
