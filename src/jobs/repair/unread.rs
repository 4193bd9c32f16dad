//! An entity whose file is missing counts as text, though it may hold anything. The element that uses it may thus only
//! seem invalid. So a repair must keep each such reference in an element of the same name, among as many children.

use std::collections::BTreeMap;

use super::enumeration::Problem;
use crate::instance::Dom;
use crate::text::{Diagnostic, Source};

/// A reference, and what a repair has to keep around it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Use {
    reference: String,
    element: String,
    /// `None` in an attribute.
    children: Option<usize>,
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
    let mut add = |node: usize, reference: &str, children| {
        let node = &dom.nodes[node];
        let own = Use { reference: reference.to_owned(), element: dom.name(node.name).local.clone(), children };
        uses.entry(own).or_default().push(node.start_tag.start);
    };
    for (node, reference) in &dom.unread.in_text {
        add(*node, reference, Some(dom.nodes[*node].children.len()));
    }
    for (index, node) in dom.nodes.iter().enumerate() {
        for value in node.attributes.iter().map(|own| &own.value).filter(|value| value.contains('&')) {
            let references = dom.unread.undefined.iter().flat_map(|reference| value.matches(reference));
            references.for_each(|reference| add(index, reference, None));
        }
    }
    uses
}
