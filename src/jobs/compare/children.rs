//! The sequences of children that one type allows and another does not.
//!
//! If the models differ, the children that the other lacks are named first, and then those whose number differs. What
//! differs in the rest is their order, or which may come together.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::gap::{Difference, Gap, Remainder};
use super::walk::{Purpose, TypeComparison, Walk};
use crate::automata::{Compositor, Expr, Node};
use crate::instance::{Child, foreign_name};
use crate::schema::{ElementId, Model, OTHER_NAME, Process, Schema, Term, TypeId, Wildcard};
use crate::xml::Name;

/// In the other schema's model, whatever else a wildcard lets in.
pub fn any_other() -> Name {
    Name::new("", OTHER_NAME)
}

fn terms(schema: &Schema, id: TypeId) -> Vec<&Term> {
    schema.model_of(id).map(Model::symbols).unwrap_or_default()
}

/// Two models over names, and what each of our names stands for.
struct Models {
    ours: Expr<Name>,
    theirs: Expr<Name>,
    children: BTreeMap<Name, Child>,
    /// Our names that no wildcard is needed for.
    named: BTreeSet<Name>,
}

impl Models {
    fn children(&self, word: Vec<Name>) -> Vec<Child> {
        word.iter().map(|name| self.children[name].clone()).collect()
    }
}

/// The terms of their model that can take one name.
#[derive(Default)]
struct Takers {
    named: Option<ElementId>,
    /// With the global declaration that it checks the element by, if any.
    wildcard: Option<Option<ElementId>>,
}

impl Takers {
    fn add(&mut self, term: &Term, declaration: Option<ElementId>) {
        match term {
            Term::Element(_) => self.named = self.named.or(declaration),
            Term::Any(_) => self.wildcard = Some(self.wildcard.flatten().or(declaration)),
        }
    }
}

/// A child that two models of one shape have in the same place.
enum Counterpart<'m> {
    Elements(ElementId, ElementId),
    Wildcard(&'m Wildcard),
}

