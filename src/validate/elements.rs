//! Follows a document's elements through a schema.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Compiled;
use super::attributes::Meaning;
use super::children::{Matched, ModelState, Models};
use super::ids::Ids;
use super::keys::Keys;
use super::trail::Trail;
use crate::schema::{Content, ElementId, Process, TypeId};
use crate::text::{Code, Diagnostic, Position, excerpt, listing};
use crate::xml::dtd::Dtd;
use crate::xml::{Aside, Cursor, NameId, Tag, TextKind, XSI_NAMESPACE, chars};

/// What an open element may still contain.
enum Expecting {
    /// It is not being checked.
    Anything,
    Nothing {
        is_nil: bool,
    },
    Text(TypeId),
    Children {
        state: ModelState,
        mixed: bool,
    },
}

struct Open {
    element: Option<ElementId>,
    type_id: TypeId,
    expecting: Expecting,
    /// Whether its text goes into the shared buffer.
    keeps_text: bool,
    /// One complaint about stray text is enough for each run of it.
    has_complained: bool,
}

#[derive(Default)]
pub struct State {
    open: Vec<Open>,
    text: String,
    pub trail: Trail,
    pub models: Models,
    pub meanings: FxHashMap<(TypeId, NameId), Meaning>,
    pub ids: Ids,
    pub keys: Keys,
    pub dtd: Option<Arc<Dtd>>,
    pub standalone: bool,
    /// Whether the document names its own XSDs.
    pub heeds_hints: bool,
    /// The namespaces that elements below the root have named one for.
    pub hinted: FxHashSet<String>,
    pub errors: Vec<Diagnostic>,
    /// Identity constraints, each with its first error.
    pub broken_keys: Vec<(crate::xml::Name, Diagnostic)>,
    /// Errors beyond this many are only counted, in `unreported`.
    pub most_errors: usize,
    pub unreported: u64,
}

impl State {
    /// The type of the innermost open element, if only its content model and IDs tie its children to each other.
    pub fn loose_parent(&self) -> Option<TypeId> {
        let is_loose = |open: &&Open| matches!(open.expecting, Expecting::Children { .. }) && !open.keeps_text;
        self.open.last().filter(is_loose).filter(|_| !self.keys.is_active()).map(|open| open.type_id)
    }

    /// The declaration of the innermost open element, and the type in force.
    pub fn innermost(&self) -> Option<(Option<ElementId>, TypeId)> {
        self.open.last().map(|open| (open.element, open.type_id))
    }
}

/// Everything that one event needs.
pub struct Pass<'c, 'w> {
    pub compiled: &'c Compiled,
    pub state: &'c mut State,
    pub at: &'c mut Cursor<'w>,
}

impl Pass<'_, '_> {
    /// Of an offset into the current token, or else of the innermost element's start tag.
    pub(super) fn position(&mut self, offset: Option<usize>) -> Position {
        match offset {
            Some(offset) => self.at.position(offset),
            None => self.at.element_position(),
        }
    }

    pub(super) fn error_at(&self, code: Code, position: Position, message: String) -> Diagnostic {
        Diagnostic {
            code,
            path: Some(self.state.trail.path(self.at)),
            ..Diagnostic::error(self.at.file(), position, message)
        }
    }

    #[cold]
    pub(super) fn report(&mut self, code: Code, offset: Option<usize>, message: String) {
        if self.state.errors.len() >= self.state.most_errors {
            self.state.unreported += 1;
            return;
        }
        let position = self.position(offset);
        self.state.errors.push(self.error_at(code, position, message));
    }

    pub(super) fn innermost_name(&self) -> NameId {
        self.state.trail.name_at(self.state.trail.depth() - 1)
    }

    #[inline]
    pub fn start(&mut self, tag: &Tag<'_>) {
        self.state.trail.enter(tag.name);
        let matched = self.place(tag.name);
        self.open(matched, tag);
    }

