//! The DTD Inference Engine (DIE): turns child sequences into a content model by fixed rules, without search.
//!
//! Each sequence becomes one alternative. Alternatives stay flat lists of particles, since the rules compare them as
//! subsequences and by their first and last parts.
//!
//! Source: Guo, *Designing and Implementing the DTD Inference Engine for the I-Wiz Project*, section 6.1.1 (the rules),
//! and sections 6.4.1 and 6.4.3 (the order in which they apply).
//!
//! - A section, which is the thesis's word for an alternative: `Section`.
//! - Rules 4 to 9: [`Reduction`]. Rule 7 is `absorb`, and rule 8 is `factor`.
//! - The thresholds of rule 9 and of `#FIXED` (section 6.1.2): [`DieSettings`].

use indexmap::{IndexMap, IndexSet};
use serde::{Deserialize, Serialize};

use super::{Observer, Samples};
use crate::automata::{Expr, Occurs};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct DieSettings {
    /// With more alternatives than this, a model degenerates.
    pub sections: u32,
    /// An attribute that has had one value this often is fixed.
    pub fixed: u32,
}

impl Default for DieSettings {
    fn default() -> Self {
        Self { sections: 10, fixed: 5 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reduction {
    /// Rules 4 and 5.
    Section,
    /// Rule 6.
    Star,
    /// Rule 7.
    Subsequence,
    /// Rule 8.
    Factorization,
    /// Rule 9.
    Degeneration,
    /// Not in the paper, whose sections may start alike.
    Determinization,
}

/// The alternatives after a reduction.
pub type Step = (Reduction, Vec<Expr<usize>>);

/// One alternative: names, each perhaps starred.
type Section = Vec<Expr<usize>>;

/// A deterministic model that accepts the samples. Rejected samples play no part.
pub fn learn(samples: &Samples, settings: DieSettings, mut observer: Observer<'_, Step>) -> Expr<usize> {
    let mut sections: Vec<Section> = Vec::new();
    let mut tell = |reduction, sections: &[Section]| {
        observer.tell(|| (reduction, sections.iter().cloned().map(Expr::sequence).collect()))
    };
    for word in samples.words() {
        sections.push(word.iter().map(|&name| Expr::symbol(name)).collect());
        tell(Reduction::Section, &sections);
        let starred = |run: &[usize]| Expr {
            occurs: if run.len() > 1 { Occurs::STAR } else { Occurs::ONCE },
            ..Expr::symbol(run[0])
        };
        let section = Section::from_iter(word.chunk_by(|left, right| left == right).map(starred));
        if section.len() < word.len() {
            sections.splice(sections.len() - 1.., [section]);
            tell(Reduction::Star, &sections);
        }
        let last = sections.len() - 1;
        let merge = |index: usize| {
            absorb(&sections[index], &sections[last]).or_else(|| absorb(&sections[last], &sections[index]))
        };
        if let Some((index, merged)) = (0..last).find_map(|index| Some((index, merge(index)?))) {
            sections[index] = merged;
            sections.pop();
            tell(Reduction::Subsequence, &sections);
        }
    }
    sections.sort_by_cached_key(|section| Vec::from_iter(section.iter().flat_map(|part| part.symbols()).copied()));
    for from_left in [true, false] {
        let factored = factor(sections.clone(), from_left);
        if factored.len() < sections.len() {
            sections = factored;
            tell(Reduction::Factorization, &sections);
        }
    }
    let mut model = Expr::choice(sections.iter().cloned().map(Expr::sequence));
    if sections.len() > settings.sections as usize {
        let names = std::collections::BTreeSet::from_iter(model.symbols().into_iter().copied());
        model = Expr::choice(names.into_iter().map(Expr::symbol)).repeated(Occurs::STAR);
        tell(Reduction::Degeneration, &[vec![model.clone()]]);
    } else if model.clash().is_some() {
        model = model.made_deterministic().expr;
        tell(Reduction::Determinization, &[vec![model.clone()]]);
    }
    model
}

/// `long` with a star on whatever `short` lacks or repeats, if `short` is a subsequence of it.
fn absorb(long: &Section, short: &Section) -> Option<Section> {
    let mut rest = short.iter().peekable();
    let part = |part: &Expr<usize>| match rest.next_if(|next| next.node == part.node) {
        Some(same) if same.occurs == Occurs::ONCE => part.clone(),
        _ => Expr { occurs: Occurs::STAR, ..part.clone() },
    };
    let merged = long.iter().map(part).collect();
    rest.peek().is_none().then_some(merged)
}

/// Takes the common first parts, or last parts, out of the sections that have them.
fn factor(sections: Vec<Section>, from_left: bool) -> Vec<Section> {
    let mut groups: IndexMap<Option<String>, Vec<Section>> = IndexMap::new();
    for section in sections {
        groups
            .entry(if from_left { section.first() } else { section.last() }.map(Expr::to_string))
            .or_default()
            .push(section);
    }
    let join = |mut group: Vec<Section>| {
        let mut common = Vec::new();
        let end = |section: &Section| if from_left { section.first() } else { section.last() }.cloned();
        while group.len() > 1
            && let Some(part) =
                end(&group[0]).filter(|part| group.iter().all(|other| end(other).as_ref() == Some(part)))
        {
            group.iter_mut().for_each(|section| _ = section.remove(if from_left { 0 } else { section.len() - 1 }));
            common.insert(if from_left { common.len() } else { 0 }, part);
        }
        if common.is_empty() {
            return group.swap_remove(0);
        }
        let mut seen = IndexSet::new();
        let rests =
            factor(group, from_left).into_iter().map(Expr::sequence).filter(|rest| seen.insert(rest.to_string()));
        common.insert(if from_left { common.len() } else { 0 }, Expr::choice(Vec::from_iter(rests)));
        common
    };
    groups.into_values().map(join).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automata::testing::{spelt, word};

    #[test]
    fn the_papers_examples_come_out() {
        let pairs = Vec::from_iter(
            "abcd".chars().flat_map(|first| "uxyz".chars().map(move |second| format!("{first}{second}"))),
        )
        .join(" ");
        for (words, sections, expected) in [
            ("aab", 10, "(a*,b)"),
            ("amptkq mtk", 10, "(a*,m,p*,t,k,q*)"),
            ("abcd pqr", 10, "((a,b,c,d)|(p,q,r))"),
            (&pairs, 10, "((a|b|c|d),(u|x|y|z))"),
            ("abd bac dcb", 2, "(a|b|c|d)*"),
        ] {
            let samples = Samples {
                accepted: words.split(' ').map(|letters| (word(letters), 1)).collect(),
                rejected: Vec::new(),
            };
            assert_eq!(spelt(&learn(&samples, DieSettings { sections, fixed: 5 }, Observer::none())), expected);
        }
    }
}
