//! How a message shows a changed content model. Names are numbers here, which index `names`.

use crate::automata::{Expr, Node, Occurs};
use crate::text::listing;

/// A model of more characters than this is shown only around its change.
const LONGEST_WHOLE: usize = 70;
const MOST_SHOWN_MEMBERS: usize = 12;

fn spelt(model: &Expr<usize>, names: &[String]) -> String {
    model.map(&mut |&number| &names[number]).parenthesized()
}

/// The new model without the brackets that groups and base types leave, or if that is long, its changed part.
pub fn changed_part(old: &Expr<usize>, new: &Expr<usize>, names: &[String]) -> String {
    let whole = spelt(&new.tidied(), names);
    if whole.chars().count() <= LONGEST_WHOLE { whole } else { around_change(&old.tidied(), &new.tidied(), names) }
}

fn around_change(old: &Expr<usize>, new: &Expr<usize>, names: &[String]) -> String {
    let Node::Group(compositor, members) = &new.node else { return spelt(new, names) };
    let before = old.members();
    let same_start = members.iter().zip(before).take_while(|(new, old)| new == old).count();
    let same_end = members[same_start..]
        .iter()
        .rev()
        .zip(before[same_start..].iter().rev())
        .take_while(|(new, old)| new == old)
        .count();
    let changed = &members[same_start..members.len() - same_end];
    if let ([old_member], [new_member]) = (&before[same_start..before.len() - same_end], changed)
        && old.occurs == new.occurs
        && !old_member.members().is_empty()
        && spelt(new_member, names).chars().count() > LONGEST_WHOLE
    {
        return around_change(old_member, new_member, names);
    }
    let start = if changed.is_empty() && before.len() == members.len() { 0 } else { same_start.saturating_sub(1) };
    let end = (members.len() + 1 - same_end).clamp(start + 1, members.len()).min(start + MOST_SHOWN_MEMBERS);
    let member = |(index, member): (usize, &Expr<usize>)| {
        let text = member.map(&mut |&number| &names[number]).to_string();
        let is_neighbour = index < same_start || index >= members.len() - same_end;
        if is_neighbour && text.chars().count() > LONGEST_WHOLE { "(…)".to_owned() } else { text }
    };
    let shown = members.iter().enumerate().take(end).skip(start).map(member);
    let gap = |is_there: bool| is_there.then(|| "…".to_owned());
    let parts = Vec::from_iter(gap(start > 0).into_iter().chain(shown).chain(gap(end < members.len())));
    format!("({}){}", parts.join(compositor.separator()), new.occurs)
}

/// Completes a sentence about an element: in plain words where only bounds have changed, and else by the model.
pub fn describe(old: &Expr<usize>, new: &Expr<usize>, names: &[String]) -> String {
    let paths = old.paths();
    let bare = |model: &Expr<usize>| {
        let mut bare = model.clone();
        bare.visit_mut(&mut |particle| particle.occurs = Occurs::ONCE);
        bare
    };
    if bare(old) != bare(new) {
        return format!("now has the model {}", changed_part(old, new, names));
    }
    let changed =
        paths.iter().map(|path| (old.at(path), new.at(path))).filter(|(before, after)| before.occurs != after.occurs);
    let clauses = changed.map(|(before, after)| {
        let body = Expr { occurs: Occurs::ONCE, ..before.clone() }.tidied();
        let part = match body.node {
            Node::Symbol(name) => format!("<{}>", names[name]),
            Node::Group(..) => changed_part(&body, &body, names),
        };
        match (after.occurs, before.occurs.min > after.occurs.min) {
            (Occurs { min, max: Some(max) }, _) if max > 1 => format!("have {part} from {min} to {max} times"),
            (Occurs { min: min @ 2.., max: None }, _) => format!("have {part} {min} times or more"),
            (occurs, true) if occurs.max != before.occurs.max => format!("omit or repeat {part}"),
            (Occurs { min: 1, .. }, true) => format!("have {part} only once"),
            (_, true) => format!("omit {part}"),
            (_, false) => format!("repeat {part}"),
        }
    });
    format!("may now {}", listing(clauses, "and"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_model_is_shown_only_around_its_change() {
        let names = Vec::from_iter((0..31).map(|number| format!("name{number}")));
        let nested = |numbers: Vec<usize>| {
            let group = |part: &[usize]| Expr::sequence(part.iter().map(|&name| Expr::symbol(name)));
            Expr::group(crate::automata::Compositor::Sequence, numbers.chunks(4).map(group).collect())
        };
        let new = nested((0..9).chain([30]).chain(9..30).collect());
        assert_eq!(changed_part(&nested((0..30).collect()), &new, &names), "(…, name8, name30, name9, …)");
        assert_eq!(
            changed_part(&nested(vec![0]), &nested(vec![0, 1, 2, 3, 4]), &names),
            "(name0, name1, name2, name3, name4)"
        );
    }
}
