//! Whether one content model restricts another (cos-particle-restrict). XSD 1.0 decides this by the shapes of the two,
//! and so refuses some models whose languages would do. The rules are named as the standard names them.

use super::Restrictions;
use crate::automata::{Compositor, Expr, Node, Occurs};
use crate::schema::{ElementId, Model, Term, Wildcard};

/// The error is a clause that says what the restriction does wrong.
type Verdict = Result<(), String>;

fn is_within(own: Occurs, base: Occurs) -> bool {
    own.min >= base.min && base.max.is_none_or(|most| own.max.is_some_and(|max| max <= most))
}

fn times(left: Occurs, right: Occurs) -> Occurs {
    let max = match (left.max, right.max) {
        (Some(0), _) | (_, Some(0)) => Some(0),
        (left, right) => left.zip(right).map(|(left, right)| left.saturating_mul(right)),
    };
    Occurs { min: left.min.saturating_mul(right.min), max }
}

/// How many children a particle can match.
fn total_range(particle: &Model) -> Occurs {
    let Node::Group(compositor, members) = &particle.node else { return particle.occurs };
    let join = |left: Occurs, right: Occurs| match compositor {
        Compositor::Choice => {
            Occurs { min: left.min.min(right.min), max: left.max.zip(right.max).map(|(a, b)| a.max(b)) }
        }
        _ => Occurs {
            min: left.min.saturating_add(right.min),
            max: left.max.zip(right.max).map(|(a, b)| a.saturating_add(b)),
        },
    };
    times(members.iter().map(total_range).reduce(join).unwrap_or(Occurs { min: 0, max: Some(0) }), particle.occurs)
}

fn is_emptiable(particle: &Model) -> bool {
    total_range(particle).min == 0
}

