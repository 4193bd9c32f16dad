//! `xs:key`, `xs:keyref` and `xs:unique`, evaluated as the document streams by.

use std::ops::Range;

use super::elements::Pass;
use super::tuples::{self, List, Table};
use crate::schema::datatypes::Value;
use crate::schema::{ConstraintKind, ElementId, IdentityConstraint, Path};
use crate::text::{Code, Diagnostic, Position, write_excerpt};
use crate::xml::Name;

const MISSING: &str = "is missing";

/// Whether the error about a broken key is only that a field is absent.
pub fn lacks_field(error: &crate::text::Diagnostic) -> bool {
    error.message.ends_with(MISSING)
}

/// A constraint, as its element and its index there.
type ConstraintId = (ElementId, usize);

/// A constraint whose element is open.
struct Scope {
    constraint: ConstraintId,
    depth: usize,
    /// With the line on which each tuple was found.
    table: Table<u64>,
    /// For a keyref: the tuples that had no key yet when they were found.
    references: List<Position>,
    /// For each of those, its text and then its path, with the length of the text.
    descriptions: List<usize>,
    /// For a keyref: the tuples of its key that have been found so far under its element.
    targets: Table<Target>,
    /// Scopes are numbered as they open.
    number: u64,
}

/// XSD passes the values of a key up to its ancestors, but not one that two separate elements pass up.
#[derive(Clone, Copy)]
struct Target {
    /// The number of the first scope that has it.
    scope: u64,
    is_ambiguous: bool,
}

/// An open element that a selector has picked.
#[derive(Default)]
struct Selected {
    scope: usize,
    depth: usize,
    /// For each field that has been found, where it is in `values` and in `texts`.
    fields: Vec<Option<[Range<usize>; 2]>>,
    values: Vec<u8>,
    texts: String,
}

impl Selected {
    /// Its values, for a message that puts quotes around them.
    fn show(&self, out: &mut String) {
        for (index, [_, text]) in self.fields.iter().flatten().enumerate() {
            out.push_str(if index > 0 { "', '" } else { "" });
            write_excerpt(&self.texts[text.clone()], out);
        }
    }
}

#[derive(Default)]
pub struct Keys {
    scopes: Vec<Scope>,
    selected: Vec<Selected>,
    opened: u64,
    /// Kept for their buffers.
    spare: Vec<Selected>,
    tuple: Vec<u8>,
    description: String,
}

impl Keys {
    pub fn is_active(&self) -> bool {
        !self.scopes.is_empty()
    }

    pub fn wants_values(&self) -> bool {
        !self.selected.is_empty()
    }
}