    /// What an element that is already in the trail is to be validated against. Its parent's model moves on.
    #[inline]
    pub(super) fn place(&mut self, name: NameId) -> Option<Matched> {
        if let Some(Open { expecting: Expecting::Children { state, .. }, keeps_text: false, has_complained, .. }) =
            self.state.open.last_mut()
            && let Some(matched) = self.state.models.follow(state, name)
        {
            *has_complained = false;
            return Some(matched);
        }
        self.place_afresh(name)
    }

    #[inline(never)]
    fn place_afresh(&mut self, name: NameId) -> Option<Matched> {
        let Some(mut parent) = self.state.open.pop() else { return Some(self.root(name)) };
        let matched = self.place_child(&mut parent, name);
        self.state.open.push(parent);
        matched
    }

    /// For an element that is already in the trail.
    #[inline]
    pub(super) fn open(&mut self, matched: Option<Matched>, tag: &Tag<'_>) {
        let mut open = Open {
            element: None,
            type_id: TypeId::ANY,
            expecting: Expecting::Anything,
            keeps_text: false,
            has_complained: false,
        };
        if let Some(matched) = matched.filter(|matched| !matches!(matched, Matched::Wildcard(Process::Skip))) {
            self.begin(&mut open, matched, tag);
        }
        self.state.open.push(open);
    }

    fn root(&mut self, name: NameId) -> Matched {
        let written = self.at.name(name).to_string();
        if let Some(declared) =
            self.at.declared_root().filter(|declared| self.compiled.capabilities().doctype && *declared != written)
        {
            self.report(
                Code::UnexpectedElement,
                Some(0),
                format!("found the root <{written}>, but the DOCTYPE names <{declared}>"),
            );
        }
        Matched::Wildcard(Process::Strict)
    }

    #[inline]
    fn place_child(&mut self, parent: &mut Open, child: NameId) -> Option<Matched> {
        let parent_name = self.state.trail.name_at(self.state.trail.depth() - 2);
        parent.has_complained = false;
        let rule = match &mut parent.expecting {
            Expecting::Anything => return None,
            Expecting::Children { state, .. } if !parent.keeps_text => {
                return self.match_child(parent.type_id, state, child, parent_name);
            }
            Expecting::Children { .. } => "has a fixed value",
            Expecting::Nothing { is_nil: true } => "is nil",
            Expecting::Nothing { is_nil: false } => "must be empty",
            Expecting::Text(_) => "can hold only text",
        };
        self.report(
            Code::UnexpectedElement,
            Some(0),
            format!("found <{}>, but <{}> {rule}", self.at.name(child), self.at.name(parent_name)),
        );
        parent.keeps_text = false;
        None
    }

