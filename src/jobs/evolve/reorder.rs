//! Widens a model for children that come in another order, without letting any of them be missing or doubled.

use indexmap::IndexSet;

use crate::automata::{Compositor, Expr, Node, Occurs};
use crate::learners::Samples;

/// The order in which a word has the members of a sequence. `None` if it comes back to one.
fn order_in(word: &[usize], members: &[Expr<usize>]) -> Option<Vec<usize>> {
    let alphabets = Vec::from_iter(members.iter().map(Expr::symbols));
    let mut order =
        Vec::from_iter(word.iter().filter_map(|name| alphabets.iter().position(|names| names.contains(&name))));
    order.dedup();
    (IndexSet::<_>::from_iter(&order).len() == order.len()).then_some(order)
}

/// The model as an unordered group, if it is a sequence of single children and a sample has them out of order.
pub fn unordered(old: &Expr<usize>, samples: &Samples) -> Option<Expr<usize>> {
    let Node::Group(Compositor::Sequence, members) = &old.node else { return None };
    let is_single = |member: &Expr<usize>| matches!(member.node, Node::Symbol(_)) && !member.occurs.repeats();
    let is_plain = members.iter().all(is_single) && IndexSet::<_>::from_iter(old.symbols()).len() == members.len();
    let is_shuffled = |word| order_in(word, members).is_some_and(|order| !order.is_sorted());
    (is_plain && !old.occurs.repeats() && samples.words().any(is_shuffled))
        .then(|| Expr { node: Node::Group(Compositor::All, members.clone()), ..old.clone() })
}

/// The model in which each run of members that the samples shuffle is a choice of the old order and the new ones.
pub fn with_orders(old: &Expr<usize>, samples: &Samples) -> Option<Expr<usize>> {
    let mut model = old.clone();
    // The innermost first, so that the paths of the others still hold.
    for path in old.paths().iter().rev() {
        let sequence = model.at_mut(path);
        let Node::Group(Compositor::Sequence, members) = &mut sequence.node else { continue };
        let orders = samples.words().filter_map(|word| order_in(word, members)).filter(|order| !order.is_sorted());
        let orders = Vec::from_iter(orders);
        for run in shuffled_runs(&orders).into_iter().rev() {
            if let Some(choice) = choice_of_orders(members, run.clone(), &orders) {
                members.splice(run, [choice]);
            }
        }
        if let [only] = &members[..]
            && !orders.is_empty()
            && sequence.occurs == Occurs::ONCE
        {
            *sequence = Expr { span: sequence.span, ..only.clone() };
        }
    }
    (model != *old).then_some(model)
}

/// The shortest runs of members outside of which everything is in order.
fn shuffled_runs(orders: &[Vec<usize>]) -> Vec<std::ops::Range<usize>> {
    let mut inversions = Vec::new();
    for order in orders {
        for (index, &member) in order.iter().enumerate() {
            inversions
                .extend(order[index..].iter().min().filter(|&&later| later < member).map(|&later| later..member + 1));
        }
    }
    inversions.sort_by_key(|run| run.start);
    let mut runs: Vec<std::ops::Range<usize>> = Vec::new();
    for inversion in inversions {
        match runs.last_mut().filter(|last| inversion.start < last.end) {
            Some(last) => last.end = last.end.max(inversion.end),
            None => runs.push(inversion),
        }
    }
    runs
}

/// `None` if no short deterministic expression says it.
fn choice_of_orders(
    members: &[Expr<usize>],
    run: std::ops::Range<usize>,
    orders: &[Vec<usize>],
) -> Option<Expr<usize>> {
    let completed = |order: &Vec<usize>| {
        let mut order = Vec::from_iter(order.iter().copied().filter(|member| run.contains(member)));
        // A member that the sample lacks stays behind its old neighbour.
        for absent in run.clone() {
            if !order.contains(&absent) {
                order.insert(
                    order.iter().position(|&member| member + 1 == absent).map_or(0, |before| before + 1),
                    absent,
                );
            }
        }
        order
    };
    let orders =
        IndexSet::<_>::from_iter(std::iter::once(Vec::from_iter(run.clone())).chain(orders.iter().map(completed)));
    let member =
        |&index: &usize| Expr { occurs: Occurs::new(members[index].is_nullable(), false), ..Expr::symbol(index) };
    let choice =
        Expr::choice(orders.iter().map(|order| Expr::sequence(order.iter().map(member)))).deterministic().ok()?;
    (choice.symbols().len() <= orders.len().min(3) * run.len()).then(|| with_members(&choice, members))
}

fn with_members(outline: &Expr<usize>, members: &[Expr<usize>]) -> Expr<usize> {
    match &outline.node {
        Node::Symbol(index) => {
            let mut member = members[*index].clone();
            member.occurs.min = if outline.occurs.min == 0 { 0 } else { member.occurs.min.max(1) };
            member
        }
        Node::Group(compositor, inner) => Expr {
            occurs: outline.occurs,
            ..Expr::group(*compositor, inner.iter().map(|part| with_members(part, members)).collect())
        },
    }
}
