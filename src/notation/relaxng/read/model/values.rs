//! The simple type that has all the texts of some patterns.

use indexmap::{IndexMap, IndexSet};

use super::Builder;
use crate::notation::fit::as_plain_name;
use crate::schema::grammar::{Pattern, PatternId, Patterns};
use crate::schema::{Builtin, Definition, Facet, FacetKind, SimpleType, TypeId};

impl Builder<'_> {
    /// Attributes among the patterns are passed over.
    pub(super) fn value_type(&mut self, patterns: &[PatternId]) -> TypeId {
        let known = self.value_types.get(patterns).copied();
        let (id, is_widened) = known.unwrap_or_else(|| {
            let leaves = IndexSet::<PatternId>::from_iter(
                patterns.iter().flat_map(|&own| self.grammar.patterns.leaves(own, false)),
            );
            let may_be_blank = patterns.iter().any(|&own| self.may_be_blank(own));
            self.union(&Vec::from_iter(leaves), may_be_blank)
        });
        self.value_types.insert(patterns.to_vec(), (id, is_widened));
        if is_widened {
            self.note("a datatype's exception, or the order in a list, is left out in");
        }
        id
    }

    fn may_be_blank(&mut self, id: PatternId) -> bool {
        let patterns = &self.grammar.patterns;
        let is_value = |leaf: &PatternId| !matches!(patterns[*leaf], Pattern::Attribute(..));
        let mut parts = Patterns::parts(&patterns[id]).into_iter();
        match patterns[id] {
            _ if patterns.is_nullable(id)
                || id != PatternId::NOT_ALLOWED && !patterns.leaves(id, false).iter().any(is_value) =>
            {
                true
            }
            Pattern::Choice(_) => parts.any(|part| self.may_be_blank(part)),
            Pattern::Group(..) | Pattern::Interleave(..) | Pattern::OneOrMore(_) => {
                parts.all(|part| self.may_be_blank(part))
            }
            _ => false,
        }
    }

    fn simple(&mut self, simple: SimpleType) -> TypeId {
        let id = self.schema.add_type(None, Definition::Simple(simple));
        self.schema[id].span = Some(self.subject.1);
        id
    }

    /// Also says whether it has more texts than the leaves.
    fn union(&mut self, leaves: &[PatternId], may_be_blank: bool) -> (TypeId, bool) {
        let grammar = self.grammar;
        let mut members = IndexSet::new();
        let mut listed = IndexMap::<TypeId, Vec<Facet>>::new();
        let mut is_widened = false;
        if leaves.contains(&PatternId::TEXT) {
            return (TypeId::STRING, false);
        }
        for &leaf in leaves {
            match grammar.patterns[leaf] {
                Pattern::Data(type_id, except) => {
                    members.insert(self.with_known_ids(type_id));
                    is_widened |= except != PatternId::NOT_ALLOWED;
                }
                Pattern::Value(index) => {
                    let value = &grammar.values[index];
                    let facet = Facet {
                        value: value.literal.clone(),
                        documentation: value.documentation.clone(),
                        span: Some(value.span),
                        ..Facet::new(FacetKind::Enumeration, "")
                    };
                    let facets = listed.entry(self.with_known_ids(value.type_id)).or_default();
                    facets.extend(facets.iter().all(|other| other.value != facet.value).then_some(facet));
                }
                Pattern::List(items) => {
                    let (list, is_wider) = self.list(items);
                    members.insert(list);
                    is_widened |= is_wider;
                }
                _ => {}
            }
        }
        if may_be_blank {
            listed.entry(Builtin::Token.into()).or_default().push(Facet::new(FacetKind::Enumeration, ""));
        }
        for (base, facets) in listed {
            members.insert(self.simple(SimpleType::Restriction { base, facets }));
        }
        let id =
            if members.len() == 1 { members[0] } else { self.simple(SimpleType::Union(members.into_iter().collect())) };
        (id, is_widened)
    }

    fn list(&mut self, items: PatternId) -> (TypeId, bool) {
        let patterns = &self.grammar.patterns;
        let leaves = patterns.leaves(items, false);
        let is_list = |&leaf: &PatternId| match patterns[leaf] {
            Pattern::Data(id, _) => self.schema.unrestricted(id).0.builtin().is_some_and(|own| own.item().is_some()),
            _ => false,
        };
        let is_plain = !leaves.is_empty() && !leaves.iter().any(is_list);
        let (item, is_widened) = if is_plain { self.union(&leaves, false) } else { (Builtin::Token.into(), true) };
        let required = Vec::from_iter(patterns.alternatives(items).into_iter().filter(|&own| own != PatternId::EMPTY));
        let is_uniform = matches!(required[..], [only] if matches!(patterns[only], Pattern::OneOrMore(item) if patterns.alternatives(item).len() == leaves.len()));
        let mut list = self.simple(SimpleType::List(item));
        if !patterns.is_nullable(items) {
            list = self
                .simple(SimpleType::Restriction { base: list, facets: vec![Facet::new(FacetKind::MinLength, "1")] });
        }
        (list, is_widened || !is_uniform)
    }

    /// Where the grammar's IDs are only names, so are the model's.
    fn with_known_ids(&self, id: TypeId) -> TypeId {
        let builtin = self
            .schema
            .unrestricted(id)
            .0
            .builtin()
            .filter(|&own| !self.grammar.checks_ids && as_plain_name(own) != own);
        builtin.map_or(id, |own| as_plain_name(own).into())
    }
}
