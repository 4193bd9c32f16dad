//! From the gaps of both walks to the findings that a person reads. Gaps with one cause, such as an attribute that
//! many types inherit, become one finding.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::{IndexMap, IndexSet};

use super::children::any_other;
use super::declarations::Site;
use super::gap::{Difference, Gap};
use super::report::Finding;
use super::walk::{Side, Walk};
use super::wording::{NEWLY_CHECKED, Wording};
use crate::instance::Child;
use crate::schema::TypeId;
use crate::text::{Span, listing, quoted};

/// A finding, and the indices of the gaps behind it.
pub struct Draft {
    pub finding: Finding,
    pub gaps: Vec<usize>,
}

/// Says whether a document shows what it is meant to, if this direction needs witnesses at all.
pub type Judge<'j> = Option<&'j dyn Fn(&str) -> bool>;

/// A required child that only one schema has is a gap in both walks. It is told once, as a breaking change.
fn has_twin(difference: &Difference) -> bool {
    match difference {
        Difference::Child { is_required, .. } | Difference::Attribute { is_required, .. } => *is_required,
        Difference::Fewer { name, own, .. } => own.is_none() && *name != any_other(),
        Difference::Absence { is_known, .. } => !is_known,
        Difference::Redefined(..) => true,
        _ => false,
    }
}

/// Where an element is: for a heading, and for a key.
struct Naming<'w> {
    walk: &'w Walk<'w>,
    /// The types that elements of different names have.
    shared: BTreeSet<TypeId>,
}

impl<'w> Naming<'w> {
    fn new(walk: &'w Walk<'w>) -> Self {
        let mut names = BTreeMap::new();
        let elements =
            walk.left().elements.iter().filter(|own| *names.entry(own.type_id).or_insert(&own.name) != &own.name);
        Self { walk, shared: elements.map(|element| element.type_id).collect() }
    }

    /// A local element is named with its parent, since its name alone says little. Where several parents share it
    /// through their type, a key has that type's name, and a heading has none.
    fn place(&self, index: usize, is_for_key: bool) -> String {
        let walk = self.walk;
        let is_local = walk.pair(index).ours.element.is_some_and(|id| !walk.left()[id].global);
        let outer = walk.pairs[index].parent.filter(|_| is_local).and_then(|parent| {
            let type_id = walk.pair(parent).ours.type_id;
            match &walk.left()[type_id].name {
                Some(name) if self.shared.contains(&type_id) => is_for_key.then_some(name),
                _ => Some(walk.name(parent)),
            }
        });
        outer.map_or_else(String::new, |outer| format!("{outer}/")) + &walk.name(index).to_string()
    }
}

/// The names of the two types, if that helps to find the place.
fn type_names(walk: &Walk<'_>, index: usize, is_backward: bool) -> Option<String> {
    let pair = walk.pair(index);
    pair.ours.element?;
    // For two simple types, the finding itself says what has changed.
    walk.left()[pair.ours.type_id].complex().or(walk.right()[pair.theirs.type_id].complex())?;
    let mut names = [(walk.left(), pair.ours), (walk.right(), pair.theirs)]
        .map(|(schema, side)| schema[side.type_id].name.as_ref());
    names.rotate_left(usize::from(!is_backward));
    match names {
        [Some(old), Some(new)] if old.local != new.local => Some(format!("{old} → {new}")),
        [Some(same), Some(_)] if !pair.ours.type_id.is_builtin() => Some(same.to_string()),
        _ => None,
    }
}

struct Group {
    wording: Wording,
    sites: [Site; 2],
    gaps: Vec<usize>,
}

pub fn drafts<'w>(walk: &'w Walk<'w>, is_backward: bool, judge: Judge<'_>) -> Vec<Draft> {
    let mut groups: IndexMap<(String, [Option<Span>; 2]), Group> = IndexMap::new();
    let mut newly_checked = Vec::new();
    let mut lost_children = BTreeMap::new();
    let (of_schema, of_pairs): (Vec<usize>, Vec<usize>) =
        (0..walk.gaps.len()).partition(|&gap| walk.gaps[gap].0.is_none());
    for number in of_pairs.into_iter().chain(of_schema) {
        let (index, gap) = &walk.gaps[number];
        let is_told_backward = has_twin(&gap.difference) || matches!(gap.difference, Difference::Default(_));
        if gap.is_newly_checked {
            newly_checked.push(number);
        } else if let Difference::Root(id) = gap.difference
            && let Some(&as_child) = lost_children.get(&id)
        {
            Option::into_iter(as_child).for_each(|group: usize| groups[group].gaps.push(number));
        } else {
            let group = (is_backward || !is_told_backward).then(|| {
                let wording = walk.wording(*index, gap, is_backward);
                let sites = walk.sites(*index, &gap.difference);
                let entry = groups.entry((wording.description.clone(), sites.map(|site| site.own)));
                let group = entry.index();
                entry.or_insert(Group { wording, sites, gaps: Vec::new() }).gaps.push(number);
                group
            });
            if let Difference::Child { child: Child::Declared(id), .. } = gap.difference {
                lost_children.entry(id).or_insert(group);
            }
        }
    }
    let naming = Naming::new(walk);
    let mut drafts = Vec::from_iter(groups.into_values().map(|group| draft(&naming, group, is_backward, judge)));
    drafts.extend(under_wildcards(walk, newly_checked, is_backward, judge));
    drafts
}

