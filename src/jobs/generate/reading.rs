//! One pass over a corpus: how often each edge is taken, and which values each column has.
//!
//! Source: Abiteboul et al., *Finding Optimal Probabilistic Generators for XML Collections*. This is lines 2 and 3 of
//! algorithm 1: freq(q, a) is `Statistics::counts`, and a generation trace (definition 3.3) is a [`Trace`].

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;

use rustc_hash::{FxHashMap, FxHashSet};

use super::automata::{Automata, Step};
use super::mining::Miner;
use crate::instance::Child;
use crate::jobs::infer::summary::Map;
use crate::learners::choice_bits;
use crate::text::Diagnostic;
use crate::xml::{self, Cursor, Handler, Name, NameId, ReadOptions, Tag, TextKind, XSI_NAMESPACE, chars};

const MOST_VALUES: usize = 1_000;
const LONGEST_VALUE: usize = 2_000;
/// The steps of a corpus that are kept for the learning rule under constraints.
const MOST_TRACED: usize = 1_000_000;
/// Values of one document that are remembered, to tell repeats and inclusions.
const MOST_REMEMBERED: usize = 1_000_000;

/// How many values a column had, and the frequencies of the first distinct ones.
#[derive(Clone, Default)]
pub struct Tally {
    pub count: u64,
    pub values: Map<String, u64>,
}

/// One element's edges, each with a hash of its value if it has one.
pub type Trace = Vec<(usize, u64)>;

pub struct Document {
    pub name: String,
    pub root: usize,
    pub elements: u64,
    size: u64,
    /// The edges that it takes, and how often.
    pub counts: Vec<(usize, u64)>,
    /// Equal for equal skeletons.
    pub skeleton: u64,
    /// Breadth first. Empty if it was too long to keep.
    pub traces: Vec<Trace>,
}

/// The counts gathered from all the documents read so far.
pub struct Statistics {
    pub documents: Vec<Document>,
    /// By edge.
    pub counts: Vec<u64>,
    /// By kind.
    pub instances: Vec<u64>,
    /// By parent and child.
    pub children: FxHashMap<(usize, usize), u64>,
    /// By column.
    pub tallies: Vec<Tally>,
    pub(super) miner: Miner,
    traced: usize,
}

/// By column: how many values a document has there, and the hashes of the distinct ones.
pub type ValueSets = FxHashMap<usize, (u64, FxHashSet<u64>)>;

struct Open {
    kind: usize,
    state: usize,
    children: Vec<usize>,
    trace: Trace,
    is_nil: bool,
}

struct Reader<'r, 'a> {
    automata: &'r Automata<'a>,
    keys: FxHashMap<NameId, Name>,
    kinds: FxHashMap<(usize, NameId), usize>,
    open: Vec<Open>,
    /// How deep the reader is inside an element that a wildcard let in.
    skipped: usize,
    text: String,
    document: Document,
    counts: Vec<u64>,
    instances: Vec<u64>,
    children: FxHashMap<(usize, usize), u64>,
    tallies: FxHashMap<usize, Tally>,
    sets: ValueSets,
    remembered: usize,
    skeleton: DefaultHasher,
    /// With their depths.
    traces: Vec<(usize, Trace)>,
    /// For steps of traces; `None` once it has run out.
    room: Option<usize>,
    misfit: Option<Diagnostic>,
}

impl Document {
    /// What the choices under its root cost, by the edges' probabilities.
    pub fn bits(&self, automata: &Automata<'_>) -> f64 {
        let cost = |&(edge, times): &(usize, u64)| choice_bits(1.0 / automata.edges[edge].probability, times as f64);
        self.counts.iter().map(cost).sum()
    }
}

impl Tally {
    fn add(&mut self, value: &str, count: u64) {
        if let Some(known) = self.values.get_mut(value) {
            *known += count;
        } else if self.values.len() < MOST_VALUES && value.len() <= LONGEST_VALUE {
            self.values.insert(value.to_owned(), count);
        }
    }
}

impl Statistics {
    pub fn new(automata: &Automata<'_>) -> Self {
        let counts = vec![0; automata.edges.len()];
        let instances = vec![0; automata.kinds.len()];
        Self {
            documents: Default::default(),
            counts,
            instances,
            children: Default::default(),
            tallies: vec![Tally::default(); automata.columns.len()],
            miner: Default::default(),
            traced: Default::default(),
        }
    }

    /// The size of the largest document, in elements and attributes.
    pub fn largest(&self) -> u64 {
        self.documents.iter().map(|document| document.size).max().unwrap_or(0)
    }

