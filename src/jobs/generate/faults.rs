//! Spoils a valid skeleton in one way, to test how a receiver takes bad documents.

use serde::{Deserialize, Serialize};

use super::Generator;
use super::skeleton::{Leaf, Skeleton, Stray};
use crate::instance::{Rng, below};
use crate::schema::TypeId;
use crate::text::Code;
use crate::values::{Inclusion, Texts, ValueSet, inclusion};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum FaultKind {
    MissingElement,
    InvalidValue,
    MissingAttribute,
    UnknownElement,
    WrongOrder,
    RepeatedElement,
    UnknownAttribute,
    StrayText,
    DuplicateKey,
    DanglingReference,
}

/// The one thing that is wrong with a document.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fault {
    pub kind: FaultKind,
    /// The validator's message.
    pub words: String,
    pub path: Option<String>,
    pub line: u64,
}

impl Fault {
    /// Adds a comment after the root, where it moves no line.
    pub fn noted_in(&self, document: &str) -> String {
        let note = format!("{}, line {}: {}", self.kind.name(), self.line, self.words);
        format!("{document}<!-- The one fault is {} -->\n", note.replace("--", "- -").replace("--", "- -"))
    }
}

impl FaultKind {
    pub const ALL: [Self; 10] = [
        Self::MissingElement,
        Self::InvalidValue,
        Self::MissingAttribute,
        Self::UnknownElement,
        Self::WrongOrder,
        Self::RepeatedElement,
        Self::UnknownAttribute,
        Self::StrayText,
        Self::DuplicateKey,
        Self::DanglingReference,
    ];

    pub fn name(self) -> String {
        serde_json::json!(self).as_str().unwrap_or_default().to_owned()
    }

    /// Whether an error with this code is the one that the fault is meant to cause.
    pub fn causes(self, code: Code) -> bool {
        match self {
            Self::MissingElement => matches!(code, Code::MissingElement | Code::UnexpectedElement),
            Self::InvalidValue => code == Code::InvalidValue,
            Self::MissingAttribute => code == Code::MissingAttribute,
            Self::UnknownElement | Self::WrongOrder | Self::RepeatedElement => code == Code::UnexpectedElement,
            Self::UnknownAttribute => code == Code::UnexpectedAttribute,
            Self::StrayText => code == Code::UnexpectedText,
            Self::DuplicateKey | Self::DanglingReference => matches!(code, Code::BrokenId | Code::BrokenKey),
        }
    }
}

impl Generator<'_> {
    /// The places where a fault might be made, in a random order: each a node, and one of its children or leaves.
    pub(super) fn fault_sites(&self, skeleton: &Skeleton, kind: FaultKind, rng: &mut Rng) -> Vec<(usize, usize)> {
        let count = |node: usize| match kind {
            FaultKind::MissingElement | FaultKind::RepeatedElement => skeleton.nodes[node].children.len(),
            FaultKind::WrongOrder => skeleton.nodes[node].children.len().saturating_sub(1),
            FaultKind::UnknownElement | FaultKind::StrayText => {
                skeleton.nodes[node].children.len().min(1).max(usize::from(node == 0))
            }
            FaultKind::UnknownAttribute => 1,
            _ => skeleton.nodes[node].leaves.len(),
        };
        let mut sites = Vec::from_iter(
            skeleton.subtree(0).into_iter().flat_map(|node| (0..count(node)).map(move |index| (node, index))),
        );
        for index in (1..sites.len()).rev() {
            sites.swap(index, below(rng, index + 1));
        }
        sites
    }

    /// The validator has yet to say whether the result has a fault, and just one.
    pub(super) fn spoilt(
        &self,
        skeleton: &Skeleton,
        kind: FaultKind,
        (node, index): (usize, usize),
        rng: &mut Rng,
    ) -> Option<Skeleton> {
        let mut own = skeleton.nodes[node].clone();
        let column = own.leaves.get(index).map(|leaf| (leaf.column, &self.automata.columns[leaf.column]));
        let field = column.and_then(|(column, _)| self.fields.of[column]).map(|field| &self.fields.list[field]);
        match kind {
            FaultKind::MissingElement => _ = own.children.remove(index),
            FaultKind::RepeatedElement => own.children.insert(index, own.children[index]),
            FaultKind::WrongOrder => own.children.swap(index, index + 1),
            FaultKind::UnknownElement => own.stray = Some(Stray::Element),
            FaultKind::UnknownAttribute => own.stray = Some(Stray::Attribute),
            FaultKind::StrayText => own.stray = Some(Stray::Text),
            FaultKind::MissingAttribute => _ = column?.1.attribute.as_ref().map(|_| own.leaves.remove(index))?,
            FaultKind::InvalidValue => own.leaves[index].value = Some(self.invalid_value(column?.1.type_id)?),
            FaultKind::DanglingReference => {
                field.filter(|field| field.supersets.len() > 1)?;
                own.leaves[index].value = Some(self.automata.smallest.values.random(column?.1.type_id, rng)?);
            }
            FaultKind::DuplicateKey => {
                let leaf = &own.leaves[index];
                let is_peer = |other: &&Leaf| {
                    let is_alike = other.column == leaf.column
                        || (field.is_some() && self.fields.of[other.column] == self.fields.of[leaf.column]);
                    is_alike && other.value != leaf.value
                };
                field.is_none_or(|field| field.is_unique).then_some(leaf.value.as_ref()?)?;
                own.leaves[index].value =
                    skeleton.nodes.iter().flat_map(|node| &node.leaves).find(is_peer)?.value.clone();
            }
        }
        let mut spoilt = skeleton.clone();
        spoilt.nodes[node] = own;
        Some(spoilt)
    }

    /// One that only a facet rules out, if there is one.
    fn invalid_value(&self, id: TypeId) -> Option<String> {
        let compiled = self.automata.smallest.compiled;
        let [own, base] = [id, compiled.schema.unrestricted(id).0].map(|id| ValueSet::new(compiled, Texts::Of(id)));
        let is_listed = !own.listed().is_empty() && !own.has(&"unlisted".into());
        match inclusion(base, own) {
            _ if is_listed => Some("unlisted".to_owned()),
            Inclusion::Fails(text) => Some(text),
            _ => ["not valid", "%"].into_iter().find(|text| !own.has(&(*text).into())).map(str::to_owned),
        }
    }
}
