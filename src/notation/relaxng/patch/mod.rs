//! Edits a grammar's text, in whichever syntax each of its files has. All that an edit does not touch stays as it is.

mod compact;
mod snippet;
mod tokens;
mod xml;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use snippet::{Piece, Snippet};

use super::Details;
use super::form::{Form, Inherited, Shape};
use super::syntax::is_compact;
use crate::automata::{Compositor, Node, Occurs};
use crate::notation::patch::{Claims, Edit, Fate, Patch, indentation};
use crate::schema::{Builtin, Facet};
use crate::text::{Position, Sources, Span};

/// One pattern, or several that stand side by side.
#[derive(Clone)]
pub struct Site {
    pub span: Span,
    /// Whether they are several, with no tag of their own around them.
    pub is_several: bool,
    /// How a pattern that is put beside it is joined to it. `None` where there can be only one.
    pub around: Option<Compositor>,
    pub inherited: Arc<Inherited>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Before,
    After,
}

#[derive(Clone)]
pub enum Operation {
    /// Puts a repetition around it.
    Repeat(Occurs),
    /// Changes the repetition that it is.
    Recount(Occurs),
    Join(Compositor, Side, Snippet),
    /// Lets the members of a sequence, which are at these places, come in any order.
    Interleave(Vec<Span>),
    /// Allows text anywhere in it.
    Mix,
    Replace(Snippet),
    /// Gives a value to an attribute that states none.
    StateValue(Snippet),
    /// Gives a `data` another type, and keeps its parameters.
    Retype(Builtin),
    /// Replaces a parameter by any number of others.
    Parameters(Vec<Facet>),
    /// Removes some members of a group. Each comes with whether it stays, and at least one does.
    Prune(Vec<(Span, bool)>),
    /// Adds a definition after the one that the site is.
    Define(String, Snippet),
    Undefine,
}

#[derive(Clone)]
pub struct Amendment {
    pub site: Site,
    pub operation: Operation,
}

/// The edits of one amendment.
struct Rewrite {
    edits: Vec<Edit>,
    /// Whether it only adds something beside its site, as other amendments may do too.
    is_addition: bool,
}

impl Site {
    pub fn of(form: &Form, around: Option<Compositor>) -> Self {
        Self {
            span: form.span,
            is_several: matches!(form.shape, Shape::Body(..)),
            around,
            inherited: form.inherited.clone(),
        }
    }

    /// Of a parameter or a definition, which is in or around `form`.
    pub fn at(span: Span, form: &Form) -> Self {
        Self { span, is_several: false, around: None, inherited: form.inherited.clone() }
    }
}

impl Rewrite {
    fn change(edits: impl IntoIterator<Item = Edit>) -> Self {
        Self { edits: edits.into_iter().collect(), is_addition: false }
    }

    fn addition(edits: impl IntoIterator<Item = Edit>) -> Self {
        Self { edits: edits.into_iter().collect(), is_addition: true }
    }
}

fn overlap(own: Span, other: Span) -> bool {
    own.source == other.source && own.start < other.end && other.start < own.end
}

/// The amendments of one order are made together or not at all. An order waits if an earlier one changes its sites.
pub fn patch(details: &Details, sources: &Sources, orders: &[&[Amendment]]) -> Patch {
    let mut patch = Patch::default();
    let mut compact_files = BTreeMap::new();
    // Each with whether something was only added beside it.
    let mut taken: Vec<(Span, bool)> = Vec::new();
    for order in orders {
        let mut rewrite = |Amendment { site, operation }: &Amendment| {
            let source = sources.get(site.span.source);
            let root = details.files.trees.get(&site.span.source)?;
            let rewrite = if is_compact(source) {
                let file = compact_files.entry(site.span.source).or_insert_with(|| compact::File::new(source, root));
                file.as_ref()?.rewrite(site, operation)
            } else {
                xml::File::new(&source.text, root, site)?.rewrite(operation)
            };
            // A new definition changes nothing in its neighbour.
            let is_definition = matches!(operation, Operation::Define(..));
            Some((if is_definition { Span { start: site.span.end, ..site.span } } else { site.span }, rewrite?))
        };
        let Some(rewrites) = order.iter().map(&mut rewrite).collect::<Option<Vec<_>>>() else {
            patch.fates.push(Fate::Impossible);
            continue;
        };
        let is_in_the_way = |(span, own): &(Span, Rewrite)| {
            !own.edits.iter().all(|edit| patch.has(edit))
                && taken.iter().any(|&(other, is_addition)| overlap(*span, other) && !(is_addition && own.is_addition))
        };
        if rewrites.iter().any(is_in_the_way) {
            patch.fates.push(Fate::Deferred);
            continue;
        }
        let edits = indexmap::IndexSet::<Edit>::from_iter(rewrites.iter().flat_map(|(_, own)| own.edits.clone()));
        if patch.take(edits.into_iter().collect(), Claims::default(), Fate::Done(None)) {
            taken.extend(rewrites.iter().map(|(span, own)| (*span, own.is_addition)));
        }
    }
    patch
}

/// What `new` adds to a group of this kind.
fn operands(new: &Snippet, compositor: Compositor) -> &[Snippet] {
    match &new.node {
        Node::Group(own, members) if *own == compositor && new.occurs == Occurs::ONCE && !members.is_empty() => members,
        _ => std::slice::from_ref(new),
    }
}

/// `start`, or else the start of the comments that stand on the lines right above it and so belong to it.
fn with_comments_above(text: &str, mut start: usize, comment_ending_at: impl Fn(usize) -> Option<usize>) -> usize {
    while indentation(text, start).is_some() {
        let end = text[..start].trim_end().len();
        let is_adjacent = Position::START.after(&text[end..start]).line == 2;
        match comment_ending_at(end).filter(|&own| is_adjacent && own > 0 && indentation(text, own).is_some()) {
            Some(own) => start = own,
            None => break,
        }
    }
    start
}

/// `lines` with each line but the first led by `line_break`, which holds the indentation.
fn continued(lines: &str, line_break: &str) -> String {
    lines.replace('\n', line_break)
}

/// A line end, and the indentation of the line that `offset` is on.
fn same_indentation(text: &str, offset: usize) -> String {
    let line = &text[text[..offset].rfind(['\n', '\r']).map_or(0, |end| end + 1)..];
    [crate::notation::patch::line_end(text), &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]].concat()
}
