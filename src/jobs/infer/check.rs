//! Tests a finished schema against the summary, so that a fault in inference or in a writer is
//! caught before anybody relies on the result. It shares no decision with the learners.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use super::dialect_summary::DialectSummary;
use super::hints::{Demand, Hint};
use super::summary::{Context, Datatypes, Usage, Values};
use crate::automata::{Compositor, Glushkov, Node};
use crate::schema::{Builtin, Content, ElementId, Model, Process, Schema, Term, TypeId};
use crate::validate::Compiled;
use crate::xml::{Name, NameId, XSD_NAMESPACE, XSI_NAMESPACE};

/// Something that the documents have and the schema does not allow.
#[derive(Debug, PartialEq)]
pub struct Unsound {
    pub element: String,
    pub fault: Fault,
}

#[derive(Debug, PartialEq)]
pub enum Fault {
    Undeclared,
    Ambiguous,
    Children,
    Text,
    Nil,
    Attribute(String),
    Type(String),
}

impl fmt::Display for Unsound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let element = &self.element;
        match &self.fault {
            Fault::Undeclared => write!(f, "<{element}> would not be declared"),
            Fault::Ambiguous => write!(f, "the content model of <{element}> would not be deterministic"),
            Fault::Children => write!(f, "the children of some <{element}> would be rejected"),
            Fault::Text => write!(f, "the text of some <{element}> would be rejected"),
            Fault::Nil => write!(f, "xsi:nil on <{element}> would be rejected"),
            Fault::Attribute(name) => write!(f, "some <{element}> would be rejected for its attribute '{name}'"),
            Fault::Type(name) => write!(f, "the type '{name}' of some <{element}> would not be defined"),
        }
    }
}

/// Whether `compiled` accepts all that `summary` records. The datatypes that `hints` give were tested on the documents.
pub fn check(summary: &DialectSummary, compiled: &Compiled, hints: &[Hint]) -> Result<(), Unsound> {
    let hinted =
        hints.iter().filter_map(|hint| if let Demand::Type(builtin) = hint.demand { Some(builtin) } else { None });
    let mut checker = Checker {
        summary,
        compiled,
        schema: &compiled.schema,
        hinted_types: hinted.collect(),
        has_hinted_lists: hints
            .iter()
            .any(|hint| matches!(&hint.demand, Demand::Enumeration(given) if !given.is_empty())),
        pending: Vec::new(),
    };
    let unsound = |context: Context, fault| Unsound { element: summary.name(context.name).to_string(), fault };
    for &root in summary.elements.keys().filter(|context| context.parent.is_none()) {
        let element = compiled.global(summary.name(root.name)).ok_or_else(|| unsound(root, Fault::Undeclared))?;
        checker.pending.push((root, Some(element)));
    }
    let mut done = BTreeSet::new();
    while let Some((context, element)) = checker.pending.pop() {
        if done.insert((context, element)) {
            checker.check_element(context, element).map_err(|fault| unsound(context, fault))?;
        }
    }
    Ok(())
}

struct Checker<'a> {
    summary: &'a DialectSummary,
    compiled: &'a Compiled,
    schema: &'a Schema,
    hinted_types: BTreeSet<Builtin>,
    has_hinted_lists: bool,
    /// Each context with its declaration, which one under a lax wildcard may lack.
    pending: Vec<(Context, Option<ElementId>)>,
}

