//! Which names each type allows as children, and whether a sequence of them fits its model.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::order::{self, Arrangement, Graph};
use crate::automata::{Compositor, LazyDfa, Node};
use crate::schema::{ElementId, Process, Term, TypeId};
use crate::validate::Compiled;
use crate::xml::Name;

/// What a name is in one type's model.
#[derive(Clone, Copy)]
pub struct Slot {
    /// The same for children that a model cannot tell apart.
    pub symbol: usize,
    /// `None` if a wildcard lets it pass unchecked.
    pub declaration: Option<ElementId>,
}

pub type Declared = Rc<IndexMap<Name, ElementId>>;

pub struct Vocabularies<'a> {
    compiled: &'a Compiled,
    declared: FxHashMap<TypeId, Declared>,
    /// By type, and by the number of the name.
    slots: FxHashMap<(TypeId, usize), Option<Slot>>,
    symbols: IndexSet<Symbol>,
    dfa: LazyDfa<TypeId>,
    starts: FxHashMap<TypeId, usize>,
    /// By state and symbol.
    steps: FxHashMap<(usize, usize), usize>,
    graphs: FxHashMap<TypeId, Option<Graph>>,
    /// What the searches for an order have spent so far.
    work: usize,
}

#[derive(PartialEq, Eq, Hash)]
enum Symbol {
    Declared(ElementId),
    InNamespace(String),
}

fn matches(compiled: &Compiled, term: &Term, symbol: &Symbol) -> bool {
    match (term, symbol) {
        (Term::Element(head), Symbol::Declared(id)) => {
            compiled.substitutions.of(*head).any(|member| compiled.schema[member].name == compiled.schema[*id].name)
        }
        (Term::Element(_), Symbol::InNamespace(_)) => false,
        (Term::Any(any), Symbol::Declared(id)) => any.namespaces.contains(&compiled.schema[*id].name.namespace),
        (Term::Any(any), Symbol::InNamespace(namespace)) => any.namespaces.contains(namespace),
    }
}

impl<'a> Vocabularies<'a> {
    pub fn new(compiled: &'a Compiled) -> Self {
        Self {
            compiled,
            declared: FxHashMap::default(),
            slots: FxHashMap::default(),
            symbols: IndexSet::new(),
            dfa: LazyDfa::default(),
            starts: FxHashMap::default(),
            steps: FxHashMap::default(),
            graphs: FxHashMap::default(),
            work: 0,
        }
    }

    /// The children that a type's model names, with their substitutes.
    pub fn declared(&mut self, id: TypeId) -> Declared {
        let Compiled { schema, substitutions, .. } = self.compiled;
        let children = || {
            schema.children_of(id).flat_map(|head| substitutions.of(head)).filter(|&child| !schema[child].is_abstract)
        };
        self.declared
            .entry(id)
            .or_insert_with(|| Rc::new(children().map(|child| (schema[child].name.clone(), child)).collect()))
            .clone()
    }

    /// `number` stands for `name`.
    pub fn slot(&mut self, id: TypeId, number: usize, name: &Name) -> Option<Slot> {
        if let Some(&known) = self.slots.get(&(id, number)) {
            return known;
        }
        let compiled = self.compiled;
        let by_wildcard = |term: &Term| {
            let Term::Any(any) = term else { return None };
            let global = compiled.global(name).filter(|_| any.process != Process::Skip);
            (any.namespaces.contains(&name.namespace) && (global.is_some() || any.process != Process::Strict))
                .then_some(global)
        };
        let found = match self.declared(id).get(name) {
            Some(&child) => Some((Symbol::Declared(child), Some(child))),
            None => (compiled.schema.model_of(id).and_then(|model| model.symbols().into_iter().find_map(by_wildcard)))
                .map(|global| (Symbol::InNamespace(name.namespace.clone()), global)),
        };
        let slot = found.map(|(symbol, declaration)| Slot { symbol: self.symbols.insert_full(symbol).0, declaration });
        *self.slots.entry((id, number)).or_insert(slot)
    }

    pub fn symbol_of(&mut self, child: ElementId) -> usize {
        self.symbols.insert_full(Symbol::Declared(child)).0
    }

    fn fits(&mut self, id: TypeId, children: &[Option<usize>]) -> bool {
        let compiled = self.compiled;
        let Some(matcher) = compiled.matcher(id) else { return children.is_empty() };
        let Self { dfa, starts, steps, symbols, .. } = self;
        let start = *starts.entry(id).or_insert_with(|| dfa.start(id, matcher));
        let step = |state: usize, symbol: &Option<usize>| {
            let symbol = (*symbol)?;
            Some(
                *steps
                    .entry((state, symbol))
                    .or_insert_with(|| dfa.step(state, matcher, |term| matches(compiled, term, &symbols[symbol]))),
            )
        };
        let end = children.iter().try_fold(start, step);
        end.is_some_and(|end| self.dfa.is_accepting(end))
    }

    /// Each child is given by its symbol, or is `None` if the type does not allow its name.
    pub fn arrange(&mut self, id: TypeId, children: &[Option<usize>]) -> Arrangement {
        if self.fits(id, children) {
            return Arrangement::default();
        }
        let Self { compiled, symbols, graphs, work, .. } = self;
        let takes = |term: &Term, symbol: usize| matches(compiled, term, &symbols[symbol]);
        let Some(model) = compiled.schema.model_of(id) else { return order::in_any_order(&[], children, takes) };
        if let Node::Group(Compositor::All, members) = &model.node {
            return order::in_any_order(members, children, takes);
        }
        let graph = graphs.entry(id).or_insert_with(|| Graph::new(model));
        graph.as_mut().and_then(|graph| graph.arrange(children, takes, work)).unwrap_or_else(|| Arrangement {
            left_over: (0..children.len()).filter(|&index| children[index].is_none()).collect(),
            ..Arrangement::default()
        })
    }
}
