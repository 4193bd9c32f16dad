//! Validates a large document a piece at a time, so that several cores can share it.
//!
//! A piece does not know how far its parent's content model has come, so it takes each record for the first declaration of
//! that name. The head and the tail are then read as one document. Between them the records' names go through the real
//! model, which has to agree. Only a document without errors gets through: an error needs its line, and so one pass.

use std::cell::OnceCell;
use std::io::Read;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::children::Matched;
use super::document::{Checked, Schemas, Validator};
use super::elements::Pass;
use super::ids::PieceIds;
use crate::xml::dtd::Dtd;
use crate::xml::records::{Frame, Runs};
use crate::xml::{self, Aside, Cursor, Handler, Name, NameId, ReadOptions, Reading, Tag, TextKind};

/// A run of records, each of which is valid.
#[derive(Serialize, Deserialize)]
pub struct Piece {
    names: Vec<Name>,
    records: Runs,
    ids: PieceIds,
}

/// By a record's name, what pieces take it for.
#[derive(Default)]
struct Guesses(FxHashMap<NameId, Option<Matched>>);

impl Guesses {
    fn of(&mut self, name: NameId, pass: &Pass<'_, '_>) -> Option<Matched> {
        *self.0.entry(name).or_insert_with(|| {
            let key = pass.compiled.key(pass.at.name(name));
            let terms = pass.compiled.schema.model_of(pass.state.loose_parent()?)?.symbols();
            terms.into_iter().find_map(|term| pass.compiled.match_term(term, &key))
        })
    }
}

impl Pass<'_, '_> {
    /// Whether an element that is valid as the one is valid as the other. A model may declare a name several times.
    fn are_alike(&self, one: Matched, other: Matched) -> bool {
        match (one, other) {
            (Matched::Wildcard(one), Matched::Wildcard(other)) => one == other,
            (Matched::Element(one), Matched::Element(other)) if one == other => true,
            (Matched::Element(one), Matched::Element(other)) => {
                let [one, other] = [one, other].map(|id| &self.compiled.schema[id]);
                [one, other].iter().all(|own| own.value.is_none() && own.constraints.is_empty())
                    && (one.type_id, one.nillable, one.is_abstract)
                        == (other.type_id, other.nillable, other.is_abstract)
                    && one.blocked == other.blocked
            }
            _ => false,
        }
    }
}

/// What becomes of the records.
enum Role<'r> {
    Checking {
        records: Runs,
    },
    /// Until the first element of the tail, the pieces wait.
    Joining(Option<&'r mut dyn Iterator<Item = Option<Piece>>>),
}

struct Framed<'a, 'r, S> {
    validator: Validator<'a, S>,
    frame: &'a Frame,
    role: Role<'r>,
    guesses: Guesses,
    starts: u64,
    depth: usize,
    /// The validator hears of nothing more: a piece is over, or the attempt has failed.
    is_deaf: bool,
    has_failed: bool,
}

impl<'a, 'r, S: Schemas> Framed<'a, 'r, S> {
    fn new(validator: Validator<'a, S>, frame: &'a Frame, role: Role<'r>) -> Self {
        Self {
            validator,
            frame,
            role,
            guesses: Guesses::default(),
            starts: 0,
            depth: 0,
            is_deaf: false,
            has_failed: false,
        }
    }

    /// `None` if anything but the head has something to report.
    fn read(&mut self, name: &str, input: &mut dyn Read, options: ReadOptions<'_>) -> Option<Reading> {
        let reading = xml::read(name, input, options, self).ok()?;
        let state = &self.validator.state;
        let is_quiet = state.errors.is_empty() && state.unreported == 0;
        (is_quiet && !self.has_failed && reading.problems.len() == self.frame.messages.len()).then_some(reading)
    }

    /// For a child of the records' parent that follows the head.
    fn start_record(&mut self, tag: &Tag<'_>, at: &mut Cursor<'_>) -> Option<()> {
        let mut pass = self.validator.schema_pass(at)?;
        match &mut self.role {
            Role::Checking { records } => {
                if self.starts == self.frame.starts + 1 {
                    // The head's own IDs are for the join.
                    pass.state.ids = Default::default();
                }
                records.push(tag.name);
                let matched = self.guesses.of(tag.name, &pass)?;
                pass.state.trail.enter(tag.name);
                pass.open(Some(matched), tag);
            }
            Role::Joining(pieces) => {
                for piece in pieces.take().into_iter().flatten() {
                    take_in(piece?, &mut self.guesses, &mut pass)?;
                }
                pass.start(tag);
            }
        }
        Some(())
    }
}

