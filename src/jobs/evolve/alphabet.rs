//! Numbers for the terms of one content model, so that the searches need know nothing of schemas.

use crate::automata::Expr;
use crate::schema::{Model, Schema, Substitutions, Term};
use crate::xml::Name;

/// Declarations of one name are one term, as they must have one type.
#[derive(Clone, Default)]
pub struct Alphabet {
    pub terms: Vec<Term>,
}

impl Alphabet {
    pub fn position(&self, schema: &Schema, term: &Term) -> Option<usize> {
        let name = |term: &Term| term.element().map(|id| &schema[id].name);
        self.terms.iter().position(|known| known == term || (name(term).is_some() && name(known) == name(term)))
    }

    pub fn add(&mut self, schema: &Schema, term: &Term) -> usize {
        self.position(schema, term).unwrap_or_else(|| {
            self.terms.push(term.clone());
            self.terms.len() - 1
        })
    }

    pub fn number(&mut self, schema: &Schema, model: &Model) -> Expr<usize> {
        model.map(&mut |term| self.add(schema, term))
    }

    /// The term that a child of this name matches: its own, its substitution group's, or a wildcard.
    pub fn find(&self, schema: &Schema, substitutions: &Substitutions, name: &Name) -> Option<usize> {
        let position = |test: &dyn Fn(&Term) -> bool| self.terms.iter().position(test);
        position(&|term| term.element().is_some_and(|id| schema[id].name == *name))
            .or_else(|| {
                position(&|term| {
                    term.element().is_some_and(|head| substitutions.of(head).any(|id| schema[id].name == *name))
                })
            })
            .or_else(|| position(&|term| matches!(term, Term::Any(any) if any.namespaces.contains(&name.namespace))))
    }

    /// Where `old` had several declarations of one name, they keep their order.
    pub fn model(&self, schema: &Schema, numbered: &Expr<usize>, old: Option<&Model>) -> Model {
        let mut unused = old.map(|old| old.symbols()).unwrap_or_default();
        numbered.map(&mut |&number| {
            let name = |term: &Term| term.element().map(|id| &schema[id].name);
            let twin = unused.iter().position(|term| name(term).is_some() && name(term) == name(&self.terms[number]));
            twin.map_or(&self.terms[number], |index| unused.remove(index)).clone()
        })
    }

    pub fn labels(&self, schema: &Schema) -> Vec<String> {
        self.terms
            .iter()
            .map(|term| term.element().map_or("any".to_owned(), |id| schema[id].name.to_string()))
            .collect()
    }
}
