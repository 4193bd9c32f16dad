//! Why an element's declaration is what it is.

use std::collections::BTreeSet;

use super::controls::Panel;
use super::errors::QueryError;
use super::finished::{Finished, Subject};
use super::protocol::{Explanation, RankedModel, Seen};
use crate::automata::drawing::{draw_dfa, draw_prefix_tree};
use crate::automata::{Dfa, Expr, PrefixTree};
use crate::classroom::{LessonSettings, Topic, as_lines, table_of};
use crate::jobs::infer::{Evidence, Inferred, Learner, Method};
use crate::schema::{Content, ElementId, Model, Namespaces, Naming, Schema, SimpleType, Substitutions, Term, TypeId};
use crate::text::{excerpt, listing, with_runs};
use crate::xml::{Name, NameId};

const MOST_LISTED: usize = 30;
const ANY_ELEMENT: &str = "‹any element›";

pub fn explain(finished: &Finished, index: usize) -> Result<Explanation, QueryError> {
    let schema =
        finished.subject.schema().filter(|schema| index < schema.elements.len()).ok_or(QueryError::NoElement)?;
    let element = &schema.elements[index];
    let model =
        schema.model_of(element.type_id).map(|model| schema.named_model(&Substitutions::new(schema), model, &[]));
    let mut profiles = finished.profile.iter().flat_map(|profile| &profile.elements);
    let profiled =
        profiles.find(|found| found.type_id == Some(element.type_id) && found.name == element.name.to_string());
    let plain = model.as_ref().map(|model| model.relaxed().to_string());
    let mut explanation = Explanation {
        name: element.name.to_string(),
        model: match schema[element.type_id].complex().map(|complex| &complex.content) {
            Some(Content::Children { model, mixed: true }) => {
                format!("text mixed with {}", describe_model(schema, model))
            }
            Some(Content::Children { model, mixed: false }) => describe_model(schema, model),
            _ => schema.text_type_of(element.type_id).map_or("empty".to_owned(), |text| describe_simple(schema, text)),
        },
        automaton: model.as_ref().and_then(Dfa::new).map(|dfa| draw_dfa(&dfa)),
        usage: profiled.map(|found| (found.clone(), found.drawing())),
        table: plain.as_deref().and_then(table_of),
        ..Explanation::default()
    };
    // Without documents, a shortest sequence gives the parser something to read.
    let shortest = model.as_ref().and_then(|model| model.word_outside(&Expr::choice([])).ok()?);
    let of_model = |(model, word)| LessonSettings {
        topic: Topic::Parsing,
        accepted: as_lines([(word, 1)]),
        model,
        element: element.name.to_string(),
        ..LessonSettings::default()
    };
    explanation.lesson = plain.filter(|model| !model.contains("()")).zip(shortest).map(of_model);
    if let Subject::Inferred(inferred) = &finished.subject {
        add_evidence(&mut explanation, inferred, ElementId(index as u32));
    }
    Ok(explanation)
}

fn add_evidence(explanation: &mut Explanation, inferred: &Inferred, id: ElementId) {
    let summary = &inferred.summary;
    let evidence = &inferred.evidence[id.0 as usize];
    let panel = Panel::new(inferred, id);
    explanation.controls = Some(panel.controls());
    explanation.seen = Some(seen(&summary.names, evidence));
    if !evidence.usage.has_children() {
        explanation.lesson = None;
        return;
    }
    let sequences = evidence.usage.children.sequences.iter();
    let sequences = sequences.map(|(sequence, &count)| (sequence.iter().map(|&name| summary.name(name)), count));
    explanation.lesson = Some(LessonSettings {
        accepted: as_lines(sequences),
        element: explanation.name.clone(),
        ..LessonSettings::default()
    });
    let spell = |&name: &NameId| {
        if summary.is_wildcard(name) { ANY_ELEMENT.to_owned() } else { summary.name(name).to_string() }
    };
    let ranked = evidence.candidates.iter().map(|candidate| RankedModel {
        method: describe_method(candidate.method).to_owned(),
        model: as_written(&inferred.schema, candidate.model.map(&mut &spell)).to_string(),
        model_bits: candidate.cost.model,
        data_bits: candidate.cost.data,
        hints: panel.choosing(candidate.method),
    });
    explanation.candidates = ranked.collect();
}

