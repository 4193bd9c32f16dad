//! Follows a document through a RELAX NG grammar, and gets back on track after an error.

mod messages;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Compiled;
use super::derivatives::{Derivatives, Step};
use super::elements::Pass;
use crate::schema::Builtin;
use crate::schema::grammar::{Grammar, Pattern, PatternId};
use crate::text::Code;
use crate::xml::{Attribute, Name, NameId, Tag, XMLNS_NAMESPACE, chars};

/// Only a grammar that is ambiguous in very many ways comes near it.
const MOST_PATTERNS: usize = 3_000_000;

/// What an element's end does to its parent.
#[derive(Clone, Copy)]
enum Placing {
    InOrder,
    /// Required siblings are missing before it.
    Early,
    Nowhere,
}

struct Open {
    /// `None` if it is not being checked.
    rest: Option<PatternId>,
    placing: Placing,
    has_children: bool,
}

pub struct Follower<'g> {
    grammar: &'g Grammar,
    derivatives: Derivatives<'g>,
    /// The first is the document.
    open: Vec<Open>,
    /// Since the last tag. Where no value is expected, only enough of it to quote.
    text: String,
    /// Whether the text is kept whole, once that is known.
    wants_text: Option<bool>,
    children: FxHashMap<(PatternId, NameId), PatternId>,
    attributes: FxHashMap<(PatternId, NameId), Rc<[PatternId]>>,
    endings: FxHashMap<PatternId, PatternId>,
}

impl<'g> Follower<'g> {
    pub fn new(compiled: &'g Compiled, grammar: &'g Grammar) -> Self {
        Self {
            grammar,
            derivatives: Derivatives::new(compiled, grammar),
            open: vec![Open { rest: Some(grammar.start), placing: Placing::InOrder, has_children: false }],
            text: String::new(),
            wants_text: None,
            children: FxHashMap::default(),
            attributes: FxHashMap::default(),
            endings: FxHashMap::default(),
        }
    }

    fn rest(&self) -> Option<PatternId> {
        self.open.last()?.rest
    }

    fn set_rest(&mut self, rest: PatternId) {
        self.open.last_mut().into_iter().for_each(|open| open.rest = Some(rest));
    }

    /// The start of the content of those elements among `leaves` that have this name.
    fn contents(&mut self, leaves: &[PatternId], name: &Name) -> PatternId {
        let patterns = &mut self.derivatives.patterns;
        let mut options = Vec::new();
        for &leaf in leaves {
            if let Pattern::Element(index) = patterns[leaf]
                && let element = &self.grammar.declarations[index]
                && element.names.contains(name)
            {
                options.push(patterns.around(element.content, Pattern::Within(element.content, leaf)));
            }
        }
        patterns.choice(&options)
    }

    pub fn start(&mut self, pass: &mut Pass<'_, '_>, tag: &Tag<'_>) {
        self.open.last_mut().into_iter().for_each(|parent| parent.has_children = true);
        self.take_text(pass);
        pass.state.trail.enter(tag.name);
        if self.derivatives.patterns.count() > MOST_PATTERNS && self.rest().is_some() {
            pass.report(
                Code::Other,
                Some(0),
                format!("the grammar needs more states for this document than the limit of {MOST_PATTERNS}"),
            );
            self.open.iter_mut().for_each(|open| open.rest = None);
        }
        let (rest, placing) = self.rest().map_or((None, Placing::Nowhere), |outer| self.place(pass, outer, tag.name));
        let rest = rest.map(|rest| self.read_attributes(pass, rest, tag));
        self.open.push(Open { rest, placing, has_children: false });
    }

