//! Patterns for the elements and attributes that a grammar lacks, in the manner of its authors.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};

use super::index::Index;
use crate::automata::{Expr, Occurs};
use crate::instance::grammar::{Label, Tracer, Typed};
use crate::jobs::evolve::correct::{INSTANCES_TO_REQUIRE, learnt_model};
use crate::jobs::evolve::effect::{Effect, ElementEffect};
use crate::jobs::evolve::observations::Column;
use crate::jobs::infer::Dialect;
use crate::learners::Samples;
use crate::notation::naming::Namer;
use crate::notation::relaxng::patch::{Amendment, Operation, Piece, Site, Snippet};
use crate::schema::Builtin;
use crate::schema::grammar::Pattern;
use crate::xml::{Name, XML_NAMESPACE, chars};

/// What stands for an element in a new place.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// An element pattern that has a definition.
    Known(usize),
    /// By its name.
    New(usize),
}

/// What the new elements of one name hold.
#[derive(Default)]
struct Newcomer {
    /// The element pattern beside whose definition its own belongs.
    neighbour: Option<usize>,
    /// The old patterns and the new elements that hold it.
    holders: IndexSet<Option<Symbol>>,
    instances: u64,
    attributes: IndexMap<usize, Column>,
    sequences: IndexMap<Vec<Symbol>, u64>,
    text: Column,
    has_words: bool,
}

#[derive(Default)]
pub struct Newcomers(IndexMap<usize, Newcomer>);

/// A new pattern, with the definitions that it needs.
pub struct Declared {
    pub snippet: Snippet,
    pub definitions: Vec<Amendment>,
    /// The new elements, each with its key.
    pub effects: Vec<(String, Effect)>,
}

impl Newcomers {
    /// For a node that has no place in the pattern `parent`. If nothing known will do, notes what it holds.
    pub fn symbol<'g>(
        &mut self,
        index: &Index<'g>,
        typed: &Typed<'_>,
        tracer: &mut Tracer<'g>,
        node: usize,
        parent: Option<usize>,
    ) -> Symbol {
        self.place(index, typed, tracer, node, (parent, parent.map(Symbol::Known)))
    }

    fn place<'g>(
        &mut self,
        index: &Index<'g>,
        typed: &Typed<'_>,
        tracer: &mut Tracer<'g>,
        node: usize,
        (neighbour, holder): (Option<usize>, Option<Symbol>),
    ) -> Symbol {
        if let Some(known) = known_pattern(index, typed, tracer, node, holder) {
            return Symbol::Known(known);
        }
        let name = typed.name(node);
        let own = &typed.dom.nodes[node];
        let inside = (neighbour, Some(Symbol::New(name)));
        self.0.entry(name).or_insert_with(|| Newcomer { neighbour, ..Newcomer::default() });
        let sequence = own.children.iter().map(|&child| self.place(index, typed, tracer, child, inside)).collect();
        let newcomer = self.0.entry(name).or_default();
        let place = || typed.position(node, None);
        newcomer.holders.insert(holder);
        newcomer.instances += 1;
        *newcomer.sequences.entry(sequence).or_default() += 1;
        newcomer.has_words |= if own.children.is_empty() { !chars::is_blank(&own.text) } else { !own.words.is_empty() };
        newcomer.text.note(&own.text, typed.number, place);
        for (name, attribute) in typed.attributes(node) {
            newcomer.attributes.entry(name).or_default().note(&attribute.value, typed.number, place);
        }
        Symbol::New(name)
    }
}

