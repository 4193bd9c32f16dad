//! What was found, what the grammar expected, and what may have been meant.

use indexmap::IndexSet;

use super::Follower;
use crate::schema::grammar::{Pattern, PatternId, Patterns};
use crate::text::{Code, excerpt, listing, nearest};
use crate::validate::derivatives::Step;
use crate::validate::elements::Pass;
use crate::values::describe;
use crate::xml::{Name, XML_NAMESPACE};

fn spelt(name: &Name) -> String {
    if name.namespace == XML_NAMESPACE { format!("xml:{}", name.local) } else { name.local.clone() }
}

fn namespace_in_words(name: &Name) -> String {
    if name.namespace.is_empty() { "no namespace".to_owned() } else { format!("the namespace {}", name.namespace) }
}

impl<'g> Follower<'g> {
    /// The names of the elements or the attributes in a pattern, each with its leaf.
    fn names(&self, rest: PatternId, of_attributes: bool, only_next: bool) -> Vec<(&'g Name, PatternId)> {
        let grammar = self.grammar;
        let leaves = self.derivatives.patterns.leaves(rest, only_next).into_iter();
        let leaves = leaves.filter(|&leaf| matches!(grammar.patterns[leaf], Pattern::Attribute(..)) == of_attributes);
        leaves
            .flat_map(|leaf| {
                grammar.declaration(leaf).into_iter().flat_map(|own| own.names.names()).map(move |name| (name, leaf))
            })
            .collect()
    }

    /// "<a>, <b> or the end of <parent>".
    fn expectation(&mut self, rest: PatternId, parent: Option<&Name>) -> String {
        let is_possible =
            |leaf: PatternId| self.grammar.declaration(leaf).is_some_and(|own| own.content != PatternId::NOT_ALLOWED);
        let next = self.names(rest, false, true).into_iter().filter(|&(_, leaf)| is_possible(leaf));
        let mut options = IndexSet::<String>::from_iter(next.map(|(name, _)| format!("<{}>", name.local)));
        let leaves = self.derivatives.patterns.leaves(rest, true).into_iter();
        let wildcards = leaves.filter_map(|leaf| self.grammar.declaration(leaf)?.names.namespaces());
        options.extend(wildcards.map(|namespaces| format!("an element of {namespaces}")));
        options.extend(
            self.derivatives.texts(rest).iter().any(|&leaf| leaf != PatternId::TEXT).then(|| "a value".to_owned()),
        );
        let may_end = self.ended(rest, false) != PatternId::NOT_ALLOWED;
        options.extend(parent.filter(|_| may_end).map(|parent| format!("the end of <{parent}>")));
        if options.is_empty() { "what no document can supply".to_owned() } else { listing(options, "or") }
    }

    /// Also returns the element that was meant, if `may_be_slip` and one is near.
    pub(super) fn unexpected_element(
        &mut self,
        pass: &Pass<'_, '_>,
        outer: PatternId,
        name: &Name,
        may_be_slip: bool,
    ) -> (String, Option<PatternId>) {
        let trail = &pass.state.trail;
        let parent = trail.depth().checked_sub(2).map(|depth| pass.at.name(trail.name_at(depth)));
        let known = if may_be_slip { self.names(outer, false, false) } else { Vec::new() };
        let near = nearest(&name.local, known.iter().map(|(own, _)| own.local.as_str()));
        let with_local = |local: &str| known.iter().find(|(own, _)| own.local == local);
        let meant = with_local(&name.local).or_else(|| with_local(near?));
        let hint = meant.map_or(String::new(), |(own, _)| match own.local == name.local {
            true if own.namespace == name.namespace => String::new(),
            true => format!("; it is in {} but should be in {}", namespace_in_words(name), namespace_in_words(own)),
            false => format!("; did you mean <{}>?", own.local),
        });
        (format!("found <{name}>, expected {}{hint}", self.expectation(outer, parent)), meant.map(|own| own.1))
    }

    pub(super) fn unexpected_attribute(&self, rest: PatternId, element: &Name, name: &Name) -> String {
        let allowed =
            IndexSet::<String>::from_iter(self.names(rest, true, false).into_iter().map(|(own, _)| spelt(own)));
        let patterns = &self.derivatives.patterns;
        let whole = |own: PatternId| {
            if let Pattern::Within(_, element) = patterns[own] { self.grammar.declaration(element) } else { None }
        };
        let mut ever = patterns
            .alternatives(rest)
            .into_iter()
            .filter_map(whole)
            .flat_map(|own| self.names(own.content, true, false));
        let advice = match nearest(&spelt(name), allowed.iter().map(String::as_str)) {
            _ if ever.any(|(own, _)| own.is(&name.namespace, &name.local)) => {
                "it does not go with the attributes before it".to_owned()
            }
            Some(near) => format!("did you mean '{near}'?"),
            None if allowed.is_empty() => "it can have no further one".to_owned(),
            None => format!("expected {}", listing(allowed.iter().map(|own| format!("'{own}'")), "or")),
        };
        format!("<{element}> cannot have the attribute '{}'; {advice}", excerpt(&name.to_string()))
    }

