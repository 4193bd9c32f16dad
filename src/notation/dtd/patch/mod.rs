//! Amends a DTD's text.

mod entities;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use entities::{Expansion, Lexeme, lex, literal_of};
use indexmap::IndexSet;

use super::write::{attribute_default, attribute_type, content_spec};
use crate::notation::patch::{
    Action, Amendment, Claims, Edit, Fate, Order, Patch, Retyping, Scope, Sharing, indentation, line_break, line_end,
    past_comment, removal,
};
use crate::schema::{Attribute, Content, ElementId, Schema, ValueConstraint};
use crate::text::Span;
use crate::xml::dtd::Dtd;

type Users<'a> = BTreeMap<&'a str, Vec<&'a str>>;

/// What follows a comma, and what stands around a bar.
type Spacing = (&'static str, &'static str);

struct Patcher<'a> {
    dtd: &'a Dtd,
    draft: &'a Schema,
    users: Users<'a>,
    scope: Scope,
    spacing: Spacing,
    declared: BTreeSet<ElementId>,
}

pub fn patch(dtd: &Dtd, draft: &Schema, orders: &[Order<'_>]) -> Patch {
    let text = |span: Span| &dtd.sources.get(span.source).text[span.start..span.end];
    let spacing =
        spacing_of(&dtd.elements.values().map(|declared| text(declared.span)).collect::<String>(), (" ", " "));
    let mut patcher =
        Patcher { dtd, draft, users: entity_users(dtd), spacing, scope: Scope::Shared, declared: BTreeSet::new() };
    let mut patch = Patch::default();
    for Order { amendments, scope } in orders {
        let declared = patcher.declared.clone();
        patcher.scope = *scope;
        let edits = amendments.iter().map(|amendment| {
            let own = draft[amendment.element].span.filter(|_| matches!(amendment.action, Action::SetContent(_)));
            patcher.spacing = spacing_of(own.map_or("", text), spacing);
            patcher.edits(amendment)
        });
        let is_taken = match edits.collect::<Option<Vec<_>>>() {
            Some(edits) => {
                // Elements that share an entity ask for the same edits.
                let edits = IndexSet::<Vec<Edit>>::from_iter(edits).into_iter().flatten().collect::<Vec<_>>();
                let (claims, sharing) = patcher.shared_entities(&amendments[0], &edits);
                patch.take(edits, claims, Fate::Done(sharing))
            }
            None => !patch.take(Vec::new(), Claims::default(), Fate::Impossible),
        };
        if !is_taken {
            patcher.declared = declared;
        }
    }
    patch
}

/// For each parameter entity, the element of each declaration that reaches it, once for each time that it does.
fn entity_users(dtd: &Dtd) -> Users<'_> {
    let mut users = Users::new();
    let lists = dtd.lists.iter().flat_map(|(name, lists)| lists.iter().map(move |&list| (name, list)));
    for (element, declaration) in dtd.elements.iter().map(|(name, declared)| (name, declared.span)).chain(lists) {
        let mut pending = vec![declaration];
        while let Some(span) = pending.pop() {
            for (_, lexeme) in lex(&dtd.sources.get(span.source).text[span.start..span.end]) {
                let Lexeme::Reference(name) = lexeme else { continue };
                let elements = users.entry(name).or_default();
                // A second use is all that matters.
                if !elements.ends_with(&[element.as_str(), element.as_str()]) {
                    elements.push(element);
                    pending.extend(literal_of(dtd, name));
                }
            }
        }
    }
    users
}

/// What `text` mostly has after commas and around bars. If it has only one of them, that speaks for both.
fn spacing_of(text: &str, otherwise: Spacing) -> Spacing {
    let habit = |separator| {
        let (spaced, tight): (Vec<_>, Vec<_>) =
            text.split(separator).skip(1).partition(|rest| rest.starts_with(char::is_whitespace));
        (spaced.len() + tight.len() > 0).then_some(if spaced.len() >= tight.len() { " " } else { "" })
    };
    let comma = habit(',');
    let bar = habit('|');
    (comma.or(bar).unwrap_or(otherwise.0), bar.or(comma).unwrap_or(otherwise.1))
}

