//! From forms to the patterns that the start can reach, without references.

use std::collections::BTreeMap;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::forms::Read;
use crate::automata::Compositor;
use crate::notation::relaxng::form::{Form, Forms, Scope, Shape};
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
    Forms { start, contents, scopes }: &'s Forms,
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
        let id = id.ok_or_else(too_deep)?;
        self.places.entry(id).or_insert(form.span);
        Ok(*form.pattern.get_or_init(|| id))
    }

    fn shape(&mut self, form: &'s Form) -> Read<PatternId> {
        let members = self.each(form.members())?;
        Ok(match &form.shape {
            Shape::Leaf(leaf) => {
                self.elements.extend(if let Pattern::Element(index) = leaf { Some(*index) } else { None });
                self.patterns.add(leaf.clone())
            }
            Shape::ImpliedText => PatternId::TEXT,
            Shape::Group(compositor, _) | Shape::Body(compositor, _) => self.patterns.compose(*compositor, &members),
            Shape::Repeat(occurs, _) => self.patterns.repeat(members[0], *occurs),
            Shape::Mixed(_) => self.patterns.compose(Compositor::All, &[members[0], PatternId::TEXT]),
            Shape::List(_) => self.patterns.around(members[0], Pattern::List(members[0])),
            Shape::Attribute(index, _) => self.patterns.around(members[0], Pattern::Attribute(*index, members[0])),
            Shape::Data(type_id, _) => self.patterns.add(Pattern::Data(*type_id, members[0])),
            Shape::Reference(scope, name) => self.definition(*scope, name, form.span)?,
            Shape::External(_) => members[0],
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
        let id = self.patterns.compose(definition.compositor(), &parts);
        self.definitions.insert((scope, name), Some(id));
        Ok(id)
    }
}
