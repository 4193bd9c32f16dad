//! The job `diff`. It decides whether every document of one schema is valid against another, by
//! walking the pairs of declarations that one place in a document gets from the two.

mod keys;
pub(super) mod narrowing;
mod pair;
mod run;
mod typing;
pub(super) mod value_inclusion;

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use narrowing::Cause;
pub use run::run;
pub(super) use run::with_namespaces;
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

use crate::instance::{Child, Smallest, Tree, UNREACHABLE};
use crate::schema::{Derivations, ElementId, IdentityConstraint, TypeId};
use crate::text::listing;
use crate::validate::Compiled;
use crate::xml::PREDEFINED_ENTITIES;

/// How the new schema stands to the old.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Relation {
    Equivalent,
    Wider,
    Narrower,
    Incomparable,
    /// It hangs on something that cannot be decided.
    Undecided,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    #[serde(rename = "words")]
    pub description: String,
    /// Something that the old schema accepts and the new rejects, rather than the other way round.
    pub is_breaking: bool,
    pub is_certain: bool,
    /// For a breaking change, a smallest document that shows it.
    pub witness: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ElementComparison {
    pub name: String,
    pub relation: Relation,
    pub findings: Vec<Finding>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Comparison {
    pub relation: Relation,
    /// Those that differ, the breaking ones first.
    pub elements: Vec<ElementComparison>,
}

/// A declaration with the type in force; without a declaration, what a lax wildcard lets in.
type Side = (Option<ElementId>, TypeId);

/// Something that only the first schema of a walk allows.
struct Gap {
    /// Completes "no longer …" and "now …".
    allowance: String,
    is_certain: bool,
    /// The element that shows it.
    example: Option<Tree>,
    cause: Cause,
}

struct Walk<'a> {
    from: &'a Smallest<'a>,
    to: &'a Compiled,
    purpose: Purpose,
    /// Each with the index of its parent, and the child that it is there.
    pairs: IndexMap<(Side, Side), (Option<usize>, Child), FxBuildHasher>,
    derivations: Derivations,
    /// The second schema's identity constraints.
    keys: Vec<&'a IdentityConstraint>,
    /// The pairs of types whose children and attributes have shown no gap.
    settled: BTreeSet<(TypeId, TypeId)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    /// To tell a person what differs, with examples.
    Explaining,
    /// To check a job's result, in which every type must also keep its name.
    Checking,
}

impl Relation {
    /// The answer to "will my documents still be valid?".
    pub fn in_words(self, is_breaking: bool) -> &'static str {
        match self {
            Self::Equivalent => "Equivalent: both schemas accept the same documents.",
            Self::Wider => "Wider: every old document is still valid.",
            Self::Narrower => "Narrower: some old documents are no longer valid.",
            Self::Incomparable => "Incomparable: some old documents fail, and some new ones are allowed.",
            Self::Undecided if is_breaking => "Undecided: some old documents may no longer be valid.",
            Self::Undecided => "Equivalent or wider: every old document is still valid.",
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Equivalent => "equivalent",
            Self::Wider => "wider",
            Self::Narrower => "narrower",
            Self::Incomparable => "incomparable",
            Self::Undecided => "undecided",
        }
    }

    fn of<'f>(findings: impl Iterator<Item = &'f Finding> + Clone) -> Self {
        let has = |is_breaking| {
            findings
                .clone()
                .filter(|finding| finding.is_breaking == is_breaking)
                .map(|finding| finding.is_certain)
                .max()
        };
        match (has(true), has(false)) {
            (None, None) => Self::Equivalent,
            (None, Some(true)) => Self::Wider,
            (Some(true), None) => Self::Narrower,
            (Some(true), Some(true)) => Self::Incomparable,
            _ => Self::Undecided,
        }
    }
}

