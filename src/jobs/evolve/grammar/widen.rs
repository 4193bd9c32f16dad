//! Makes a plan of what the survey has found: one proposal for each need that the user has not waived.

use super::content::{Edit, Search, Tried};
use super::declare::{Declared, Declarer, value};
use super::each_typed;
use super::index::Index;
use super::outline::Outline;
use super::survey::{Faults, Finding, Gap, Survey};
use super::{Plan, Way};
use crate::automata::{Compositor, Expr, Occurs};
use crate::files::documents::Documents;
use crate::instance::grammar::{Label, Tracer};
use crate::jobs::evolve::effect::{Effect, ElementEffect};
use crate::jobs::evolve::observations::Evidence;
use crate::jobs::evolve::revision::Revision;
use crate::jobs::evolve::{Need, Options};
use crate::notation::relaxng::form::Shape;
use crate::notation::relaxng::patch::{Amendment, Operation, Side, Site};
use crate::schema::grammar::{Pattern, PatternId};
use crate::text::{Diagnostic, listing, nearest};

/// Further ways are only fallbacks.
const MOST_OFFERED: usize = 3;

pub struct Planner<'a, 'g> {
    pub index: &'a Index<'g>,
    pub tracer: Tracer<'g>,
    pub plan: Plan,
    declarer: Declarer<'a, 'g>,
    options: &'a Options,
    documents: Vec<String>,
}

/// Also returns why some documents could not be looked at.
pub fn widen(revision: &Revision<'_>, failing: &Documents<'_>, options: &Options) -> (Plan, Vec<Diagnostic>) {
    let Some(index) = &Index::new(&revision.loaded) else { return Default::default() };
    let mut tracer = index.tracer();
    let mut survey = Survey::default();
    let problems = each_typed(revision, failing, &mut tracer, |typed, tracer| survey.add(index, typed, tracer));
    let mut planner = Planner {
        index,
        declarer: Declarer::new(index, &survey.newcomers, &tracer, &options.declined),
        tracer,
        plan: Plan::default(),
        options,
        documents: failing.items.iter().map(|item| item.name.clone()).collect(),
    };
    planner.add_roots(&survey);
    for (&element, faults) in &survey.elements {
        let Some(outline) = Outline::of_element(index, element) else { continue };
        if outline.parts[0].pattern == PatternId::NOT_ALLOWED {
            planner.allow(&outline, faults);
        } else {
            planner.fill_gaps(&outline, element, faults);
            planner.widen_values(&outline, faults);
        }
    }
    planner.drop_links(&survey.links);
    (planner.plan, problems)
}

