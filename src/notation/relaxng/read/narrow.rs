//! A part of a grammar that the common model can say. Samples are drawn from this, since the widened model would
//! mostly give documents that the grammar rejects.
//!
//! The model has no choice between attributes, and none between a value and children. So an element pattern with such
//! choices becomes several *variants*, which between them take each branch, though not each combination of branches.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::automata::Compositor;
use crate::schema::NameClass;
use crate::schema::grammar::{Declaration, Grammar, Pattern, PatternId, Patterns};

const MOST_VARIANTS: usize = 60;
/// A choice of attributes that more elements share than this gets no variants, since it would multiply them all.
const MOST_SHARERS: usize = 8;

struct Narrower {
    patterns: Patterns,
    /// By attribute, how many elements have it.
    sharers: FxHashMap<PatternId, usize>,
    variants: FxHashMap<PatternId, Vec<PatternId>>,
    /// Patterns with a choice of its variants in the place of each element.
    linked: FxHashMap<PatternId, PatternId>,
}

pub fn narrowed(grammar: &Grammar) -> Grammar {
    let mut narrower = Narrower {
        patterns: Patterns::above(&grammar.patterns),
        sharers: FxHashMap::default(),
        variants: FxHashMap::default(),
        linked: FxHashMap::default(),
    };
    let contents = grammar.elements.iter().map(|&index| grammar.declarations[index].content);
    contents
        .flat_map(|content| grammar.patterns.leaves(content, false))
        .for_each(|leaf| *narrower.sharers.entry(leaf).or_default() += 1);
    let mut declarations = grammar.declarations.clone();
    let mut elements = Vec::new();
    for &index in &grammar.elements {
        let names = names_to_draw(grammar, &declarations[index]);
        let mut options = Vec::new();
        for content in narrower.variants(declarations[index].content) {
            elements.push(declarations.len());
            options.push(narrower.patterns.add(Pattern::Element(declarations.len())));
            declarations.push(Declaration { content, names: names.clone(), ..declarations[index].clone() });
        }
        let original = narrower.patterns.add(Pattern::Element(index));
        narrower.linked.insert(original, narrower.patterns.choice(&options));
    }
    elements.iter().for_each(|&index| declarations[index].content = narrower.link(declarations[index].content));
    let start = narrower.link(grammar.start);
    Grammar {
        patterns: Arc::new(narrower.patterns),
        start,
        declarations,
        values: grammar.values.clone(),
        elements,
        ..*grammar
    }
}

/// The model says nothing of what a wildcard's element holds. So where the grammar does, the element gets a name.
fn names_to_draw(grammar: &Grammar, element: &Declaration) -> NameClass {
    let is_named = |leaf| grammar.declaration(leaf).is_some_and(|own| own.names.names().next().is_some());
    let leaves = grammar.patterns.leaves(element.content, false);
    let has_rules = !grammar.patterns.is_nullable(element.content)
        || !leaves.contains(&PatternId::TEXT)
        || leaves.into_iter().any(is_named);
    match element.names.example() {
        Some(name) if has_rules && element.names.names().next().is_none() => NameClass::Name(name),
        _ => element.names.clone(),
    }
}

impl Narrower {
    fn has(&self, id: PatternId, test: impl Fn(PatternId, &Pattern) -> bool) -> bool {
        self.patterns.leaves(id, false).into_iter().any(|leaf| test(leaf, &self.patterns[leaf]))
    }

    /// A pattern like `id`, of other parts. An interleave is put in order, unless it is there to allow text.
    fn rebuilt(&mut self, id: PatternId, parts: &[PatternId]) -> PatternId {
        match self.patterns[id] {
            Pattern::Choice(_) => self.patterns.choice(parts),
            Pattern::Interleave(..) if parts.contains(&PatternId::TEXT) => {
                self.patterns.compose(Compositor::All, parts)
            }
            Pattern::OneOrMore(_) => self.patterns.one_or_more(parts[0]),
            _ => self.patterns.compose(Compositor::Sequence, parts),
        }
    }

    /// `None` for a leaf.
    fn parts(&self, id: PatternId) -> Option<Vec<PatternId>> {
        let pattern = &self.patterns[id];
        let is_compound = matches!(
            pattern,
            Pattern::Choice(_) | Pattern::Group(..) | Pattern::Interleave(..) | Pattern::OneOrMore(_)
        );
        is_compound.then(|| Patterns::parts(pattern))
    }

    fn variants(&mut self, id: PatternId) -> Vec<PatternId> {
        if let Some(known) = self.variants.get(&id) {
            return known.clone();
        }
        let Some(parts) = self.parts(id) else { return vec![id] };
        let each = Vec::from_iter(parts.iter().map(|&part| self.variants(part)));
        let mut variants = if self.must_split(id, &parts) {
            each.concat()
        } else {
            let count = each.iter().map(Vec::len).max().unwrap_or(1);
            (0..count)
                .map(|turn| self.rebuilt(id, &Vec::from_iter(each.iter().map(|own| own[turn % own.len()]))))
                .collect()
        };
        let is_common = |leaf, own: &Pattern| {
            own.is_attribute() && self.sharers.get(&leaf).is_some_and(|&count| count > MOST_SHARERS)
        };
        variants.truncate(if self.has(id, |leaf, own| !is_common(leaf, own)) { MOST_VARIANTS } else { 1 });
        self.variants.entry(id).or_insert(variants).clone()
    }

    fn must_split(&self, id: PatternId, parts: &[PatternId]) -> bool {
        let has = |test: fn(&Pattern) -> bool| self.has(id, |_, own| test(own));
        let is_optional_attribute = matches!(parts, &[PatternId::EMPTY, only] if self.patterns[only].is_attribute());
        matches!(self.patterns[id], Pattern::Choice(_))
            && (has(Pattern::is_attribute) && !is_optional_attribute
                || has(Pattern::is_value) && has(Pattern::is_element))
    }

    fn link(&mut self, id: PatternId) -> PatternId {
        if let Some(&known) = self.linked.get(&id) {
            return known;
        }
        let Some(parts) = self.parts(id) else { return id };
        let parts = Vec::from_iter(parts.into_iter().map(|part| self.link(part)));
        let linked = self.rebuilt(id, &parts);
        *self.linked.entry(id).or_insert(linked)
    }
}
