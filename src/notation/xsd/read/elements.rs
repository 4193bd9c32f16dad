//! Element declarations, and the particles and groups that hold them.

use super::documents::Place;
use super::{Reader, blocked, vocabulary};
use crate::automata::{Compositor, Expr, Node, Occurs};
use crate::schema::{Element, ElementId, Model, Namespaces, Process, Term, TypeId, Wildcard};

/// Particles in a whole schema once its groups are expanded.
const MOST_PARTICLES: usize = 1_000_000;

impl Reader {
    pub(super) fn element_at(&mut self, place: &Place, global: bool) -> ElementId {
        if let Some(&known) = self.elements.get(&place.key()) {
            return known;
        }
        let name = self.declared_name(place, global, "elementFormDefault");
        let element = Element {
            global,
            nillable: place.node.is_true("nillable"),
            is_abstract: place.node.is_true("abstract"),
            value: self.value_constraint(place),
            blocked: blocked(place),
            documentation: place.node.documentation.clone(),
            span: Some(place.node.span),
            ..Element::new(name, TypeId::ANY)
        };
        let id = self.schema.add_element(element);
        self.elements.insert(place.key(), id);
        self.pending_elements.push_back((id, place.clone()));
        id
    }

    pub(super) fn define_element(&mut self, id: ElementId, place: &Place) {
        let head = place.node.get("substitutionGroup").and_then(|head| self.find(place, "element", head));
        self.schema[id].substitutes = head.as_ref().map(|head| self.element_at(head, true));
        self.schema[id].type_id = self.element_type(place).unwrap_or(TypeId::ANY);
        let constraints = place.children().into_iter().filter(|child| !child.node.kind.ends_with("Type"));
        self.schema[id].constraints =
            constraints.filter_map(|constraint| self.identity_constraint(&constraint)).collect();
    }

    /// Without a type of its own, a member of a substitution group has its head's.
    fn element_type(&mut self, place: &Place) -> Option<TypeId> {
        self.type_of(place, "type").or_else(|| {
            let head = self.find(place, "element", place.node.get("substitutionGroup")?)?;
            self.guarded(place, |reader| reader.element_type(&head))?
        })
    }

    /// Cuts circles of substitution groups, which everything later may then assume absent.
    pub(super) fn link_substitutions(&mut self) {
        for id in self.schema.element_ids() {
            let heads = std::iter::successors(self.schema[id].substitutes, |&head| self.schema[head].substitutes);
            if let (true, Some(span)) =
                (heads.take(self.schema.elements.len()).any(|head| head == id), self.schema[id].span)
            {
                let message = format!("the element '{}' is in its own substitution group", self.schema[id].name);
                self.problems.push(self.schema.sources.error(span, message));
                self.schema[id].substitutes = None;
            }
        }
    }

    /// Counts particles against the limit, and says whether they fit.
    pub(super) fn afford(&mut self, place: &Place, particles: usize) -> bool {
        let was_within = self.particles <= MOST_PARTICLES;
        self.particles += particles;
        if was_within && self.particles > MOST_PARTICLES {
            self.report(
                place,
                format!("groups and base types expand to more than the limit of {MOST_PARTICLES} particles"),
            );
        }
        self.particles <= MOST_PARTICLES
    }

    /// `None` for a particle that can never occur, or that is in error.
    pub(super) fn particle(&mut self, place: &Place) -> Option<Model> {
        let occurs = self.occurs(place).filter(|occurs| occurs.max != Some(0) && self.afford(place, 1))?;
        let node = match (place.node.kind.as_str(), place.node.get("ref")) {
            ("element", Some(reference)) => {
                let declaration = self.find(place, "element", reference)?;
                Node::Symbol(Term::Element(self.element_at(&declaration, true)))
            }
            ("element", None) => Node::Symbol(Term::Element(self.element_at(place, false))),
            ("any", _) => Node::Symbol(Term::Any(wildcard(place))),
            ("group", reference) => {
                let group = self.find(place, "group", reference.unwrap_or_default())?;
                self.named_group(&group)?.node
            }
            (kind, _) => {
                let compositor = match kind {
                    "choice" => Compositor::Choice,
                    "all" => Compositor::All,
                    _ => Compositor::Sequence,
                };
                let members: Vec<Model> = self.guarded(place, |reader| {
                    place.children().iter().filter_map(|member| reader.particle(member)).collect()
                })?;
                if compositor == Compositor::All && members.iter().any(|member| member.occurs.repeats()) {
                    self.report(place, vocabulary::unsupported("maxOccurs above 1 in <all>"));
                }
                Node::Group(compositor, members)
            }
        };
        Some(Expr { node, occurs, span: Some(place.node.span) })
    }

    pub(super) fn named_group(&mut self, group: &Place) -> Option<Model> {
        let inner = group.child(&["all", "choice", "sequence"])?;
        self.guarded(group, |reader| reader.particle(&inner))?
    }

    /// Counts beyond `u32` are as good as unbounded.
    fn occurs(&mut self, place: &Place) -> Option<Occurs> {
        let count = |attribute| place.node.get(attribute).map_or(Some(1), |count| count.parse::<u32>().ok());
        let occurs = Occurs { min: count("minOccurs").unwrap_or(u32::MAX), max: count("maxOccurs") };
        if occurs.max.is_some_and(|max| max < occurs.min && (max > 0 || place.node.get("minOccurs").is_some())) {
            self.report(place, "minOccurs is greater than maxOccurs");
            return None;
        }
        Some(occurs)
    }
}

pub fn wildcard(place: &Place) -> Wildcard {
    let target = &place.document.namespace;
    let namespace = |word: &str| match word {
        "##local" => String::new(),
        "##targetNamespace" => target.clone(),
        uri => uri.to_owned(),
    };
    let namespaces = match place.node.get("namespace") {
        None | Some("##any") => Namespaces::any(),
        Some("##other") => Namespaces::Except([String::new(), target.clone()].into()),
        Some(list) => Namespaces::Only(list.split_ascii_whitespace().map(namespace).collect()),
    };
    let process = match place.node.get("processContents") {
        Some("skip") => Process::Skip,
        Some("lax") => Process::Lax,
        _ => Process::Strict,
    };
    Wildcard { namespaces, process }
}
