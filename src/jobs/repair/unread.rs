//! An entity whose file is missing counts as text, though it may hold anything. The element that uses it may thus only
//! seem invalid. So a repair must keep each such reference in an element of the same name, among the same children.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use super::enumeration::Problem;
use crate::instance::Dom;
use crate::text::{Diagnostic, Source};

/// A reference, and what a repair has to keep around it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Use {
    reference: String,
    element: String,
    /// A hash of their local names, since one element may hold thousands of references. `None` in an attribute.
    children: Option<u64>,
}

pub struct UnreadEntities {
    source: Source,
    missing_file: String,
    /// Each with the offsets of the elements that make it.
    uses: BTreeMap<Use, Vec<usize>>,
}

impl UnreadEntities {
    /// `None` if the document has none.
    pub fn of(dom: &Dom) -> Option<Self> {
        Some(Self { source: dom.source.clone(), missing_file: dom.unread.missing_file.clone()?, uses: uses(dom) })
    }

    /// An error, if a repair has not kept one of the uses.
    pub fn objection(&self, problem: &Problem<'_>, repaired: &str) -> Option<Diagnostic> {
        let kept = problem.read(repaired).map(|dom| uses(&dom)).unwrap_or_default();
        let lost = self.uses.iter().filter(|(own, offsets)| kept.get(own).map_or(0, Vec::len) < offsets.len());
        let (Use { reference, element, .. }, offsets) = lost.min_by_key(|(_, offsets)| offsets[0])?;
        let file = &self.missing_file;
        let message = format!(
            "a repair would change a <{element}> that uses {reference}, which may hold anything; supply '{file}' first"
        );
        Some(self.source.error(offsets[0], message).lacking(file))
    }
}

fn uses(dom: &Dom) -> BTreeMap<Use, Vec<usize>> {
    let mut uses = BTreeMap::<Use, Vec<usize>>::new();
    let name_of = |node: usize| dom.name(dom.nodes[node].name).local.as_str();
    let mut add = |node: usize, reference: &str, children| {
        let own = Use { reference: reference.to_owned(), element: name_of(node).to_owned(), children };
        uses.entry(own).or_default().push(dom.nodes[node].start_tag.start);
    };
    let mut hashes = BTreeMap::new();
    for (node, reference) in &dom.unread.in_text {
        let children = || Vec::from_iter(dom.nodes[*node].children.iter().copied().map(name_of));
        let hash =
            hashes.entry(*node).or_insert_with(|| BuildHasherDefault::<DefaultHasher>::new().hash_one(children()));
        add(*node, reference, Some(*hash));
    }
    for (index, node) in dom.nodes.iter().enumerate() {
        for value in node.attributes.iter().map(|own| &own.value).filter(|value| value.contains('&')) {
            let references = dom.unread.undefined.iter().flat_map(|reference| value.matches(reference));
            references.for_each(|reference| add(index, reference, None));
        }
    }
    uses
}
