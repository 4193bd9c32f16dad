//! Unites content: text, content models and their wildcards.

use std::collections::BTreeSet;

use indexmap::IndexMap;

use super::{Members, Rivals, Uniter};
use crate::automata::{Approximation, Compositor, Expr, Node, Occurs};
use crate::schema::{Content, ElementId, Model, Namespaces, Process, Term, TypeId, Wildcard};
use crate::xml::Name;

/// An exact union that has each name more often than this, on average, is too long to read.
const MOST_COPIES: usize = 3;

impl Uniter<'_> {
    pub(super) fn content(&mut self, members: &Members, types: &[TypeId]) -> Content {
        let from = self.from;
        let texts = Members::from_iter(types.iter().filter_map(|&id| from.text_type_of(id)));
        if types.iter().all(|&id| from.model_of(id).is_none()) {
            return match types.iter().all(|&id| from.text_type_of(id).is_some()) {
                _ if texts.is_empty() => Content::Empty,
                true => Content::Text(self.simple_type(&texts)),
                false => Content::Text(TypeId::STRING),
            };
        }
        let models = Vec::from_iter(types.iter().map(|&id| from.model_of(id).cloned().unwrap_or_else(Expr::empty)));
        let mixed = !texts.is_empty() || types.iter().any(|&id| from.is_mixed(id));
        Content::Children { model: self.united_model(members, &models), mixed }
    }

    /// What must be named for a head: itself, and the members that have left its group.
    fn named_for(&self, head: ElementId) -> Vec<ElementId> {
        let has_left = |id: &ElementId| self.head_of(&self.from[*id].name).is_none();
        std::iter::once(head).chain(self.substitutions.of(head).skip(1).filter(has_left)).collect()
    }

    /// A lax wildcard would check what only some of the schemas declare, so then it checks nothing.
    pub(super) fn sparing<'n>(
        &self,
        wildcard: Wildcard,
        mut declared: impl Iterator<Item = (&'n Name, usize)>,
    ) -> Wildcard {
        let is_unfair = wildcard.process == Process::Lax
            && declared.any(|(name, count)| count < self.schemas && wildcard.namespaces.contains(&name.namespace));
        if is_unfair { Wildcard { process: Process::Skip, ..wildcard } } else { wildcard }
    }

    /// One wildcard for all that overlap this one.
    fn joint_wildcard(&self, own: &Wildcard, models: &[Model], is_opened: bool) -> Wildcard {
        let all = models
            .iter()
            .flat_map(|model| model.symbols())
            .filter_map(|term| if let Term::Any(any) = term { Some(any) } else { None });
        let mut joint = own.clone();
        for other in all.filter(|other| is_opened || other.namespaces == own.namespaces) {
            joint.namespaces = joint.namespaces.union(&other.namespaces);
            joint.process = if is_opened { Process::Skip } else { joint.process.min(other.process) };
        }
        if !joint.namespaces.is_expressible() {
            joint.namespaces = Namespaces::any();
        }
        self.sparing(joint, self.globals.iter().map(|(name, rivals)| (*name, rivals.len())))
    }

    /// The models with the result's elements in place of their own.
    fn renamed(&mut self, models: &[Model], is_opened: bool) -> Vec<Model> {
        let from = self.from;
        let terms = || models.iter().flat_map(|model| model.symbols());
        let open = terms().find_map(|term| {
            if let Term::Any(any) = term { Some(self.joint_wildcard(any, models, true)) } else { None }
        });
        let open = open.filter(|_| is_opened);
        let is_covered = |name: &Name| open.as_ref().is_some_and(|any| any.namespaces.contains(&name.namespace));
        let mut rivals: IndexMap<&Name, Rivals> = IndexMap::new();
        for id in terms().filter_map(Term::element).flat_map(|head| self.named_for(head)) {
            rivals.entry(&from[id].name).or_default().insert(id);
        }
        let mut united = IndexMap::new();
        for (name, rivals) in rivals {
            let term = match (&open, self.globals.get_index_of(name)) {
                (Some(any), _) if is_covered(name) => Term::Any(any.clone()),
                (_, Some(index)) if rivals.iter().all(|&id| from[id].global) => Term::Element(ElementId(index as u32)),
                _ => Term::Element(ElementId(self.elements.insert_full(rivals).0 as u32)),
            };
            united.insert(name, term);
        }
        let rename = &mut |term: &Term| match term {
            Term::Any(any) => vec![Term::Any(self.joint_wildcard(any, models, is_opened))],
            Term::Element(head) => self.named_for(*head).iter().map(|&id| united[&from[id].name].clone()).collect(),
        };
        models.iter().map(|model| model.expand(rename)).collect()
    }

    pub(super) fn united_model(&mut self, members: &Members, models: &[Model]) -> Model {
        let is_opened = self.concessions.opened.contains(members);
        let mut options: Vec<Model> = Vec::new();
        for model in self.renamed(models, is_opened) {
            match options.iter().position(|known| *known == model) {
                Some(index) => self.join_annotations(&options[index].clone(), &model),
                None => options.push(model),
            }
        }
        if options.len() == 1 && !is_opened {
            return options.remove(0);
        }
        let mut terms: Vec<&Term> = Vec::new();
        for term in options.iter().flat_map(|model| model.symbols()) {
            terms.extend((!terms.contains(&term)).then_some(term));
        }
        let numbered = Vec::from_iter(
            options
                .iter()
                .map(|model| model.map(&mut |term| terms.iter().position(|known| *known == term).unwrap_or(0))),
        );
        let union = any_order(&numbered).filter(|_| !is_opened).unwrap_or_else(|| union(numbered));
        let mut model = union.expr.map(&mut |&number| terms[number].clone());
        if union.is_widened || is_opened {
            let subject = members.first().map(|&id| self.from.describe_type(id)).unwrap_or_default();
            self.losses.note("no short deterministic model is exactly the union, so more is allowed in", subject, None);
        }
        // A model that is read off an automaton has lost the places of its particles, and with them their annotations.
        model.visit_mut(&mut |particle| {
            let mut spans = Vec::new();
            let is_leaf = matches!(particle.node, Node::Symbol(_));
            let mut gather = |old: &Model| spans.extend((is_leaf && old.node == particle.node).then_some(old.span));
            options.iter().for_each(|option| option.visit(&mut gather));
            particle.span = self.joint_span(std::iter::once(particle.span).chain(spans));
        });
        model
    }

    fn join_annotations(&mut self, kept: &Model, same: &Model) {
        self.joint_span([kept.span, same.span]);
        kept.members().iter().zip(same.members()).for_each(|(kept, same)| self.join_annotations(kept, same));
    }
}

