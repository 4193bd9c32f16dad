//! The constraints that a schema states itself, as far as counts can steer by them: ID and IDREF, and the first fields of
//! `xs:key` and its relatives, across the whole document. `keys` sees to the rest.

use std::collections::{BTreeMap, BTreeSet};

use super::automata::Automata;
use super::constraints::{Resolved, Rule};
use crate::instance::Child;
use crate::schema::{Builtin, ConstraintKind, Path};

/// Whether a column holds IDs or references to them: `Id`, `IdRef` or neither.
pub fn link_role(automata: &Automata<'_>, column: usize) -> Option<Builtin> {
    let builtins = automata.smallest.compiled.schema.builtins_in(automata.columns[column].type_id);
    builtins
        .into_iter()
        .map(|builtin| builtin.item().unwrap_or(builtin))
        .find(|builtin| matches!(builtin, Builtin::Id | Builtin::IdRef))
}

fn follow(automata: &Automata<'_>, from: &BTreeSet<usize>, path: &Path) -> BTreeSet<usize> {
    let start =
        if path.descendant { automata.reachable(from.iter().copied()).into_iter().collect() } else { from.clone() };
    path.steps.iter().fold(start, |kinds, step| {
        kinds
            .iter()
            .flat_map(|&kind| automata.kinds[kind].children.iter().copied())
            .filter(|&kind| step.matches(automata.name(kind)))
            .collect()
    })
}

/// Whether a path that has come to an element means this column of it.
pub fn is_field(automata: &Automata<'_>, column: usize, path: &Path) -> bool {
    match (&path.attribute, &automata.columns[column].attribute) {
        (Some(test), Some(name)) => test.matches(name),
        (test, name) => test.is_none() && name.is_none(),
    }
}

fn columns_at(automata: &Automata<'_>, from: &BTreeSet<usize>, path: &Path) -> Vec<usize> {
    follow(automata, from, path)
        .into_iter()
        .flat_map(|kind| automata.kinds[kind].columns.clone())
        .filter(|&column| is_field(automata, column, path))
        .collect()
}

pub fn constraints(automata: &Automata<'_>) -> Vec<Resolved> {
    let schema = &automata.smallest.compiled.schema;
    let mut keys = BTreeMap::new();
    for (index, kind) in automata.kinds.iter().enumerate() {
        let Child::Declared(id) = kind.child else { continue };
        for key in &schema[id].constraints {
            let selected =
                key.selector.iter().flat_map(|path| follow(automata, &BTreeSet::from([index]), path)).collect();
            let columns = BTreeSet::from_iter(
                key.fields.iter().take(1).flatten().flat_map(|path| columns_at(automata, &selected, path)),
            );
            // Values can repeat in a key of several fields, and in different elements that have the key.
            let is_unique =
                key.fields.len() == 1 && automata.kinds.iter().all(|parent| !parent.children.contains(&index));
            keys.insert(&key.name, (&key.kind, columns, is_unique));
        }
    }
    let mut all = Vec::new();
    for (name, (kind, columns, is_unique)) in &keys {
        let rule = match kind {
            ConstraintKind::KeyRef(key) => {
                Rule::Include(columns.clone(), keys.get(key).map(|key| key.1.clone()).unwrap_or_default())
            }
            _ if *is_unique => Rule::Unique(columns.clone()),
            _ => continue,
        };
        all.push(Resolved { rule, label: name.local.clone() });
    }
    let [ids, references] = [Builtin::Id, Builtin::IdRef].map(|role| {
        BTreeSet::from_iter((0..automata.columns.len()).filter(|&column| link_role(automata, column) == Some(role)))
    });
    all.extend(
        (!ids.is_empty()).then(|| Resolved { rule: Rule::Unique(ids.clone()), label: "IDs are unique".to_owned() }),
    );
    all.extend(
        (!references.is_empty())
            .then(|| Resolved { rule: Rule::Include(references, ids), label: "an IDREF names an ID".to_owned() }),
    );
    all
}