    /// Reads one document. If the automata cannot follow it, nothing is counted.
    pub fn add(
        &mut self,
        automata: &Automata<'_>,
        name: &str,
        input: impl Read,
        options: ReadOptions<'_>,
    ) -> Result<(), Diagnostic> {
        let document = Document {
            name: name.to_owned(),
            root: 0,
            elements: 0,
            size: 0,
            counts: Vec::new(),
            skeleton: 0,
            traces: Vec::new(),
        };
        let counts = vec![0; self.counts.len()];
        let instances = vec![0; self.instances.len()];
        let room = Some(MOST_TRACED - self.traced);
        let mut reader = Reader {
            automata,
            keys: Default::default(),
            kinds: Default::default(),
            open: Default::default(),
            skipped: 0,
            text: Default::default(),
            document,
            counts,
            instances,
            children: Default::default(),
            tallies: Default::default(),
            sets: Default::default(),
            remembered: 0,
            skeleton: Default::default(),
            traces: Default::default(),
            room,
            misfit: None,
        };
        xml::read(name, input, options, &mut reader)?;
        let Reader { mut document, mut traces, .. } = reader;
        reader.misfit.map_or(Ok(()), Err)?;
        document.counts = reader.counts.into_iter().enumerate().filter(|(_, count)| *count > 0).collect();
        document.counts.iter().for_each(|&(edge, count)| self.counts[edge] += count);
        self.instances.iter_mut().zip(reader.instances).for_each(|(sum, more)| *sum += more);
        reader.children.into_iter().for_each(|(pair, count)| *self.children.entry(pair).or_default() += count);
        for (column, tally) in reader.tallies {
            self.tallies[column].count += tally.count;
            tally.values.iter().for_each(|(value, &count)| self.tallies[column].add(value, count));
        }
        if let Some(room) = reader.room {
            traces.sort_by_key(|(depth, _)| *depth);
            document.traces = traces.into_iter().map(|(_, trace)| trace).collect();
            self.traced = MOST_TRACED - room;
        }
        if reader.remembered < MOST_REMEMBERED {
            self.miner.add(automata, reader.sets);
        }
        self.documents.push(Document { skeleton: reader.skeleton.finish(), ..document });
        Ok(())
    }
}

impl Reader<'_, '_> {
    fn refuse(&mut self, at: &mut Cursor<'_>, what: String) {
        let message = format!("{what}, so this document cannot be used; validating it tells more");
        self.misfit
            .get_or_insert_with(|| Diagnostic::error(at.file().to_owned().as_str(), at.element_position(), message));
    }

    fn kind(&mut self, tag: &Tag<'_>, at: &Cursor<'_>) -> Option<usize> {
        let automata = self.automata;
        let parent = self.open.last().map(|parent| parent.kind);
        let named = tag.attributes.iter().find(|attribute| self.keys[&attribute.name].is(XSI_NAMESPACE, "type"));
        let key = (parent.unwrap_or(usize::MAX), tag.name);
        if let Some(&known) = self.kinds.get(&key).filter(|_| named.is_none()) {
            return Some(known);
        }
        let named = named.and_then(|attribute| at.resolve(tag.value(attribute).trim()));
        let options = || parent.map_or(&automata.roots, |parent| &automata.kinds[parent].children).iter().copied();
        let namesakes = || options().filter(|&kind| *automata.name(kind) == self.keys[&tag.name]);
        let stranger = || options().find(|&kind| matches!(automata.kinds[kind].child, Child::Foreign(_)));
        let found = namesakes()
            .find(|&kind| automata.named_type(kind) == named.as_ref())
            .or_else(|| namesakes().next())
            .or_else(stranger)?;
        self.kinds.extend(named.is_none().then_some((key, found)));
        Some(found)
    }

    fn value(&mut self, column: usize, value: &str) -> u64 {
        let tally = self.tallies.entry(column).or_default();
        let mut hasher = DefaultHasher::new();
        tally.count += 1;
        tally.add(value, 1);
        hasher.write(chars::trim(value).as_bytes());
        if self.remembered < MOST_REMEMBERED {
            let (count, set) = self.sets.entry(column).or_default();
            *count += 1;
            self.remembered += usize::from(set.insert(hasher.finish()));
        }
        hasher.finish()
    }

