//! Unary keys, inclusions and domains, and the file in which users write them.
//!
//! Source: Abiteboul et al., *Finding Optimal Probabilistic Generators for XML Collections*, definition 2.5. Its
//! uniq(a), a ⊆ b and a ⊆ dom(a) are the three variants of [`Rule`].

use std::collections::BTreeSet;

use super::automata::Automata;
use crate::text::{Diagnostic, Position, Source, lines, nearest, split_words};

const VERSION: &str = "1";

/// A constraint on labels `L`: either their text as written, or the sets of columns that they stand for.
#[derive(Clone, Debug)]
pub enum Rule<L> {
    Unique(L),
    Include(L, L),
    Domain(L, Vec<String>),
}

/// One line of a constraints file.
pub struct Constraint {
    rule: Rule<String>,
    /// Its message is the line as written.
    place: Diagnostic,
}

/// A constraint on columns, with the label that names it in messages.
#[derive(Clone)]
pub struct Resolved {
    pub rule: Rule<BTreeSet<usize>>,
    pub label: String,
}

pub fn parse_constraints(source: &Source) -> Result<Vec<Constraint>, Diagnostic> {
    let mut constraints = Vec::new();
    for (line, text) in
        (1..).zip(lines(&source.text)).filter(|(_, text)| !text.trim().is_empty() && !text.trim().starts_with('#'))
    {
        let about = |message: &str| {
            Diagnostic::error(
                &source.name,
                Position { line, column: 1 + text.chars().take_while(|c| c.is_whitespace()).count() as u64 },
                message,
            )
        };
        let words = split_words(text).ok_or_else(|| about("a quote is not closed"))?;
        let rule = match Vec::from_iter(words.iter().map(String::as_str))[..] {
            ["version", VERSION] => continue,
            ["version", other] => {
                return Err(about(&format!("these constraints are of version {other}, and need a newer Schemant")));
            }
            ["unique", label] => Rule::Unique(label.to_owned()),
            ["include", label, "in", other] => Rule::Include(label.to_owned(), other.to_owned()),
            ["domain", label, _, ..] => Rule::Domain(label.to_owned(), words[2..].to_vec()),
            _ => return Err(about("expected 'unique LABEL', 'include LABEL in LABEL' or 'domain LABEL VALUE…'")),
        };
        constraints.push(Constraint { rule, place: about(text.trim()) });
    }
    Ok(constraints)
}

/// A label is `element`, `element/@attribute`, or `@attribute` for that attribute of any element.
pub fn resolve(constraints: &[Constraint], automata: &Automata<'_>) -> Result<Vec<Resolved>, Diagnostic> {
    let leaves = Vec::from_iter(
        automata.kinds.iter().flat_map(|kind| kind.columns.clone()).map(|column| (column, automata.label(column))),
    );
    let resolved = |Constraint { rule, place }: &Constraint| {
        let columns = |label: &String| {
            let is_meant = |own: &String| {
                own == label || (label.starts_with('@') && own.split_once('/').is_some_and(|parts| parts.1 == label))
            };
            let columns = BTreeSet::from_iter(leaves.iter().filter(|(_, own)| is_meant(own)).map(|leaf| leaf.0));
            Some(columns).filter(|columns| !columns.is_empty()).ok_or_else(|| {
                let hint = nearest(label, leaves.iter().map(|leaf| leaf.1.as_str()))
                    .map_or(String::new(), |near| format!("; did you mean '{near}'?"));
                Diagnostic {
                    message: format!("'{label}' is no attribute, and no element that holds only text{hint}"),
                    ..place.clone()
                }
            })
        };
        let rule = match rule {
            Rule::Unique(label) => Rule::Unique(columns(label)?),
            Rule::Include(label, other) => Rule::Include(columns(label)?, columns(other)?),
            Rule::Domain(label, values) => Rule::Domain(columns(label)?, values.clone()),
        };
        Ok(Resolved { rule, label: place.message.clone() })
    };
    constraints.iter().map(resolved).collect()
}
