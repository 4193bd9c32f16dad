//! Visits the pairs of declarations that one place in a document gets from two schemas.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::gap::{Difference, Gap};
use crate::instance::{Child, Smallest, UNREACHABLE};
use crate::schema::{ElementId, IdentityConstraint, Schema, TypeId, Wildcard};
use crate::validate::Compiled;
use crate::xml::{Name, PREDEFINED_ENTITIES};

/// A declaration with the type in force.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Side {
    /// `None` for what a lax wildcard lets in, and for a type on its own.
    pub element: Option<ElementId>,
    pub type_id: TypeId,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Pair {
    pub ours: Side,
    pub theirs: Side,
}

/// The first place where a pair was met.
#[derive(Clone)]
pub struct Place {
    /// The index of the parent's pair.
    pub parent: Option<usize>,
    pub child: Child,
    pub is_under_wildcard: bool,
}

/// What two types differ in, whichever elements have them.
#[derive(Default)]
pub struct TypeComparison {
    pub gaps: Vec<Gap>,
    pub children: Vec<Pair>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// To tell a person everything that differs.
    Explaining,
    /// To check a job's result, in which every type must also keep its name.
    Checking,
}

pub struct Walk<'a> {
    pub from: &'a Smallest<'a>,
    pub to: &'a Compiled,
    pub purpose: Purpose,
    pub pairs: IndexMap<Pair, Place, FxBuildHasher>,
    /// Each with the index of its pair, if it is not about the schema as a whole.
    pub gaps: Vec<(Option<usize>, Gap)>,
    pub types: FxHashMap<(TypeId, TypeId), Rc<TypeComparison>>,
    /// The second schema's identity constraints.
    pub keys: Vec<&'a IdentityConstraint>,
    /// The wildcards that both schemas have, and whose global elements have been paired.
    pub opened: Vec<Wildcard>,
    /// Pairs that a wildcard leads to. They wait, so that an element that also has a place of its own is met there.
    waiting: VecDeque<(Pair, Place)>,
    visited: usize,
}

impl Side {
    pub const UNDECLARED: Self = Self { element: None, type_id: TypeId::ANY };

    pub fn of(schema: &Schema, id: ElementId) -> Self {
        Self { element: Some(id), type_id: schema[id].type_id }
    }
}

impl<'a> Walk<'a> {
    pub fn new(from: &'a Smallest<'a>, to: &'a Compiled, purpose: Purpose) -> Self {
        Self {
            from,
            to,
            purpose,
            pairs: IndexMap::default(),
            gaps: Vec::new(),
            types: FxHashMap::default(),
            keys: to.schema.elements.iter().flat_map(|element| &element.constraints).collect(),
            opened: Vec::new(),
            waiting: VecDeque::new(),
            visited: 0,
        }
    }

    pub fn left(&self) -> &'a Schema {
        &self.from.compiled.schema
    }

    pub fn right(&self) -> &'a Schema {
        &self.to.schema
    }

    pub fn pair(&self, index: usize) -> Pair {
        self.pairs.keys()[index]
    }

    pub fn name(&self, index: usize) -> &Name {
        self.from.name(&self.pairs[index].child)
    }

    pub fn is_possible(&self, child: &Child) -> bool {
        self.from.size(child) < UNREACHABLE
    }

    /// The other schema's global declaration of a name, if a document can use it.
    pub fn their_global(&self, name: &Name) -> Option<ElementId> {
        self.to.global(name).filter(|&id| !self.right()[id].is_abstract)
    }

    /// Breadth first, so that each pair is reached by the shortest way.
    pub fn walk_from(&mut self, roots: &[ElementId]) {
        let schema = self.left();
        // Where there are many roots, a document that starts with the intended one says more.
        let likeliest = (roots.len() > 1).then(|| schema.likeliest_root()).flatten();
        let (intended, others): (Vec<ElementId>, Vec<ElementId>) =
            roots.iter().partition(|&&root| Some(root) == likeliest);
        for group in [intended, others] {
            group.into_iter().for_each(|root| self.start_at(root));
            self.visit_all();
        }
        self.finish();
        if let Some(root) = likeliest.or(roots.first().copied()).filter(|_| self.to.capabilities().doctype) {
            self.compare_entities(root);
        }
    }

    fn compare_entities(&mut self, root: ElementId) {
        let theirs = BTreeMap::from_iter(self.right().entities.iter().rev().map(|(name, entity)| (name, entity)));
        let mut lost = Vec::new();
        let mut redefined = Vec::new();
        for (name, own) in self.left().entities.iter().filter(|(name, _)| !PREDEFINED_ENTITIES.contains(&name.as_str()))
        {
            match theirs.get(name) {
                None => lost.push(format!("&{name};")),
                Some(rival) if self.purpose == Purpose::Explaining && !own.reads_like(rival) => {
                    redefined.push(format!("&{name};"));
                }
                Some(_) => {}
            }
        }
        self.gaps.extend((!lost.is_empty()).then(|| (None, Gap::new(Difference::Entities(root, lost)))));
        self.gaps.extend((!redefined.is_empty()).then(|| (None, Gap::doubt(Difference::Redefined(root, redefined)))));
    }

    fn start_at(&mut self, root: ElementId) {
        let child = Child::Declared(root);
        match self.their_global(&self.left()[root].name) {
            _ if !self.is_possible(&child) => {}
            Some(other) => _ = self.meet(None, child, other, false),
            None => self.gaps.push((None, Gap::new(Difference::Root(root)))),
        }
    }

    /// Compares each of these named types with its namesake.
    pub fn walk_types(&mut self, types: impl Iterator<Item = TypeId>) {
        let schema = self.left();
        for (id, name) in types.filter_map(|id| Some((id, schema[id].name.as_ref()?))) {
            match self.to.named_type(name) {
                Some(other) => {
                    let [ours, theirs] = [id, other].map(|type_id| Side { element: None, type_id });
                    let place = Place { parent: None, child: Child::Foreign(name.clone()), is_under_wildcard: false };
                    self.pairs.insert(Pair { ours, theirs }, place);
                }
                None => self.gaps.push((None, Gap::new(Difference::Type(id)))),
            }
        }
        self.finish();
    }

    fn finish(&mut self) {
        self.visit_all();
        while !self.waiting.is_empty() {
            for (pair, place) in std::mem::take(&mut self.waiting) {
                self.pairs.entry(pair).or_insert(place);
            }
            self.visit_all();
        }
    }

    fn visit_all(&mut self) {
        while self.visited < self.pairs.len() {
            let index = self.visited;
            self.visited += 1;
            let is_undeclared = self.pair(index).ours == Side::UNDECLARED;
            for gap in self.gaps_at(index) {
                self.gaps.push((Some(index), Gap { is_newly_checked: gap.is_newly_checked || is_undeclared, ..gap }));
            }
        }
    }

    /// Notes that a child of ours gets the declaration `other` from them.
    pub fn meet(&mut self, parent: Option<usize>, child: Child, other: ElementId, is_by_wildcard: bool) -> Pair {
        let ours = if let Child::Declared(id) = child { Side::of(self.left(), id) } else { Side::UNDECLARED };
        let pair = Pair { ours, theirs: Side::of(self.right(), other) };
        let is_under_wildcard = is_by_wildcard || parent.is_some_and(|parent| self.pairs[parent].is_under_wildcard);
        let place = Place { parent, child, is_under_wildcard };
        if is_by_wildcard {
            self.waiting.push_back((pair, place));
        } else {
            self.pairs.entry(pair).or_insert(place);
        }
        pair
    }
}
