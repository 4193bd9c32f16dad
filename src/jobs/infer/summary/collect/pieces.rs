//! Summarises a large document a piece at a time, so that several cores can share it.
//!
//! Each piece is collected on its own. The head and the tail are then read as one document, and the pieces are taken in
//! where they were cut out. `xml::records` says why that is the same document.

use std::io::Read;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::super::links::Links;
use super::{Collector, Context, Map, Open, Usage};
use crate::files::splitting::{Piecewise, Splittable};
use crate::jobs::infer::Corpus;
use crate::text::Diagnostic;
use crate::xml::dtd::Dtd;
use crate::xml::records::{Frame, Runs};
use crate::xml::{self, Aside, Cursor, Encoding, Externals, Handler, Name, NameId, ReadOptions, Tag, TextKind};

/// What a run of records holds.
#[derive(Serialize, Deserialize)]
pub struct Piece {
    names: Vec<Name>,
    /// The first stands for the records' parent, and only says what stands between the records.
    elements: Map<Context, Usage>,
    records: Runs,
    links: Links,
    types: Vec<(usize, Name)>,
    entities: Vec<(String, Option<String>)>,
}

/// Passes the head over, and hands the records to a collector.
struct PieceReader<'f> {
    frame: &'f Frame,
    collector: Collector,
    /// In the head, the open elements.
    outer: Vec<NameId>,
    starts: u64,
    records: Runs,
    /// The records' parent, once it has ended.
    parent: Option<Open>,
    is_misplaced: bool,
}

impl Handler for PieceReader<'_> {
    fn prolog(&mut self, dtd: Option<&Arc<Dtd>>, standalone: bool, at: &mut Cursor<'_>) {
        self.collector.prolog(dtd, standalone, at);
    }

    #[inline]
    fn start(&mut self, tag: &Tag<'_>, at: &mut Cursor<'_>) {
        if self.collector.open.len() < 2 && !self.note_outer_start(tag.name) {
            return;
        }
        self.collector.start(tag, at);
    }

    #[inline]
    fn text(&mut self, text: &str, kind: TextKind, at: &mut Cursor<'_>) {
        self.collector.text(text, kind, at);
    }

    fn aside(&mut self, aside: Aside, at: &mut Cursor<'_>) {
        self.collector.aside(aside, at);
    }

    #[inline]
    fn end(&mut self, at: &mut Cursor<'_>) {
        match self.collector.open.len() {
            0 => _ = self.outer.pop(),
            1 => self.parent = self.collector.open.pop(),
            _ => self.collector.end(at),
        }
    }
}

impl PieceReader<'_> {
    /// For an element that is in no record. Says whether it is a record.
    fn note_outer_start(&mut self, name: NameId) -> bool {
        self.starts += 1;
        if self.starts <= self.frame.starts {
            self.outer.push(name);
            return false;
        }
        self.is_misplaced |= self.parent.is_some() || self.outer.len() != self.frame.depth;
        if let Some(&parent) = self.outer.last().filter(|_| self.collector.elements.is_empty()) {
            // No element has such a parent.
            self.collector.elements.insert(Context { name: parent, parent: Some(NameId(u32::MAX)) }, Usage::default());
            self.collector.open.push(Open::new(parent, 0, 0));
        }
        self.collector.children.clear();
        self.records.push(name);
        !self.is_misplaced
    }
}

impl Piece {
    /// `None` if it is no run of whole records, or has anything to report. A report needs the lines before it counted.
    fn read(name: &str, frame: &Frame, records: &mut dyn Read, options: ReadOptions<'_>) -> Option<Self> {
        let mut reader = PieceReader {
            frame,
            collector: Collector::default(),
            outer: Vec::new(),
            starts: 0,
            records: Runs::default(),
            parent: None,
            is_misplaced: false,
        };
        let reading = xml::read(name, frame.around(records), options, &mut reader).ok()?;
        let Collector { mut elements, links, types, warnings, .. } = reader.collector;
        let is_quiet =
            warnings.is_empty() && reading.problems.iter().all(|problem| frame.messages.contains(&problem.message));
        let parent = reader.parent.filter(|_| is_quiet && !reader.is_misplaced)?;
        elements[0].has_text = parent.has_text;
        elements[0].has_layout = parent.has_layout;
        let entities =
            reading.borrowed_entities.into_iter().map(|(name, text)| (name, text.as_deref().map(str::to_owned)));
        Some(Self {
            names: reading.names.into_iter().collect(),
            elements,
            records: reader.records,
            links,
            types: types.into_keys().collect(),
            entities: entities.collect(),
        })
    }
}

