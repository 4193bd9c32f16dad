//! A hint that narrows the schema makes a claim about the documents. The summary has no lines and
//! not every value, so a claim that it does not prove is tested by reading the documents again.

use std::collections::BTreeMap;
use std::io::Read;

use crate::jobs::infer::dialect_summary::DialectSummary;
use crate::jobs::infer::summary::Context;
use crate::jobs::infer::values::ValueKind;
use crate::schema::datatypes::Value;
use crate::text::{Diagnostic, Position, excerpt};
use crate::xml::{self, Cursor, Handler, NameId, ReadOptions, Tag, TextKind, XSI_NAMESPACE, chars};

pub struct Claim {
    /// The hint's line.
    pub line: u64,
    pub contexts: Vec<Context>,
    pub test: Test,
}

/// What must hold for every element in the claim's contexts.
pub enum Test {
    HasChild(NameId),
    HasAttribute(NameId),
    AtMostOnce(NameId),
    Text(ValueKind),
    AttributeValue(NameId, ValueKind),
}

/// The first place in a document at which a hint does not hold.
pub struct Contradiction {
    /// The hint's line.
    pub line: u64,
    /// Says what the document has there.
    pub finding: Diagnostic,
}

impl ValueKind {
    /// An empty value passes, since the type will allow one if the documents have one.
    pub fn allows(&self, value: &str) -> bool {
        chars::is_blank(value)
            || match self {
                ValueKind::Datatype(builtin) => Value::is_valid(*builtin, value, &|_| None),
                ValueKind::Enumeration(listed) => listed.contains(&chars::collapse(value)),
            }
    }
}

/// A document that is not well-formed was not learnt from, and so contradicts nothing.
pub fn find_contradictions(
    summary: &DialectSummary,
    claims: &[Claim],
    name: &str,
    document: impl Read,
    options: ReadOptions<'_>,
) -> Vec<Contradiction> {
    crate::starter::leave_to_worker();
    let mut by_context: BTreeMap<Context, Vec<&Claim>> = BTreeMap::new();
    for claim in claims {
        for &context in &claim.contexts {
            by_context.entry(context).or_default().push(claim);
        }
    }
    let mut tester = Tester { summary, by_context, names: Vec::new(), open: Vec::new(), found: BTreeMap::new() };
    if xml::read(name, document, ReadOptions { lenient: true, ..options }, &mut tester).is_err() {
        return Vec::new();
    }
    tester.found.into_iter().map(|(line, finding)| Contradiction { line, finding }).collect()
}

struct Open<'a> {
    name: Option<NameId>,
    /// Each with how many of its child have been seen.
    claims: Vec<(&'a Claim, u64)>,
    is_nil: bool,
    text: String,
}

struct Tester<'a> {
    summary: &'a DialectSummary,
    by_context: BTreeMap<Context, Vec<&'a Claim>>,
    /// For each of the document's names, its number in the summary.
    names: Vec<Option<NameId>>,
    open: Vec<Open<'a>>,
    /// By the hint's line.
    found: BTreeMap<u64, Diagnostic>,
}

impl Tester<'_> {
    fn name(&mut self, id: NameId, at: &Cursor<'_>) -> Option<NameId> {
        while self.names.len() <= id.index() {
            self.names.push(self.summary.find(at.name(NameId(self.names.len() as u32))));
        }
        self.names[id.index()]
    }

    fn report(&mut self, claim: &Claim, at: &Cursor<'_>, place: Position, finding: String) {
        self.found.entry(claim.line).or_insert_with(|| Diagnostic::error(at.file(), place, finding));
    }

    fn count_child(&mut self, child: Option<NameId>, tag: &Tag<'_>, at: &mut Cursor<'_>) {
        let mut broken = Vec::new();
        for (claim, seen) in self.open.last_mut().into_iter().flat_map(|parent| &mut parent.claims) {
            if matches!(claim.test, Test::HasChild(name) | Test::AtMostOnce(name) if Some(name) == child) {
                *seen += 1;
                broken.extend((*seen == 2 && matches!(claim.test, Test::AtMostOnce(_))).then_some(*claim));
            }
        }
        for claim in broken {
            let place = at.position(0);
            self.report(claim, at, place, format!("this is a second <{}>", at.name(tag.name)));
        }
    }

    fn test_attributes(&mut self, claim: &Claim, tag: &Tag<'_>, at: &mut Cursor<'_>) {
        let (Test::HasAttribute(wanted) | Test::AttributeValue(wanted, _)) = claim.test else { return };
        let attribute = tag.attributes.iter().find(|attribute| self.name(attribute.name, at) == Some(wanted));
        let name = self.summary.local_name(wanted);
        match (&claim.test, attribute) {
            (Test::HasAttribute(_), _) if attribute.is_none_or(|attribute| attribute.defaulted) => {
                let place = at.position(0);
                self.report(claim, at, place, format!("this <{}> has no attribute '{name}'", at.name(tag.name)));
            }
            (Test::AttributeValue(_, kind), Some(attribute)) if !kind.allows(tag.value(attribute)) => {
                let place = at.position(attribute.offset);
                self.report(claim, at, place, format!("'{name}' is '{}' here", excerpt(tag.value(attribute))));
            }
            _ => {}
        }
    }
}

impl Handler for Tester<'_> {
    fn start(&mut self, tag: &Tag<'_>, at: &mut Cursor<'_>) {
        let name = self.name(tag.name, at);
        self.count_child(name, tag, at);
        let context = name.map(|name| Context { name, parent: self.open.last().and_then(|parent| parent.name) });
        let claims = context.and_then(|context| self.by_context.get(&context)).cloned().unwrap_or_default();
        for claim in &claims {
            self.test_attributes(claim, tag, at);
        }
        let is_nil = self.summary.dialect.is_xsd()
            && tag.attributes.iter().any(|attribute| {
                at.name(attribute.name).is(XSI_NAMESPACE, "nil")
                    && matches!(chars::trim(tag.value(attribute)), "true" | "1")
            });
        let claims = claims.into_iter().map(|claim| (claim, 0)).collect();
        self.open.push(Open { name, claims, is_nil, text: String::new() });
    }

    fn text(&mut self, text: &str, kind: TextKind, _: &mut Cursor<'_>) {
        let is_tested = |open: &&mut Open<'_>| open.claims.iter().any(|(claim, _)| matches!(claim.test, Test::Text(_)));
        if let Some(element) = self.open.last_mut().filter(is_tested) {
            element.text += if kind == TextKind::Unknown { "&…;" } else { text };
        }
    }

    fn end(&mut self, at: &mut Cursor<'_>) {
        let Some(Open { name: Some(name), claims, is_nil: false, text }) = self.open.pop() else { return };
        let name = self.summary.local_name(name);
        for (claim, seen) in claims {
            let finding = match &claim.test {
                Test::HasChild(child) if seen == 0 => {
                    format!("this <{name}> has no <{}>", self.summary.local_name(*child))
                }
                Test::Text(kind) if !kind.allows(&text) => {
                    format!("this <{name}> holds '{}'", excerpt(chars::trim(&text)))
                }
                _ => continue,
            };
            let place = at.element_position();
            self.report(claim, at, place, finding);
        }
    }
}
