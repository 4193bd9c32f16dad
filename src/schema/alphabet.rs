//! Content models as expressions over plain names, which is what the automata compare.

use std::collections::BTreeSet;

use super::{ElementId, Model, Namespaces, Schema, Substitutions, Term, TypeId};
use crate::automata::Expr;
use crate::xml::Name;

/// The local part of a name that stands for all unmentioned names of its namespace.
pub const OTHER_NAME: &str = "*";
/// Stands for all unmentioned namespaces.
pub const OTHER_NAMESPACE: &str = "any other namespace";

impl Schema {
    /// The names that a model can tell apart.
    pub fn alphabet(&self, substitutions: &Substitutions, model: &Model) -> BTreeSet<Name> {
        let mut alphabet = BTreeSet::new();
        for term in model.symbols() {
            match term {
                Term::Element(id) => alphabet.extend(substitutions.of(*id).map(|id| self[id].name.clone())),
                Term::Any(any) => {
                    let (Namespaces::Only(listed) | Namespaces::Except(listed)) = &any.namespaces;
                    let namespaces = listed.iter().map(String::as_str).chain([OTHER_NAMESPACE]);
                    alphabet.extend(namespaces.map(|namespace| Name::new(namespace, OTHER_NAME)));
                }
            }
        }
        alphabet
    }

    /// A substitution group becomes a choice, and so does a wildcard: of the names that it covers in
    /// the model's alphabet and in `further`.
    pub fn named_model(&self, substitutions: &Substitutions, model: &Model, further: &[Name]) -> Expr<Name> {
        let mut alphabet = if model.has_wildcard() { self.alphabet(substitutions, model) } else { BTreeSet::new() };
        alphabet.extend(further.iter().cloned());
        let names_of = |id: ElementId| substitutions.of(id).map(|id| self[id].name.clone());
        model.expand(&mut |term| match term {
            Term::Element(id) => names_of(*id).collect(),
            Term::Any(any) => {
                alphabet.iter().filter(|name| any.namespaces.contains(&name.namespace)).cloned().collect()
            }
        })
    }

    /// For a message: a type's name, or else that of the element that has it.
    pub fn describe_type(&self, id: TypeId) -> String {
        let by_element =
            || self.elements.iter().find(|element| element.type_id == id).map(|element| format!("<{}>", element.name));
        self[id]
            .name
            .as_ref()
            .map(|name| format!("the type '{name}'"))
            .or_else(by_element)
            .unwrap_or("this type".to_owned())
    }
}