impl Comparison {
    /// Each witness as a file name and its text.
    pub fn witnesses(&self) -> Vec<(String, &str)> {
        let found = self.elements.iter().flat_map(|element| {
            element.findings.iter().filter_map(move |finding| Some((&element.name, finding.witness.as_deref()?)))
        });
        (1..)
            .zip(found)
            .map(|(number, (name, text))| {
                (
                    format!(
                        "{number}-{}.xml",
                        name.chars().take(60).collect::<String>().replace(|c: char| !c.is_alphanumeric(), "-")
                    ),
                    text,
                )
            })
            .collect()
    }

    /// Whether an old document fails, or may.
    pub fn is_breaking(&self) -> bool {
        self.elements.iter().flat_map(|element| &element.findings).any(|finding| finding.is_breaking)
    }
}

/// `is_witness` says whether a document is valid against the old schema and not against the new.
fn compare(old: &Compiled, new: &Compiled, is_witness: &dyn Fn(&str) -> bool) -> Comparison {
    let before = Smallest::new(old);
    let after = Smallest::new(new);
    let mut by_name: BTreeMap<String, Vec<Finding>> = BTreeMap::new();
    for (from, to, is_breaking) in [(&before, new, true), (&after, old, false)] {
        Walk::new(from, to, Purpose::Explaining).run(&mut |name, Gap { allowance, is_certain, example, .. }| {
            let description = match (is_breaking, is_certain) {
                (true, true) => format!("no longer allows {allowance}"),
                (false, true) => format!("now allows {allowance}"),
                (true, false) => format!("may no longer allow {allowance}; this cannot be decided"),
                (false, false) => format!("may now allow {allowance}; this cannot be decided"),
            };
            let findings = by_name.entry(name).or_default();
            if !findings.iter().any(|known| known.description == description) {
                let document = example.filter(|_| is_breaking).map(|mut tree| {
                    tree.link_up();
                    tree.to_document(&old.schema)
                });
                findings.push(Finding {
                    description,
                    is_breaking,
                    is_certain,
                    witness: document.filter(|document| is_witness(document)),
                });
            }
        });
    }
    let mut elements = Vec::from_iter(by_name.into_iter().map(|(name, findings)| ElementComparison {
        name,
        relation: Relation::of(findings.iter()),
        findings,
    }));
    elements.sort_by_key(|element| !element.findings.iter().any(|finding| finding.is_breaking));
    Comparison { relation: Relation::of(elements.iter().flat_map(|element| &element.findings)), elements }
}

impl Gap {
    fn new(allowance: impl Into<String>, example: Option<Tree>) -> Self {
        Self { allowance: allowance.into(), is_certain: true, example, cause: Cause::Other }
    }

    fn doubt(allowance: impl Into<String>) -> Self {
        Self { is_certain: false, ..Self::new(allowance, None) }
    }

    fn because(self, cause: Cause) -> Self {
        Self { cause, ..self }
    }
}

impl<'a> Walk<'a> {
    fn new(from: &'a Smallest<'a>, to: &'a Compiled, purpose: Purpose) -> Self {
        Self {
            from,
            to,
            purpose,
            pairs: IndexMap::default(),
            derivations: Derivations::new(&from.compiled.schema),
            keys: to.schema.elements.iter().flat_map(|element| &element.constraints).collect(),
            settled: BTreeSet::new(),
        }
    }

    /// Breadth first, so that each pair is reached by the shortest way. Examples are whole documents.
    fn run(&mut self, report: &mut dyn FnMut(String, Gap)) {
        let schema = &self.from.compiled.schema;
        // A DTD allows any root, but a document that starts with the intended one says more.
        let intended =
            Vec::from_iter((!schema.capabilities().declared_roots).then(|| schema.likeliest_root()).flatten());
        let others = Vec::from_iter(schema.roots.iter().copied().filter(|root| !intended.contains(root)));
        self.walk_from(&intended, report);
        self.walk_from(&others, report);
        let rival = &self.to.schema;
        if let Some(root) = intended.first().filter(|_| self.to.capabilities().doctype) {
            let kept =
                BTreeSet::from_iter(rival.entities.iter().map(|(name, _)| name.as_str()).chain(PREDEFINED_ENTITIES));
            let lost = Vec::from_iter(
                schema
                    .entities
                    .iter()
                    .filter(|(name, _)| !kept.contains(name.as_str()))
                    .map(|(name, _)| format!("&{name};")),
            );
            if !lost.is_empty() {
                let allowance = format!("documents to use {}", listing(lost, "or"));
                report(schema[*root].name.to_string(), Gap::new(allowance, None));
            }
        }
    }

