//! Widens a grammar into the common model, which has one declaration for each name in a parent.
//!
//! A declaration stands for a name and the set of element patterns that have it in some parent. Its type allows what any
//! of them does. Each place where that is more than the grammar allows is noted.

mod attributes;
mod values;

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::automata::{Compositor, Expr, Node, Occurs};
use crate::notation::fit::{Losses, share_qualified_attributes};
use crate::notation::naming::{Namer, type_name};
use crate::schema::grammar::{Grammar, Pattern, PatternId, Patterns};
use crate::schema::{
    ComplexType, Content, Definition, Element, ElementId, Model, Namespaces, Process, Schema, Term, TypeId, Wildcard,
};
use crate::text::{Diagnostic, Span};
use crate::xml::Name;

/// A content model with more particles than this allows its children in any order and number.
const MOST_PARTICLES: u64 = 20_000;
/// With more declarations than this, each further one stands for all the patterns of its name.
const MOST_DECLARATIONS: usize = 10_000;

/// Element patterns, by their declarations in the grammar.
type Set = BTreeSet<usize>;
/// Over element patterns, with `None` for text.
type Particles = Expr<Option<usize>>;

/// What becomes of element patterns that have one name in one parent.
#[derive(Clone, Copy, PartialEq)]
pub enum Namesakes {
    United,
    /// Documents can be drawn from such a model, but not validated by it.
    Apart,
}

struct Builder<'b> {
    namesakes: Namesakes,
    grammar: &'b Grammar,
    schema: &'b mut Schema,
    losses: &'b mut Losses,
    /// All the patterns of each name.
    by_name: BTreeMap<&'b Name, Set>,
    elements: IndexMap<(&'b Name, Set), ElementId>,
    value_types: FxHashMap<Vec<PatternId>, (TypeId, bool)>,
    sizes: FxHashMap<PatternId, u64>,
    attribute_uses: FxHashMap<PatternId, std::rc::Rc<attributes::Uses<'b>>>,
    /// The element that is being built, for a note.
    subject: (String, Span),
}

/// Returns a warning for each default that its attribute does not allow.
pub fn fill(schema: &mut Schema, grammar: &Grammar, namesakes: Namesakes, losses: &mut Losses) -> Vec<Diagnostic> {
    let Some(&first) = grammar.elements.first() else { return Vec::new() };
    let mut builder = Builder {
        namesakes,
        grammar,
        schema,
        losses,
        by_name: BTreeMap::new(),
        elements: IndexMap::new(),
        value_types: FxHashMap::default(),
        sizes: FxHashMap::default(),
        attribute_uses: FxHashMap::default(),
        subject: ("the start".to_owned(), grammar.declarations[first].span),
    };
    builder.by_name = builder.sets(&grammar.elements).into_iter().collect();
    let starts = builder.elements_in(&[grammar.start]);
    if starts.iter().any(|&index| grammar.declarations[index].names.namespaces().is_some()) {
        builder.note("a root that a wildcard names is left out of");
    }
    let sets = match namesakes {
        Namesakes::United => Vec::from_iter(builder.sets(&starts)),
        Namesakes::Apart => starts.iter().flat_map(|&start| builder.sets(&[start])).collect(),
    };
    let roots = Vec::from_iter(sets.into_iter().map(|(name, set)| builder.element(name, set, None)));
    builder.schema.namespace =
        roots.first().map(|&root| builder.schema[root].name.namespace.clone()).unwrap_or_default();
    builder.schema.roots = roots;
    builder.build_types();
    share_qualified_attributes(schema);
    attributes::drop_bad_defaults(schema)
}

impl<'b> Builder<'b> {
    fn note(&mut self, kind: &'static str) {
        self.losses.note(kind, &self.subject.0, Some(self.subject.1));
    }

    fn elements_in(&self, contents: &[PatternId]) -> Vec<usize> {
        let patterns = &self.grammar.patterns;
        let leaves = contents.iter().flat_map(|&content| patterns.leaves(content, false));
        leaves
            .filter_map(|leaf| if let Pattern::Element(index) = patterns[leaf] { Some(index) } else { None })
            .collect()
    }