    fn take(&mut self, open: &mut Open, step: Step, value: &str) -> Option<()> {
        let automata = self.automata;
        let find = |test: &dyn Fn(Step) -> bool| {
            automata.states[open.state].clone().find(|&edge| test(automata.edges[edge].step))
        };
        // One model can have several declarations of a name, and a wildcard that takes that name too.
        let stands_in = |other: Step| match (step, other) {
            (Step::Child(own), Step::Child(other)) => {
                automata.name(own) == automata.name(other) || matches!(automata.kinds[other].child, Child::Foreign(_))
            }
            _ => matches!((step, other), (Step::Nil(_), Step::Nil(_))),
        };
        let edge = find(&|other| other == step).or_else(|| find(&stands_in))?;
        let hash = if let Step::Leaf(column) = step { self.value(column, value) } else { 0 };
        self.counts[edge] += 1;
        self.document.size += self.automata.size_of(step).min(1);
        (edge as u64).hash(&mut self.skeleton);
        self.room = self.room.and_then(|room| room.checked_sub(1));
        open.trace.extend(self.room.map(|_| (edge, hash)));
        open.state = self.automata.edges[edge].to;
        Some(())
    }

    fn flush_prose(&mut self) {
        if let Some(column) = self
            .open
            .last()
            .and_then(|open| self.automata.kinds[open.kind].prose)
            .filter(|_| !chars::is_blank(&self.text))
        {
            let text = std::mem::take(&mut self.text);
            self.value(column, &text);
        }
    }

    fn content(&mut self, open: &mut Open) -> Option<()> {
        let kind = &self.automata.kinds[open.kind];
        let text = std::mem::take(&mut self.text);
        if self.automata.edges_of(open.state).iter().any(|edge| matches!(edge.step, Step::Nil(_))) {
            self.take(open, if open.is_nil { Step::Nil(0) } else { Step::Pass }, "")?;
        }
        if open.is_nil {
            return Some(());
        }
        if let Some(column) =
            kind.columns.clone().last().filter(|&column| self.automata.columns[column].attribute.is_none())
        {
            self.take(open, Step::Leaf(column), &text)?;
        }
        if kind.is_sorted {
            open.children.sort_by_key(|child| kind.children.iter().position(|other| other == child));
        }
        std::mem::take(&mut open.children)
            .into_iter()
            .map(Step::Child)
            .chain([Step::Pass])
            .try_for_each(|step| self.take(open, step, ""))
    }
}

impl Handler for Reader<'_, '_> {
    fn start(&mut self, tag: &Tag<'_>, at: &mut Cursor<'_>) {
        let automata = self.automata;
        if self.misfit.is_some()
            || self.skipped > 0
            || self.open.last().is_some_and(|open| matches!(automata.kinds[open.kind].child, Child::Foreign(_)))
        {
            return self.skipped += 1;
        }
        for id in tag.attributes.iter().map(|attribute| attribute.name).chain([tag.name]) {
            self.keys.entry(id).or_insert_with(|| automata.smallest.compiled.key(at.name(id)));
        }
        self.flush_prose();
        self.text.clear();
        let Some(kind) = self.kind(tag, at) else {
            self.skipped += 1;
            return self.refuse(at, format!("the schema has no place for <{}> here", at.name(tag.name)));
        };
        match self.open.last_mut() {
            Some(parent) => {
                parent.children.push(kind);
                *self.children.entry((parent.kind, kind)).or_default() += 1;
            }
            None => self.document.root = kind,
        }
        self.instances[kind] += 1;
        self.document.elements += 1;
        let is_nil = tag.attributes.iter().any(|attribute| {
            self.keys[&attribute.name].is(XSI_NAMESPACE, "nil") && matches!(tag.value(attribute).trim(), "true" | "1")
        });
        let mut open =
            Open { kind, state: automata.kinds[kind].start, children: Vec::new(), trace: Vec::new(), is_nil };
        for (column, name) in automata.kinds[kind]
            .columns
            .clone()
            .filter_map(|column| Some((column, automata.columns[column].attribute.as_ref()?)))
        {
            let value = tag
                .attributes
                .iter()
                .find(|attribute| !attribute.defaulted && self.keys[&attribute.name] == *name)
                .map(|attribute| tag.value(attribute));
            if self
                .take(&mut open, value.map_or(Step::Pass, |_| Step::Leaf(column)), value.unwrap_or_default())
                .is_none()
            {
                self.refuse(at, format!("<{}> lacks the attribute '{name}'", automata.name(kind)));
            }
        }
        self.open.push(open);
    }

    fn text(&mut self, text: &str, _: TextKind, _: &mut Cursor<'_>) {
        if self.skipped == 0 && self.text.len() <= LONGEST_VALUE {
            self.text.push_str(text);
        }
    }

    fn end(&mut self, at: &mut Cursor<'_>) {
        if self.skipped > 0 {
            return self.skipped -= 1;
        }
        self.flush_prose();
        let Some(mut open) = self.open.pop() else { return };
        if self.content(&mut open).is_none() {
            self.refuse(at, format!("the children of <{}> do not fit its model", self.automata.name(open.kind)));
        }
        self.traces.extend(self.room.map(|_| (self.open.len(), open.trace)));
    }
}