impl<'c> Pass<'c, '_> {
    fn constraint(&self, (element, index): ConstraintId) -> &'c IdentityConstraint {
        &self.compiled.schema[element].constraints[index]
    }

    /// Whether a path from the open element at `depth` leads to the innermost one, or to its `attribute`.
    fn reaches(&self, paths: &[Path], depth: usize, attribute: Option<&Name>) -> bool {
        let trail = &self.state.trail;
        let below = self.state.trail.depth() - depth;
        paths.iter().any(|path| {
            let names = (trail.depth() - path.steps.len().min(below)..).map(|depth| self.at.name(trail.name_at(depth)));
            (below == path.steps.len() || (path.descendant && below > path.steps.len()))
                && path.attribute.is_some() == attribute.is_some()
                && path.attribute.iter().zip(attribute).all(|(test, name)| test.matches(name))
                && path.steps.iter().zip(names).all(|(test, name)| test.matches(name))
        })
    }

    pub(super) fn enter_keys(&mut self, element: Option<ElementId>) {
        let depth = self.state.trail.depth();
        for constraint in element
            .into_iter()
            .flat_map(|id| (0..self.compiled.schema[id].constraints.len()).map(move |index| (id, index)))
        {
            self.state.keys.opened += 1;
            self.state.keys.scopes.push(Scope {
                number: self.state.keys.opened,
                constraint,
                depth,
                table: Default::default(),
                references: Default::default(),
                descriptions: Default::default(),
                targets: Default::default(),
            });
        }
        for scope in 0..self.state.keys.scopes.len() {
            let constraint = self.constraint(self.state.keys.scopes[scope].constraint);
            if self.reaches(&constraint.selector, self.state.keys.scopes[scope].depth, None) {
                let mut selected = Selected { scope, depth, ..self.state.keys.spare.pop().unwrap_or_default() };
                selected.fields.clear();
                selected.fields.resize(constraint.fields.len(), None);
                selected.values.clear();
                selected.texts.clear();
                self.state.keys.selected.push(selected);
            }
        }
    }

    /// Offers the value of an attribute or of the innermost element. An element with children has none.
    pub(super) fn offer_field(&mut self, attribute: Option<&Name>, value: Option<&Value<'_>>, text: &str) {
        for index in 0..self.state.keys.selected.len() {
            let Selected { scope, depth, .. } = self.state.keys.selected[index];
            let constraint = self.constraint(self.state.keys.scopes[scope].constraint);
            for field in 0..constraint.fields.len() {
                if !self.reaches(&constraint.fields[field], depth, attribute) {
                    continue;
                }
                let fault = match value {
                    None => "must be an attribute or an element of a simple type",
                    Some(value) => {
                        let Selected { fields, values, texts, .. } = &mut self.state.keys.selected[index];
                        let starts = [values.len(), texts.len()];
                        tuples::encode(value, values);
                        texts.push_str(text);
                        match fields[field].replace([starts[0]..values.len(), starts[1]..texts.len()]) {
                            Some(_) => "occurs more than once",
                            None => continue,
                        }
                    }
                };
                self.report_key(
                    &constraint.name,
                    format!("field {} of the constraint '{}' {fault}", field + 1, constraint.name),
                );
            }
        }
    }

    pub(super) fn leave_keys(&mut self) {
        let depth = self.state.trail.depth();
        while let Some(selected) = self.state.keys.selected.pop_if(|selected| selected.depth == depth) {
            self.record(&selected);
            self.state.keys.spare.push(selected);
        }
        let first = self.state.keys.scopes.partition_point(|scope| scope.depth < depth);
        for ending in first..self.state.keys.scopes.len() {
            self.pass_up(ending, first);
            self.report_dangling(ending);
        }
        self.state.keys.scopes.truncate(first);
    }

    /// Gives the tuples of a key that ends to the keyrefs among the `outer` scopes.
    fn pass_up(&mut self, ending: usize, outer: usize) {
        let name = &self.constraint(self.state.keys.scopes[ending].constraint).name;
        for index in 0..outer {
            if !matches!(&self.constraint(self.state.keys.scopes[index].constraint).kind, ConstraintKind::KeyRef(key) if key == name)
            {
                continue;
            }
            let (open, ended) = self.state.keys.scopes.split_at_mut(ending);
            let own = Target { scope: ended[0].number, is_ambiguous: false };
            for (tuple, _) in ended[0].table.list.iter() {
                if let Some(target) = open[index].targets.add(tuple, own) {
                    // A later scope that has ended already lay inside this one, whose own value wins.
                    *target = if target.scope >= own.scope { own } else { Target { is_ambiguous: true, ..*target } };
                }
            }
        }
    }

    /// Whether the key of a keyref has a tuple on the keyref's own element, where it wins over any from further in.
    fn has_own_key(&self, keyref: usize, tuple: &[u8]) -> bool {
        let scopes = &self.state.keys.scopes;
        let ConstraintKind::KeyRef(key) = &self.constraint(scopes[keyref].constraint).kind else { return false };
        let is_key =
            |scope: &&Scope| scope.depth == scopes[keyref].depth && self.constraint(scope.constraint).name == *key;
        scopes.iter().rfind(is_key).is_some_and(|scope| scope.table.get(tuple).is_some())
    }

    fn report_dangling(&mut self, keyref: usize) {
        let scope = &self.state.keys.scopes[keyref];
        let IdentityConstraint { name, kind: ConstraintKind::KeyRef(key), .. } = self.constraint(scope.constraint)
        else {
            return;
        };
        let mut errors = Vec::new();
        for ((tuple, &position), (description, &length)) in scope.references.iter().zip(scope.descriptions.iter()) {
            let remark = match scope.targets.get(tuple) {
                _ if self.has_own_key(keyref, tuple) => continue,
                Some(Target { is_ambiguous: false, .. }) => continue,
                Some(_) => "; several elements have it as their own key, so it counts for none",
                None => "",
            };
            let [shown, path] = <[_; 2]>::from(description.split_at(length)).map(String::from_utf8_lossy);
            let message = format!("'{shown}' matches no value of the key '{key}', as '{name}' requires{remark}");
            let error = Diagnostic::error(self.at.file(), position, message);
            errors.push(Diagnostic { code: Code::BrokenKey, path: Some(path.into_owned()), ..error });
        }
        errors.first().into_iter().for_each(|error| self.blame(name, error));
        self.state.errors.extend(errors);
    }

    fn blame(&mut self, constraint: &Name, error: &Diagnostic) {
        if !self.state.broken_keys.iter().any(|(name, _)| name == constraint) {
            self.state.broken_keys.push((constraint.clone(), error.clone()));
        }
    }

    fn report_key(&mut self, constraint: &Name, message: String) {
        self.report(Code::BrokenKey, None, message);
        self.state.errors.last().cloned().iter().for_each(|error| self.blame(constraint, error));
    }

    fn record(&mut self, selected: &Selected) {
        let scope = selected.scope;
        let IdentityConstraint { name, kind, .. } = self.constraint(self.state.keys.scopes[scope].constraint);
        if let Some(absent) = selected.fields.iter().position(Option::is_none) {
            if *kind == ConstraintKind::Key {
                self.report_key(name, format!("field {} of the key '{name}' {MISSING}", absent + 1));
            }
            return;
        }
        let mut tuple = std::mem::take(&mut self.state.keys.tuple);
        tuple.clear();
        selected
            .fields
            .iter()
            .flatten()
            .for_each(|[value, _]| tuple.extend_from_slice(&selected.values[value.clone()]));
        if !matches!(kind, ConstraintKind::KeyRef(_)) {
            let line = self.position(None).line;
            if let Some(before) =
                self.state.keys.scopes[scope].table.add(&tuple, line).map(|known| std::mem::replace(known, line))
            {
                let mut shown = String::new();
                selected.show(&mut shown);
                self.report_key(
                    name,
                    format!("'{shown}' is already used on line {before}, and '{name}' requires it to be unique"),
                );
            }
        } else if !self.has_own_key(scope, &tuple) {
            let position = self.position(None);
            let Keys { scopes, description, .. } = &mut self.state.keys;
            description.clear();
            selected.show(description);
            let length = description.len();
            self.state.trail.write_path(self.at, description);
            scopes[scope].references.push(&tuple, position);
            scopes[scope].descriptions.push(description.as_bytes(), length);
        }
        self.state.keys.tuple = tuple;
    }
}
