//! A schema as one deterministic automaton for each kind of element. All share one table of states and edges, so that
//! counts and probabilities are plain vectors. An element first passes its attributes, each optional one a choice of
//! two edges, then its text, and then the automaton of its type's model.
//!
//! Source: Abiteboul et al., *Finding Optimal Probabilistic Generators for XML Collections*, definitions 2.2 and 3.4.
//!
//! - An inner label a, and its deriving automaton A_a: a [`Kind`], and the states from `Kind::start` on.
//! - A leaf label: a [`Column`].
//! - A transition (q, a), and t-prob(q, a): an [`Edge`], and `Edge::probability`.
//! - The terminator `$`: [`Step::Pass`] into [`DONE`].

use std::collections::BTreeMap;
use std::ops::Range;

use indexmap::IndexMap;

use super::{Statistics, obstacles};
use crate::automata::{Compositor, Dfa, DfaState, Expr, Node, Occurs};
use crate::instance::{Child, Smallest, UNREACHABLE};
use crate::notation::naming::Prefixes;
use crate::schema::{Builtin, Content, ElementId, Entity, TypeId, ValueConstraint};
use crate::text::Diagnostic;
use crate::validate::Compiled;
use crate::values::ValueSet;
use crate::xml::Name;

/// The state of an element that is complete.
pub const DONE: usize = 0;

/// An element with one type. Declarations that agree in their [`Identity`] are one kind.
pub struct Kind {
    pub child: Child,
    pub type_id: TypeId,
    pub start: usize,
    /// The states of its content, which kinds of one type share.
    pub content: Range<usize>,
    /// The kinds that it may contain, in the model's order.
    pub children: Vec<usize>,
    /// The model allows any order but the automaton only the declared one, so children are sorted before reading.
    pub is_sorted: bool,
    pub columns: Range<usize>,
    /// The column of the text among its children.
    pub prose: Option<usize>,
}

/// Where values go: an attribute of a kind, or its text.
pub struct Column {
    pub kind: usize,
    pub attribute: Option<Name>,
    pub type_id: TypeId,
    /// Its only values, if the schema lists them.
    pub domain: Option<Vec<String>>,
    /// The qualified names among those.
    pub names: Vec<Name>,
}

/// What taking an edge produces: a value of a column, a child of a kind, or nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    Leaf(usize),
    Child(usize),
    /// `xsi:nil` takes the place of the content. It counts as this size, so that it is no way to make a document small.
    Nil(u64),
    /// An attribute is left out, the element is not nil, or the content ends.
    Pass,
}

#[derive(Clone, Debug)]
pub struct Edge {
    pub step: Step,
    pub to: usize,
    pub probability: f64,
    /// Its probability once the edges before it have been passed over.
    pub chance: f64,
    /// The fewest elements and attributes with which the element can be completed by way of it.
    pub size: u64,
}

pub struct Automata<'a> {
    pub smallest: Smallest<'a>,
    pub kinds: Vec<Kind>,
    pub columns: Vec<Column>,
    pub edges: Vec<Edge>,
    /// By state, the range of its edges.
    pub states: Vec<Range<usize>>,
    /// By state, the least of its edges' sizes.
    pub sizes: Vec<u64>,
    pub roots: Vec<usize>,
}

/// All that matters of a declaration for what its elements may be.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Identity {
    name: Name,
    type_id: TypeId,
    needs_named_type: bool,
    /// Its default, and whether that is fixed.
    value: Option<(String, bool)>,
    is_nillable: bool,
    /// A declaration with keys is like no other.
    keyed: Option<ElementId>,
}

type Known = IndexMap<Identity, Child>;

/// The qualified names that a type lists, or is fixed to. A document has to spell them with its own prefixes.
pub fn listed_names(compiled: &Compiled, type_id: TypeId, value: Option<&ValueConstraint>) -> Option<Vec<Name>> {
    let builtin = compiled.schema.unrestricted(type_id).0.builtin().filter(|_| compiled.capabilities().namespaces)?;
    matches!(builtin, Builtin::QName | Builtin::Notation).then_some(())?;
    let listed = ValueSet::of_attribute(compiled, type_id, value).listed();
    (!listed.is_empty()).then(|| listed.iter().filter_map(|literal| literal.resolve(literal.text.trim())).collect())
}

