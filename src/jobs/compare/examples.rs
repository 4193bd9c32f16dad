//! A smallest document that shows a gap.

use super::attributes::find_attribute;
use super::gap::{Difference, Holder, Link};
use super::walk::Walk;
use crate::instance::{Child, Tree};
use crate::schema::TypeId;
use crate::xml::Name;

impl Walk<'_> {
    pub fn example(&self, index: Option<usize>, difference: &Difference) -> Option<String> {
        let mut tree = match (index, difference) {
            (Some(index), _) => self.in_context(index, self.element_with(index, difference)?)?,
            (None, Difference::Root(id)) => self.from.tree(&Child::Declared(*id))?,
            (None, _) => return None,
        };
        tree.link_up();
        Some(tree.to_document(self.left()))
    }

    fn element_with(&self, index: usize, difference: &Difference) -> Option<Tree> {
        let side = self.pair(index).ours;
        let least = || self.least(self.bare(index), side.type_id);
        let with_value = |holder: &Holder, value: &str| {
            let mut tree = least()?;
            match holder {
                Some(name) => tree.set(name, value),
                None => value.clone_into(&mut tree.text),
            }
            Some(tree)
        };
        match difference {
            Difference::NamedType(type_id) => self.least(self.from.bare(side.element?, *type_id), *type_id),
            Difference::NoNamedType | Difference::Absence { .. } => least(),
            Difference::Nil => {
                let mut tree = self.bare(index);
                tree.set_nil();
                Some(tree)
            }
            Difference::Anything => Some(Tree {
                text: "x".to_owned(),
                children: vec![Tree::new(Name::new("", "other"))],
                ..self.bare(index)
            }),
            Difference::Child { word, .. }
            | Difference::Strangers { word }
            | Difference::Fewer { word, .. }
            | Difference::More { word, .. }
            | Difference::Arrangement { word, .. } => self.filled(self.bare(index), word.as_ref()?),
            Difference::Attribute { name, value, .. } => with_value(&Some(name.clone()), value),
            Difference::OtherAttributes(name) => {
                with_value(&Some(name.clone()), &self.from.value(&find_attribute(self.left(), side.type_id, name)?.0))
            }
            Difference::Listed(holder, values) => with_value(holder, values.first()?),
            Difference::Value(holder, value) => with_value(holder, value.as_ref()?),
            Difference::Text(text) => with_value(&None, text),
            Difference::Link(Some(_), Link::BeLeftOut) => least(),
            Difference::Link(None, Link::BeLeftOut) => with_value(&None, ""),
            Difference::Link(holder, Link::NameNoId | Link::NameNoEntity) => with_value(holder, "nowhere"),
            _ => None,
        }
    }

    fn bare(&self, index: usize) -> Tree {
        let side = self.pair(index).ours;
        side.element.map_or_else(|| Tree::new(self.name(index).clone()), |id| self.from.bare(id, side.type_id))
    }

    fn filled(&self, bare: Tree, word: &[Child]) -> Option<Tree> {
        Some(Tree { children: word.iter().map(|child| self.from.tree(child)).collect::<Option<_>>()?, ..bare })
    }

    /// The least that an element of this type can be.
    fn least(&self, bare: Tree, id: TypeId) -> Option<Tree> {
        self.filled(bare, &self.own_model(id, None).cheapest(None, &|child| self.from.size(child))?.1)
    }

    fn in_context(&self, mut index: usize, mut tree: Tree) -> Option<Tree> {
        let mut levels = Tree::DEEPEST;
        while let Some(parent) = self.pairs[index].parent {
            levels = levels.checked_sub(1)?;
            let child = &self.pairs[index].child;
            let model = self.own_model(self.pair(parent).ours.type_id, Some(child));
            let mut inner = Some(tree);
            let word = model.cheapest(Some(child), &|child| self.from.size(child))?.1;
            let children = word.iter().map(|other| inner.take_if(|_| other == child).or_else(|| self.from.tree(other)));
            tree = Tree { children: children.collect::<Option<_>>()?, ..self.bare(parent) };
            index = parent;
        }
        // A type on its own has no document.
        self.pair(index).ours.element.map(|_| tree)
    }
}