/// The definition that a node fits. Where each element has one, or the holder has it already, the nearest will do.
fn known_pattern<'g>(
    index: &Index<'g>,
    typed: &Typed<'_>,
    tracer: &mut Tracer<'g>,
    node: usize,
    holder: Option<Symbol>,
) -> Option<usize> {
    let name = tracer.names[typed.name(node)].clone();
    let siblings = match holder {
        Some(Symbol::Known(parent)) => {
            tracer.named(index.grammar.declarations[parent].content, Label::Child(typed.name(node)), false).to_vec()
        }
        _ => Vec::new(),
    };
    let is_sibling =
        |element: usize| siblings.iter().any(|&leaf| index.grammar.patterns[leaf] == Pattern::Element(element));
    let is_usable = |element: &usize| {
        index.definitions.contains_key(element) && index.grammar.declarations[*element].names.namespaces().is_none()
    };
    // Of variants that fit alike, the one with the shortest name is most likely the general one.
    let rank = |element| {
        (typed.distance(tracer, node, element), !is_sibling(element), index.definitions[&element].len(), element)
    };
    let (distance, .., element) = index.grammar.namesakes(&name).filter(is_usable).map(rank).min()?;
    (distance == 0 || is_sibling(element) || index.defines_elements()).then_some(element)
}

pub struct Declarer<'a, 'g> {
    index: &'a Index<'g>,
    newcomers: &'a Newcomers,
    names: Vec<Name>,
    declined: &'a BTreeSet<String>,
    /// By the element's name, that of its new definition. The others are written in place.
    definitions: IndexMap<usize, String>,
}

/// One new pattern in the making.
struct Writing {
    /// Whether `xml:id` is to be an ID where no rule demands that. Wildcards may forbid it.
    makes_ids: bool,
    written: IndexSet<usize>,
    /// Those that are being written in place.
    open: Vec<usize>,
    definitions: Vec<Amendment>,
}

impl<'a, 'g> Declarer<'a, 'g> {
    pub fn new(
        index: &'a Index<'g>,
        newcomers: &'a Newcomers,
        tracer: &Tracer<'g>,
        declined: &'a BTreeSet<String>,
    ) -> Self {
        let names = Vec::from_iter(tracer.names.values().cloned());
        let mut namer = Namer::default();
        index.forms.scopes.iter().flat_map(|scope| scope.definitions.keys()).for_each(|name| _ = namer.reserve(name));
        let [before, after] = naming_habit(index);
        let is_habit = index.defines_elements();
        let defined =
            newcomers.0.iter().filter(|(_, own)| index.forms.scopes.len() == 1 && (is_habit || own.holders.len() > 1));
        let definitions =
            defined.map(|(&name, _)| (name, namer.pick(&[&[before, &names[name].local, after].concat()]))).collect();
        Self { index, newcomers, names, declined, definitions }
    }

    pub fn element(&self, symbol: Symbol, makes_ids: bool) -> Declared {
        let mut writing = Writing { makes_ids, written: IndexSet::new(), open: Vec::new(), definitions: Vec::new() };
        let snippet = self.symbol(symbol, &mut writing);
        let effect =
            |&name: &usize| (format!("{}!", self.names[name]), Effect::on(&self.names[name], ElementEffect::Declared));
        Declared { snippet, definitions: writing.definitions, effects: writing.written.iter().map(effect).collect() }
    }

    pub fn attribute(&self, element: usize, name: usize, column: &Column, makes_ids: bool) -> Snippet {
        let index = self.index;
        let name = &self.names[name];
        let is_id = makes_ids && name.is(XML_NAMESPACE, "id");
        let link = index.link_of(&self.names[element], name);
        let link = link.or_else(|| is_id.then(|| index.link_among(index.grammar.elements.iter().copied(), name))?);
        Expr::symbol(Piece::Attribute(name.clone(), value(link.or(column.guess(&name.local, false))).into()))
    }

