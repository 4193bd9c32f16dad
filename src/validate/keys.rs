//! `xs:key`, `xs:keyref` and `xs:unique`, evaluated as the document streams by.

use rustc_hash::FxHashMap;

use super::elements::Pass;
use crate::schema::datatypes::Value;
use crate::schema::{ConstraintKind, ElementId, IdentityConstraint, Path};
use crate::text::{Code, Diagnostic, Position, excerpt};
use crate::xml::Name;

const MISSING: &str = "is missing";

/// Whether the error about a broken key is only that a field is absent.
pub fn lacks_field(error: &crate::text::Diagnostic) -> bool {
    error.message.ends_with(MISSING)
}

type Tuple = Vec<Value<'static>>;
/// With the line on which each tuple was found.
type Table = FxHashMap<Tuple, u64>;

/// A constraint, as its element and its index there.
type ConstraintId = (ElementId, usize);

/// A constraint whose element is open.
struct Scope {
    constraint: ConstraintId,
    depth: usize,
    table: Table,
    /// For a keyref: its tuples, each with the error to give if no key matches.
    references: Vec<(Tuple, Diagnostic)>,
    /// For a keyref: the tuples of its key that have been found so far at or under its element.
    targets: FxHashMap<Tuple, Target>,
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
struct Selected {
    scope: usize,
    depth: usize,
    /// Each with its text.
    fields: Vec<Option<(Value<'static>, String)>>,
}

#[derive(Default)]
pub struct Keys {
    scopes: Vec<Scope>,
    selected: Vec<Selected>,
    opened: u64,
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
                targets: Default::default(),
            });
        }
        for scope in 0..self.state.keys.scopes.len() {
            let constraint = self.constraint(self.state.keys.scopes[scope].constraint);
            if self.reaches(&constraint.selector, self.state.keys.scopes[scope].depth, None) {
                self.state.keys.selected.push(Selected { scope, depth, fields: vec![None; constraint.fields.len()] });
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
                    Some(value) => match self.state.keys.selected[index].fields[field]
                        .replace((value.clone().into_owned(), excerpt(text)))
                    {
                        Some(_) => "occurs more than once",
                        None => continue,
                    },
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
            self.record(selected);
        }
        let first = self.state.keys.scopes.partition_point(|scope| scope.depth < depth);
        for index in first..self.state.keys.scopes.len() {
            let name = &self.constraint(self.state.keys.scopes[index].constraint).name;
            let table = std::mem::take(&mut self.state.keys.scopes[index].table);
            for other in 0..self.state.keys.scopes.len() {
                if matches!(&self.constraint(self.state.keys.scopes[other].constraint).kind, ConstraintKind::KeyRef(key) if key == name)
                {
                    let own = Target { scope: self.state.keys.scopes[index].number, is_ambiguous: false };
                    for tuple in table.keys() {
                        let target = self.state.keys.scopes[other].targets.entry(tuple.clone()).or_insert(own);
                        // A later scope that has ended already lay inside this one, whose own value wins.
                        *target =
                            if target.scope >= own.scope { own } else { Target { is_ambiguous: true, ..*target } };
                    }
                }
            }
        }
        for Scope { constraint, references, targets, .. } in self.state.keys.scopes.split_off(first) {
            for (tuple, mut error) in references {
                match targets.get(&tuple) {
                    Some(Target { is_ambiguous: false, .. }) => continue,
                    Some(_) => error.message += "; several elements have it as their own key, so it counts for none",
                    None => {}
                }
                self.blame(&self.constraint(constraint).name, &error);
                self.state.errors.push(error);
            }
        }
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

    fn record(&mut self, Selected { scope, fields, .. }: Selected) {
        let IdentityConstraint { name, kind, .. } = self.constraint(self.state.keys.scopes[scope].constraint);
        if let Some(absent) = fields.iter().position(Option::is_none) {
            if *kind == ConstraintKind::Key {
                self.report_key(name, format!("field {} of the key '{name}' {MISSING}", absent + 1));
            }
            return;
        }
        let (tuple, texts): (Tuple, Vec<String>) = fields.into_iter().flatten().unzip();
        let shown: String = texts.join("', '");
        let position: Position = self.position(None);
        if let ConstraintKind::KeyRef(key) = kind {
            let error = self.error_at(
                Code::BrokenKey,
                position,
                format!("'{shown}' matches no value of the key '{key}', as '{name}' requires"),
            );
            self.state.keys.scopes[scope].references.push((tuple, error));
        } else if let Some(line) = self.state.keys.scopes[scope].table.insert(tuple, position.line) {
            self.report_key(
                name,
                format!("'{shown}' is already used on line {line}, and '{name}' requires it to be unique"),
            );
        }
    }
}