    /// Such as `'a' and 'b'`, or `'a' or 'b'`.
    pub(super) fn missing_attributes(&mut self, rest: PatternId) -> String {
        let own = self.derivatives.patterns[rest].clone();
        if let Pattern::Attribute(..) = own {
            let names = self.names(rest, true, false);
            return if names.is_empty() {
                "of a wildcard".to_owned()
            } else {
                listing(names.iter().map(|(name, _)| format!("'{}'", spelt(name))), "or")
            };
        }
        let mut parts = Patterns::parts(&own);
        parts.retain(|&part| self.derivatives.step(part, Step::CloseTag) == PatternId::NOT_ALLOWED);
        let each = IndexSet::<String>::from_iter(parts.into_iter().take(4).map(|part| self.missing_attributes(part)));
        excerpt(&Vec::from_iter(each).join(if let Pattern::Choice(_) = own { ", or " } else { " and " }))
    }

    /// Completes a sentence that starts with the text.
    pub(super) fn bad_value(&mut self, pass: &Pass<'_, '_>, patterns: &[PatternId], text: &str) -> String {
        let grammar = self.grammar;
        let leaves =
            IndexSet::<PatternId>::from_iter(patterns.iter().flat_map(|&own| self.derivatives.texts(own).to_vec()));
        if let (1, Some(&Pattern::Data(type_id, _))) =
            (leaves.len(), leaves.first().map(|&only| &grammar.patterns[only]))
        {
            let error = pass
                .compiled
                .checker(type_id)
                .and_then(|checker| checker.check(text, &|qname| pass.at.resolve(qname)).err());
            return error.map_or("is one that the grammar excepts".to_owned(), |error| error.to_string());
        }
        let listed = |leaf: &PatternId| {
            if let Pattern::Value(index) = grammar.patterns[*leaf] {
                Some(grammar.values[index].literal.text.as_str())
            } else {
                None
            }
        };
        let in_words = |leaf: &PatternId| match grammar.patterns[*leaf] {
            Pattern::Data(type_id, _) => format!("of the type {}", excerpt(&describe(&pass.compiled.schema, type_id))),
            _ => listed(leaf)
                .map_or("the list that the grammar describes".to_owned(), |value| format!("'{}'", excerpt(value))),
        };
        let options = IndexSet::<String>::from_iter(leaves.iter().map(in_words));
        let hint = nearest(text.trim(), leaves.iter().filter_map(listed))
            .map_or(String::new(), |near| format!("; did you mean '{near}'?"));
        if options.is_empty() { "must be empty".to_owned() } else { format!("is not {}{hint}", listing(options, "or")) }
    }

    /// Returns how to go on.
    pub(super) fn refuse_text(&mut self, pass: &mut Pass<'_, '_>, rest: PatternId, has_children: bool) -> PatternId {
        let name = pass.at.name(pass.innermost_name()).clone();
        let text = std::mem::take(&mut self.text);
        let values = self.derivatives.texts(rest);
        if values.is_empty() || has_children {
            let message =
                format!("found the text '{}', expected {}", excerpt(text.trim()), self.expectation(rest, Some(&name)));
            pass.report(Code::UnexpectedText, None, message);
            return rest;
        }
        let message = format!("the text '{}' of <{name}> {}", excerpt(&text), self.bad_value(pass, &[rest], &text));
        pass.report(Code::InvalidValue, None, message);
        let any = self.derivatives.patterns.choice(&values);
        self.derivatives.step(rest, Step::Next(any))
    }

    pub(super) fn refuse_end(&mut self, pass: &mut Pass<'_, '_>, rest: PatternId) {
        let name = pass.at.name(pass.innermost_name()).clone();
        let has_values = self.derivatives.texts(rest).iter().any(|&leaf| leaf != PatternId::TEXT);
        if has_values && self.names(rest, false, true).is_empty() {
            let message = format!("the empty text of <{name}> {}", self.bad_value(pass, &[rest], ""));
            return pass.report(Code::InvalidValue, None, message);
        }
        let message = format!("found the end of <{name}>, expected {}", self.expectation(rest, None));
        pass.report(Code::MissingElement, Some(0), message);
    }
}
