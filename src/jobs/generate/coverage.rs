//! The parts of a schema that samples can use, and those that a batch has used so far.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

use super::automata::{Automata, Step};
use super::skeleton::Skeleton;
use crate::instance::{Child, UNREACHABLE};
use crate::schema::TypeId;
use crate::xml::Name;

/// The kinds of part, in the order in which a batch seeks them.
pub const PARTS: [&str; 4] = ["elements", "branches", "attributes", "listed values"];

/// Something for a batch to use at least once.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Goal<'n> {
    Element(usize),
    /// A child in the model of a type.
    Branch(TypeId, usize),
    Attribute(TypeId, &'n Name),
    /// The value with this index in a type's enumeration.
    Value(TypeId, usize),
}

/// Goals are numbered. Each kind has a *home*: the parent on a shortest way to it. So have the goals, and a document
/// that goes down those ways comes to each of them.
pub struct Goals {
    /// By goal: its index in [`PARTS`], the kind in which it is met, and its name.
    list: Vec<(usize, usize, String)>,
    /// By kind, the goals of each child, in the order of `Kind::children`.
    branches: Vec<Vec<Option<[usize; 2]>>>,
    /// By column: the goal of the attribute, and of each listed value.
    attributes: Vec<Option<usize>>,
    values: Vec<Vec<usize>>,
    pub homes: Vec<Option<usize>>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Covered {
    pub part: String,
    pub used: usize,
    pub total: usize,
    pub missed: Vec<String>,
}

impl Covered {
    /// Such as "40 of 41 elements and 12 of 12 attributes".
    pub fn in_words(parts: &[Self]) -> String {
        let part = |Self { part, used, total, .. }: &Self| format!("{used} of {total} {part}");
        crate::text::listing(parts.iter().map(part), "and")
    }
}

impl Goals {
    pub fn new(automata: &Automata<'_>, roots: impl Iterator<Item = usize>) -> Self {
        let schema = &automata.smallest.compiled.schema;
        let mut numbers = IndexMap::<Goal<'_>, (usize, usize, String), FxBuildHasher>::default();
        let mut add = |goal, part: usize, home: usize, name: &dyn Fn() -> String| {
            let entry = numbers.entry(goal);
            let number = entry.index();
            entry.or_insert_with(|| (part, home, name()));
            number
        };
        let mut branches = vec![Vec::new(); automata.kinds.len()];
        let mut attributes = vec![None; automata.columns.len()];
        let mut values = vec![Vec::new(); automata.columns.len()];
        let mut homes = vec![None; automata.kinds.len()];
        let mut reached = IndexSet::<usize>::from_iter(roots);
        for index in 0.. {
            let Some(&own) = reached.get_index(index) else { break };
            let kind = &automata.kinds[own];
            let edges =
                kind.content.clone().flat_map(|state| automata.edges_of(state)).filter(|edge| edge.size < UNREACHABLE);
            let usable = rustc_hash::FxHashSet::from_iter(
                edges.filter_map(|edge| if let Step::Child(child) = edge.step { Some(child) } else { None }),
            );
            for &child in &kind.children {
                let is_goal = usable.contains(&child)
                    && !automata.is_far_fetched(child)
                    && matches!(automata.kinds[child].child, Child::Declared(_));
                if is_goal && reached.insert(child) {
                    homes[child] = Some(own);
                }
                branches[own].push(is_goal.then(|| {
                    let path = || format!("{}/{}", automata.name(own), automata.title(child));
                    [
                        add(Goal::Element(child), 0, own, &|| automata.title(child)),
                        add(Goal::Branch(kind.type_id, child), 1, own, &path),
                    ]
                }));
            }
            for column in kind.columns.clone().filter(|&column| automata.size_of(Step::Leaf(column)) < UNREACHABLE) {
                let leaf = &automata.columns[column];
                // What a type inherits is covered once, with its base.
                let owner = |name: &Name| {
                    let has_it =
                        |&id: &TypeId| schema.attributes_of(id).iter().any(|attribute| attribute.name == *name);
                    schema.lineage(kind.type_id).take_while(has_it).last().unwrap_or(kind.type_id)
                };
                attributes[column] = leaf
                    .attribute
                    .as_ref()
                    .map(|name| add(Goal::Attribute(owner(name), name), 2, own, &|| automata.label(column)));
                let listed = leaf
                    .domain
                    .as_ref()
                    .filter(|domain| domain.len() > 1 && domain.len() == schema.enumeration_of(leaf.type_id).len());
                for (index, value) in listed.into_iter().flatten().enumerate() {
                    values[column].push(add(Goal::Value(leaf.type_id, index), 3, own, &|| {
                        format!("{}={value}", automata.label(column))
                    }));
                }
            }
        }
        Self { list: numbers.into_values().collect(), branches, attributes, values, homes }
    }

    pub fn count(&self) -> usize {
        self.list.len()
    }

    pub fn part(&self, goal: usize) -> usize {
        self.list[goal].0
    }

    pub fn is_value(&self, goal: usize) -> bool {
        self.part(goal) == PARTS.len() - 1
    }

    pub fn home(&self, goal: usize) -> usize {
        self.list[goal].1
    }

    /// By the child's place among those of its parent's kind.
    pub fn of_child(&self, parent: usize, place: usize) -> impl Iterator<Item = usize> {
        self.branches[parent].get(place).copied().flatten().into_iter().flatten()
    }

    pub fn of_attribute(&self, column: usize) -> Option<usize> {
        self.attributes[column]
    }

    /// In the order of the column's domain.
    pub fn of_values(&self, column: usize) -> &[usize] {
        &self.values[column]
    }

    pub fn met_by(&self, automata: &Automata<'_>, skeleton: &Skeleton) -> Vec<usize> {
        let mut met = Vec::new();
        for node in skeleton.subtree(0).into_iter().map(|node| &skeleton.nodes[node]) {
            for &child in &node.children {
                let place =
                    automata.kinds[node.kind].children.iter().position(|&kind| kind == skeleton.nodes[child].kind);
                met.extend(place.into_iter().flat_map(|place| self.of_child(node.kind, place)));
            }
            for leaf in &node.leaves {
                let domain = automata.columns[leaf.column].domain.iter().flatten();
                let value =
                    domain.zip(self.of_values(leaf.column)).find(|(value, _)| Some(*value) == leaf.value.as_ref());
                met.extend(self.of_attribute(leaf.column).into_iter().chain(value.map(|(_, &goal)| goal)));
            }
        }
        met
    }

    /// The parts that the schema has at all.
    pub fn report(&self, is_used: &[bool]) -> Vec<Covered> {
        let covered = |(part, name): (usize, &&str)| {
            let goals = Vec::from_iter((0..self.count()).filter(|&goal| self.part(goal) == part));
            let missed =
                Vec::from_iter(goals.iter().filter(|&&goal| !is_used[goal]).map(|&goal| self.list[goal].2.clone()));
            Covered { part: (*name).to_owned(), used: goals.len() - missed.len(), total: goals.len(), missed }
        };
        PARTS.iter().enumerate().map(covered).filter(|covered| covered.total > 0).collect()
    }
}