    fn place(&mut self, pass: &mut Pass<'_, '_>, outer: PatternId, id: NameId) -> (Option<PatternId>, Placing) {
        if let Some(&known) = self.children.get(&(outer, id)) {
            return (Some(known), Placing::InOrder);
        }
        let name = pass.at.name(id).clone();
        let [next, later] = [true, false].map(|only_next| self.derivatives.patterns.leaves(outer, only_next));
        let content = self.contents(&next, &name);
        if content != PatternId::NOT_ALLOWED {
            self.children.insert((outer, id), content);
            return (Some(content), Placing::InOrder);
        }
        let early = self.contents(&later, &name);
        let (message, meant) = self.unexpected_element(pass, outer, &name, early == PatternId::NOT_ALLOWED);
        pass.report(Code::UnexpectedElement, Some(0), message);
        if early != PatternId::NOT_ALLOWED {
            return (Some(early), Placing::Early);
        } else if let Some(meant) = meant {
            // A slip is taken for what it was meant as, but its content is left alone, since it may be a stranger.
            let rest = self.derivatives.step(outer, Step::Early(meant));
            self.set_rest(rest);
            return (None, Placing::Nowhere);
        }
        let grammar = self.grammar;
        let namesakes = grammar.elements.iter().filter(|&&index| {
            grammar.declarations[index].names.names().any(|own| own.is(&name.namespace, &name.local))
        });
        let anywhere = Vec::from_iter(namesakes.map(|&index| self.derivatives.patterns.add(Pattern::Element(index))));
        (Some(self.contents(&anywhere, &name)).filter(|&content| content != PatternId::NOT_ALLOWED), Placing::Nowhere)
    }

    fn read_attributes(&mut self, pass: &mut Pass<'_, '_>, mut rest: PatternId, tag: &Tag<'_>) -> PatternId {
        let mut has_stranger = false;
        for attribute in tag.attributes {
            if pass.at.name(attribute.name).namespace != XMLNS_NAMESPACE {
                let next = self.read_attribute(pass, rest, tag, attribute);
                has_stranger |= next.is_none();
                rest = next.unwrap_or(rest);
            }
        }
        let closed = self.derivatives.step(rest, Step::CloseTag);
        if closed != PatternId::NOT_ALLOWED {
            return closed;
        }
        // A stranger is most often the missing attribute, misspelt.
        if !has_stranger {
            let message = format!("<{}> needs the attribute {}", pass.at.name(tag.name), self.missing_attributes(rest));
            pass.report(Code::MissingAttribute, Some(0), message);
        }
        self.derivatives.step(rest, Step::CloseTagAnyway)
    }

    /// `None` if no attribute of its name is allowed.
    fn read_attribute(
        &mut self,
        pass: &mut Pass<'_, '_>,
        rest: PatternId,
        tag: &Tag<'_>,
        attribute: &Attribute,
    ) -> Option<PatternId> {
        let grammar = self.grammar;
        let patterns = &self.derivatives.patterns;
        let name = pass.at.name(attribute.name);
        let has_name = |&leaf: &PatternId| matches!(patterns[leaf], Pattern::Attribute(index, _) if grammar.declarations[index].names.contains(name));
        let find = || patterns.leaves(rest, false).into_iter().filter(has_name).collect();
        let candidates = self.attributes.entry((rest, attribute.name)).or_insert_with(find).clone();
        if candidates.is_empty() {
            let message = self.unexpected_attribute(rest, pass.at.name(tag.name), name);
            pass.report(Code::UnexpectedAttribute, Some(attribute.offset), message);
            return None;
        }
        let text = tag.value(attribute);
        let value_of =
            |leaf: PatternId| if let Pattern::Attribute(_, value) = grammar.patterns[leaf] { value } else { leaf };
        let mut matched = None;
        for &leaf in candidates.iter() {
            if self.derivatives.matches(value_of(leaf), text, &|qname| pass.at.resolve(qname)) {
                matched = Some(matched.map_or(leaf, |others| self.derivatives.patterns.choice(&[others, leaf])));
            }
        }
        match (matched, &grammar.patterns[value_of(candidates[0])]) {
            (None, _) => {
                let reason = self.bad_value(pass, &Vec::from_iter(candidates.iter().map(|&leaf| value_of(leaf))), text);
                let message = format!(
                    "the value '{}' of '{}' {reason}",
                    crate::text::excerpt(text),
                    pass.at.name(attribute.name)
                );
                pass.report(Code::InvalidValue, Some(attribute.offset), message);
            }
            (_, &Pattern::Data(type_id, _)) if pass.compiled.link_kind(value_of(candidates[0])).is_some() => {
                let typed = pass.compiled.checker(type_id).and_then(|checker| checker.check(text, &|_| None).ok());
                typed.inspect(|typed| pass.note_links(typed, Some(attribute.offset)));
            }
            _ => {}
        }
        let matched = matched.unwrap_or_else(|| self.derivatives.patterns.choice(&candidates));
        Some(self.derivatives.step(rest, Step::Attribute(matched)))
    }

