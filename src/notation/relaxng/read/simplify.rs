//! From forms to the patterns that the start can reach, without references.

use std::collections::BTreeMap;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::components::Scope;
use super::forms::{Form, Read, Shape};
use crate::schema::grammar::{Declaration, Grammar, ListedValue, Pattern, PatternId, Patterns};
use crate::text::{Sources, Span};

/// Of one element's content, through its references. Derivatives recurse this deep.
const DEEPEST: u32 = 250;

/// Where each pattern was first written.
pub type Places = FxHashMap<PatternId, Span>;

struct Simplifier<'s> {
    sources: &'s Sources,
    scopes: &'s [Scope],
    patterns: Patterns,
    places: Places,
    /// `None` while it is being worked out.
    definitions: BTreeMap<(usize, &'s str), Option<PatternId>>,
    elements: IndexSet<usize>,
    depth: u32,
}

pub fn grammar<'s>(
    sources: &'s Sources,
    start: &'s Form,
    scopes: &'s [Scope],
    contents: &'s [Option<Form>],
    mut declarations: Vec<Declaration>,
    values: Vec<ListedValue>,
) -> Read<(Grammar, Places)> {
    let mut simplifier = Simplifier {
        sources,
        scopes,
        patterns: Patterns::new(),
        places: Places::default(),
        definitions: BTreeMap::new(),
        elements: IndexSet::new(),
        depth: 0,
    };
    let start = simplifier.pattern(start)?;
    for position in 0.. {
        let Some(&index) = simplifier.elements.get_index(position) else { break };
        if let Some(content) = &contents[index] {
            declarations[index].content = simplifier.pattern(content)?;
        }
    }
    let Simplifier { patterns, places, .. } = simplifier;
    // `notAllowed` may have cut some elements off.
    let elements_in = |id| {
        let leaves = patterns.leaves(id, false).into_iter();
        Vec::from_iter(
            leaves.filter_map(|leaf| if let Pattern::Element(index) = patterns[leaf] { Some(index) } else { None }),
        )
    };
    let mut elements = IndexSet::<usize>::from_iter(elements_in(start));
    for position in 0.. {
        let Some(&index) = elements.get_index(position) else { break };
        elements.extend(elements_in(declarations[index].content));
    }
    let elements = elements.into_iter().collect();
    Ok((Grammar { patterns: Arc::new(patterns), start, declarations, values, elements, checks_ids: true }, places))
}

impl<'s> Simplifier<'s> {
    fn each(&mut self, forms: &'s [Form]) -> Read<Vec<PatternId>> {
        forms.iter().map(|form| self.pattern(form)).collect()
    }

    fn pattern(&mut self, form: &'s Form) -> Read<PatternId> {
        self.depth += 1;
        let id = (self.depth <= DEEPEST)
            .then(|| self.shape(form))
            .transpose()?
            .filter(|&id| self.patterns.depth(id) <= DEEPEST);
        self.depth -= 1;
        let too_deep = || {
            self.sources
                .error(form.span, format!("patterns and references are nested deeper than the limit of {DEEPEST}"))
        };
        id.ok_or_else(too_deep).inspect(|&id| _ = self.places.entry(id).or_insert(form.span))
    }

    fn shape(&mut self, form: &'s Form) -> Read<PatternId> {
        let members = match &form.shape {
            Shape::Leaf(_) => Vec::new(),
            Shape::Choice(forms) | Shape::Group(forms) | Shape::Interleave(forms) => self.each(forms)?,
            Shape::OneOrMore(inner) | Shape::List(inner) | Shape::Data(_, inner) | Shape::Attribute(_, inner) => {
                vec![self.pattern(inner)?]
            }
            Shape::Reference(scope, name) => vec![self.definition(*scope, name, form.span)?],
        };
        Ok(match &form.shape {
            Shape::Leaf(leaf) => {
                self.elements.extend(if let Pattern::Element(index) = leaf { Some(*index) } else { None });
                self.patterns.add(leaf.clone())
            }
            Shape::Choice(_) | Shape::Reference(..) => self.patterns.choice(&members),
            Shape::Group(_) => self.patterns.join(Pattern::Group, &members),
            Shape::Interleave(_) => self.patterns.join(Pattern::Interleave, &members),
            Shape::OneOrMore(_) => self.patterns.one_or_more(members[0]),
            Shape::List(_) => self.patterns.around(members[0], Pattern::List(members[0])),
            Shape::Attribute(index, _) => self.patterns.around(members[0], Pattern::Attribute(*index, members[0])),
            Shape::Data(type_id, _) => self.patterns.add(Pattern::Data(*type_id, members[0])),
        })
    }

    fn definition(&mut self, scope: usize, name: &'s str, place: Span) -> Read<PatternId> {
        if let Some(known) = self.definitions.get(&(scope, name)) {
            return known.ok_or_else(|| {
                self.sources.error(place, format!("'{name}' refers to itself with no element in between"))
            });
        }
        self.definitions.insert((scope, name), None);
        // Only a reference in an overridden definition is left undefined, and nothing reaches that.
        let Some(definition) = self.scopes[scope].definitions.get(name) else { return Ok(PatternId::NOT_ALLOWED) };
        let parts = self.each(&definition.parts)?;
        let id = if definition.interleaves == Some(true) {
            self.patterns.join(Pattern::Interleave, &parts)
        } else {
            self.patterns.choice(&parts)
        };
        self.definitions.insert((scope, name), Some(id));
        Ok(id)
    }
}