    /// For each name that these patterns list, those that list it.
    fn sets(&self, elements: &[usize]) -> IndexMap<&'b Name, Set> {
        let mut sets = IndexMap::<&Name, Set>::new();
        for &index in elements {
            self.grammar.declarations[index]
                .names
                .names()
                .for_each(|name| _ = sets.entry(name).or_default().insert(index));
        }
        sets
    }

    /// Only a declaration for all the patterns of its name is global, so a lax wildcard never checks by a narrower one.
    /// A root must be global, and in XSD so must a child of another namespace.
    fn element(&mut self, name: &'b Name, mut set: Set, parent: Option<&Name>) -> ElementId {
        let may_be_local = parent.is_some_and(|parent| name.namespace.is_empty() || name.namespace == parent.namespace);
        if self.namesakes == Namesakes::United && (!may_be_local || self.elements.len() > MOST_DECLARATIONS) {
            set.extend(&self.by_name[name]);
        }
        let first = &self.grammar.declarations[set.intersection(&self.by_name[name]).next().copied().unwrap_or(0)];
        let global = parent.is_none() || set == self.by_name[name];
        let new = || Element {
            global,
            documentation: first.documentation.clone(),
            span: Some(first.span),
            ..Element::new(name.clone(), TypeId::ANY)
        };
        *self.elements.entry((name, set)).or_insert_with(|| self.schema.add_element(new()))
    }

    fn build_types(&mut self) {
        let mut namer = Namer::default();
        for position in 0.. {
            let Some(((name, set), &id)) = self.elements.get_index(position) else { break };
            let (name, set) = (*name, set.clone());
            let declarations = Vec::from_iter(set.iter().map(|&index| &self.grammar.declarations[index]));
            self.subject = (format!("<{name}>"), declarations[0].span);
            let mut contents = Vec::from_iter(declarations.iter().map(|declaration| declaration.content));
            contents.dedup();
            if contents.len() > 1 {
                self.note("elements of one name and different content are taken as one");
            }
            let mut complex = ComplexType::new(self.content(&contents, name));
            (complex.attributes, complex.any_attribute) = self.attributes(&contents);
            self.schema[id].type_id = match complex.content {
                Content::Text(text) if complex.attributes.is_empty() && complex.any_attribute.is_none() => text,
                _ => {
                    // A local declaration may be written in many places, even inside itself.
                    let own_name = (!self.schema[id].global)
                        .then(|| Name::new(&name.namespace, &namer.pick(&[&type_name(&name.local)])));
                    let type_id = self.schema.add_type(own_name, Definition::Complex(complex));
                    self.schema[type_id].span = Some(self.subject.1);
                    type_id
                }
            };
        }
    }

    fn content(&mut self, contents: &[PatternId], parent: &Name) -> Content {
        let grammar = self.grammar;
        let leaves = Vec::from_iter(contents.iter().flat_map(|&content| grammar.patterns.leaves(content, false)));
        let has_values = leaves.iter().any(|&leaf| grammar.patterns[leaf].is_value());
        let mixed = has_values || leaves.contains(&PatternId::TEXT);
        let children = self.elements_in(contents);
        if children.is_empty() && contents.iter().any(|&content| content != PatternId::NOT_ALLOWED) {
            return if mixed { Content::Text(self.value_type(contents)) } else { Content::Empty };
        }
        let particles = if contents.iter().map(|&content| self.size(content)).any(|size| size > MOST_PARTICLES) {
            self.note("the content model is too large to keep its order in");
            Expr::choice(children.iter().map(|&child| Expr::symbol(Some(child)))).repeated(Occurs::STAR)
        } else {
            Expr::choice(Vec::from_iter(contents.iter().map(|&content| self.particles(content))))
        };
        if has_values || mixed && !allows_text_anywhere(&particles) {
            self.note("any text is allowed anywhere among the children of");
        }
        let elements = particles.substitute(&mut |symbol| symbol.map_or_else(Expr::empty, Expr::symbol)).tidied();
        let elements = self.without_interleaves(elements, true);
        let mut sets = self.sets(&children);
        self.add_rival_wildcards(&elements, &mut sets);
        let model = elements.substitute(&mut |&index| self.terms(index, &sets, parent)).tidied();
        Content::Children { model, mixed }
    }

    /// Where a child could be taken by its name or by a wildcard, the model may pick its declaration. That must then
    /// allow what the wildcard does.
    fn add_rival_wildcards(&self, elements: &Expr<usize>, sets: &mut IndexMap<&'b Name, Set>) {
        let names_of = |index: usize| &self.grammar.declarations[index].names;
        let wildcards =
            Set::from_iter(elements.symbols().into_iter().copied().filter(|&own| names_of(own).namespaces().is_some()));
        for (name, set) in sets {
            let rivals = Set::from_iter(wildcards.iter().copied().filter(|&own| names_of(own).contains(name)));
            let as_one = || elements.map(&mut |&own| (!names_of(own).contains(name)).then_some(own));
            if !rivals.is_subset(set) && as_one().clash().is_some() {
                set.extend(rivals);
            }
        }
    }

    fn terms(&mut self, index: usize, sets: &IndexMap<&'b Name, Set>, parent: &Name) -> Model {
        let names = &self.grammar.declarations[index].names;
        let mut terms = Vec::from_iter(names.names().map(|name| {
            let set = if self.namesakes == Namesakes::Apart { Set::from([index]) } else { sets[name].clone() };
            Term::Element(self.element(name, set, Some(parent)))
        }));
        if let Some(namespaces) = names.namespaces() {
            self.note("what a wildcard matches is not checked in");
            terms.extend(in_parts(namespaces, &parent.namespace).into_iter().map(unchecked).map(Term::Any));
        }
        Expr::choice(terms.into_iter().map(Expr::symbol))
    }

    fn size(&mut self, id: PatternId) -> u64 {
        if let Some(&known) = self.sizes.get(&id) {
            return known;
        }
        let parts = Patterns::parts(&self.grammar.patterns[id]);
        let size = parts.into_iter().fold(1_u64, |sum, part| sum.saturating_add(self.size(part)));
        *self.sizes.entry(id).or_insert(size)
    }

    fn particles(&self, id: PatternId) -> Particles {
        let pattern = &self.grammar.patterns[id];
        let parts = || Vec::from_iter(Patterns::parts(pattern).into_iter().map(|part| self.particles(part)));
        match *pattern {
            Pattern::Element(index) => Expr::symbol(Some(index)),
            Pattern::Text => Expr::symbol(None).repeated(Occurs::STAR),
            Pattern::Choice(_) | Pattern::NotAllowed => Expr::choice(parts()),
            Pattern::Group(..) => Expr::sequence(parts()),
            Pattern::Interleave(..) => Expr::all(parts()),
            Pattern::OneOrMore(inner) => self.particles(inner).repeated(Occurs::PLUS),
            _ => Expr::empty(),
        }
    }

    /// An unordered group of the model holds only single elements, and is the whole model.
    fn without_interleaves(&mut self, expr: Expr<usize>, is_whole: bool) -> Expr<usize> {
        let is_symbol = |member: &Expr<usize>| matches!(member.node, Node::Symbol(_));
        let is_single = |member: &Expr<usize>| {
            let has_one_name =
                |&index: &usize| matches!(self.grammar.declarations[index].names, crate::schema::NameClass::Name(_));
            is_symbol(member) && !member.occurs.repeats() && member.symbols().into_iter().all(has_one_name)
        };
        match expr.node {
            Node::Group(Compositor::All, ref members)
                if is_whole && !expr.occurs.repeats() && members.iter().all(is_single) =>
            {
                expr
            }
            Node::Group(Compositor::All, ref members) => {
                let is_free = |member: &Expr<usize>| {
                    member.occurs == Occurs::STAR
                        && (is_symbol(member)
                            || matches!(&member.node, Node::Group(Compositor::Choice, own) if own.iter().all(is_symbol)))
                };
                if !members.iter().all(is_free) {
                    self.note("an interleave allows any number of each child in");
                }
                Expr::choice(expr.symbols().into_iter().map(|&index| Expr::symbol(index)))
                    .repeated(Occurs::new(expr.is_nullable(), true))
            }
            Node::Group(compositor, members) => {
                let members = Vec::from_iter(members.into_iter().map(|member| self.without_interleaves(member, false)));
                Expr::tidy_group(compositor, members).repeated(expr.occurs)
            }
            Node::Symbol(_) => expr,
        }
    }
}