impl Checker<'_> {
    fn check_element(&mut self, context: Context, element: Option<ElementId>) -> Result<(), Fault> {
        let summary = self.summary;
        let usage = &summary.elements[&context];
        if usage.nil.count > 0 && element.is_some_and(|id| !self.schema[id].nillable) {
            return Err(Fault::Nil);
        }
        let named = usage.types.iter().map(|&name| summary.name(name));
        let (builtin, own): (Vec<&Name>, Vec<&Name>) = named.partition(|name| name.namespace == XSD_NAMESPACE);
        for name in own {
            let type_id = self.compiled.named_type(name).ok_or_else(|| Fault::Type(name.local.clone()))?;
            self.check_type(context, usage, type_id)?;
        }
        // The reader has tested each instance against the built-in type that it names.
        let declared = element.map_or(TypeId::ANY, |id| self.schema[id].type_id);
        if builtin.is_empty() || declared == TypeId::ANY { self.check_type(context, usage, declared) } else { Ok(()) }
    }

    fn check_type(&mut self, context: Context, usage: &Usage, id: TypeId) -> Result<(), Fault> {
        self.check_attributes(usage, id)?;
        let simple = Content::Text(id);
        match self.schema[id].complex().map_or(&simple, |complex| &complex.content) {
            Content::Children { mixed: false, .. } if usage.has_text => Err(Fault::Text),
            Content::Children { model, .. } => self.check_children(context, usage, id, model),
            _ if usage.has_children() => Err(Fault::Children),
            Content::Text(text) if self.allows(*text, &usage.text) => Ok(()),
            Content::Empty if !usage.has_text && !usage.has_layout => Ok(()),
            _ => Err(Fault::Text),
        }
    }

    fn check_attributes(&self, usage: &Usage, id: TypeId) -> Result<(), Fault> {
        let summary = self.summary;
        let declared = BTreeMap::from_iter(self.schema.attributes_of(id).iter().map(|a| (&a.name, a)));
        let wildcard = self.schema[id].complex().and_then(|complex| complex.any_attribute.as_ref());
        for (&name, seen) in &usage.attributes {
            let name = summary.name(name);
            let is_allowed = match declared.get(name) {
                Some(attribute) => self.allows(attribute.type_id, &seen.values),
                None if summary.dialect.is_xsd() && name.namespace == XSI_NAMESPACE => true,
                None => wildcard.is_some_and(|wildcard| wildcard.namespaces.contains(&name.namespace)),
            };
            if !is_allowed {
                return Err(Fault::Attribute(name.to_string()));
            }
        }
        let is_missing = |name: &Name| summary.find(name).is_none_or(|name| !usage.always_has_attribute(name));
        match declared.values().find(|attribute| attribute.required && is_missing(&attribute.name)) {
            Some(attribute) => Err(Fault::Attribute(attribute.name.to_string())),
            None => Ok(()),
        }
    }

    fn allows(&self, id: TypeId, values: &Values) -> bool {
        if values.has_blank && !self.compiled.accepts_value(id, "") {
            return false;
        }
        if let Some(listed) = &values.listed {
            return listed.keys().all(|value| self.compiled.accepts_value(id, value));
        }
        let fits = |builtin: Builtin| {
            !Datatypes::is_tracked(builtin) || values.datatypes.fits(builtin) || self.hinted_types.contains(&builtin)
        };
        (self.schema.enumeration_of(id).is_empty() || self.has_hinted_lists)
            && self.schema.builtins_in(id).into_iter().all(fits)
    }

    fn matches(&self, term: &Term, child: NameId) -> bool {
        let name = self.summary.name(child);
        match term {
            Term::Element(id) => self.schema[*id].name.is(&name.namespace, &name.local),
            Term::Any(wildcard) => wildcard.namespaces.contains(&name.namespace),
        }
    }

    fn check_children(&mut self, context: Context, usage: &Usage, id: TypeId, model: &Model) -> Result<(), Fault> {
        let terms = model.symbols();
        let elements = BTreeMap::from_iter(terms.iter().filter_map(|term| {
            let element = term.element()?;
            Some((self.summary.find(&self.schema[element].name), element))
        }));
        // RELAX NG has no rule against ambiguity.
        if self.summary.dialect != super::Dialect::RelaxNg
            && self.schema.named_model(&self.compiled.substitutions, model, &[]).clash().is_some()
        {
            return Err(Fault::Ambiguous);
        }
        let is_accepted = if elements.len() == terms.len() {
            self.accepts_graph(usage, model)
        } else {
            self.accepts_sequences(usage, id)
        };
        if !is_accepted {
            return Err(Fault::Children);
        }
        for &name in usage.children.occurrences.keys() {
            let child = Context { name, parent: Some(context.name) };
            let is_lax = |term: &&Term| {
                matches!(term, Term::Any(any) if any.process != Process::Skip) && self.matches(term, name)
            };
            match elements.get(&Some(name)) {
                Some(&element) => self.pending.push((child, Some(element))),
                None if terms.iter().any(is_lax) => {
                    self.pending.push((child, self.compiled.global(self.summary.name(name))))
                }
                None => {}
            }
        }
        Ok(())
    }

    /// For a model that names each child once, neighbours and counts decide, and the summary has all of those.
    fn accepts_graph(&self, usage: &Usage, model: &Model) -> bool {
        let model = model.map(&mut |term| term.element().and_then(|id| self.summary.find(&self.schema[id].name)));
        let automaton = Glushkov::new(&model);
        let positions =
            BTreeMap::from_iter((0..automaton.start()).map(|position| (*automaton.symbol(position), position)));
        let position =
            |name: Option<NameId>| if name.is_none() { Some(automaton.start()) } else { positions.get(&name).copied() };
        let follows = |&(from, to): &(Option<NameId>, Option<NameId>)| {
            position(from).zip(position(to)).is_some_and(|(from, to)| automaton.leads(from, to))
        };
        let sequences = usage.children.total();
        // The automaton has no counters, so it cannot judge counts or an unordered group.
        let is_unordered = matches!(model.node, Node::Group(Compositor::All, _));
        let mut counted = model.bounds().into_iter().filter(|(_, occurs)| is_unordered || occurs.is_counted());
        usage.children.edges.keys().all(follows)
            && counted.all(|(name, occurs)| {
                let seen = name.and_then(|name| usage.children.occurrences.get(&name)).copied().unwrap_or_default();
                let least = if seen.present.count < sequences { 0 } else { seen.least };
                (sequences == 0 || least >= u64::from(occurs.min))
                    && occurs.max.is_none_or(|max| seen.most <= u64::from(max))
            })
    }

    /// Other models are run on the sequences that the summary lists.
    fn accepts_sequences(&self, usage: &Usage, id: TypeId) -> bool {
        let Some(matcher) = self.compiled.matcher(id) else { return false };
        usage.children.sequences.keys().all(|sequence| {
            let step = |progress, &child: &NameId| matcher.step(&progress, |term| self.matches(term, child)).0;
            matcher.expected(&sequence.iter().fold(matcher.start(), step)).1
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::jobs::infer::{Dialect, Strictness};
    use crate::text::Source;
    use crate::xml::{NoExternals, ReadOptions};

    const DOCUMENT: &str = "<r k='x'><a>1</a><a>2.5</a><b/></r>";
    const SOUND: &str = "<element name='r'><complexType><sequence>
        <element name='a' type='decimal' maxOccurs='2'/><element name='b' type='string'/>
        </sequence><attribute name='k' type='string'/></complexType></element>";

    fn fault(components: &str) -> Option<Fault> {
        let summary =
            crate::jobs::infer::summary::summarize("d.xml", DOCUMENT.as_bytes(), ReadOptions::default()).unwrap().0;
        let text = format!("<schema xmlns='{XSD_NAMESPACE}'>{components}</schema>");
        let (schema, problems) = crate::notation::xsd::read(&[Source::new("s.xsd", &text)], &NoExternals);
        assert_eq!(problems, []);
        let summary = DialectSummary::new(&summary, Dialect::Xsd, Strictness::Strict);
        check(&summary, &Compiled::new(schema).0, &[]).err().map(|unsound| unsound.fault)
    }

    #[test]
    fn each_kind_of_unsound_schema_is_caught() {
        assert_eq!(fault(SOUND), None);
        let attribute = |name: &str| Fault::Attribute(name.to_owned());
        for (old, new, expected) in [
            ("name='r'", "name='s'", Fault::Undeclared),
            (" maxOccurs='2'", "", Fault::Children),
            ("maxOccurs='2'", "minOccurs='3' maxOccurs='4'", Fault::Children),
            ("</sequence>", "<element name='c'/></sequence>", Fault::Children),
            ("<sequence>", "<sequence><any minOccurs='0'/>", Fault::Ambiguous),
            ("decimal", "integer", Fault::Text),
            ("'b' type='string'", "'b' type='date'", Fault::Text),
            ("'k' type='string'", "'k' type='int'", attribute("k")),
            ("name='k'", "name='j'", attribute("k")),
            ("</complexType>", "<attribute name='j' use='required'/></complexType>", attribute("j")),
        ] {
            assert_eq!(fault(&SOUND.replace(old, new)), Some(expected), "{new}");
        }
    }
}