    pub fn text(&mut self, text: &str) {
        const QUOTED: usize = 100;
        let Some(rest) = self.rest() else { return };
        let has_values = || self.derivatives.texts(rest).iter().any(|&leaf| leaf != PatternId::TEXT);
        if *self.wants_text.get_or_insert_with(has_values) {
            self.text.push_str(text);
        } else if self.text.is_empty() {
            let words = text.trim_ascii_start();
            self.text.push_str(&words[..words.floor_char_boundary(QUOTED)]);
        }
    }

    /// White space counts only where it is all that an element holds, and there it may also be passed over.
    fn take_text(&mut self, pass: &mut Pass<'_, '_>) {
        self.wants_text = None;
        let is_blank = chars::is_blank(&self.text);
        if let Some(&Open { rest: Some(rest), has_children, .. }) =
            self.open.last().filter(|open| !(is_blank && open.has_children))
        {
            let mut next = self.derivatives.after_text(rest, &self.text, &|qname| pass.at.resolve(qname));
            if is_blank {
                next = if next == PatternId::NOT_ALLOWED || next == rest {
                    rest
                } else {
                    self.derivatives.patterns.choice(&[next, rest])
                };
            }
            if next == PatternId::NOT_ALLOWED {
                next = self.refuse_text(pass, rest, has_children);
            }
            self.set_rest(next);
        }
        self.text.clear();
    }

    /// The element patterns whose content may end here, as a choice. With `anyway`, all of them.
    fn ended(&mut self, rest: PatternId, anyway: bool) -> PatternId {
        let patterns = &mut self.derivatives.patterns;
        let element = |own: PatternId| match patterns[own] {
            Pattern::Within(content, element) => (anyway || patterns.is_nullable(content)).then_some(element),
            _ => None,
        };
        let elements = Vec::from_iter(patterns.alternatives(rest).into_iter().filter_map(element));
        patterns.choice(&elements)
    }

    pub fn end(&mut self, pass: &mut Pass<'_, '_>) {
        self.take_text(pass);
        if let Some(Open { rest: Some(rest), placing, .. }) = self.open.pop() {
            let mut elements = self.endings.get(&rest).copied().unwrap_or_else(|| {
                let elements = self.ended(rest, false);
                *self.endings.entry(rest).or_insert(elements)
            });
            if elements == PatternId::NOT_ALLOWED {
                self.refuse_end(pass, rest);
                elements = self.ended(rest, true);
            }
            let step = match placing {
                Placing::InOrder => Some(Step::Next(elements)),
                Placing::Early => Some(Step::Early(elements)),
                Placing::Nowhere => None,
            };
            if let Some((outer, step)) = self.rest().zip(step) {
                let next = self.derivatives.step(outer, step);
                self.set_rest(next);
            }
        }
        if self.open.len() == 1 {
            pass.report_dangling_references();
        }
        pass.state.trail.leave();
    }
}

impl Compiled {
    /// ID, IDREF or the like, if that is the whole of this value in a RELAX NG grammar that checks those.
    pub fn link_kind(&self, value: PatternId) -> Option<Builtin> {
        use Builtin::{Entities, Entity, Id, IdRef, IdRefs};
        let grammar = self.grammar.as_ref().filter(|grammar| grammar.checks_ids)?;
        let Pattern::Data(type_id, _) = grammar.patterns[value] else { return None };
        self.schema
            .unrestricted(type_id)
            .0
            .builtin()
            .filter(|kind| matches!(kind, Id | IdRef | IdRefs | Entity | Entities))
    }
}
