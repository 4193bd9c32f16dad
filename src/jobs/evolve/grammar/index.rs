//! What one round needs to look up in a grammar.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::files::schema::LoadedSchema;
use crate::instance::grammar::Tracer;
use crate::notation::relaxng::form::{Form, Forms, Shape};
use crate::schema::Builtin;
use crate::schema::grammar::{Grammar, Pattern};
use crate::text::Span;
use crate::validate::Compiled;
use crate::xml::{Name, XML_NAMESPACE};

/// A scope, and the name of a definition in it.
pub type Defined<'g> = (usize, &'g str);

pub struct Index<'g> {
    pub compiled: &'g Compiled,
    pub grammar: &'g Grammar,
    pub forms: &'g Forms,
    /// The elements whose own content refers to each definition.
    users: FxHashMap<Defined<'g>, Vec<usize>>,
    /// The definitions that are nothing but one element. Only a grammar without inner grammars has any here, since a
    /// reference to them must be possible from anywhere.
    pub definitions: FxHashMap<usize, &'g str>,
    /// What an `except` refers to. Widening that would narrow the grammar.
    excepted: FxHashSet<Span>,
}

impl<'g> Index<'g> {
    pub fn new(loaded: &'g LoadedSchema) -> Option<Self> {
        let grammar = loaded.compiled.grammar.as_ref()?;
        let forms = &loaded.relaxng()?.forms;
        let mut users = FxHashMap::<Defined<'g>, Vec<usize>>::default();
        for &element in &grammar.elements {
            forms.reach(&forms.contents[element], false, &mut |form| {
                if let Shape::Reference(scope, name) = &form.shape {
                    let own = users.entry((*scope, name)).or_default();
                    own.extend((own.last() != Some(&element)).then_some(element));
                }
            });
        }
        let mut exceptions = Vec::new();
        forms.reach([&forms.start], true, &mut |form| {
            if let Shape::Data(_, except) = &form.shape
                && except.span != form.span
            {
                exceptions.push(&**except);
            }
        });
        let mut excepted = FxHashSet::default();
        forms.reach(exceptions, false, &mut |form| _ = excepted.insert(form.span));
        let all = forms.scopes.iter().filter(|_| forms.scopes.len() == 1).flat_map(|scope| &scope.definitions);
        let definitions = all.filter_map(|(name, definition)| match &definition.parts[..] {
            [Form { shape: Shape::Leaf(Pattern::Element(index)), .. }] if !name.is_empty() => {
                Some((*index, name.as_str()))
            }
            _ => None,
        });
        Some(Self { compiled: &loaded.compiled, grammar, forms, users, definitions: definitions.collect(), excepted })
    }

    pub fn tracer(&self) -> Tracer<'g> {
        Tracer::new(self.compiled, self.grammar)
    }

    pub fn is_excepted(&self, form: &Form) -> bool {
        self.excepted.contains(&form.span)
    }

    /// Whether its authors give most elements a definition each.
    pub fn defines_elements(&self) -> bool {
        let defined = self.grammar.elements.iter().filter(|element| self.definitions.contains_key(element));
        defined.count() * 2 > self.grammar.elements.len()
    }

    /// Of an element or an attribute.
    pub fn label(&self, declaration: usize) -> String {
        let name = self.grammar.declarations[declaration].names.names().next();
        name.map_or("*".to_owned(), |name| match name.namespace.as_str() {
            XML_NAMESPACE => format!("xml:{}", name.local),
            _ => name.local.clone(),
        })
    }

    /// The names of the elements, other than `own`, that a change to the definition affects.
    pub fn others(&self, definition: Option<Defined<'g>>, own: &str) -> Vec<String> {
        let users = definition.and_then(|definition| self.users.get(&definition)).into_iter().flatten();
        IndexSet::<String>::from_iter(users.map(|&user| self.label(user)).filter(|name| name != own))
            .into_iter()
            .collect()
    }

    /// RELAX NG knows a link by the names of its element and attribute alone.
    pub fn link_of(&self, element: &Name, attribute: &Name) -> Option<Builtin> {
        self.link_among(self.grammar.namesakes(element), attribute)
    }

    pub fn link_among(&self, elements: impl Iterator<Item = usize>, attribute: &Name) -> Option<Builtin> {
        let Grammar { patterns, declarations, .. } = self.grammar;
        elements.flat_map(|index| patterns.leaves(declarations[index].content, false)).find_map(|leaf| {
            match patterns[leaf] {
                Pattern::Attribute(index, value) if declarations[index].names.contains(attribute) => {
                    self.compiled.link_kind(value)
                }
                _ => None,
            }
        })
    }
}