impl Restrictions<'_> {
    pub(super) fn particle_mismatch(&self, derived: &Model, base: &Model) -> Option<String> {
        match (derived.symbols().is_empty(), base.symbols().is_empty()) {
            (true, _) => (!is_emptiable(base)).then(|| "it is empty, and the base requires content".to_owned()),
            (false, true) => Some("it has children, and the base has none".to_owned()),
            (false, false) => self.particle(&self.normalized(derived), &self.normalized(base)).err(),
        }
    }

    /// Without pointless groups, and with each substitution group as a choice.
    fn normalized(&self, particle: &Model) -> Model {
        let node = match &particle.node {
            Node::Symbol(Term::Element(head)) if self.substitutions.of(*head).nth(1).is_some() => {
                let members = std::collections::BTreeSet::from_iter(self.substitutions.of(*head));
                Node::Group(Compositor::Choice, members.into_iter().map(|id| Expr::symbol(Term::Element(id))).collect())
            }
            Node::Symbol(_) => return particle.clone(),
            Node::Group(_, members) if members.len() == 1 && particle.occurs == Occurs::ONCE => {
                return self.normalized(&members[0]);
            }
            Node::Group(compositor, members) => {
                let mut flat = Vec::new();
                for member in members.iter().filter(|member| !member.symbols().is_empty()) {
                    match self.normalized(member) {
                        Expr { node: Node::Group(inner, nested), occurs: Occurs::ONCE, .. } if inner == *compositor => {
                            flat.extend(nested)
                        }
                        member => flat.push(member),
                    }
                }
                if flat.len() == 1 && particle.occurs == Occurs::ONCE {
                    return flat.remove(0);
                }
                Node::Group(*compositor, flat)
            }
        };
        Expr { node, occurs: particle.occurs, span: particle.span }
    }

    fn describe(&self, particle: &Model) -> String {
        match &particle.node {
            Node::Symbol(Term::Element(id)) => format!("<{}>", self.schema[*id].name),
            Node::Symbol(Term::Any(_)) => "a wildcard".to_owned(),
            Node::Group(compositor, members) => match members.first() {
                Some(first) => format!("the {} that starts with {}", compositor.xsd_name(), self.describe(first)),
                None => format!("an empty {}", compositor.xsd_name()),
            },
        }
    }

    fn occurrence_range(&self, derived: &Model, own: Occurs, base: Occurs) -> Verdict {
        let how = if own.min < base.min { "less" } else { "more" };
        if is_within(own, base) { Ok(()) } else { Err(format!("{} may occur {how} often", self.describe(derived))) }
    }

    fn no_counterpart(&self, derived: &Model) -> String {
        format!("the base has no place there for {}", self.describe(derived))
    }

    fn particle(&self, derived: &Model, base: &Model) -> Verdict {
        use Compositor::{All, Choice, Sequence};
        match (&derived.node, &base.node) {
            (Node::Symbol(Term::Element(own)), Node::Symbol(Term::Element(other))) => {
                if self.schema[*own].name != self.schema[*other].name {
                    return Err(self.no_counterpart(derived));
                }
                self.occurrence_range(derived, derived.occurs, base.occurs)?;
                self.name_and_type(*own, *other)
            }
            // NSCompat, NSSubset and NSRecurseCheckCardinality
            (_, Node::Symbol(Term::Any(any))) => {
                derived.symbols().into_iter().try_for_each(|term| self.within_wildcard(term, any))?;
                self.occurrence_range(derived, total_range(derived), base.occurs)
            }
            // RecurseAsIfGroup
            (Node::Symbol(Term::Element(_)), Node::Group(compositor, _)) => {
                self.particle(&Expr::group(*compositor, vec![derived.clone()]), base)
            }
            (Node::Group(Sequence, members), Node::Group(Choice, options)) => {
                // MapAndSum
                let count = members.len() as u32;
                self.occurrence_range(
                    derived,
                    times(derived.occurs, Occurs { min: count, max: Some(count) }),
                    base.occurs,
                )?;
                members.iter().try_for_each(|member| self.counterpart(member, options, |_| true).map(drop))
            }
            (Node::Group(own, members), Node::Group(other, counterparts))
                if own == other || (*own, *other) == (Sequence, All) =>
            {
                self.occurrence_range(derived, derived.occurs, base.occurs)?;
                match (own, other) {
                    (Sequence, All) => self.recurse_unordered(members, counterparts),
                    _ => self.recurse(members, counterparts, *other == Choice),
                }
            }
            _ => Err(format!("{} cannot restrict {}", self.describe(derived), self.describe(base))),
        }
    }

    /// NameAndTypeOK
    fn name_and_type(&self, own: ElementId, other: ElementId) -> Verdict {
        let [element, base] = [own, other].map(|id| &self.schema[id]);
        let fault = if element.nillable && !base.nillable {
            "is nillable"
        } else if !self.keeps_fixed(element.type_id, element.value.as_ref(), base.value.as_ref()) {
            "does not keep the base's fixed value"
        } else if own != other
            && element.constraints.iter().any(|key| base.constraints.iter().all(|known| known.name != key.name))
        {
            "has a key of its own"
        } else if element.blocked.and(base.blocked) != element.blocked {
            "blocks less"
        } else if !self.restricts(element.type_id, base.type_id) {
            "has a type that does not restrict the one it has there"
        } else {
            return Ok(());
        };
        Err(format!("<{}> {fault}", element.name))
    }

    fn within_wildcard(&self, term: &Term, base: &Wildcard) -> Verdict {
        match term {
            Term::Element(id) if !base.namespaces.contains(&self.schema[*id].name.namespace) => {
                Err(format!("the base's wildcard does not allow the namespace of <{}>", self.schema[*id].name))
            }
            Term::Any(own) if !base.namespaces.includes(&own.namespaces) => {
                Err("a wildcard allows more namespaces".to_owned())
            }
            Term::Any(own) if own.process < base.process => Err("a wildcard has a weaker processContents".to_owned()),
            _ => Ok(()),
        }
    }

    /// The index of the first of `options` that `member` restricts. The search goes on past those that `may_pass`.
    fn counterpart(
        &self,
        member: &Model,
        options: &[Model],
        may_pass: impl Fn(&Model) -> bool,
    ) -> Result<usize, String> {
        let name_of = |term: &Term| term.element().map(|id| &self.schema[id].name);
        let first_name = member.symbols().first().map(|term| name_of(term));
        let mut reason = None;
        for (index, option) in options.iter().enumerate() {
            let Err(mismatch) = self.particle(member, option) else { return Ok(index) };
            // The most telling reason comes from the part of the base that the author had in mind.
            if option.symbols().iter().any(|term| Some(name_of(term)) == first_name) {
                reason.get_or_insert(mismatch);
            }
            if !may_pass(option) {
                let missing =
                    || format!("the base requires {} before {}", self.describe(option), self.describe(member));
                return Err(reason.unwrap_or_else(missing));
            }
        }
        Err(reason.unwrap_or_else(|| self.no_counterpart(member)))
    }

    /// Recurse, and for choices RecurseLax: the members map to the base's in order.
    fn recurse(&self, members: &[Model], mut rest: &[Model], is_lax: bool) -> Verdict {
        for member in members {
            rest = &rest[self.counterpart(member, rest, |skipped| is_lax || is_emptiable(skipped))? + 1..];
        }
        if is_lax { Ok(()) } else { self.none_required(rest) }
    }

    /// RecurseUnordered
    fn recurse_unordered(&self, members: &[Model], counterparts: &[Model]) -> Verdict {
        let mut unused = counterparts.to_vec();
        for member in members {
            unused.remove(self.counterpart(member, &unused, |_| true)?);
        }
        self.none_required(&unused)
    }

    fn none_required(&self, left_out: &[Model]) -> Verdict {
        match left_out.iter().find(|particle| !is_emptiable(particle)) {
            Some(required) => Err(format!("it leaves out {}, which the base requires", self.describe(required))),
            None => Ok(()),
        }
    }
}