/// A DTD spells out counts and any order.
fn as_written(schema: &Schema, model: Expr<String>) -> Expr<String> {
    if schema.naming == Naming::Literal { model.lowered().expr } else { model }
}

fn describe_model(schema: &Schema, model: &Model) -> String {
    let substitutions = Substitutions::new(schema);
    let spelt = model.expand(&mut |term| match term {
        Term::Element(id) => substitutions.of(*id).map(|id| schema[id].name.to_string()).collect(),
        Term::Any(wildcard) => vec![match &wildcard.namespaces {
            Namespaces::Except(excluded) if excluded.is_empty() => ANY_ELEMENT.to_owned(),
            Namespaces::Except(_) => "‹any element of another namespace›".to_owned(),
            Namespaces::Only(listed) => format!("‹any element of {}›", listing(listed, "or")),
        }],
    });
    as_written(schema, spelt).to_string()
}

fn seen(names: &[Name], Evidence { contexts, usage, .. }: &Evidence) -> Seen {
    let name = |id: &NameId| &names[id.index()];
    let mut sequences = Vec::from_iter(usage.children.sequences.iter().filter(|_| usage.has_children()));
    sequences.sort_by_key(|&(sequence, count)| (std::cmp::Reverse(count), sequence.len(), sequence));
    let mut tree = PrefixTree::new();
    sequences.iter().for_each(|&(sequence, &count)| tree.insert(sequence.iter().map(name), count));
    sequences.truncate(MOST_LISTED);
    let listed = usage.text.listed.iter().flatten().filter(|_| !usage.has_children());
    let mut values = Vec::from_iter(listed.map(|(value, tally)| (excerpt(value), tally.count)));
    values.sort_by(|left, right| right.1.cmp(&left.1).then(left.0.cmp(&right.0)));
    let shown: u64 = sequences.iter().map(|(_, count)| **count).sum();
    Seen {
        instances: usage.instances.count,
        documents: usage.instances.documents,
        parents: BTreeSet::from_iter(contexts.iter().flat_map(|c| c.parent))
            .iter()
            .map(|parent| name(parent).to_string())
            .collect(),
        other_sequences: if usage.has_children() { usage.children.total() - shown } else { 0 },
        prefix_tree: (!sequences.is_empty()).then(|| draw_prefix_tree(&tree)),
        sequences: sequences
            .iter()
            .map(|&(sequence, &count)| (with_runs(&Vec::from_iter(sequence.iter().map(name))), count))
            .collect(),
        values,
    }
}

fn describe_method(method: Method) -> &'static str {
    match method {
        Method::Sequence => "One after another",
        Method::Chain => "Chain of choices",
        Method::Shapes => "Sequences, choices and loops",
        Method::Loosened => "Loosened where evidence is thin",
        Method::Nested => "Nested groups (Soa2Sore)",
        Method::Unordered => "Any order",
        Method::Counted => "Counted repeats",
        Method::Free => "Anything goes",
        Method::Learner(Learner::Die) => "Sections (DIE)",
        Method::Learner(Learner::Silla) => "Evolved grammars (SILLA)",
        Method::Learner(_) => "Merged states (ant colony)",
    }
}

fn describe_simple(schema: &Schema, id: TypeId) -> String {
    let values = schema.enumeration_of(id);
    let root = schema.unrestricted(id).0;
    match (&schema[id].name, schema[root].simple()) {
        _ if !values.is_empty() => listing(values.iter().map(|value| format!("'{}'", excerpt(&value.text))), "or"),
        _ if id == TypeId::STRING => "text".to_owned(),
        (Some(name), _) => name.local.clone(),
        (_, Some(SimpleType::Builtin(builtin))) => format!("restricted {}", builtin.name()),
        (_, Some(SimpleType::List(_))) => "a list".to_owned(),
        _ => "one of several types".to_owned(),
    }
}