impl Walk<'_> {
    /// A wildcard stands for its strangers and for `further` children.
    pub fn own_model<'c>(&self, id: TypeId, further: impl IntoIterator<Item = &'c Child> + Clone) -> Expr<Child> {
        let possible = &mut |term: &Term| {
            let covers = |child: &&Child| match term {
                Term::Any(any) => {
                    any.process != Process::Strict && any.namespaces.contains(&self.from.name(child).namespace)
                }
                Term::Element(_) => false,
            };
            let further = further.clone().into_iter().filter(covers).cloned();
            let children = BTreeSet::from_iter(self.from.children(term).into_iter().chain(further));
            children.into_iter().filter(|child| self.is_possible(child)).collect()
        };
        self.left().model_of(id).map_or_else(Expr::empty, |model| model.expand(possible))
    }

    pub fn compare_children(&mut self, index: usize, ours: TypeId, theirs: TypeId) -> TypeComparison {
        let mut counterparts = Vec::new();
        let is_alike = match (self.left().model_of(ours), self.right().model_of(theirs)) {
            (Some(own), Some(rival)) => self.is_alike(own, rival, &mut counterparts),
            (own, rival) => own.is_none() && rival.is_none(),
        };
        let mut comparison = TypeComparison::default();
        if !is_alike {
            let models = self.models(index, ours, theirs, &mut comparison);
            return TypeComparison { gaps: self.model_gaps(&models), ..comparison };
        }
        for counterpart in counterparts {
            match counterpart {
                Counterpart::Elements(own, rival) => {
                    comparison.children.push(self.meet(Some(index), Child::Declared(own), rival, false));
                }
                Counterpart::Wildcard(any) => self.open(index, any),
            }
        }
        comparison
    }

    /// Whether both are written alike, which most models in two versions of a schema are.
    fn is_alike<'m>(&self, own: &'m Model, rival: &Model, found: &mut Vec<Counterpart<'m>>) -> bool {
        let [left, right] = [self.left(), self.right()];
        own.occurs == rival.occurs
            && match (&own.node, &rival.node) {
                (Node::Group(compositor, ours), Node::Group(same, theirs)) => {
                    compositor == same
                        && ours.len() == theirs.len()
                        && ours.iter().zip(theirs).all(|(own, rival)| self.is_alike(own, rival, found))
                }
                (Node::Symbol(Term::Element(head)), Node::Symbol(Term::Element(other))) => {
                    let members = self.from.compiled.substitutions.of(*head);
                    members.filter(|&id| self.is_possible(&Child::Declared(id))).all(|id| {
                        let mut rivals = self.to.substitutions.of(*other).filter(|&rival| !right[rival].is_abstract);
                        let namesake = rivals.find(|&rival| right[rival].name == left[id].name);
                        namesake.map(|rival| found.push(Counterpart::Elements(id, rival))).is_some()
                    })
                }
                (Node::Symbol(Term::Any(any)), Node::Symbol(Term::Any(same))) if any == same => {
                    found.push(Counterpart::Wildcard(any));
                    let is_kept =
                        |child: &Child| !self.is_possible(child) || self.their_global(self.from.name(child)).is_some();
                    any.process != Process::Strict
                        || self.opened.contains(any)
                        || self.from.children(&Term::Any(any.clone())).iter().all(is_kept)
                }
                _ => false,
            }
    }

    /// Pairs the global elements under a wildcard that both schemas have.
    fn open(&mut self, index: usize, any: &Wildcard) {
        if any.process == Process::Skip || self.opened.contains(any) {
            return;
        }
        self.opened.push(any.clone());
        let right = self.right();
        let covered = right.roots.iter().filter(|&&id| any.namespaces.contains(&right[id].name.namespace));
        for &id in covered.filter(|&&id| !right[id].is_abstract) {
            let child = match self.from.compiled.global(&right[id].name) {
                Some(own) => Child::Declared(own),
                None if any.process == Process::Lax => Child::Foreign(right[id].name.clone()),
                None => continue,
            };
            if self.is_possible(&child) {
                self.meet(Some(index), child, id, true);
            }
        }
    }

    /// The names that mean something special to them, as children that our wildcards may let in.
    fn special_children(&self, ours: TypeId, theirs: TypeId) -> Vec<Child> {
        let right = self.right();
        let process = |term: &&Term| if let Term::Any(any) = term { Some(any.process) } else { None };
        let Some(own_wildcard) = terms(self.left(), ours).iter().find_map(process) else { return Vec::new() };
        let is_checked = terms(right, theirs).iter().filter_map(process).any(|process| process != Process::Skip);
        let mentioned =
            right.model_of(theirs).into_iter().flat_map(|model| right.alphabet(&self.to.substitutions, model));
        let left = self.left();
        let is_declared = |name: &Name| left.children_of(ours).any(|id| left[id].name == *name);
        let mentioned = mentioned.filter(|name| !is_declared(name));
        // One stranger for each namespace that our wildcards list.
        let own =
            left.model_of(ours).into_iter().flat_map(|model| left.alphabet(&self.from.compiled.substitutions, model));
        let mentioned = mentioned.chain(own.filter(|name| name.local == OTHER_NAME));
        let globals = right.roots.iter().filter(|_| is_checked).map(|&id| right[id].name.clone());
        let as_child = |name: Name| {
            let declared = self.from.compiled.global(&name).filter(|_| own_wildcard == Process::Lax);
            declared.map_or_else(|| Child::Foreign(foreign_name(&name)), Child::Declared)
        };
        mentioned.chain(globals).map(as_child).collect()
    }

    /// Also pairs each of our children with the declarations that their model may give it.
    fn models(&mut self, index: usize, ours: TypeId, theirs: TypeId, comparison: &mut TypeComparison) -> Models {
        let from = self.from;
        let right = self.right();
        let model = self.own_model(ours, &self.special_children(ours, theirs));
        let usable = model.usable_symbols().into_iter();
        let children = BTreeMap::from_iter(usable.map(|child| (from.name(child).clone(), child.clone())));
        let members = self.left().children_of(ours).flat_map(|head| from.compiled.substitutions.of(head));
        let named = BTreeSet::from_iter(members.map(|id| self.left()[id].name.clone()));
        let mut met = indexmap::IndexMap::<Name, Takers>::new();
        let mut names_of = |term: &Term| {
            let found = match term {
                Term::Element(head) => {
                    let members = self.to.substitutions.of(*head).filter(|&id| !right[id].is_abstract);
                    Vec::from_iter(members.map(|id| (right[id].name.clone(), Some(id))))
                }
                Term::Any(any) => {
                    let covered = children.keys().filter(|name| any.namespaces.contains(&name.namespace));
                    let declared = covered
                        .map(|name| (name.clone(), self.their_global(name).filter(|_| any.process != Process::Skip)))
                        .filter(|(_, id)| id.is_some() || any.process != Process::Strict);
                    declared.chain([(any_other(), None)]).collect()
                }
            };
            found.iter().for_each(|(name, id)| met.entry(name.clone()).or_default().add(term, *id));
            found.into_iter().map(|(name, _)| name).collect()
        };
        let covering = right.model_of(theirs).map_or_else(Expr::empty, |rival| rival.expand(&mut names_of));
        let own_terms = terms(self.left(), ours);
        for (name, takers) in met {
            let Some(child) = children.get(&name) else { continue };
            let covers = |term: &&Term| matches!(term, Term::Any(any) if any.namespaces.contains(&name.namespace));
            let others = match takers {
                Takers { named: None, wildcard } => [wildcard.flatten(), None],
                // Where a deterministic model takes this name by its declaration, it takes no stranger. If our wildcard
                // stands there, that is a gap already.
                Takers { wildcard: Some(global), .. } if !named.contains(&name) && covering.clash().is_none() => {
                    [global, None]
                }
                Takers { named, .. } if own_terms.iter().any(covers) => [named, None],
                Takers { named, wildcard } => [named, wildcard.flatten().filter(|&global| Some(global) != named)],
            };
            for other in others.into_iter().flatten() {
                comparison.children.push(self.meet(Some(index), child.clone(), other, !named.contains(&name)));
            }
        }
        let usable =
            &mut |child: &Child| Vec::from_iter(children.get_key_value(from.name(child)).map(|found| found.0.clone()));
        Models { ours: model.expand(usable), theirs: covering, children, named }
    }

    fn model_gaps(&self, models: &Models) -> Vec<Gap> {
        let Some(first) = models.ours.word_outside(&models.theirs).transpose() else { return Vec::new() };
        let mut gaps = Vec::new();
        if self.purpose == Purpose::Explaining {
            let (lost, kept) = self.lost_children(models, &mut gaps);
            let recounted = self.recounted_children(models, &kept, &mut gaps);
            gaps.extend(arrangement_gap(models, &kept, &lost | &recounted));
        }
        if gaps.is_empty() {
            let rival = Rc::new(Remainder { model: models.theirs.clone(), ignored: BTreeSet::new() });
            let word = first.ok().map(|word| models.children(word));
            gaps.push(Gap { is_certain: word.is_some(), ..Gap::new(Difference::Arrangement { word, rival }) });
        }
        gaps
    }

    fn size_of(&self, models: &Models, name: &Name) -> u64 {
        self.from.size(&models.children[name])
    }

    /// Returns their names, and our model without those of them that can be left out.
    fn lost_children(&self, models: &Models, gaps: &mut Vec<Gap>) -> (BTreeSet<Name>, Expr<Name>) {
        let known = BTreeSet::from_iter(models.theirs.symbols());
        let bounds = models.ours.bounds();
        let lost = indexmap::IndexSet::<&Name>::from_iter(
            models.ours.symbols().into_iter().filter(|name| !known.contains(name)),
        );
        let word_with =
            |name| Some(models.children(models.ours.cheapest(Some(name), &|name| self.size_of(models, name))?.1));
        for &name in lost.iter().filter(|name| models.named.contains(**name)) {
            let child = models.children[name].clone();
            gaps.push(Gap::new(Difference::Child { child, is_required: bounds[name].min > 0, word: word_with(name) }));
        }
        let strangers = lost.iter().filter(|name| !models.named.contains(**name));
        let plainest = strangers.min_by_key(|name| self.size_of(models, name));
        gaps.extend(plainest.map(|name| Gap::new(Difference::Strangers { word: word_with(name) })));
        let kept = pruned(&models.ours, &|name| (lost.contains(name) && bounds[name].min == 0).then(nothing));
        (lost.into_iter().cloned().collect(), kept)
    }

    fn recounted_children(&self, models: &Models, kept: &Expr<Name>, gaps: &mut Vec<Gap>) -> BTreeSet<Name> {
        const DEAR: u64 = 1 << 32;
        let all_bounds = models.ours.bounds();
        let kept_bounds = kept.bounds();
        let rival_bounds = models.theirs.bounds();
        let size = |name: &Name| self.size_of(models, name);
        let mut recounted = BTreeSet::new();
        for name in indexmap::IndexSet::<&Name>::from_iter(models.theirs.symbols()) {
            let rival = rival_bounds[name];
            let own = kept_bounds.get(name).or(all_bounds.get(name)).copied();
            if own.map_or(0, |own| own.min) < rival.min {
                let fewest = models.ours.cheapest(None, &|other| if other == name { DEAR } else { size(other) });
                let word = fewest.map(|(_, word)| models.children(word));
                gaps.push(Gap::new(Difference::Fewer { name: name.clone(), own, rival, word }));
                recounted.insert(name.clone());
            }
            if let (Some(own), Some(most)) = (own.filter(|_| models.named.contains(name)), rival.max)
                && own.max.is_none_or(|max| max > most)
            {
                let crowded = models.ours.word_with_many(&|other| other == name, most as usize + 1, &size);
                let word = crowded.map(|word| models.children(word));
                gaps.push(Gap::new(Difference::More { name: name.clone(), own, rival, word }));
                recounted.insert(name.clone());
            }
        }
        recounted
    }
}