fn take_in(piece: Piece, guesses: &mut Guesses, pass: &mut Pass<'_, '_>) -> Option<()> {
    let ids = Vec::from_iter(piece.names.into_iter().map(|name| pass.at.intern(name)));
    for name in piece.records.names().map(|name| ids[name.index()]) {
        let guess = guesses.of(name, pass)?;
        pass.state.trail.enter(name);
        let matched = pass.place(name);
        pass.state.trail.leave();
        matched.filter(|&matched| pass.state.errors.is_empty() && pass.are_alike(guess, matched))?;
    }
    pass.state.ids.take_in(piece.ids).then_some(())
}

impl<S: Schemas> Handler for Framed<'_, '_, S> {
    fn prolog(&mut self, dtd: Option<&Arc<Dtd>>, standalone: bool, at: &mut Cursor<'_>) {
        self.validator.prolog(dtd, standalone, at);
    }

    fn remark(&mut self, markup: &str) {
        self.validator.remark(markup);
    }

    #[inline]
    fn start(&mut self, tag: &Tag<'_>, at: &mut Cursor<'_>) {
        self.starts += 1;
        self.depth += 1;
        if self.is_deaf {
            // A piece that goes on after its records' parent has ended is no run of records.
            self.has_failed = true;
        } else if self.depth != self.frame.depth + 1 || self.starts <= self.frame.starts {
            self.validator.start(tag, at);
        } else if self.start_record(tag, at).is_none() {
            (self.is_deaf, self.has_failed) = (true, true);
        }
    }

    #[inline]
    fn text(&mut self, text: &str, kind: TextKind, at: &mut Cursor<'_>) {
        if !self.is_deaf {
            self.validator.text(text, kind, at);
        }
    }

    fn aside(&mut self, aside: Aside, at: &mut Cursor<'_>) {
        if !self.is_deaf {
            self.validator.aside(aside, at);
        }
    }

    #[inline]
    fn end(&mut self, at: &mut Cursor<'_>) {
        let is_parent = self.depth == self.frame.depth && self.starts >= self.frame.starts;
        if is_parent && !self.is_deaf && matches!(self.role, Role::Checking { .. }) {
            self.is_deaf = true;
            self.has_failed |= self.validator.schema_pass(at).and_then(|pass| pass.state.loose_parent()).is_none();
        }
        self.depth -= 1;
        if !self.is_deaf {
            self.validator.end(at);
        }
    }
}

impl Piece {
    /// `None` if it is no run of valid records, or if the schema has rules that only one pass can check.
    pub fn read(
        name: &str,
        frame: &Frame,
        records: &mut dyn Read,
        options: ReadOptions<'_>,
        schemas: &impl Schemas,
    ) -> Option<Self> {
        let compiled = OnceCell::new();
        let role = Role::Checking { records: Runs::default() };
        let mut framed = Framed::new(Validator::new(schemas, &compiled, 1), frame, role);
        let reading = framed.read(name, &mut frame.around(records), options)?;
        let Role::Checking { records } = framed.role else { return None };
        Some(Self { names: reading.names.into_iter().collect(), records, ids: framed.validator.state.ids.into_piece() })
    }
}

/// `remainder` is the document without its pieces. `None` if it has to be validated in one pass after all.
pub fn join_pieces(
    name: &str,
    frame: &Frame,
    remainder: &mut dyn Read,
    pieces: &mut dyn Iterator<Item = Option<Piece>>,
    options: ReadOptions<'_>,
    schemas: &impl Schemas,
) -> Option<Checked> {
    let compiled = OnceCell::new();
    let mut framed = Framed::new(Validator::new(schemas, &compiled, 1), frame, Role::Joining(Some(pieces)));
    let reading = framed.read(name, remainder, options)?;
    matches!(framed.role, Role::Joining(None)).then(|| framed.validator.finish(name, Ok(reading)))
}