    /// Settles an element's declaration and type, and checks its attributes.
    #[inline]
    fn begin(&mut self, open: &mut Open, matched: Matched, tag: &Tag<'_>) {
        let compiled = self.compiled;
        let schema = &self.compiled.schema;
        open.element = match matched {
            Matched::Element(id) => Some(id),
            Matched::Wildcard(_) => compiled.elements.get(&compiled.key(self.at.name(tag.name))).copied(),
        };
        let declaration = open.element.map(|id| &schema[id]);
        let (named_type, is_nil) = if tag.attributes.is_empty() || !compiled.capabilities().instance_attributes {
            (None, false)
        } else {
            self.xsi_attributes(open.element, tag)
        };
        let is_undeclared = declaration
            .map_or(named_type.is_none() && matches!(matched, Matched::Wildcard(Process::Strict)), |found| {
                found.is_abstract
            });
        if is_undeclared {
            return self.report_undeclared(tag.name, declaration.is_some());
        }
        open.type_id = named_type.or(declaration.map(|found| found.type_id)).unwrap_or(TypeId::ANY);
        let complex = schema[open.type_id].complex();
        if complex.is_some_and(|complex| complex.is_abstract) {
            self.report(
                Code::InvalidInstanceType,
                Some(0),
                format!("the type of <{}> is abstract; name a derived one with xsi:type", self.at.name(tag.name)),
            );
        }
        if self.state.keys.is_active() || declaration.is_some_and(|found| !found.constraints.is_empty()) {
            self.enter_keys(open.element);
        }
        self.check_attributes(open.type_id, tag);
        let value = declaration.and_then(|found| found.value.as_ref());
        open.expecting = match (complex.map(|complex| &complex.content), compiled.matcher(open.type_id)) {
            (Some(Content::Empty), _) => Expecting::Nothing { is_nil },
            _ if is_nil => Expecting::Nothing { is_nil },
            (Some(Content::Children { mixed, .. }), Some(matcher)) => {
                open.keeps_text = value.is_some_and(|value| value.fixed);
                Expecting::Children { state: self.state.models.start(open.type_id, matcher), mixed: *mixed }
            }
            _ => {
                let text = schema.text_type_of(open.type_id).unwrap_or(TypeId::STRING);
                open.keeps_text = value.is_some()
                    || self.state.keys.wants_values()
                    || !compiled.checker(text).is_some_and(|checker| checker.accepts_anything());
                Expecting::Text(text)
            }
        };
        self.state.text.clear();
    }

    #[cold]
    fn report_undeclared(&mut self, name: NameId, is_known: bool) {
        let compiled = self.compiled;
        let written = self.at.name(name);
        let globals =
            Vec::from_iter(compiled.schema.roots.iter().copied().filter(|&id| !compiled.schema[id].is_abstract));
        let message = match compiled.near_miss(&compiled.key(written), &globals) {
            _ if is_known && compiled.capabilities().abstract_elements => {
                format!("<{written}> is abstract; use a member of its substitution group")
            }
            Some((_, hint)) => format!("<{written}> is not declared{hint}"),
            None if self.state.trail.depth() == 1 && !globals.is_empty() => {
                let roots = listing(globals.iter().map(|&id| format!("<{}>", compiled.schema[id].name)), "or");
                format!("found the root <{written}>, expected {roots}")
            }
            None => format!("<{written}> is not declared"),
        };
        self.report(Code::UnexpectedElement, Some(0), message);
    }

    /// Returns the type that `xsi:type` names, and whether `xsi:nil` holds.
    fn xsi_attributes(&mut self, element: Option<ElementId>, tag: &Tag<'_>) -> (Option<TypeId>, bool) {
        let schema = &self.compiled.schema;
        let mut named_type = None;
        let mut is_nil = false;
        for attribute in tag.attributes {
            let name = self.at.name(attribute.name);
            let value = chars::trim(tag.value(attribute));
            let fault = match name.local.as_str() {
                _ if name.namespace != XSI_NAMESPACE => continue,
                "type" => {
                    match self.at.resolve(value).and_then(|name| self.compiled.types.get(&self.compiled.key(&name))) {
                        None => "names no type of this schema",
                        Some(&id) if element.is_some_and(|element| !schema.may_have_type(element, id)) => {
                            "is not allowed in place of the declared type"
                        }
                        Some(&id) => {
                            named_type = Some(id);
                            continue;
                        }
                    }
                }
                "nil" => match (element.map(|id| &schema[id]), value) {
                    (Some(declared), _) if !declared.nillable => "is not allowed, since the element is not nillable",
                    (Some(declared), "true" | "1") if declared.value.as_ref().is_some_and(|value| value.fixed) => {
                        "is not allowed, since the element has a fixed value"
                    }
                    (declared, "true" | "1" | "false" | "0") => {
                        is_nil = declared.is_some() && matches!(value, "true" | "1");
                        continue;
                    }
                    _ => "is not true or false",
                },
                _ if self.state.heeds_hints && !self.state.open.is_empty() => {
                    self.warn_of_late_hints(tag, attribute);
                    continue;
                }
                _ => continue,
            };
            self.report(
                Code::InvalidInstanceType,
                Some(attribute.offset),
                format!("{name}=\"{}\" {fault}", excerpt(value)),
            );
        }
        (named_type, is_nil)
    }