    fn walk_from(&mut self, roots: &[ElementId], report: &mut dyn FnMut(String, Gap)) {
        let schema = &self.from.compiled.schema;
        let first = self.pairs.len();
        for &root in roots.iter().filter(|&&root| self.from.size(&Child::Declared(root)) < UNREACHABLE) {
            match self.to.global(&schema[root].name).filter(|&id| !self.to.schema[id].is_abstract) {
                Some(other) => self.meet(None, Child::Declared(root), (Some(other), self.to.schema[other].type_id)),
                None => {
                    let allowance =
                        if schema.capabilities().declared_roots { "this element as a root" } else { "this element" };
                    report(schema[root].name.to_string(), Gap::new(allowance, self.from.tree(&Child::Declared(root))))
                }
            }
        }
        self.walk_on(first, report);
    }

    fn walk_on(&mut self, first: usize, report: &mut dyn FnMut(String, Gap)) {
        for index in first.. {
            let Some((&(ours, theirs), (_, child))) = self.pairs.get_index(index) else { break };
            let name = self.from.name(child).to_string();
            for gap in self.gaps(index, ours, theirs) {
                let gap = self.undeclared_by(index).into_iter().fold(gap, Gap::because);
                report(
                    name.clone(),
                    Gap { example: gap.example.and_then(|example| self.in_context(index, example)), ..gap },
                );
            }
        }
    }

    /// If only the second schema declares this element, the cause that all its gaps have.
    fn undeclared_by(&self, index: usize) -> Option<Cause> {
        let (&((None, TypeId::ANY), _), &(Some(parent), _)) = self.pairs.get_index(index)? else { return None };
        let within = self.pairs.get_index(parent)?.0.0.1;
        Some(if within == TypeId::ANY { Cause::DeclaredUnderAnyType } else { Cause::DeclaredUnderWildcard })
    }

    fn meet(&mut self, parent: Option<usize>, child: Child, theirs: Side) {
        let ours = if let Child::Declared(id) = child {
            (Some(id), self.from.compiled.schema[id].type_id)
        } else {
            (None, TypeId::ANY)
        };
        self.pairs.entry((ours, theirs)).or_insert((parent, child));
    }

    fn bare(&self, index: usize) -> Tree {
        match self.pairs.get_index(index) {
            Some((&((Some(id), type_id), _), _)) => self.from.bare(id, type_id),
            _ => Tree::new(self.from.name(&self.pairs[index].1).clone()),
        }
    }

    fn in_context(&self, mut index: usize, mut tree: Tree) -> Option<Tree> {
        let mut levels = Tree::DEEPEST;
        while let (Some(parent), child) = &self.pairs[index] {
            levels = levels.checked_sub(1)?;
            let model = self.own_model(self.pairs.get_index(*parent)?.0.0.1, Some(child));
            let mut inner = Some(tree);
            let word = model.cheapest(Some(child), &|child| self.from.size(child))?.1;
            let children = word.iter().map(|other| inner.take_if(|_| other == child).or_else(|| self.from.tree(other)));
            tree = Tree { children: children.collect::<Option<_>>()?, ..self.bare(*parent) };
            index = *parent;
        }
        Some(tree)
    }
}

impl std::fmt::Display for Comparison {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        writeln!(f, "{}", self.relation.in_words(self.is_breaking()))?;
        self.elements.iter().try_for_each(|element| {
            writeln!(f, "<{}> {}", element.name, element.relation.name())?;
            element.findings.iter().try_for_each(|finding| {
                writeln!(f, "  {} {}", if finding.is_breaking { '-' } else { '+' }, finding.description)
            })
        })
    }
}