fn witness(walk: &Walk<'_>, gaps: &[usize], judge: Judge<'_>) -> Option<String> {
    const MOST_TRIED: usize = 3;
    let judge = judge?;
    let examples =
        gaps.iter().take(MOST_TRIED).filter_map(|&gap| walk.example(walk.gaps[gap].0, &walk.gaps[gap].1.difference));
    examples.into_iter().find(|document| judge(document))
}

fn draft(naming: &Naming<'_>, Group { wording, sites, gaps }: Group, is_backward: bool, judge: Judge<'_>) -> Draft {
    let walk = naming.walk;
    let (first, Gap { difference, is_certain, .. }) = &walk.gaps[gaps[0]];
    let indices = Vec::from_iter(gaps.iter().filter_map(|&gap| walk.gaps[gap].0));
    let subjects = gaps.iter().map(|&gap| walk.subject(walk.gaps[gap].0, &walk.gaps[gap].1.difference));
    let [shown, places] = [false, true]
        .map(|is_for_key| IndexSet::<String>::from_iter(indices.iter().map(|&index| naming.place(index, is_for_key))));
    let types =
        IndexSet::<Option<String>>::from_iter(indices.iter().map(|&index| type_names(walk, index, is_backward)));
    let mut heading = if places.is_empty() { "The schema".to_owned() } else { listing(&shown, "and") };
    heading.extend(types.first().filter(|_| types.len() == 1).cloned().flatten().map(|names| format!(" ({names})")));
    if !indices.is_empty() && indices.iter().all(|&index| walk.pairs[index].is_under_wildcard) {
        heading += ", only inside a wildcard";
    }
    let paths = if places.is_empty() { vec![walk.subject(*first, difference)] } else { Vec::from_iter(places) };
    let paths = Vec::from_iter(
        paths.into_iter().map(|path| wording.member.iter().fold(path, |path, last| format!("{path}/{last}"))),
    );
    let key = [wording.code, &paths[0]].into_iter().chain(wording.details.iter().map(String::as_str));
    let mut declarations = [sites[0].declaration(walk.left()), sites[1].declaration(walk.right())];
    declarations.rotate_left(usize::from(!is_backward));
    let [old, new] = declarations;
    let matters = difference.affects_validity();
    let finding = Finding {
        code: wording.code.to_owned(),
        key: Vec::from_iter(key.map(|word| quoted(&word.replace(char::is_control, " ")))).join(" "),
        description: wording.description,
        heading,
        elements: IndexSet::<String>::from_iter(subjects).into_iter().collect(),
        paths,
        is_breaking: matters && is_backward,
        breaks_forward: matters && (!is_backward || has_twin(difference)),
        is_certain: *is_certain,
        old,
        new,
        witness: witness(walk, &gaps, judge),
        ..Finding::default()
    };
    Draft { finding, gaps }
}

/// Every new global declaration constrains every lax wildcard, so there can be hundreds, and they are one finding.
fn under_wildcards(walk: &Walk<'_>, gaps: Vec<usize>, is_backward: bool, judge: Judge<'_>) -> Option<Draft> {
    let mut names = IndexSet::new();
    let mut owners = IndexSet::new();
    for (index, gap) in gaps.iter().filter_map(|&gap| Some((walk.gaps[gap].0?, &walk.gaps[gap].1))) {
        let is_element = walk.pair(index).ours == Side::UNDECLARED;
        let attribute = gap.difference.attribute().filter(|_| !is_element);
        names.insert(attribute.map_or_else(|| format!("<{}>", walk.name(index)), |name| format!("@{name}")));
        owners.insert(if is_element { walk.pairs[index].parent? } else { index });
    }
    let first = *owners.first()?;
    let names = listing(names, "and");
    let description = if is_backward {
        format!("new global declarations now constrain a lax wildcard, which let these in unchecked: {names}")
    } else {
        format!("a lax wildcard now lets these in unchecked, since their global declarations are gone: {names}")
    };
    let mut declarations = walk
        .sites(Some(first), &Difference::Strangers { word: None })
        .into_iter()
        .zip([walk.left(), walk.right()])
        .map(|(site, schema)| site.declaration(schema));
    let [own, rival] = [declarations.next()?, declarations.next()?];
    let (old, new) = if is_backward { (own, rival) } else { (rival, own) };
    let code = NEWLY_CHECKED[usize::from(!is_backward)].to_owned();
    let finding = Finding {
        key: code.clone(),
        code,
        description,
        heading: "Inside wildcards".to_owned(),
        elements: IndexSet::<String>::from_iter(owners.iter().map(|&owner| walk.name(owner).to_string()))
            .into_iter()
            .collect(),
        is_breaking: is_backward,
        breaks_forward: !is_backward,
        is_certain: gaps.iter().any(|&gap| walk.gaps[gap].1.is_certain),
        old,
        new,
        witness: witness(walk, &gaps, judge),
        ..Finding::default()
    };
    Some(Draft { finding, gaps })
}
