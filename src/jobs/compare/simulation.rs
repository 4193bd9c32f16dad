//! Proves that one RELAX NG grammar accepts every document of another, by matching their patterns part by part.
//!
//! Deciding that in general takes exponential time, and is harder still with interleave. This finds a proof where the
//! wider grammar is the other one with parts added or loosened, as the next version of a grammar mostly is.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::schema::grammar::{Grammar, Pattern, PatternId};
use crate::schema::{Builtin, FacetKind, NameClass, TypeId};
use crate::validate::Compiled;
use crate::values::{Inclusion, Texts, ValueSet, inclusion};

/// After so many comparisons, the search gives up.
const MOST_STEPS: usize = 20_000_000;

struct Prover<'p> {
    /// The narrower first.
    schemas: [&'p Compiled; 2],
    narrow: &'p Grammar,
    wide: &'p Grammar,
    /// The pairs of elements that have not been refuted.
    elements: FxHashSet<(usize, usize)>,
    known: FxHashMap<(Vec<PatternId>, PatternId), bool>,
    /// By two datatypes, whether the second has all the texts of the first.
    inclusions: FxHashMap<(TypeId, TypeId), bool>,
    steps: usize,
}

/// `false` means only that no proof was found.
pub fn is_proved_within(narrow: &Compiled, wide: &Compiled) -> bool {
    let schemas = [narrow, wide];
    let Some((narrow, wide)) = narrow.grammar.as_ref().zip(wide.grammar.as_ref()) else { return false };
    let pairs = narrow.elements.iter().flat_map(|&own| wide.elements.iter().map(move |&other| (own, other)));
    let elements =
        pairs.filter(|&(own, other)| has_names(&wide.declarations[other].names, &narrow.declarations[own].names));
    let mut prover = Prover {
        schemas,
        narrow,
        wide,
        elements: elements.collect(),
        known: FxHashMap::default(),
        inclusions: FxHashMap::default(),
        steps: 0,
    };
    loop {
        prover.known.clear();
        let mut standing = prover.elements.clone();
        standing.retain(|&(own, other)| {
            prover.within(&[narrow.declarations[own].content], wide.declarations[other].content)
        });
        if standing.len() == prover.elements.len() {
            return prover.within(&[narrow.start], wide.start);
        }
        prover.elements = standing;
    }
}

fn has_names(wide: &NameClass, narrow: &NameClass) -> bool {
    narrow.alternatives().into_iter().all(|own| match own {
        NameClass::Name(name) => wide.contains(name),
        _ => wide.alternatives().contains(&own),
    })
}

/// The members of a group or an interleave, through those of the same kind.
fn flattened(grammar: &Grammar, id: PatternId) -> Vec<PatternId> {
    let kind = std::mem::discriminant(&grammar.patterns[id]);
    let mut members = Vec::new();
    let mut pending = vec![id];
    while let Some(next) = pending.pop() {
        match grammar.patterns[next] {
            ref own @ (Pattern::Group(first, second) | Pattern::Interleave(first, second))
                if std::mem::discriminant(own) == kind =>
            {
                pending.extend([second, first]);
            }
            _ => members.push(next),
        }
    }
    members
}

