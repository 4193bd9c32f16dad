//! Why an element's declaration is what it is.

use std::collections::BTreeMap;

use super::protocol::{AttributeFact, Explanation, RankedModel, Seen};
use super::tasks::{Finished, Subject};
use crate::automata::{Dfa, Expr, PrefixTree};
use crate::drawing::{draw_dfa, draw_prefix_tree};
use crate::infer::{Evidence, Learner, Method};
use crate::lesson::{LessonSettings, Topic, as_lines, table_of};
use crate::schema::{Content, ElementId, Schema, SimpleType, Substitutions, TypeId};
use crate::source::{excerpt, listing, with_runs};
use crate::xml::{Name, NameId};

const MOST_LISTED: usize = 30;

/// Namesakes are told apart by a parent.
pub fn element_labels(schema: &Schema) -> Vec<String> {
    let (mut counts, mut parents) = (BTreeMap::new(), BTreeMap::new());
    for element in &schema.elements {
        *counts.entry(&element.name.local).or_insert(0) += 1;
        schema.children_of(element.type_id).for_each(|child| _ = parents.entry(child).or_insert(&element.name));
    }
    let label = |id: ElementId| match (&schema[id].name, parents.get(&id)) {
        (name, Some(parent)) if counts[&name.local] > 1 => format!("{name} (in {parent})"),
        (name, _) => name.to_string(),
    };
    schema.element_ids().map(label).collect()
}

pub fn explain(finished: &Finished, index: usize) -> Result<Explanation, String> {
    let schema =
        finished.subject.schema().filter(|schema| index < schema.elements.len()).ok_or("there is no such element")?;
    let element = &schema.elements[index];
    let model =
        schema.model_of(element.type_id).map(|model| schema.named_model(&Substitutions::new(schema), model, &[]));
    let fact = |attribute: &crate::schema::Attribute| AttributeFact {
        name: attribute.name.to_string(),
        kind: describe_simple(schema, attribute.type_id),
        required: attribute.required,
        count: None,
    };
    let mut profiles = finished.profile.iter().flat_map(|profile| &profile.elements);
    let profiled =
        profiles.find(|found| found.type_id == Some(element.type_id) && found.name == element.name.to_string());
    let plain = model.as_ref().map(|model| model.relaxed().to_string());
    let mut explanation = Explanation {
        name: element.name.to_string(),
        model: match (schema[element.type_id].complex().map(|complex| &complex.content), &model) {
            (Some(Content::Children { mixed: true, .. }), Some(model)) => format!("text mixed with {model}"),
            (_, Some(model)) => model.to_string(),
            _ => schema.text_type_of(element.type_id).map_or("empty".to_owned(), |text| describe_simple(schema, text)),
        },
        documentation: element.documentation.clone().or_else(|| schema[element.type_id].documentation.clone()),
        attributes: schema.attributes_of(element.type_id).iter().map(fact).collect(),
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
        ..LessonSettings::default()
    };
    explanation.lesson = plain.filter(|model| !model.contains("()")).zip(shortest).map(of_model);
    if let Subject::Inferred(inferred) = &finished.subject {
        let (names, evidence) = (&inferred.names, &inferred.evidence[index]);
        for (fact, attribute) in explanation.attributes.iter_mut().zip(schema.attributes_of(element.type_id)) {
            let usage = evidence.usage.attributes.iter().find(|(name, _)| names[name.index()] == attribute.name);
            fact.count = usage.map(|(_, usage)| usage.written.count);
        }
        let sequences = evidence
            .usage
            .children
            .sequences
            .iter()
            .map(|(sequence, &count)| (sequence.iter().map(|name| &names[name.index()]), count));
        explanation.lesson =
            model.as_ref().map(|_| LessonSettings { accepted: as_lines(sequences), ..LessonSettings::default() });
        explanation.seen = Some(seen(names, evidence));
        let ranked = evidence.candidates.iter().filter(|_| model.is_some()).map(|candidate| RankedModel {
            method: describe_method(candidate.method).to_owned(),
            model: candidate.model.map(&mut |name| &names[name.index()]).to_string(),
            model_bits: candidate.cost.model,
            data_bits: candidate.cost.data,
        });
        explanation.candidates = ranked.collect();
    }
    Ok(explanation)
}

fn seen(names: &[Name], Evidence { parents, usage, .. }: &Evidence) -> Seen {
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
        parents: parents.iter().flatten().map(|parent| name(parent).to_string()).collect(),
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
    let (values, root) = (schema.enumeration_of(id), schema.unrestricted(id).0);
    match (&schema[id].name, schema[root].simple()) {
        _ if !values.is_empty() => listing(values.iter().map(|value| format!("'{}'", excerpt(&value.text))), "or"),
        _ if id == TypeId::STRING => "text".to_owned(),
        (Some(name), _) => name.local.clone(),
        (_, Some(SimpleType::Builtin(builtin))) => format!("restricted {}", builtin.name()),
        (_, Some(SimpleType::List(_))) => "a list".to_owned(),
        _ => "one of several types".to_owned(),
    }
}
