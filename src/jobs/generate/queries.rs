//! Questions to the learnt model: how likely is a path, or a document?
//!
//! Source: Abiteboul et al., *Finding Optimal Probabilistic Generators for XML Collections*. Section 1 names such queries,
//! and section 3.2 gives a document's probability. For a path, each state of the automata is paired with how far the
//! path has got, which gives one equation for each pair. They are solved by iteration, since schemas can be recursive.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use super::automata::{Automata, DONE, Step};
use super::reading::{Document, Statistics};
use crate::text::{Diagnostic, nearest};
use crate::xml::Name;

const MOST_ROUNDS: usize = 100_000;
const MOST_EQUATIONS: usize = 500_000;
const PRECISION: f64 = 1e-12;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Answer {
    /// The path, or the document's name.
    pub query: String,
    pub probability: f64,
    /// For a path, how many matches a document has on average.
    pub expected: Option<f64>,
    /// For a document whose probability is not 0, its logarithm to base 2.
    pub log_likelihood: Option<f64>,
    pub words: String,
}

#[derive(Clone, Copy)]
struct PathStep<'p> {
    is_descendant: bool,
    is_attribute: bool,
    /// A local name, or `*`.
    name: &'p str,
    /// Which of the children with that name, from 1.
    position: Option<u32>,
}

fn parse(path: &str) -> Option<Vec<PathStep<'_>>> {
    let mut steps = Vec::<PathStep<'_>>::new();
    let mut is_descendant = !path.starts_with('/');
    for part in path.strip_prefix('/').unwrap_or(path).split('/') {
        if part.is_empty() && !std::mem::replace(&mut is_descendant, true) {
            continue;
        }
        let (name, position) = match part.split_once('[') {
            Some((name, rest)) => (name, Some(rest.strip_suffix(']')?.parse().ok().filter(|&position| position > 0)?)),
            None => (part, None),
        };
        let is_attribute = name.starts_with('@');
        let name = name.trim_start_matches('@').rsplit(':').next().filter(|name| !name.is_empty())?;
        steps.last().is_none_or(|last| !last.is_attribute).then_some(())?;
        steps.push(PathStep { is_descendant: std::mem::take(&mut is_descendant), is_attribute, name, position });
    }
    (!steps.is_empty() && !is_descendant).then_some(steps)
}

fn local(name: &Name) -> &str {
    name.local.rsplit(':').next().unwrap_or_default()
}

/// The steps that a child could match, each with how many children have had its name so far.
type Progress = BTreeSet<(usize, u32)>;

/// What a child or an attribute does to the progress of its parent.
struct Advance {
    is_match: bool,
    onward: Progress,
    inside: Progress,
}

fn advance(steps: &[PathStep<'_>], progress: &Progress, name: &Name, is_attribute: bool) -> Advance {
    let mut advance = Advance { is_match: false, onward: Progress::new(), inside: Progress::new() };
    for &(index, seen) in progress {
        let step = steps[index];
        let is_named = step.is_attribute == is_attribute && ["*", local(name)].contains(&step.name);
        let count = step.position.map_or(0, |position| (seen + u32::from(is_named)).min(position + 1));
        advance.onward.insert((index, count));
        advance.inside.extend(step.is_descendant.then_some((index, 0)));
        if is_named && step.position.is_none_or(|position| count == position) {
            advance.is_match |= index + 1 == steps.len();
            advance.inside.extend((index + 1 < steps.len()).then_some((index + 1, 0)));
        }
    }
    advance
}

/// One way on from a pair of a state and a progress. It leads to the pairs with these numbers.
struct Term {
    probability: f64,
    is_match: bool,
    onward: [usize; 2],
}

fn check_names(automata: &Automata<'_>, steps: &[PathStep<'_>]) -> Result<(), String> {
    for step in steps.iter().filter(|step| step.name != "*") {
        let known: BTreeSet<&str> = if step.is_attribute {
            automata.columns.iter().filter_map(|column| column.attribute.as_ref()).map(local).collect()
        } else {
            (0..automata.kinds.len()).map(|kind| local(automata.name(kind))).collect()
        };
        if !known.contains(step.name) {
            let hint = nearest(step.name, known).map_or(String::new(), |near| format!("; did you mean '{near}'?"));
            return Err(format!(
                "the schema has no {} '{}'{hint}",
                if step.is_attribute { "attribute" } else { "element" },
                step.name
            ));
        }
    }
    Ok(())
}