impl<'g> Planner<'_, 'g> {
    pub fn need(&self, key: impl ToString, description: impl ToString, evidence: &Evidence) -> Need {
        Need::seen(key, description, evidence, &self.documents)
    }

    /// Gives the need back if it is to be met, and else lists it as unmet.
    pub fn admit(&mut self, need: Need) -> Option<Need> {
        self.options.admit(need, &mut self.plan.unmet)
    }

    fn add_roots(&mut self, survey: &Survey) {
        let outline = Outline::new(self.index, &self.index.forms.start, None, None);
        let is_written =
            |part: &usize| !matches!(&outline.parts[*part].form.shape, Shape::Reference(_, name) if name.is_empty());
        let Some(start) = (0..outline.parts.len()).find(is_written) else { return };
        for (&name, (symbol, evidence)) in &survey.roots {
            let name = self.tracer.names[name].to_string();
            let effect = Effect::on(&name, ElementEffect::Remodelled("may now be the root".to_owned()));
            let Some(need) = self.admit(self.need(format!("{name}!"), &effect, evidence)) else { continue };
            let way = |makes_ids| {
                let Declared { snippet, mut definitions, effects } = self.declarer.element(*symbol, makes_ids);
                definitions.push(outline.join(start, Compositor::Choice, Side::After, snippet));
                Way { consequences: effects, is_fallback: !makes_ids, ..Way::new(effect.clone(), definitions) }
            };
            self.plan.add(need.key.clone(), vec![need], [true, false].map(way).into());
        }
    }

    /// For an element that `notAllowed` rules out, as a hook for extensions does. The next round fills its content in.
    fn allow(&mut self, outline: &Outline<'_, 'g>, faults: &Faults) {
        let name = self.tracer.names[faults.name].to_string();
        let effect = Effect::on(&name, ElementEffect::Remodelled("is no longer ruled out by notAllowed".to_owned()));
        let mut evidence = Evidence::default();
        faults.findings.values().for_each(|finding| evidence.absorb(&finding.column.evidence));
        let Some(need) = self.admit(self.need(format!("{name}!"), &effect, &evidence)) else { return };
        let mut amendments = Vec::new();
        let mut pending = vec![0];
        while let Some(part) = pending.pop().map(|own| &outline.parts[own]) {
            match part.form.shape {
                _ if part.pattern != PatternId::NOT_ALLOWED => {}
                Shape::Leaf(Pattern::NotAllowed) => amendments.push(part.amend(Operation::Replace(Expr::empty()))),
                Shape::Group(..) | Shape::Body(..) | Shape::Mixed(_) => pending.extend(&part.members),
                _ => amendments.push(part.loosen(Occurs::OPTIONAL)),
            }
        }
        self.plan.add(need.key.clone(), vec![need], vec![Way::new(effect, amendments)]);
    }

    fn fill_gaps(&mut self, outline: &Outline<'_, 'g>, element: usize, faults: &Faults) {
        let mut chosen: Vec<Tried> = Vec::new();
        for (&gap, finding) in &faults.findings {
            let Some((items, fault)) = &finding.example else { continue };
            let need = self.need_of(outline, faults, gap, finding);
            let Some(need) = self.admit(need) else { continue };
            let mut search = Search { outline, tracer: &mut self.tracer, element, faults };
            if chosen.iter().any(|tried| search.mends(tried, items, fault)) {
                continue;
            }
            let edits = search.edits(items, fault);
            let way = |tried: &Tried, makes_ids| self.way(outline, faults.name, (gap, finding), &tried.edit, makes_ids);
            let mut ways: Vec<Way> = Vec::new();
            for tried in &edits {
                let own = way(tried, true);
                // After the whole sequence is the same place as after its last member.
                let is_twin = matches!(tried.edit, Edit::Join { part: 0, compositor: Compositor::Sequence, .. })
                    && !ways.is_empty();
                let is_fallback = is_twin
                    || ways.len() >= MOST_OFFERED
                    || ways.iter().any(|other| other.effect == own.effect && other.shared == own.shared);
                ways.push(Way { is_fallback, ..own });
            }
            ways.extend(edits.first().map(|tried| Way { is_fallback: true, ..way(tried, false) }));
            chosen.extend(edits.into_iter().next());
            self.plan.add(need.key.clone(), vec![need], ways);
        }
    }

    fn need_of(&mut self, outline: &Outline<'_, 'g>, faults: &Faults, gap: Gap, finding: &Finding) -> Need {
        let names = &self.tracer.names;
        let element = names[faults.name].to_string();
        let spelt = |name: Option<usize>, end: &str| name.map_or(end.to_owned(), |name| names[name].to_string());
        let mut aliases = vec![element.clone()];
        let (key, effect) = match gap {
            Gap::Place(Label::Attribute(name)) => {
                aliases.clear();
                (format!("{element}@{}", names[name]), ElementEffect::AttributeAdded(names[name].to_string()))
            }
            Gap::Omission(attribute) => {
                aliases.clear();
                let name = self.index.label(attribute);
                (format!("{element}@{name}?"), ElementEffect::AttributeOptional(name))
            }
            Gap::Place(Label::Child(name)) => {
                aliases.push(format!("{}!", names[name]));
                (
                    format!("{element}/{}", names[name]),
                    ElementEffect::MayContain { children: vec![names[name].to_string()], model: None },
                )
            }
            Gap::Place(_) => (format!("{element}#text"), ElementEffect::MayHoldText),
            Gap::Order(first, second) => {
                let clause = match (first.map(|name| &names[name]), second.map(|name| &names[name])) {
                    (Some(first), Some(second)) => format!("may now have <{second}> straight after <{first}>"),
                    (Some(first), None) => format!("may now end with <{first}>"),
                    (None, Some(second)) => format!("may now start with <{second}>"),
                    (None, None) => "may now be empty".to_owned(),
                };
                (format!("{element}/{},{}", spelt(first, "^"), spelt(second, "$")), ElementEffect::Remodelled(clause))
            }
        };
        let need = self.need(key, Effect::on(&element, effect), &finding.column.evidence);
        Need { aliases, suggestion: self.meant(outline, gap), ..need }
    }

    /// The name in the pattern that a stranger is most likely a slip for.
    fn meant(&self, outline: &Outline<'_, 'g>, gap: Gap) -> Option<String> {
        let Gap::Place(label @ (Label::Attribute(name) | Label::Child(name))) = gap else { return None };
        let grammar = self.index.grammar;
        let is_child = matches!(label, Label::Child(_));
        let leaves = grammar.patterns.leaves(outline.parts[0].pattern, false).into_iter();
        let alike = leaves
            .filter(|&leaf| grammar.patterns[leaf].is_element() == is_child)
            .filter_map(|leaf| grammar.declaration(leaf));
        let near = nearest(
            &self.tracer.names[name].local,
            alike.flat_map(|own| own.names.names()).map(|own| own.local.as_str()),
        )?;
        Some(if is_child { format!("<{near}>") } else { format!("'{near}'") })
    }

    fn way(
        &self,
        outline: &Outline<'_, 'g>,
        element: usize,
        (gap, finding): (Gap, &Finding),
        edit: &Edit,
        makes_ids: bool,
    ) -> Way {
        let parts = &outline.parts;
        let part = &parts[edit.part()];
        let words = outline.in_words(edit.part());
        let plain = |snippet| Declared { snippet, definitions: Vec::new(), effects: Vec::new() };
        let (gain, new) = match (gap, finding.symbol) {
            (Gap::Place(Label::Attribute(name)), _) => (
                format!("may now have the attribute '{}'", self.tracer.names[name]),
                plain(self.declarer.attribute(element, name, &finding.column, makes_ids)),
            ),
            (Gap::Place(Label::Child(name)) | Gap::Order(_, Some(name)), Some(symbol))
                if matches!(edit, Edit::Join { .. } | Edit::Markup(_)) =>
            {
                (format!("may now contain <{}>", self.tracer.names[name]), self.declarer.element(symbol, makes_ids))
            }
            _ => ("may now hold text".to_owned(), plain(value(None))),
        };
        let run_of = |run: &std::ops::Range<usize>| match &part.members[run.clone()] {
            members if members.len() == part.members.len() => Site::of(part.form, part.around),
            &[only] => Site::of(parts[only].form, parts[only].around),
            members => {
                let span = parts[members[0]].form.span.through(parts[members[members.len() - 1]].form.span);
                Site { span, is_several: true, ..Site::of(parts[members[0]].form, Some(Compositor::Sequence)) }
            }
        };
        let (clause, amendments) = match edit {
            Edit::Omit(omitted) => (
                format!("may now omit {}", listing(omitted.iter().map(|&own| outline.in_words(own)), "and")),
                omitted.iter().map(|&own| parts[own].loosen(Occurs::OPTIONAL)).collect(),
            ),
            Edit::Repeat(_) => (format!("may now repeat {words}"), vec![part.loosen(Occurs::PLUS)]),
            Edit::Reorder(_, run) => {
                let members = &part.members[run.clone()];
                let names = listing(members.iter().flat_map(|&own| outline.names(own)), "and");
                let operation = Operation::Interleave(members.iter().map(|&own| parts[own].form.span).collect());
                (format!("may now have {names} in any order"), vec![Amendment { site: run_of(run), operation }])
            }
            Edit::Mix(_, run) => {
                let site = run.as_ref().map_or_else(|| Site::of(part.form, part.around), run_of);
                (
                    "may now hold text anywhere among its children".to_owned(),
                    vec![Amendment { site, operation: Operation::Mix }],
                )
            }
            Edit::Markup(own) => {
                let any = Expr::choice([value(None), new.snippet]).repeated(Occurs::STAR);
                match part.has_values {
                    true => (
                        format!("{gain} and any text in the place of its value"),
                        vec![outline.join(*own, Compositor::Choice, Side::After, any)],
                    ),
                    false => (format!("{gain} anywhere in its text"), vec![part.amend(Operation::Replace(any))]),
                }
            }
            &Edit::Join { part: own, compositor, side, occurs } => {
                let number = if occurs.repeats() { " any number of times" } else { "" };
                let place = match (compositor, side) {
                    _ if matches!(gap, Gap::Place(Label::Attribute(_))) => condition(outline, own),
                    _ if !part.has_content() => String::new(),
                    (Compositor::Choice, _) => format!(" as an alternative to {words}"),
                    (Compositor::All, _) => format!(", in any order with {words}"),
                    (_, Side::Before) => format!(" before {words}"),
                    (_, Side::After) => format!(" after {words}"),
                };
                (
                    format!("{gain}{number}{place}"),
                    vec![outline.join(own, compositor, side, new.snippet.repeated(occurs))],
                )
            }
        };
        let label = self.tracer.names[element].to_string();
        let effect = Effect::on(&label, ElementEffect::Remodelled(clause));
        let way =
            outline.way(edit.part(), &self.tracer.names[element].local, effect, [amendments, new.definitions].concat());
        Way { consequences: new.effects, ..way }
    }
}

/// What else an element must have for a new attribute beside `part`.
fn condition(outline: &Outline<'_, '_>, part: usize) -> String {
    let is_conditional = |outer: usize| {
        outline.parts[outer].compositor() == Some(Compositor::Choice) || outline.parts[outer].occurs() != Occurs::ONCE
    };
    if outline.lineage(part).skip(1).any(is_conditional) {
        format!(" together with {}", outline.in_words(part))
    } else {
        String::new()
    }
}