/// The namespaces of listed names come first, so that values and tags agree on a prefix whichever asks first.
pub fn prefixes(compiled: &Compiled) -> Prefixes<'_> {
    let schema = &compiled.schema;
    let of_attributes = schema.all_attributes().map(|own| (own.type_id, own.value.as_ref()));
    let of_texts =
        schema.elements.iter().filter_map(|own| Some((schema.text_type_of(own.type_id)?, own.value.as_ref())));
    let names = of_attributes.chain(of_texts).filter_map(|(type_id, value)| listed_names(compiled, type_id, value));
    let mut prefixes = Prefixes::new(schema, &[]);
    names.flatten().filter(|name| !name.namespace.is_empty()).for_each(|name| _ = prefixes.of(&name.namespace));
    prefixes
}

pub fn is_namespace_declaration(name: &Name) -> bool {
    name.namespace.is_empty() && (name.local == "xmlns" || name.local.starts_with("xmlns:"))
}

/// The model with a small automaton. Long `all` groups are put in order. A count that leaves room for more than `most`
/// is cut, or if it is high becomes a loop, which a corpus may need and a sample seldom takes too far.
fn tamed(model: &Expr<usize>, most: u32, is_sorted: &mut bool) -> Expr<usize> {
    const MOST_UNORDERED: usize = 4;
    const HIGH_COUNT: u32 = 40;
    let node = match &model.node {
        Node::Symbol(kind) => Node::Symbol(*kind),
        Node::Group(compositor, members) => {
            let is_long = *compositor == Compositor::All && members.len() > MOST_UNORDERED;
            *is_sorted |= is_long;
            Node::Group(
                if is_long { Compositor::Sequence } else { *compositor },
                members.iter().map(|member| tamed(member, most, is_sorted)).collect(),
            )
        }
    };
    let cut = model.occurs.min.saturating_add(most);
    let max = model.occurs.max.filter(|&max| max <= cut || max < HIGH_COUNT).map(|max| max.min(cut));
    Expr { node, occurs: Occurs { max, ..model.occurs }, span: None }
}

impl<'a> Automata<'a> {
    pub fn new(compiled: &'a Compiled) -> Self {
        let mut automata = Self {
            smallest: Smallest::new(compiled),
            kinds: Default::default(),
            columns: Default::default(),
            edges: Default::default(),
            states: Vec::from_iter(Some(0..0)),
            sizes: Default::default(),
            roots: Default::default(),
        };
        let mut known = Known::new();
        let mut contents = BTreeMap::new();
        automata.roots = compiled
            .schema
            .roots
            .iter()
            .flat_map(|&root| automata.kinds_of(&Child::Declared(root), &mut known))
            .collect();
        while let Some((type_id, child)) =
            known.get_index(automata.kinds.len()).map(|(identity, child)| (identity.type_id, child.clone()))
        {
            let (content, children, is_sorted) =
                contents.entry(type_id).or_insert_with(|| automata.add_content(type_id, &mut known)).clone();
            automata.add_kind(Kind {
                child,
                type_id,
                start: content.start,
                content,
                children,
                is_sorted,
                columns: 0..0,
                prose: None,
            });
        }
        automata.sizes = automata.least(|step| automata.size_of(step));
        for index in 0..automata.edges.len() {
            automata.edges[index].size =
                automata.total(&automata.edges[index], automata.size_of(automata.edges[index].step), &automata.sizes);
        }
        automata
    }

    /// The states that are left to complete after an edge: its own target, and the start of its child.
    pub fn onward(&self, edge: &Edge) -> impl Iterator<Item = usize> + use<> {
        std::iter::once(edge.to).chain(if let Step::Child(kind) = edge.step {
            Some(self.kinds[kind].start)
        } else {
            None
        })
    }