/// Reads the head and the tail, and takes in the pieces between them.
struct Joiner<'j, P> {
    frame: &'j Frame,
    collector: Collector,
    pieces: P,
    starts: u64,
    entities: Vec<(String, Option<String>)>,
    /// How many warnings the head has, once all pieces are in.
    head_warnings: Option<usize>,
}

impl<P: Iterator<Item = Option<Piece>>> Handler for Joiner<'_, P> {
    fn prolog(&mut self, dtd: Option<&Arc<Dtd>>, standalone: bool, at: &mut Cursor<'_>) {
        self.collector.prolog(dtd, standalone, at);
    }

    fn start(&mut self, tag: &Tag<'_>, at: &mut Cursor<'_>) {
        if self.starts == self.frame.starts {
            let all = self
                .pieces
                .try_for_each(|piece| piece.map(|piece| self.entities.extend(self.collector.take_in(piece, at))));
            self.head_warnings = all.map(|()| self.collector.warnings.len());
        }
        self.starts += 1;
        if self.starts <= self.frame.starts || self.head_warnings.is_some() {
            self.collector.start(tag, at);
        }
    }

    fn text(&mut self, text: &str, kind: TextKind, at: &mut Cursor<'_>) {
        self.collector.text(text, kind, at);
    }

    fn aside(&mut self, aside: Aside, at: &mut Cursor<'_>) {
        self.collector.aside(aside, at);
    }

    fn end(&mut self, at: &mut Cursor<'_>) {
        self.collector.end(at);
    }
}

impl Collector {
    /// As further content of the innermost element. Returns the entities that it borrows.
    fn take_in(&mut self, piece: Piece, at: &mut Cursor<'_>) -> Vec<(String, Option<String>)> {
        let ids = Vec::from_iter(piece.names.into_iter().map(|name| at.intern(name)));
        let rename = |name: NameId| ids[name.index()];
        piece.records.names().for_each(|name| self.add_child(rename(name)));
        let mut usages = piece.elements.into_iter();
        if let (Some((_, between)), Some(parent)) = (usages.next(), self.open.last_mut()) {
            parent.has_layout |= between.has_layout && !parent.has_text;
            parent.has_text |= between.has_text;
            self.elements[parent.usage].has_asides |= between.has_asides;
        }
        // By the index of each context in the piece, its index here, and those of its attributes.
        let mut slots = vec![(0, Vec::new())];
        for (context, usage) in usages {
            let entry = self.elements.entry(Context { name: rename(context.name), parent: context.parent.map(rename) });
            let index = entry.index();
            let attributes = Vec::from_iter(usage.attributes.keys().map(|&name| rename(name)));
            let own = entry.or_default();
            own.absorb_unsealed(usage, &rename);
            slots.push((index, attributes.iter().filter_map(|name| own.attributes.get_index_of(name)).collect()));
        }
        self.types.extend(piece.types.into_iter().map(|(element, name)| ((slots[element].0, name), ())));
        let may_refer =
            |(element, attribute): (usize, usize)| self.elements[element].attributes[attribute].targets.is_some();
        self.links.absorb(
            piece.links,
            |(element, attribute)| (slots[element].0, slots[element].1[attribute]),
            may_refer,
        );
        piece.entities
    }
}

/// The reading that inference starts with. It gives a corpus of one document, and the warnings.
pub struct Summarizing<'a>(pub &'a dyn Externals);

impl Piecewise for Summarizing<'_> {
    type Piece = Piece;
    type Whole = (Corpus, Vec<Diagnostic>);

    fn options(&self, encoding: Encoding) -> ReadOptions<'_> {
        ReadOptions { encoding, externals: self.0, lenient: true, dtd: None }
    }

    fn piece(&self, document: &Splittable<'_>, frame: &Frame, records: &mut dyn Read) -> Option<Piece> {
        Piece::read(document.name, frame, records, self.options(document.encoding))
    }

    fn join(
        &self,
        document: &Splittable<'_>,
        frame: &Frame,
        remainder: &mut dyn Read,
        pieces: &mut dyn Iterator<Item = Option<Piece>>,
    ) -> Option<Self::Whole> {
        let mut joiner = Joiner {
            frame,
            collector: Collector::default(),
            pieces,
            starts: 0,
            entities: Vec::new(),
            head_warnings: None,
        };
        let reading = xml::read_short(document.name, remainder, self.options(document.encoding), &mut joiner).ok()?;
        let is_tail_quiet =
            joiner.head_warnings? == joiner.collector.warnings.len() && reading.problems.len() == frame.messages.len();
        let (mut summary, warnings) = is_tail_quiet.then(|| joiner.collector.finish(reading))?;
        summary.entities.extend(joiner.entities);
        Some((Corpus { summary }, warnings))
    }
}