fn allows_text_anywhere(particles: &Particles) -> bool {
    let is_text = |member: &Particles| member.node == Node::Symbol(None);
    match &particles.node {
        Node::Group(Compositor::All, members) => members.iter().any(is_text),
        Node::Group(Compositor::Choice, members) => {
            particles.occurs.repeats()
                && members.iter().any(is_text)
                && members.iter().all(|member| member.members().is_empty())
        }
        _ => false,
    }
}

/// An XSD wildcard that excludes a namespace also excludes having none, so a second one allows that. Of several excluded
/// namespaces, the parent's own matters most, since its other children are in it.
fn in_parts(namespaces: Namespaces, own: &str) -> Vec<Namespaces> {
    match &namespaces {
        Namespaces::Except(excluded) if !namespaces.is_expressible() && excluded.contains(own) && !own.is_empty() => {
            let others = Namespaces::Except([own.to_owned(), String::new()].into());
            [others]
                .into_iter()
                .chain(namespaces.contains("").then(|| Namespaces::Only([String::new()].into())))
                .collect()
        }
        _ => vec![namespaces],
    }
}

/// XSD can exclude only one namespace.
fn unchecked(namespaces: Namespaces) -> Wildcard {
    Wildcard {
        namespaces: if namespaces.is_expressible() { namespaces } else { Namespaces::any() },
        process: Process::Skip,
    }
}