    fn symbol(&self, symbol: Symbol, writing: &mut Writing) -> Snippet {
        let name = match symbol {
            Symbol::Known(element) => {
                return Expr::symbol(Piece::Reference(self.index.definitions[&element].to_owned()));
            }
            Symbol::New(name) => name,
        };
        let is_first = writing.written.insert(name);
        let Some(definition) = self.definitions.get(&name) else {
            // Without definitions, an element inside itself is left to a later round.
            return if writing.open.contains(&name) { Expr::empty() } else { self.pattern(name, writing) };
        };
        if is_first && let Some(site) = self.site_after(self.newcomers.0[&name].neighbour) {
            let position = writing.definitions.len();
            let operation = Operation::Define(definition.clone(), self.pattern(name, writing));
            writing.definitions.insert(position, Amendment { site, operation });
        }
        Expr::symbol(Piece::Reference(definition.clone()))
    }

    /// The definition that holds an element pattern, or else the last in the main file.
    fn site_after(&self, element: Option<usize>) -> Option<Site> {
        let definitions = self.index.forms.scopes.first()?.definitions.values().filter(|own| !own.overrides);
        let parts = definitions.flat_map(|own| own.spans.iter().zip(&own.parts));
        let place = element.map(|element| self.index.grammar.declarations[element].span);
        let rank = |(span, _): &(&crate::text::Span, _)| {
            (place.is_some_and(|place| span.contains(place)), std::cmp::Reverse(span.source), span.start)
        };
        parts.max_by_key(rank).map(|(&span, form)| Site::at(span, form))
    }

    fn pattern(&self, name: usize, writing: &mut Writing) -> Snippet {
        let own = &self.newcomers.0[&name];
        let element = &self.names[name];
        let mut members = Vec::new();
        for (&attribute, column) in &own.attributes {
            if !self.declined.contains(&format!("{element}@{}", self.names[attribute])) {
                let pattern = self.attribute(name, attribute, column, writing.makes_ids);
                let is_required = column.count == own.instances && own.instances >= INSTANCES_TO_REQUIRE;
                members.push(if is_required { pattern } else { pattern.optional() });
            }
        }
        let is_kept = |symbol: &&Symbol| {
            let child = match **symbol {
                Symbol::Known(known) => self.index.label(known),
                Symbol::New(name) => self.names[name].to_string(),
            };
            [format!("{element}/{child}"), format!("{child}!")].iter().all(|key| !self.declined.contains(key))
        };
        let symbols = IndexSet::<Symbol>::from_iter(own.sequences.keys().flatten().filter(is_kept).copied());
        writing.open.push(name);
        let children = Vec::from_iter(symbols.iter().map(|&symbol| self.symbol(symbol, writing)));
        writing.open.pop();
        members.push(match (children.is_empty(), own.has_words) {
            (true, true) => value(own.text.guess(&element.local, false)),
            (true, false) => Expr::empty(),
            (false, true) => Expr::choice([value(None)].into_iter().chain(children)).repeated(Occurs::STAR),
            (false, false) => {
                let word =
                    |sequence: &Vec<Symbol>| sequence.iter().filter_map(|own| symbols.get_index_of(own)).collect();
                let words = own.sequences.iter().map(|(sequence, count)| (word(sequence), *count));
                learnt_model(&Samples::new(words.collect(), Vec::new()), Dialect::Dtd)
                    .substitute(&mut |&child| children[child].clone())
            }
        });
        Expr::symbol(Piece::Element(element.clone(), Expr::sequence(members).into()))
    }
}

pub fn value(datatype: Option<Builtin>) -> Snippet {
    Expr::symbol(datatype.filter(|&own| own != Builtin::String).map_or(Piece::Text, Piece::Data))
}

/// What most definitions of an element put before and after its name, such as `db.` in DocBook.
fn naming_habit<'g>(index: &Index<'g>) -> [&'g str; 2] {
    let mut counts = IndexMap::<(&str, &str), usize>::new();
    for element in &index.grammar.elements {
        let habit = index.definitions.get(element).and_then(|name| name.split_once(&index.label(*element)));
        habit.into_iter().for_each(|habit| *counts.entry(habit).or_default() += 1);
    }
    let commonest = counts.into_iter().find(|(_, count)| count * 2 > index.definitions.len());
    commonest.map_or(["", ""], |(habit, _)| habit.into())
}