impl Patcher<'_> {
    fn text(&self, span: Span) -> &str {
        &self.dtd.sources.get(span.source).text
    }

    fn expansion(&self, declaration: Span) -> Option<Expansion<'_>> {
        let is_shared = |name: &str| self.users.get(name).is_none_or(|users| users.len() != 1);
        Expansion::new(self.dtd, declaration, &|name| self.scope != Scope::Shared && is_shared(name))
    }

    /// The shared entities that `edits` change, and who else uses the first of them.
    fn shared_entities(&self, amendment: &Amendment, edits: &[Edit]) -> (Claims, Option<Sharing>) {
        let own = &self.draft[amendment.element].name.local;
        let mut claims = Claims::default();
        let mut sharing = None;
        for (name, users) in self.users.iter().filter(|(_, users)| users.len() > 1 && self.scope == Scope::Shared) {
            let Some(literal) = literal_of(self.dtd, name).filter(|_| users.contains(&own.as_str())) else { continue };
            claims.read.push(literal);
            if edits.iter().any(|edit| literal.contains(edit.span())) {
                claims.written.push(literal);
                let others =
                    IndexSet::<_>::from_iter(users.iter().filter(|user| **user != own).map(|user| user.to_string()));
                sharing.get_or_insert(Sharing {
                    component: format!("the entity %{name};"),
                    others: others.into_iter().collect(),
                    can_be_copied: true,
                });
            }
        }
        (claims, sharing.filter(|sharing| !sharing.others.is_empty()))
    }

    fn spell(&self, tokens: &[&str]) -> String {
        let (comma, bar) = self.spacing;
        let mut text = String::new();
        for &token in tokens {
            let is_word = |c: char| c.is_alphanumeric() || "#\"'".contains(c);
            match token {
                "," => text.extend([token, comma]),
                "|" => text.extend([bar, token, bar]),
                _ if token.starts_with(is_word) && text.ends_with(|c| is_word(c) || c == ')') => {
                    text.extend([" ", token])
                }
                _ => text.push_str(token),
            }
        }
        text
    }

    fn styled(&self, text: &str) -> String {
        self.spell(&Vec::from_iter(lex(text).map(|(range, _)| &text[range])))
    }

    fn edits(&mut self, Amendment { element, type_id, action, .. }: &Amendment) -> Option<Vec<Edit>> {
        let draft = self.draft;
        let name = &self.draft[*element].name.local;
        let attribute = |index: usize| draft.attributes_of(*type_id)[index].clone();
        let declaration = self.dtd.elements.get(name).map(|declared| declared.span);
        let redefined =
            |patcher: &Self, new: Attribute| patcher.redefine(name, &new.name.local, &patcher.definition(&new, None));
        match action {
            Action::Declare => {
                let parent = draft.element_ids().find(|&id| {
                    draft[id].span.is_some()
                        && !draft[id].is_abstract
                        && draft.children_of(draft[id].type_id).any(|child| draft[child].name == draft[*element].name)
                });
                self.declare_beside(
                    parent.or(self.dtd.elements.len().checked_sub(1).map(|last| ElementId(last as u32))),
                    [*element],
                )
            }
            Action::Undeclare => Some(
                declaration
                    .iter()
                    .chain(self.dtd.lists.get(name).into_iter().flatten())
                    .map(|&span| removal(self.text(span), span))
                    .collect(),
            ),
            Action::SetContent(content) => {
                let mut expansion = self.expansion(declaration?)?;
                expansion.rewrite(4..expansion.tokens.len() - 1, &content_spec(draft, content), &|tokens| {
                    self.spell(tokens)
                });
                let children = if let Content::Children { model, .. } = content { model.symbols() } else { Vec::new() };
                Some(
                    [
                        expansion.finish(),
                        self.declare_beside(Some(*element), children.iter().filter_map(|term| term.element()))?,
                    ]
                    .concat(),
                )
            }
            Action::AddAttribute(new) => self.add_attribute(name, declaration?, &self.definition(new, None)),
            Action::RemoveAttribute(index) => self.redefine(name, &attribute(*index).name.local, ""),
            Action::SetRequired(index, required) => {
                redefined(self, Attribute { required: *required, ..attribute(*index) })
            }
            Action::Unfix(Some(index)) => {
                let old = attribute(*index);
                redefined(
                    self,
                    Attribute {
                        value: old.value.clone().map(|value| ValueConstraint { fixed: false, ..value }),
                        ..old
                    },
                )
            }
            Action::DropDefault(index) => redefined(self, Attribute { value: None, ..attribute(*index) }),
            Action::Retype(Some(index), Retyping::Builtin(builtin)) => {
                redefined(self, Attribute { type_id: (*builtin).into(), ..attribute(*index) })
            }
            Action::Retype(Some(index), Retyping::Enumerate(_, values)) => {
                let old = attribute(*index);
                self.redefine(name, &old.name.local, &self.definition(&old, Some(values)))
            }
            _ => None,
        }
    }

    fn definition(&self, attribute: &Attribute, further_values: Option<&Vec<String>>) -> String {
        let mut kind = attribute_type(self.draft, attribute.type_id);
        further_values.into_iter().flatten().for_each(|value| kind.insert_str(kind.len() - 1, &format!(" | {value}")));
        let kind = if kind.starts_with('(') { self.styled(&kind) } else { kind };
        format!("{} {kind} {}", attribute.name.local, attribute_default(attribute))
    }

    /// An empty `definition` removes the attribute.
    fn redefine(&self, element: &str, name: &str, definition: &str) -> Option<Vec<Edit>> {
        for &list in self.dtd.lists.get(element)? {
            let mut expansion = self.expansion(list)?;
            let all = definitions(&expansion);
            let Some(part) = all.iter().find(|part| expansion.tokens[part.start].text == name) else { continue };
            if definition.is_empty() && all.len() == 1 {
                return Some(vec![removal(self.text(list), list)]);
            }
            // A default that stays keeps its own quotes and references.
            let old_default = &expansion.tokens[part.end - 1].text;
            let kept = definition
                .split_once('"')
                .filter(|_| old_default.starts_with(['"', '\'']))
                .map(|(start, _)| format!("{start}{old_default}"));
            expansion.rewrite(part.clone(), kept.as_deref().unwrap_or(definition), &|tokens| self.spell(tokens));
            return Some(expansion.finish());
        }
        None
    }

    /// Whether the file gives each attribute an ATTLIST of its own.
    fn lists_singly(&self) -> bool {
        let (lists, attributes) = self.dtd.lists.iter().fold((0, 0), |sums, (name, lists)| {
            (sums.0 + lists.len(), sums.1 + self.dtd.attributes.get(name).map_or(0, |all| all.len()))
        });
        lists > self.dtd.lists.len() && lists * 5 > attributes * 4
    }

    fn add_attribute(&self, element: &str, declaration: Span, definition: &str) -> Option<Vec<Edit>> {
        let last = self.dtd.lists.get(element).and_then(|lists| lists.last()).copied();
        let Some(list) = last.filter(|_| !self.lists_singly()) else {
            let anchor = last.unwrap_or(declaration);
            let text = format!(
                "{}<!ATTLIST {element} {definition}>",
                self.break_like(
                    self.dtd.lists.values().flatten().next().copied().filter(|_| last.is_none()).unwrap_or(anchor),
                    anchor
                )
            );
            return Some(vec![Edit::insert(anchor.source, past_comment(self.text(anchor), anchor.end), text)]);
        };
        let mut expansion = self.expansion(list)?;
        let text = self.text(list);
        let previous = definitions(&expansion).last().map(|part| expansion.own_offset(part.start));
        let mut gap = previous.map(|offset| line_break(text, offset)).unwrap_or_default();
        if gap.is_empty() {
            let column = previous
                .map_or(4, |offset| text[..offset].rsplit('\n').next().map_or(4, |before| before.chars().count()));
            gap = indentation(text, list.start).map_or(" ".to_owned(), |_| format!("{}{:column$}", line_end(text), ""));
        }
        expansion.append(gap + definition);
        Some(expansion.finish())
    }

    /// The break to put before something laid out like `model`, when it follows `anchor`.
    fn break_like(&self, model: Span, anchor: Span) -> String {
        let text = self.text(anchor);
        indentation(text, anchor.start).map_or(" ".to_owned(), |own| {
            [line_end(text), indentation(self.text(model), model.start).unwrap_or(own)].concat()
        })
    }

    /// Declares those of `children` that are new, and the new elements in them, after a parent's declarations.
    fn declare_beside(
        &mut self,
        parent: Option<ElementId>,
        children: impl IntoIterator<Item = ElementId>,
    ) -> Option<Vec<Edit>> {
        let draft = self.draft;
        let parent = &self.draft[parent?].name.local;
        let declaration = self.dtd.elements.get(parent)?.span;
        let lists = self
            .dtd
            .lists
            .get(parent)
            .into_iter()
            .flatten()
            .filter(|list| list.source == declaration.source && list.start > declaration.start);
        let text = self.text(declaration);
        // Only lists that follow closely count as part of it.
        let anchor = lists.fold(declaration, |anchor, &list| {
            if text[anchor.end.min(list.start)..list.start].contains("<!ELEMENT") { anchor } else { list }
        });
        let end = past_comment(text, anchor.end);
        let is_spaced = text[end..].lines().nth(1).is_some_and(|next| next.trim().is_empty())
            && self.dtd.elements.len() < text.matches(&line_end(text).repeat(2)).count() * 2;
        let before = self.break_like(declaration, declaration);
        let blank = if is_spaced { line_end(text) } else { "" };
        let before_list =
            self.break_like(self.dtd.lists.values().flatten().next().copied().unwrap_or(declaration), declaration);
        let mut new = String::new();
        let mut pending = std::collections::VecDeque::from_iter(children);
        while let Some(id) = pending.pop_front() {
            let name = &draft[id].name.local;
            let complex = draft[draft[id].type_id].complex();
            let Some(complex) = complex.filter(|_| draft[id].span.is_none() && self.declared.insert(id)) else {
                continue;
            };
            new += &format!("{blank}{before}<!ELEMENT {name} {}>", self.styled(&content_spec(draft, &complex.content)));
            let definitions =
                Vec::from_iter(complex.attributes.iter().map(|attribute| self.definition(attribute, None)));
            for list in definitions.chunks(if self.lists_singly() { 1 } else { usize::MAX }) {
                let gap = if list.len() == 1 { " ".to_owned() } else { format!("{before_list}  ") };
                new += &format!("{before_list}<!ATTLIST {name}{gap}{}>", list.join(&gap));
            }
            pending.extend(draft.children_of(draft[id].type_id));
        }
        Some(Vec::from_iter((!new.is_empty()).then(|| Edit::insert(anchor.source, end, new))))
    }
}

/// The tokens of each attribute definition in an ATTLIST.
fn definitions(list: &Expansion<'_>) -> Vec<Range<usize>> {
    let is_default = |text: &str| text.starts_with(['"', '\'']) || ["#REQUIRED", "#IMPLIED"].contains(&text);
    let ends = (4..list.tokens.len()).filter(|&index| is_default(&list.tokens[index].text));
    ends.scan(4, |start, end| Some(std::mem::replace(start, end + 1)..end + 1)).collect()
}