    #[inline]
    pub fn text(&mut self, text: &str, kind: TextKind) {
        let capabilities = self.compiled.capabilities();
        let Some(open) = self.state.open.last_mut() else { return };
        open.keeps_text &= kind != TextKind::Unknown;
        if open.keeps_text {
            self.state.text.push_str(text);
        }
        let rule = match open.expecting {
            Expecting::Children { mixed: false, .. }
                if !chars::is_blank(text) || (capabilities.markup_constraints && kind != TextKind::Plain) =>
            {
                "can hold only elements"
            }
            Expecting::Children { mixed: false, .. } if capabilities.doctype && self.state.standalone => {
                return self.check_standalone_layout();
            }
            Expecting::Nothing { is_nil: true } if !text.is_empty() => "is nil",
            Expecting::Nothing { is_nil: false } if capabilities.markup_constraints || !text.is_empty() => {
                "must be empty"
            }
            _ => return,
        };
        let offset = if kind == TextKind::Plain && !chars::is_blank(text) {
            text.len() - text.trim_ascii_start().len()
        } else {
            0
        };
        let found = if chars::is_blank(text) {
            "white space as text".to_owned()
        } else {
            format!("the text '{}'", excerpt(chars::trim(text)))
        };
        self.complain(Code::UnexpectedText, offset, &found, rule);
    }

    fn complain(&mut self, code: Code, offset: usize, found: &str, rule: &str) {
        if self.state.open.last_mut().is_some_and(|open| !std::mem::replace(&mut open.has_complained, true)) {
            self.report(
                code,
                Some(offset),
                format!("found {found}, but <{}> {rule}", self.at.name(self.innermost_name())),
            );
        }
    }

    fn check_standalone_layout(&mut self) {
        let name = self.at.name(self.innermost_name()).to_string();
        if self.state.dtd.as_ref().and_then(|dtd| dtd.elements.get(&name)).is_some_and(|declared| declared.external) {
            self.complain(
                Code::NotStandalone,
                0,
                "white space",
                "is declared outside this document, which says standalone=\"yes\"",
            );
            // It would be the same on every line of an indented document.
            self.state.standalone = false;
        }
    }

    pub fn aside(&mut self, aside: Aside) {
        if self.compiled.capabilities().markup_constraints
            && self.state.open.last().is_some_and(|open| matches!(open.expecting, Expecting::Nothing { .. }))
        {
            let found = match aside {
                Aside::Comment => "a comment",
                Aside::Instruction => "a processing instruction",
                Aside::Entity => "an entity",
            };
            self.complain(Code::UnexpectedText, 0, found, "must be empty");
        }
    }

    #[inline]
    pub fn end(&mut self) {
        let Some(open) = self.state.open.pop() else { return };
        if let Expecting::Children { state, .. } = &open.expecting {
            self.match_end(open.type_id, state, self.innermost_name());
        }
        if open.keeps_text {
            let text = std::mem::take(&mut self.state.text);
            let type_id = if let Expecting::Text(id) = open.expecting { id } else { TypeId::STRING };
            match open.element.and_then(|id| self.compiled.schema[id].value.as_ref()) {
                Some(default) if text.is_empty() => self.use_default(None, type_id, &default.literal),
                value => self.check_value(None, type_id, &text, value),
            }
            self.state.text = text;
        } else if self.state.keys.wants_values()
            && matches!(open.expecting, Expecting::Children { .. } | Expecting::Nothing { is_nil: false })
        {
            self.offer_field(None, None, "");
        }
        if self.state.keys.is_active() {
            self.leave_keys();
        }
        if self.state.open.is_empty() {
            self.report_dangling_references();
        }
        self.state.trail.leave();
    }
}