/// If one of the models is an unordered group and none repeats a child, the group of all their children.
fn any_order(models: &[Expr<usize>]) -> Option<Approximation<usize>> {
    let bounds = Vec::from_iter(models.iter().map(Expr::bounds));
    let is_unordered = |model: &Expr<usize>| matches!(model.node, Node::Group(Compositor::All, _));
    if !models.iter().any(is_unordered)
        || bounds.iter().flat_map(|bounds| bounds.values()).any(|occurs| occurs.repeats())
    {
        return None;
    }
    let names = indexmap::IndexSet::<usize>::from_iter(models.iter().flat_map(Expr::symbols).copied());
    let is_required = |name: usize| bounds.iter().all(|bounds| bounds.get(&name).is_some_and(|occurs| occurs.min > 0));
    let members =
        names.into_iter().map(|name| Expr { occurs: Occurs::new(!is_required(name), false), ..Expr::symbol(name) });
    let expr = Expr::group(Compositor::All, members.collect());
    Some(Approximation { is_widened: !models.iter().any(|model| expr.word_outside(model) == Ok(None)), expr })
}

fn union(models: Vec<Expr<usize>>) -> Approximation<usize> {
    let lowered = |model: &Expr<usize>| match model.node {
        Node::Group(Compositor::All, _) => model.without_all(),
        _ => Approximation::exact(model.clone()),
    };
    let (models, is_widened) = Approximation::gather(models.iter().map(lowered));
    let longest = models.iter().map(|model| model.symbols().len()).max().unwrap_or(0);
    let union = Expr::united(models);
    let names = BTreeSet::from_iter(union.expr.symbols()).len();
    match union.expr.symbols().len() > MOST_COPIES * names.max(longest) {
        true => Approximation { expr: union.expr.widened(), is_widened: true },
        false => Approximation { is_widened: is_widened || union.is_widened, ..union },
    }
}