fn arrangement_gap(models: &Models, kept: &Expr<Name>, ignored: BTreeSet<Name>) -> Option<Gap> {
    let [ours, theirs] =
        [kept, &models.theirs].map(|model| pruned(model, &|name| ignored.contains(name).then(Expr::empty)));
    let word = match ours.word_outside(&theirs) {
        Ok(None) => return None,
        Ok(Some(word)) if ignored.is_empty() => Some(word),
        Ok(Some(_)) => kept.word_outside_ignoring(&theirs, &|name| ignored.contains(name)).ok().flatten(),
        Err(_) => None,
    };
    let word = word.map(|word| models.children(word));
    let rival = Rc::new(Remainder { model: theirs, ignored });
    Some(Gap { is_certain: word.is_some(), ..Gap::new(Difference::Arrangement { word, rival }) })
}

fn nothing() -> Expr<Name> {
    Expr::group(Compositor::Choice, Vec::new())
}

/// Puts the empty word or nothing in the place of some names, and drops the particles that this leaves without effect.
fn pruned(model: &Expr<Name>, replacement: &dyn Fn(&Name) -> Option<Expr<Name>>) -> Expr<Name> {
    let node = match &model.node {
        Node::Symbol(name) => replacement(name).map_or_else(|| model.node.clone(), |instead| instead.node),
        Node::Group(compositor, members) => {
            let mut members = Vec::from_iter(members.iter().map(|member| pruned(member, replacement)));
            let is_impossible = |member: &Expr<Name>| {
                member.members().is_empty() && member.symbols().is_empty() && !member.is_nullable()
            };
            if *compositor == Compositor::Choice {
                members.retain(|member| !is_impossible(member));
            } else if members.iter().any(is_impossible) {
                return Expr { occurs: model.occurs, ..nothing() };
            } else {
                members.retain(|member| !member.is_empty());
            }
            Node::Group(*compositor, members)
        }
    };
    Expr { node, occurs: model.occurs, span: model.span }
}
