//! The documents on which a schema is scored: those to learn from, unseen ones, and broken ones.

use std::collections::{BTreeMap, BTreeSet};

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{Corpus, verdicts, write_all};
use crate::tree::{Element, Path};

const BROKEN: usize = 300;
/// Edits tried for each broken document that is wanted.
const TRIES: usize = 4;
const DRAWS_OF_A_FEW: u64 = 4;

/// The paths of its files.
pub struct Draw {
    pub learnt: Vec<String>,
    /// The other documents, cut down to what no tool need reject.
    pub known: Vec<String>,
    pub broken: Vec<String>,
}

/// For each draw, the indices of the documents to learn from: so many, or else each half in turn.
pub fn selections(documents: usize, count: Option<usize>) -> Vec<Vec<usize>> {
    let all = Vec::from_iter(0..documents);
    let few = |seed, count| all.choose_multiple(&mut ChaCha8Rng::seed_from_u64(seed), count).copied().collect();
    match count {
        Some(count) => (0..DRAWS_OF_A_FEW).map(|seed| few(seed, count)).collect(),
        None => (0..2).map(|first| (first..documents).step_by(2).collect()).collect(),
    }
}

impl Draw {
    pub fn new(corpus: &Corpus, documents: &[Element], selection: &[usize]) -> Self {
        let learnt = Vec::from_iter(selection.iter().map(|&index| &documents[index]));
        let others = Vec::from_iter(
            (0..documents.len()).filter(|index| !selection.contains(index)).map(|index| &documents[index]),
        );
        let judged = |folder: &str, texts: Vec<String>, is_valid: bool| {
            let files = write_all(folder, texts);
            let verdicts = verdicts(&corpus.schema, &files).expect("xmllint cannot use the corpus's own schema");
            Vec::from_iter(
                files.into_iter().zip(verdicts).filter(|(_, verdict)| *verdict == is_valid).map(|(file, _)| file),
            )
        };
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let edits = (0..BROKEN * TRIES).map(|_| edited(learnt.choose(&mut rng).unwrap(), &mut rng).to_xml());
        let mut broken = judged("broken", edits.collect(), false);
        broken.truncate(BROKEN);
        let mut known = judged("known", cut_down(&others, &learnt), true);
        if known.is_empty() {
            known = write_all("known", others.iter().map(|document| document.to_xml()));
        }
        Self { learnt: write_all("learnt", learnt.iter().map(|document| document.to_xml())), known, broken }
    }
}

/// Without the children and attributes that the learnt documents never have in that place.
fn cut_down(others: &[&Element], learnt: &[&Element]) -> Vec<String> {
    let mut pairs = BTreeSet::new();
    for document in learnt {
        document.visit(&mut Path::new(), &mut |_, element| {
            let children = element.children.iter().map(|child| child.name.expanded());
            let attributes = element.attributes.iter().map(|(name, _)| format!("@{}", name.expanded()));
            pairs.extend(children.chain(attributes).map(|member| (element.name.expanded(), member)));
        });
    }
    let has_learnt_root = |other: &&&Element| learnt.iter().any(|own| own.name.expanded() == other.name.expanded());
    others.iter().filter(has_learnt_root).map(|&other| with_only(other.clone(), &pairs).to_xml()).collect()
}

fn with_only(mut element: Element, pairs: &BTreeSet<(String, String)>) -> Element {
    let parent = element.name.expanded();
    element.attributes.retain(|(name, _)| pairs.contains(&(parent.clone(), format!("@{}", name.expanded()))));
    let kept = element.children.drain(..).filter(|child| pairs.contains(&(parent.clone(), child.name.expanded())));
    element.children = kept.map(|child| with_only(child, pairs)).collect();
    element
}

/// With one random edit. Names are drawn evenly, so that rare elements count too.
fn edited(document: &Element, rng: &mut ChaCha8Rng) -> Element {
    let mut by_name: BTreeMap<String, Vec<(Path, &Element)>> = BTreeMap::new();
    document.visit(&mut Path::new(), &mut |path, element| {
        by_name.entry(element.name.expanded()).or_default().push((path.clone(), element));
    });
    let groups = Vec::from_iter(by_name.values());
    let [(path, element), (other_path, other)] = [(); 2].map(|()| groups.choose(rng).unwrap().choose(rng).unwrap());
    let mut root = document.clone();
    let attribute = (!element.attributes.is_empty()).then(|| rng.random_range(0..element.attributes.len()));
    match (rng.random_range(0..10), path.split_last(), attribute) {
        (0, Some((&index, parent)), _) => _ = root.at(parent).children.remove(index),
        (1, Some((&index, parent)), _) => root.at(parent).children.insert(index, (*element).clone()),
        (2, Some((&index, parent)), _) if index + 1 < root.at(parent).children.len() => {
            root.at(parent).children.swap(index, index + 1)
        }
        (3, ..) if !other_path.is_empty() => {
            root.at(path).children.insert(rng.random_range(0..=element.children.len()), (*other).clone())
        }
        (4, _, Some(index)) => _ = root.at(path).attributes.remove(index),
        (5, _, Some(index)) => root.at(path).attributes[index].1 = "odd".to_owned(),
        (6, ..) => root.at(path).text = "odd".to_owned(),
        (7, ..) if let Some((name, value)) = other.attributes.choose(rng) => {
            root.at(path).set(name.clone(), value.clone())
        }
        (8, Some(_), _) => root.at(path).name.local.push('x'),
        (9, _, Some(index)) => root.at(path).attributes[index].0.local.push('x'),
        _ => {}
    }
    root
}
