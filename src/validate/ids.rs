//! IDs must be unique in a document, and references must find one.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};

use super::elements::Pass;
use super::values::Typed;
use crate::schema::Builtin;
use crate::schema::datatypes::Value;
use crate::text::{Code, Diagnostic, Position, excerpt, nearest};
use crate::xml::dtd::EntityContent;

/// Near misses are looked for only while that is cheap.
const MOST_COMPARISONS: usize = 1_000_000;

#[derive(Default)]
pub struct Ids {
    /// With the line of each.
    defined: FxHashMap<Box<str>, u64>,
    /// References to IDs not seen yet, each with its position and path.
    awaited: IndexMap<Box<str>, Vec<(Position, String)>, FxBuildHasher>,
}

/// The IDs of a piece of a document, and those that it refers to and lacks.
#[derive(Serialize, Deserialize)]
pub struct PieceIds {
    defined: Vec<Box<str>>,
    awaited: Vec<Box<str>>,
}

impl Ids {
    pub fn into_piece(self) -> PieceIds {
        PieceIds { defined: self.defined.into_keys().collect(), awaited: self.awaited.into_keys().collect() }
    }

    /// Says whether all its IDs are new. Their places are lost, so an error about one is not fit to be shown.
    pub fn take_in(&mut self, piece: PieceIds) -> bool {
        for name in piece.awaited.into_iter().filter(|name| !self.defined.contains_key(name)) {
            self.awaited.entry(name).or_insert_with(|| vec![(Position::START, String::new())]);
        }
        piece.defined.into_iter().all(|name| {
            self.awaited.swap_remove(&name);
            self.defined.insert(name, 0).is_none()
        })
    }
}

impl Pass<'_, '_> {
    /// `offset` is that of the attribute, or `None` for an element's text.
    #[inline]
    pub(super) fn note_links(&mut self, typed: &Typed<'_>, offset: Option<usize>) {
        if matches!(typed.builtin, Builtin::Id | Builtin::IdRef | Builtin::Entity) {
            let items = if let Value::List(items) = &typed.value {
                items.as_slice()
            } else {
                std::slice::from_ref(&typed.value)
            };
            for item in items {
                if let Value::Text(name) = item {
                    self.note_link(typed.builtin, name, offset);
                }
            }
        }
    }

    fn note_link(&mut self, kind: Builtin, name: &str, offset: Option<usize>) {
        match (kind, self.state.ids.defined.get(name).copied()) {
            (Builtin::Id, Some(line)) => self.report(
                Code::BrokenId,
                offset,
                format!("the ID '{}' is already used on line {line}", excerpt(name)),
            ),
            (Builtin::Id, None) => {
                let line = self.position(offset).line;
                self.state.ids.defined.insert(name.into(), line);
                self.state.ids.awaited.swap_remove(name);
            }
            (Builtin::IdRef, Some(_)) => {}
            (Builtin::IdRef, None) => {
                let place = (self.position(offset), self.state.trail.path(self.at));
                self.state.ids.awaited.entry(name.into()).or_default().push(place);
            }
            _ => {
                let entity = self.state.dtd.as_ref().and_then(|dtd| dtd.entities.get(name));
                if !entity.is_some_and(|entity| matches!(entity.content, EntityContent::Unparsed(..))) {
                    self.report(
                        Code::InvalidValue,
                        offset,
                        format!("'{}' is not an unparsed entity that the DTD declares", excerpt(name)),
                    );
                }
            }
        }
    }

    pub(super) fn report_dangling_references(&mut self) {
        let Ids { defined, awaited } = std::mem::take(&mut self.state.ids);
        let mut known = Vec::from_iter(
            defined.keys().map(|id| &**id).filter(|_| defined.len().saturating_mul(awaited.len()) <= MOST_COMPARISONS),
        );
        known.sort_unstable();
        for (name, places) in awaited {
            let near = nearest(&name, known.iter().copied())
                .map(|near| format!("; did you mean '{near}'?"))
                .unwrap_or_default();
            for (position, path) in places {
                let error = Diagnostic::error(
                    self.at.file(),
                    position,
                    format!("no element has the ID '{}'{near}", excerpt(&name)),
                );
                self.state.errors.push(Diagnostic { code: Code::BrokenId, path: Some(path), ..error });
            }
        }
    }
}