    /// The elements and attributes that a step adds, or `UNREACHABLE` if no value can be made for it.
    pub fn size_of(&self, step: Step) -> u64 {
        match step {
            Step::Leaf(column) if self.columns[column].domain.as_ref().is_some_and(Vec::is_empty) => UNREACHABLE,
            Step::Leaf(column) => u64::from(self.columns[column].attribute.is_some()),
            Step::Child(_) => 1,
            Step::Nil(size) => size,
            Step::Pass => 0,
        }
    }

    /// `own` plus the `values` of the states that remain to be completed after `edge`.
    pub fn total(&self, edge: &Edge, own: u64, values: &[u64]) -> u64 {
        self.onward(edge).fold(own, |sum, state| (sum + values[state]).min(UNREACHABLE))
    }

    /// By state, the least total `price` of the steps that complete it.
    pub fn least(&self, price: impl Fn(Step) -> u64) -> Vec<u64> {
        let mut least = vec![UNREACHABLE; self.states.len()];
        least[DONE] = 0;
        self.relax(&mut least, u64::min, |edge, least| self.total(edge, price(edge.step), least));
        least
    }

    /// Improves each state's value by what its edges offer, until none changes.
    pub fn relax(&self, values: &mut [u64], better: fn(u64, u64) -> u64, offer: impl Fn(&Edge, &[u64]) -> u64) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (state, edges) in self.states.iter().enumerate().rev() {
                let best = self.edges[edges.clone()].iter().map(|edge| offer(edge, values)).fold(values[state], better);
                changed |= std::mem::replace(&mut values[state], best) != best;
            }
        }
    }

    pub fn edges_of(&self, state: usize) -> &[Edge] {
        &self.edges[self.states[state].clone()]
    }

    pub fn name(&self, kind: usize) -> &Name {
        self.smallest.name(&self.kinds[kind].child)
    }

    /// `xsi:type` can give an element of a simple type any complex type with such text. No schema means that.
    pub fn is_far_fetched(&self, kind: usize) -> bool {
        let schema = &self.smallest.compiled.schema;
        self.named_type(kind).is_some()
            && matches!(self.kinds[kind].child, Child::Declared(id) if schema[schema[id].type_id].simple().is_some())
    }

    /// Its name, and the type that `xsi:type` gives it.
    pub fn title(&self, kind: usize) -> String {
        self.named_type(kind)
            .map_or_else(|| self.name(kind).to_string(), |named| format!("{} as {}", self.name(kind), named.local))
    }

    /// As constraints write it: `name` or `name/@attribute`.
    pub fn label(&self, column: usize) -> String {
        let Column { kind, attribute, .. } = &self.columns[column];
        format!(
            "{}{}",
            self.name(*kind).local,
            attribute.as_ref().map_or(String::new(), |name| format!("/@{}", name.local))
        )
    }

    /// The type that `xsi:type` must name, if the kind's is not the declared one.
    pub fn named_type(&self, kind: usize) -> Option<&Name> {
        let schema = &self.smallest.compiled.schema;
        let Kind { child, type_id, .. } = &self.kinds[kind];
        schema[*type_id]
            .name
            .as_ref()
            .filter(|_| matches!(child, Child::Declared(id) if schema[*id].type_id != *type_id))
    }

    /// The kinds that documents from `roots` can hold.
    pub fn reachable(&self, roots: impl IntoIterator<Item = usize>) -> indexmap::IndexSet<usize> {
        let mut found = indexmap::IndexSet::from_iter(roots);
        for index in 0.. {
            let Some(&kind) = found.get_index(index) else { break };
            found.extend(&self.kinds[kind].children);
        }
        found
    }

    pub fn is_possible(&self, kind: usize) -> bool {
        self.sizes[self.kinds[kind].start] < UNREACHABLE
    }

    /// The root that was asked for, or those of the corpus, or else the likeliest.
    pub fn roots_for(&self, wanted: &str, statistics: &Statistics) -> Result<Vec<(usize, f64)>, Diagnostic> {
        let schema = &self.smallest.compiled.schema;
        let named = |roots: Vec<ElementId>| roots.into_iter().find(|&id| schema[id].name.local == wanted);
        let declaration = match wanted {
            "" if !statistics.documents.is_empty() => {
                let weight = |kind| statistics.documents.iter().filter(|document| document.root == kind).count() as f64;
                return Ok(self.roots.iter().map(|&root| (root, weight(root))).filter(|root| root.1 > 0.0).collect());
            }
            "" => schema.likeliest_root(),
            _ => named(schema.main_roots()).or_else(|| named(schema.roots.clone())),
        };
        let id = declaration.ok_or_else(|| obstacles::unknown_root(schema, wanted))?;
        let possible = self.roots.iter().filter(|&&root| {
            *self.name(root) == schema[id].name && self.is_possible(root) && !self.is_far_fetched(root)
        });
        let weight = |root: usize| if self.named_type(root).is_some() { 0.2 } else { 1.0 };
        let roots = Vec::from_iter(possible.map(|&root| (root, weight(root))));
        if roots.is_empty() { Err(obstacles::of_root(self, id)) } else { Ok(roots) }
    }

    fn kinds_of(&self, child: &Child, known: &mut Known) -> Vec<usize> {
        let schema = &self.smallest.compiled.schema;
        let (id, types) = match *child {
            _ if self.smallest.size(child) >= UNREACHABLE => return Vec::new(),
            Child::Foreign(_) => (None, vec![TypeId::STRING]),
            Child::Declared(id) => {
                let declared = Some(schema[id].type_id)
                    .filter(|&declared| schema[declared].complex().is_none_or(|complex| !complex.is_abstract));
                (Some(id), declared.into_iter().chain(self.smallest.derivations.alternatives(schema, id)).collect())
            }
        };
        let element = id.map(|id| &schema[id]);
        let number = |type_id| {
            let entry = known.entry(Identity {
                name: self.smallest.name(child).clone(),
                type_id,
                needs_named_type: element.is_some_and(|element| element.type_id != type_id),
                value: element
                    .and_then(|element| element.value.as_ref())
                    .map(|own| (own.literal.text.clone(), own.fixed)),
                is_nillable: element.is_some_and(|element| element.nillable),
                keyed: id.filter(|&id| !schema[id].constraints.is_empty()),
            });
            let number = entry.index();
            entry.or_insert_with(|| child.clone());
            number
        };
        types.into_iter().map(number).collect()
    }

    fn add_state(&mut self, edges: impl IntoIterator<Item = (Step, usize)>) -> usize {
        let first = self.edges.len();
        self.edges.extend(edges.into_iter().map(|(step, to)| Edge {
            step,
            to,
            probability: 0.0,
            chance: 0.0,
            size: 0,
        }));
        self.states.push(first..self.edges.len());
        self.states.len() - 1
    }

    fn add_content(&mut self, type_id: TypeId, known: &mut Known) -> (Range<usize>, Vec<usize>, bool) {
        let model = self.smallest.model(type_id).expand(&mut |child| self.kinds_of(child, known));
        let first = self.states.len();
        let mut is_sorted = false;
        let only_word = |word: Vec<usize>| {
            let state = |index: usize| DfaState {
                accepting: index == word.len(),
                edges: word.get(index).map(|&kind| (kind, index + 1)).into_iter().collect(),
            };
            (0..=word.len()).map(state).collect()
        };
        let states: Vec<DfaState<usize>> =
            match [200, 8, 1].into_iter().find_map(|most| Dfa::new(&tamed(&model, most, &mut is_sorted))) {
                Some(dfa) => dfa.states,
                None => model.cheapest(None, &|_| 1).map_or_else(
                    || vec![DfaState { accepting: false, edges: BTreeMap::new() }],
                    |(_, word)| only_word(word),
                ),
            };
        for state in &states {
            self.add_state(
                state
                    .edges
                    .iter()
                    .map(|(&kind, &to)| (Step::Child(kind), first + to))
                    .chain(state.accepting.then_some((Step::Pass, DONE))),
            );
        }
        let children = indexmap::IndexSet::<usize>::from_iter(model.symbols().into_iter().copied());
        (first..self.states.len(), children.into_iter().collect(), is_sorted)
    }

    fn add_kind(&mut self, mut kind: Kind) {
        let schema = &self.smallest.compiled.schema;
        let first = self.columns.len();
        let own_value = if let Child::Declared(id) = kind.child { schema[id].value.as_ref() } else { None };
        let attributes =
            schema.attributes_of(kind.type_id).iter().filter(|attribute| !is_namespace_declaration(&attribute.name));
        let attributes = attributes.map(|attribute| {
            (Some(attribute.name.clone()), attribute.type_id, attribute.value.as_ref(), attribute.required)
        });
        let leaves = Vec::from_iter(
            attributes.chain(schema.text_type_of(kind.type_id).map(|text| (None, text, own_value, true))),
        );
        for (attribute, type_id, value, _) in &leaves {
            self.columns.push(Column {
                kind: self.kinds.len(),
                attribute: attribute.clone(),
                type_id: *type_id,
                domain: self.domain(*type_id, *value),
                names: listed_names(self.smallest.compiled, *type_id, *value).unwrap_or_default(),
            });
        }
        let (attributes, text) = leaves.split_at(leaves.partition_point(|leaf| leaf.0.is_some()));
        if !text.is_empty() {
            kind.start = self.add_state([(Step::Leaf(first + attributes.len()), kind.start)]);
        }
        if let Child::Declared(id) = kind.child
            && schema[id].nillable
            && !own_value.is_some_and(|value| value.fixed)
        {
            let size = if self.smallest.is_nil(id) { 0 } else { self.smallest.size(&kind.child) };
            kind.start = self.add_state([(Step::Pass, kind.start), (Step::Nil(size), DONE)]);
        }
        for (index, (.., is_required)) in attributes.iter().enumerate().rev() {
            let absent = (!is_required).then_some((Step::Pass, kind.start));
            kind.start = self.add_state([(Step::Leaf(first + index), kind.start)].into_iter().chain(absent));
        }
        kind.columns = first..self.columns.len();
        if matches!(
            schema[kind.type_id].complex().map(|complex| &complex.content),
            Some(Content::Children { mixed: true, .. })
        ) && !own_value.is_some_and(|value| value.fixed)
        {
            kind.prose = Some(self.columns.len());
            self.columns.push(Column {
                kind: self.kinds.len(),
                attribute: None,
                type_id: TypeId::STRING,
                domain: None,
                names: Vec::new(),
            });
        }
        self.kinds.push(kind);
    }

    /// The only values that it can have, if they are listed. A type without values has an empty list.
    pub fn domain(&self, type_id: TypeId, value: Option<&ValueConstraint>) -> Option<Vec<String>> {
        let compiled = self.smallest.compiled;
        let schema = &self.smallest.compiled.schema;
        let unparsed = schema
            .entities
            .iter()
            .filter(|(_, entity)| matches!(entity, Entity::External { notation: Some(_), .. }))
            .map(|entity| entity.0.as_str());
        if let Some(names) = listed_names(compiled, type_id, value) {
            let mut prefixes = prefixes(compiled);
            let spelt = |name: &Name| {
                if name.namespace.is_empty() {
                    name.local.clone()
                } else {
                    format!("{}:{}", prefixes.of(&name.namespace), name.local)
                }
            };
            return Some(names.iter().map(spelt).collect());
        }
        let listed = match (schema.enumeration_of(type_id), schema.unrestricted(type_id).0.builtin()) {
            _ if let Some(only) = value.filter(|value| value.fixed) => vec![only.literal.text.as_str()],
            (listed, _) if !listed.is_empty() => listed.into_iter().map(|value| value.text.as_str()).collect(),
            (_, Some(Builtin::Entity | Builtin::Entities)) => unparsed.collect(),
            (_, Some(Builtin::Boolean)) if compiled.accepts_value(type_id, "true") => vec!["true", "false"],
            _ => return self.smallest.values.plain(type_id).is_none().then(Vec::new),
        };
        Some(listed.into_iter().filter(|value| compiled.accepts_value(type_id, value)).map(str::to_owned).collect())
    }
}
