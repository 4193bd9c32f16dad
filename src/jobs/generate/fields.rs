//! The constraints as bounds on how many distinct values each constrained label has, and the polynomial test of whether
//! a skeleton can be given values. Labels may overlap, so columns are grouped into disjoint fields.
//!
//! Source: Abiteboul et al., *Finding Optimal Probabilistic Generators for XML Collections*, section 5.2, definition
//! 5.5 and proposition 5.6.
//!
//! - VALID(S, d): [`Fields::admit`].
//! - x_i, the number of leaves with a label: `Count::all`.
//! - The bounds on y_i, the number of distinct values: `least` and `most` in [`Fields::conflict`].
//! - The inclusion edges of the closure G*: `Field::supersets`.

use std::collections::{BTreeMap, BTreeSet};

use super::automata::Automata;
use super::constraints::{Resolved, Rule};

/// The columns that every constraint treats alike.
#[derive(Default)]
pub struct Field {
    pub columns: Vec<usize>,
    pub is_unique: bool,
    pub domain: Option<Vec<String>>,
    /// Itself, and every field that must include it, directly or not.
    pub supersets: BTreeSet<usize>,
    /// The fields with which it shares a key, and so no value.
    pub rivals: BTreeSet<usize>,
}

#[derive(Default)]
pub struct Fields {
    pub list: Vec<Field>,
    /// By column, its field, if a constraint applies to it.
    pub of: Vec<Option<usize>>,
}

/// A field's leaves in one document, and how many of them are marked new and old.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Count {
    pub all: u64,
    pub new: u64,
    pub old: u64,
}

impl Count {
    pub fn marked(self, is_new: bool) -> Self {
        Self { new: self.new + u64::from(is_new), old: self.old + u64::from(!is_new), ..self }
    }
}

impl Fields {
    pub fn new(automata: &Automata<'_>, constraints: &[Resolved]) -> Self {
        let labels = Vec::from_iter(constraints.iter().flat_map(|constraint| match &constraint.rule {
            Rule::Unique(label) | Rule::Domain(label, _) => vec![label],
            Rule::Include(label, other) => vec![label, other],
        }));
        let mut fields = Self { list: Vec::new(), of: vec![None; automata.columns.len()] };
        let mut numbers = BTreeMap::new();
        for &column in BTreeSet::from_iter(labels.iter().copied().flatten()) {
            let number = *numbers
                .entry(Vec::from_iter(labels.iter().map(|label| label.contains(&column))))
                .or_insert(fields.list.len());
            if number == fields.list.len() {
                fields.list.push(Field { supersets: BTreeSet::from([number]), ..Field::default() });
            }
            fields.of[column] = Some(number);
            fields.list[number].columns.push(column);
        }
        constraints.iter().for_each(|constraint| fields.impose(&constraint.rule));
        fields.narrow_domains(automata);
        fields
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    fn impose(&mut self, rule: &Rule<BTreeSet<usize>>) {
        let parts = |label: &BTreeSet<usize>| BTreeSet::from_iter(label.iter().filter_map(|&column| self.of[column]));
        match rule {
            Rule::Unique(label) => {
                let parts = parts(label);
                for &part in &parts {
                    self.list[part].is_unique = true;
                    self.list[part].rivals.extend(parts.iter().filter(|&&other| other != part));
                }
            }
            Rule::Domain(label, values) => parts(label).into_iter().for_each(|part| self.list[part].narrow(values)),
            Rule::Include(label, other) => {
                let targets = parts(other);
                let parts = parts(label);
                // Where other constraints have split the target, its largest part serves for the whole.
                let largest = targets.iter().copied().max_by_key(|&target| self.list[target].columns.len());
                for part in parts {
                    let Some(target) = largest else {
                        self.list[part].narrow(&[]);
                        continue;
                    };
                    let gained = if self.list[part].supersets.is_disjoint(&targets) {
                        self.list[target].supersets.clone()
                    } else {
                        continue;
                    };
                    self.list
                        .iter_mut()
                        .filter(|field| field.supersets.contains(&part))
                        .for_each(|field| field.supersets.extend(&gained));
                }
            }
        }
    }

    /// Narrows each field's domain to what its own types allow, and to the domains of the fields that include it.
    fn narrow_domains(&mut self, automata: &Automata<'_>) {
        for field in &mut self.list {
            let listed: Option<Vec<&Vec<String>>> =
                field.columns.iter().map(|&column| automata.columns[column].domain.as_ref()).collect();
            listed.into_iter().for_each(|lists| {
                field.narrow(&Vec::from_iter(BTreeSet::from_iter(lists.into_iter().flatten().cloned())))
            });
            let fits = |value: &String| {
                field
                    .columns
                    .iter()
                    .any(|&column| automata.smallest.compiled.accepts_value(automata.columns[column].type_id, value))
            };
            field.domain = field.domain.take().map(|values| values.into_iter().filter(fits).collect());
        }
        for index in 0..self.list.len() {
            for domain in
                Vec::from_iter(self.list[index].supersets.iter().filter_map(|&other| self.list[other].domain.clone()))
            {
                self.list[index].narrow(&domain);
            }
        }
    }

    /// A field that would need more distinct values than a field that includes it can have, with that
    /// one. `few` and `many` give the fewest and the most leaves that each field may end up with.
    pub fn conflict(&self, few: impl Fn(usize) -> Count, many: impl Fn(usize) -> Count) -> Option<(usize, usize)> {
        self.list.iter().enumerate().find_map(|(index, field)| {
            let Count { all, new, old } = few(index);
            let least = if field.is_unique { all } else { new.max(all.min(1)) };
            let most = |other: usize| many(other).all.saturating_sub(many(other).old).min(self.list[other].size());
            if old > 0 && (field.is_unique || new == 0) {
                Some((index, index))
            } else {
                field.supersets.iter().find(|&&other| least > most(other)).map(|&other| (index, other))
            }
        })
    }

    /// Whether a skeleton with these counts can be given values.
    pub fn admit(&self, counts: &[Count]) -> bool {
        self.conflict(|field| counts[field], |field| counts[field]).is_none()
    }
}

impl Field {
    fn narrow(&mut self, values: &[String]) {
        let mut kept = self.domain.take().unwrap_or_else(|| values.to_vec());
        let allowed = BTreeSet::from_iter(values);
        let mut seen = BTreeSet::new();
        kept.retain(|value| allowed.contains(value) && seen.insert(value.clone()));
        self.domain = Some(kept);
    }

    /// How many values there are to choose from.
    pub fn size(&self) -> u64 {
        self.domain.as_ref().map_or(u64::MAX, |values| values.len() as u64)
    }
}
