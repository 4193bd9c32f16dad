//! Changes how often a content model allows one child, and as little else as it can.

use crate::automata::{Compositor, Expr, Node, Occurs};
use crate::xml::NameId;

type Model = Expr<NameId>;

/// An optional alternative makes its whole choice optional.
pub fn make_optional(model: &Model, child: NameId) -> Model {
    with_occurs(model, child, |occurs| Occurs { min: 0, ..occurs })
}

pub fn make_repeating(model: &Model, child: NameId) -> Model {
    match model.node {
        _ if model.bounds()[&child].max.is_none() => model.clone(),
        // In XSD 1.0 no member of an unordered group may repeat.
        Node::Group(Compositor::All, _) => model.relaxed(),
        _ => with_occurs(model, child, |occurs| Occurs { min: occurs.min.min(1), max: None }),
    }
}

fn with_occurs(model: &Model, child: NameId, change: impl Fn(Occurs) -> Occurs) -> Model {
    let mut changed = model.clone();
    changed.visit_mut(&mut |particle| {
        if particle.node == Node::Symbol(child) {
            particle.occurs = change(particle.occurs);
        }
    });
    changed.substitute(&mut |&name| Expr::symbol(name)).made_deterministic().expr
}

/// Keeps the sequences that have `child` as often as `wanted` says, which is `?`, `+` or once.
/// `None` if the model names the child in several places.
pub fn narrow(model: &Model, child: NameId, wanted: Occurs) -> Option<Model> {
    // Requiring one alternative drops the others, and some document then refutes that hint.
    let bounds = *model.bounds().get(&child)?;
    if bounds.min >= wanted.min && (wanted.repeats() || !bounds.repeats()) {
        return Some(model.clone());
    }
    let mentions = model.symbols().into_iter().filter(|&&name| name == child).count();
    (mentions == 1).then(|| narrow_particle(model, child, wanted)).filter(|narrowed| narrowed.clash().is_none())
}

fn narrow_particle(particle: &Model, child: NameId, wanted: Occurs) -> Model {
    let is_required = wanted.min > 0;
    let Node::Group(compositor, members) = &particle.node else {
        let max = wanted.max.or(particle.occurs.max);
        let min = particle.occurs.min.max(wanted.min).min(max.unwrap_or(u32::MAX));
        return Expr { occurs: Occurs { min, max }, ..particle.clone() };
    };
    if particle.occurs.repeats() {
        return narrow_loop(particle, child, wanted);
    }
    let has_child = |member: &Model| member.symbols().contains(&&child);
    let kept = members.iter().filter(|member| has_child(member) || !is_required || *compositor != Compositor::Choice);
    let narrowed =
        kept.map(|member| if has_child(member) { narrow_particle(member, child, wanted) } else { member.clone() });
    let occurs = if is_required { Occurs::ONCE } else { particle.occurs };
    Expr::tidy_group(*compositor, narrowed.collect()).repeated(occurs)
}

/// `(a | b | c)*` with `a` required becomes `(b | c)*, a, (a | b | c)*`.
fn narrow_loop(particle: &Model, child: NameId, wanted: Occurs) -> Model {
    let at_least_once = Expr { occurs: Occurs::PLUS, ..particle.clone() };
    if wanted.repeats() && at_least_once.bounds()[&child].min > 0 {
        return at_least_once;
    }
    let any_of = |keep: &dyn Fn(NameId) -> bool| {
        let names = Vec::from_iter(particle.symbols().into_iter().copied().filter(|&name| keep(name)));
        Expr::choice(names.into_iter().map(Expr::symbol)).repeated(Occurs::STAR)
    };
    let others = any_of(&|name| name != child);
    let rest = if wanted.repeats() { any_of(&|_| true) } else { others.clone() };
    Expr::sequence([others, Expr::sequence([Expr::symbol(child), rest]).repeated(Occurs::new(wanted.min == 0, false))])
}