pub fn of_path(automata: &Automata<'_>, statistics: &Statistics, path: &str) -> Result<Answer, Diagnostic> {
    let fail = |reason: &str| Diagnostic::about("", format!("cannot answer for the path '{path}': {reason}"));
    let steps = parse(path).ok_or_else(|| fail("expected a path such as /order/item[2]/@unit or //note"))?;
    check_names(automata, &steps).map_err(|reason| fail(&reason))?;
    // The first pair is that of whatever can no longer match, and the second is the document itself.
    let start = Progress::from([(0, 0)]);
    let mut pairs = IndexSet::from([(DONE, Progress::new()), (DONE, start.clone())]);
    let number = |pairs: &mut IndexSet<_>, state: usize, progress: Progress| {
        if state == DONE || progress.is_empty() { 0 } else { pairs.insert_full((state, progress)).0 }
    };
    let term = |pairs: &mut IndexSet<_>, progress: &Progress, step: Step, to: usize, probability: f64| {
        let (advance, inner) = match step {
            Step::Child(kind) => (advance(&steps, progress, automata.name(kind), false), automata.kinds[kind].start),
            Step::Leaf(column) if let Some(name) = &automata.columns[column].attribute => {
                (advance(&steps, progress, name, true), DONE)
            }
            _ => (Advance { is_match: false, onward: progress.clone(), inside: Progress::new() }, DONE),
        };
        let onward = [number(pairs, to, advance.onward), number(pairs, inner, advance.inside)];
        Term { probability, is_match: advance.is_match, onward }
    };
    let share = 1.0 / statistics.documents.len() as f64;
    let roots =
        statistics.documents.iter().map(|document| term(&mut pairs, &start, Step::Child(document.root), DONE, share));
    let mut equations = vec![Vec::new(), roots.collect()];
    while let Some((state, progress)) = pairs.get_index(equations.len()).cloned() {
        let taken = automata.edges_of(state).iter().filter(|edge| edge.probability > 0.0);
        equations.push(taken.map(|edge| term(&mut pairs, &progress, edge.step, edge.to, edge.probability)).collect());
        if equations.len() > MOST_EQUATIONS {
            return Err(fail("its positions are too high"));
        }
    }
    let [probability, expected] = solve(&equations);
    let words = format!("{path}: in {:.4}% of documents, {expected:.4} times on average", 100.0 * probability);
    Ok(Answer { query: path.to_owned(), probability, expected: Some(expected), log_likelihood: None, words })
}

/// For the document: the probability of any match, and the expected number of matches.
fn solve(equations: &[Vec<Term>]) -> [f64; 2] {
    let mut values = vec![[0.0_f64; 2]; equations.len()];
    for _ in 0..MOST_ROUNDS {
        let mut change = 0.0_f64;
        for (index, terms) in equations.iter().enumerate().rev() {
            let mut sums = [0.0; 2];
            for &Term { probability, is_match, onward } in terms {
                let [rest, inside] = onward.map(|pair| values[pair]);
                sums[0] += probability * if is_match { 1.0 } else { 1.0 - (1.0 - rest[0]) * (1.0 - inside[0]) };
                sums[1] += probability * (f64::from(is_match) + rest[1] + inside[1]);
            }
            change = change.max(sums[0] - values[index][0]).max((sums[1] - values[index][1]) / sums[1].max(1.0));
            values[index] = sums;
        }
        if change < PRECISION {
            break;
        }
    }
    [values[1][0].min(1.0), values[1][1]]
}

pub fn of_document(automata: &Automata<'_>, corpus: &Statistics, document: &Document) -> Answer {
    let query = document.name.clone();
    let like_rooted = corpus.documents.iter().filter(|other| other.root == document.root).count();
    let novelty =
        document.counts.iter().find(|&&(edge, _)| automata.edges[edge].probability == 0.0).map(|&(edge, _)| edge);
    let reason = match novelty {
        _ if like_rooted == 0 => format!("none has the root <{}>", automata.name(document.root)),
        Some(edge) => never_taken(automata, edge),
        None => {
            let bits = document.bits(automata) - libm::log2(like_rooted as f64 / corpus.documents.len() as f64);
            let probability = libm::exp2(-bits);
            let each = bits / document.elements as f64;
            let odds = if probability > 1e-6 { format!("{probability:.6}") } else { format!("2^-{bits:.1}") };
            let words =
                format!("{query}: its structure has the probability {odds}, or {each:.2} bits for each element");
            return Answer { query, probability, expected: None, log_likelihood: Some(0.0 - bits), words };
        }
    };
    let words = format!("{query}: its structure has the probability 0, since in the corpus {reason}");
    Answer { query, probability: 0.0, expected: None, log_likelihood: None, words }
}

fn never_taken(automata: &Automata<'_>, edge: usize) -> String {
    let state = automata.states.partition_point(|edges| edges.end <= edge);
    let owner = automata.kinds.iter().position(|kind| kind.content.contains(&state));
    let parent = owner.map_or("element".to_owned(), |kind| format!("<{}>", automata.name(kind)));
    match (automata.edges[edge].step, automata.edges_of(state)[0].step) {
        (Step::Child(kind), _) => format!("no {parent} has <{}> at that point", automata.name(kind)),
        (Step::Leaf(column), _) => format!("{} never occurs", automata.label(column)),
        (Step::Pass, Step::Leaf(column)) => format!("{} is never left out", automata.label(column)),
        (Step::Pass, _) if owner.is_some() => format!("no {parent} ends at that point"),
        (Step::Nil(_) | Step::Pass, _) => "one of its elements always differs in xsi:nil".to_owned(),
    }
}