impl Prover<'_> {
    /// Whether `wide` matches all that the sequence of the `narrow` patterns does.
    fn within(&mut self, narrow: &[PatternId], wide: PatternId) -> bool {
        self.steps += 1;
        match narrow {
            _ if self.steps > MOST_STEPS => false,
            [] | [PatternId::EMPTY] => self.wide.patterns.is_nullable(wide),
            [PatternId::NOT_ALLOWED] => true,
            &[only]
                if let (&Pattern::Element(own), &Pattern::Element(other)) =
                    (&self.narrow.patterns[only], &self.wide.patterns[wide]) =>
            {
                self.elements.contains(&(own, other))
            }
            _ => {
                let key = (narrow.to_vec(), wide);
                let is_within = self.known.get(&key).copied().unwrap_or_else(|| self.compare(narrow, wide));
                *self.known.entry(key).or_insert(is_within)
            }
        }
    }

    fn compare(&mut self, narrow: &[PatternId], wide: PatternId) -> bool {
        let grammars = [self.narrow, self.wide];
        let only = if let &[only] = narrow { Some(&grammars[0].patterns[only]) } else { None };
        match (only, &grammars[1].patterns[wide]) {
            (Some(Pattern::Choice(members)), _) => members.iter().all(|&member| self.within(&[member], wide)),
            (Some(Pattern::Group(..)), _) => self.within(&flattened(self.narrow, narrow[0]), wide),
            (_, Pattern::Choice(members)) => members.iter().any(|&member| self.within(narrow, member)),
            (_, Pattern::Interleave(..)) => self.spread(narrow, wide),
            (_, Pattern::Group(..)) => self.in_runs(narrow, wide),
            (Some(&Pattern::OneOrMore(inner)), Pattern::OneOrMore(_)) => self.within(&[inner], wide),
            (Some(_), &Pattern::OneOrMore(inner)) => self.within(narrow, inner),
            (None, &Pattern::OneOrMore(inner)) => {
                self.within(narrow, inner) || narrow.iter().all(|&member| self.within(&[member], wide))
            }
            (Some(own), other) => self.leaf(own, other),
            (None, _) => false,
        }
    }

    /// Each member of the group `wide` takes a run of the sequence.
    fn in_runs(&mut self, narrow: &[PatternId], wide: PatternId) -> bool {
        let mut ends = vec![0];
        for member in flattened(self.wide, wide) {
            let starts = std::mem::take(&mut ends);
            let Some(&first) = starts.first() else { break };
            let is_end =
                |&end: &usize| starts.iter().any(|&start| start <= end && self.within(&narrow[start..end], member));
            ends = (first..=narrow.len()).filter(is_end).collect();
        }
        ends.last() == Some(&narrow.len())
    }

    /// One member of the interleave `wide` takes all of `narrow`, or else each part has a member of its own. So may
    /// each member of a part that is an interleave itself.
    fn spread(&mut self, narrow: &[PatternId], wide: PatternId) -> bool {
        let members = flattened(self.wide, wide);
        let apart = Vec::from_iter(narrow.chunks(1));
        let opened = Vec::from_iter(narrow.iter().flat_map(|&part| match self.narrow.patterns[part] {
            Pattern::Interleave(..) => flattened(self.narrow, part),
            _ => vec![part],
        }));
        [&[narrow][..], &apart, &Vec::from_iter(opened.chunks(1))].into_iter().any(|parts| {
            let mut free = members.clone();
            let all_fit = parts.iter().all(|part| {
                let place = free.iter().position(|&member| self.within(part, member));
                place.map(|place| free.remove(place)).is_some()
            });
            all_fit && free.iter().all(|&member| self.wide.patterns.is_nullable(member))
        })
    }

    fn leaf(&mut self, narrow: &Pattern, wide: &Pattern) -> bool {
        match (narrow, wide) {
            (&Pattern::Attribute(own, value), &Pattern::Attribute(other, wider)) => {
                has_names(&self.wide.declarations[other].names, &self.narrow.declarations[own].names)
                    && self.keeps_link(value, wider)
                    && self.within(&[value], wider)
            }
            (Pattern::Text | Pattern::Data(..) | Pattern::Value(_) | Pattern::List(_), Pattern::Text) => true,
            (&Pattern::List(own), &Pattern::List(other)) => self.within(&[own], other),
            (&Pattern::Value(own), &Pattern::Value(other)) => {
                let [own, other] = [&self.narrow.values[own], &self.wide.values[other]];
                own.type_id == other.type_id && own.literal == other.literal
            }
            (&Pattern::Data(own, except), &Pattern::Data(other, less)) => {
                self.has_values(own, other)
                    && (less == PatternId::NOT_ALLOWED
                        || self
                            .excepted_values(0, except)
                            .zip(self.excepted_values(1, less))
                            .is_some_and(|(own, other)| other.iter().all(|value| own.contains(value))))
            }
            _ => false,
        }
    }

    /// `None` if the exception has more than values.
    fn excepted_values(&self, side: usize, except: PatternId) -> Option<Vec<(TypeId, &crate::schema::Literal)>> {
        let grammar = [self.narrow, self.wide][side];
        let value = |own| match grammar.patterns[own] {
            Pattern::Value(index) => Some((grammar.values[index].type_id, &grammar.values[index].literal)),
            _ => None,
        };
        grammar.patterns.alternatives(except).into_iter().map(value).collect()
    }

    /// IDs must stay as they are, since references depend on them, and nothing may become a link.
    fn keeps_link(&self, narrow: PatternId, wide: PatternId) -> bool {
        let [own, other] = [(0, narrow), (1, wide)].map(|(side, value)| self.schemas[side].link_kind(value));
        own == other || other.is_none() && (own != Some(Builtin::Id) || !self.has_references())
    }

    fn has_references(&self) -> bool {
        let leaves = self
            .wide
            .elements
            .iter()
            .flat_map(|&own| self.wide.patterns.leaves(self.wide.declarations[own].content, false));
        let mut kinds = leaves.filter_map(|leaf| {
            if let Pattern::Attribute(_, value) = self.wide.patterns[leaf] {
                self.schemas[1].link_kind(value)
            } else {
                None
            }
        });
        kinds.any(|kind| matches!(kind, Builtin::IdRef | Builtin::IdRefs))
    }

    fn has_values(&mut self, narrow: TypeId, wide: TypeId) -> bool {
        let facets = |steps: Vec<&[crate::schema::Facet]>| {
            Vec::<(FacetKind, String)>::from_iter(
                steps.concat().into_iter().map(|facet| (facet.kind, facet.value.text)),
            )
        };
        let (own, own_steps) = self.schemas[0].schema.unrestricted(narrow);
        let (other, other_steps) = self.schemas[1].schema.unrestricted(wide);
        let [own_facets, other_facets] = [own_steps, other_steps].map(facets);
        let is_derived = own.builtin().zip(other.builtin()).is_some_and(|(own, other)| own.derives_from(other));
        let is_plain = own == other && other_facets.iter().all(|facet| own_facets.contains(facet))
            || is_derived && other_facets.is_empty();
        let [ours, theirs] =
            [(0, narrow), (1, wide)].map(|(side, id)| ValueSet::new(self.schemas[side], Texts::Of(id)));
        is_plain
            || *self.inclusions.entry((narrow, wide)).or_insert_with(|| inclusion(ours, theirs) == Inclusion::Holds)
    }
}
