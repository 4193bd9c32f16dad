//! From a file's tree to forms: patterns that still have their references.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use super::Files;
use crate::automata::{Compositor, Occurs};
use crate::notation::relaxng::form::{Form, Inherited, Scope, Shape};
use crate::notation::relaxng::is_library_uri;
use crate::notation::relaxng::syntax::{self, ANNOTATIONS, Child, STRUCTURE, Tag};
use crate::schema::grammar::{Declaration, ListedValue, Pattern, PatternId};
use crate::schema::{Naming, Schema};
use crate::text::{Diagnostic, Source, SourceId, Span, excerpt, nearest};
use crate::xml::{ExternalId, Externals, XML_NAMESPACE, chars};

/// Counting each time that a file is referred to.
const MOST_FILES: usize = 2_000;
/// Counting through the files that are referred to.
const DEEPEST: usize = 120;
const PATTERNS: &str = "element attribute group interleave choice optional zeroOrMore oneOrMore list mixed ref parentRef \
                        empty text value data notAllowed externalRef grammar";

pub type Read<T> = Result<T, Diagnostic>;

/// What a tag inherits.
#[derive(Clone)]
pub struct Context {
    pub namespace: String,
    pub library: String,
    /// The path that a reference starts from.
    base: String,
    /// The innermost grammar.
    pub scope: Option<usize>,
}

pub struct Reader<'r> {
    externals: &'r dyn Externals,
    /// So far it holds only the sources and the datatypes.
    pub schema: Schema,
    pub files: Files,
    pub declarations: Vec<Declaration>,
    /// By declaration, the content of an element.
    pub contents: Vec<Option<Form>>,
    pub values: Vec<ListedValue>,
    /// By the place of a `value`, which cannot hold its documentation.
    pub following_documentation: BTreeMap<Span, String>,
    pub scopes: Vec<Scope>,
    /// Each with its scope, to be checked once all definitions are known.
    pub references: Vec<(usize, String, Span)>,
    open_files: Vec<SourceId>,
    files_read: usize,
    depth: usize,
    /// That of the last form, which the next most likely shares.
    inherited: Arc<Inherited>,
}

impl Context {
    pub fn outermost(main: &Source) -> Self {
        Self { namespace: String::new(), library: String::new(), base: main.name.to_string(), scope: None }
    }

    pub fn within(&self, tag: &Tag) -> Self {
        let rebased = tag.attribute(XML_NAMESPACE, "base").and_then(|base| {
            let is_folder = base.ends_with('/');
            crate::files::paths::resolve(&self.base, base)
                .map(|path| if is_folder { format!("{}/", path.trim_end_matches('/')) } else { path })
        });
        Self {
            namespace: tag.get("ns").unwrap_or(&self.namespace).to_owned(),
            library: tag.get("datatypeLibrary").unwrap_or(&self.library).to_owned(),
            base: rebased.unwrap_or_else(|| self.base.clone()),
            scope: self.scope,
        }
    }
}

impl<'r> Reader<'r> {
    pub fn new(externals: &'r dyn Externals) -> Self {
        Self {
            externals,
            schema: Schema::new(Naming::Namespaced),
            files: Files::default(),
            declarations: Vec::new(),
            contents: Vec::new(),
            values: Vec::new(),
            following_documentation: BTreeMap::new(),
            scopes: Vec::new(),
            references: Vec::new(),
            open_files: Vec::new(),
            files_read: 0,
            depth: 0,
            inherited: Arc::default(),
        }
    }

    pub fn fail<T>(&self, tag: &Tag, message: impl Into<String>) -> Read<T> {
        Err(self.schema.sources.error(tag.span, message))
    }

    pub fn in_file<T>(
        &mut self,
        source: &Source,
        referrer: Option<&Tag>,
        read: impl FnOnce(&mut Self, &Tag) -> Read<T>,
    ) -> Read<T> {
        let known = self.schema.sources.ids().find(|&id| self.schema.sources.get(id).name == source.name);
        let id = known.unwrap_or_else(|| self.schema.sources.add(source.clone()));
        self.files_read += 1;
        if let Some(tag) = referrer {
            if self.open_files.contains(&id) {
                return self.fail(tag, format!("'{}' refers to itself, through this", source.name));
            } else if self.files_read > MOST_FILES {
                return self.fail(tag, format!("files are referred to more often than the limit of {MOST_FILES}"));
            }
            self.files.targets.insert(tag.span, id);
        }
        if !self.files.trees.contains_key(&id) {
            let tree = syntax::parse(source, id, self.externals)?;
            tree.visit(&mut |tag| self.following_documentation.extend(tag.documented_values()));
            self.files.trees.insert(id, Arc::new(tree));
        }
        let root = self.files.trees[&id].clone();
        if !root.is_structure() {
            return self
                .fail(&root, format!("this is not RELAX NG: <{}> is not in the namespace {STRUCTURE}", root.name));
        }
        self.open_files.push(id);
        let result = read(self, &root);
        self.open_files.pop();
        result
    }

    /// Reads the file that a tag names. Of the context, only the namespace and the grammar carry over.
    pub fn follow<T>(
        &mut self,
        tag: &Tag,
        context: &Context,
        read: impl FnOnce(&mut Self, &Tag, &Context) -> Read<T>,
    ) -> Read<T> {
        let href = self.required(tag, "href")?;
        if href.contains('#') {
            return self.fail(tag, "a reference to a file cannot have a fragment");
        }
        let own_file = self.schema.sources.get(tag.span.source).name.clone();
        let reference = ExternalId { author: Some(own_file), ..ExternalId::of_xsd(href, &context.base) };
        let source = self.externals.open(&reference).map_err(|problem| match problem.line {
            0 => self.schema.sources.error(tag.span, problem.message).lacking(href),
            _ => problem,
        })?;
        let inner = Context { library: String::new(), base: source.name.to_string(), ..context.clone() };
        self.in_file(&source, Some(tag), |reader, root| read(reader, root, &inner))
    }

    pub fn required<'t>(&self, tag: &'t Tag, name: &str) -> Read<&'t str> {
        tag.get(name).map_or_else(|| self.fail(tag, format!("<{}> needs the attribute '{name}'", tag.kind())), Ok)
    }

    /// Checks what a tag has besides its members. `own` are its attributes, but for those that every tag may have.
    pub fn check_tag(&self, tag: &Tag, own: &[&str]) -> Read<()> {
        let kind = tag.kind();
        let allowed = || own.iter().copied().chain(["ns", "datatypeLibrary"]);
        for (name, _) in &tag.attributes {
            if name.namespace == STRUCTURE || name.namespace.is_empty() && allowed().all(|known| known != name.local) {
                return self
                    .fail(tag, format!("<{kind}> cannot have the attribute '{name}'{}", hint(&name.local, allowed())));
            }
        }
        let is_stray = |child: &Child| {
            if tag.holds_text() { matches!(child, Child::Tag(_)) } else { matches!(child, Child::Text(_)) }
        };
        if tag.children.iter().any(is_stray) {
            return self
                .fail(tag, format!("<{kind}> can hold {}", if tag.holds_text() { "only text" } else { "no text" }));
        } else if let Some(library) = tag.get("datatypeLibrary").filter(|library| !is_library_uri(library)) {
            return self.fail(
                tag,
                format!("the datatype library '{}' must be an absolute URI without a fragment", excerpt(library)),
            );
        }
        Ok(())
    }

    pub fn check_childless(&self, tag: &Tag) -> Read<()> {
        tag.members()
            .first()
            .map_or(Ok(()), |member| self.fail(member, format!("<{}> cannot hold <{}>", tag.kind(), member.kind())))
    }

    pub fn nested<T>(&mut self, tag: &Tag, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        if self.depth == DEEPEST {
            return self.fail(tag, format!("patterns are nested deeper than the limit of {DEEPEST}"));
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    pub fn form(&mut self, shape: Shape, span: Span, context: &Context) -> Form {
        if self.inherited.namespace != context.namespace || self.inherited.library != context.library {
            self.inherited =
                Arc::new(Inherited { namespace: context.namespace.clone(), library: context.library.clone() });
        }
        Form { shape, span, inherited: self.inherited.clone(), pattern: OnceLock::new() }
    }

    fn members(&mut self, parent: &Tag, tags: &[&Tag], context: &Context) -> Read<Vec<Form>> {
        if tags.is_empty() {
            return self.fail(parent, format!("<{}> needs a pattern in it, such as <empty/>", parent.kind()));
        }
        tags.iter().map(|tag| self.pattern(tag, context)).collect()
    }

    /// One or more patterns in `parent`, joined in the given way.
    pub fn patterns(&mut self, parent: &Tag, tags: &[&Tag], context: &Context, join: Compositor) -> Read<Form> {
        Ok(match <[Form; 1]>::try_from(self.members(parent, tags, context)?) {
            Ok([only]) => only,
            Err(forms) => {
                let span = forms[0].span.through(forms[forms.len() - 1].span);
                self.form(Shape::Body(join, forms), span, context)
            }
        })
    }

    pub fn pattern(&mut self, tag: &Tag, outer: &Context) -> Read<Form> {
        let own: &[&str] = match tag.kind() {
            "element" | "attribute" | "ref" | "parentRef" => &["name"],
            "data" | "value" => &["type"],
            "externalRef" => &["href"],
            kind if PATTERNS.split(' ').any(|known| known == kind) => &[],
            kind => {
                return self
                    .fail(tag, format!("found <{kind}>, expected a pattern{}", hint(kind, PATTERNS.split(' '))));
            }
        };
        self.check_tag(tag, own)?;
        let shape = self.nested(tag, |reader| reader.shape(tag, &outer.within(tag)))?;
        Ok(self.form(shape, tag.span, outer))
    }

    fn shape(&mut self, tag: &Tag, context: &Context) -> Read<Shape> {
        let mut inside = || self.patterns(tag, &tag.members(), context, Compositor::Sequence).map(Box::new);
        Ok(match tag.kind() {
            "optional" => Shape::Repeat(Occurs::OPTIONAL, inside()?),
            "oneOrMore" => Shape::Repeat(Occurs::PLUS, inside()?),
            "zeroOrMore" => Shape::Repeat(Occurs::STAR, inside()?),
            "list" => Shape::List(inside()?),
            "mixed" => Shape::Mixed(inside()?),
            "group" => Shape::Group(Compositor::Sequence, self.members(tag, &tag.members(), context)?),
            "interleave" => Shape::Group(Compositor::All, self.members(tag, &tag.members(), context)?),
            "choice" => Shape::Group(Compositor::Choice, self.members(tag, &tag.members(), context)?),
            "element" | "attribute" => self.declaration(tag, context)?,
            "data" => self.data(tag, context)?,
            "value" => self.value(tag, context)?,
            "grammar" => self.grammar(tag, context)?,
            kind => {
                self.check_childless(tag)?;
                match kind {
                    "empty" => Shape::Leaf(Pattern::Empty),
                    "text" => Shape::Leaf(Pattern::Text),
                    "notAllowed" => Shape::Leaf(Pattern::NotAllowed),
                    "externalRef" => Shape::External(self.follow(tag, context, Self::pattern)?.into()),
                    _ => self.reference(tag, context)?,
                }
            }
        })
    }

    fn declaration(&mut self, tag: &Tag, context: &Context) -> Read<Shape> {
        let is_attribute = tag.kind() == "attribute";
        let mut members = tag.members();
        let names = match tag.get("name") {
            Some(name) => {
                let namespace = if is_attribute { tag.get("ns").unwrap_or_default() } else { &context.namespace };
                self.single_name(tag, name, namespace, is_attribute)?
            }
            None if members.is_empty() => return self.fail(tag, format!("<{}> needs a name", tag.kind())),
            None => self.name_class(members.remove(0), context, is_attribute)?,
        };
        let index = self.declarations.len();
        let default = tag.attribute(ANNOTATIONS, "defaultValue").map(str::to_owned);
        self.declarations.push(Declaration {
            names,
            content: PatternId::NOT_ALLOWED,
            default,
            documentation: tag.documentation(),
            span: tag.span,
        });
        self.contents.push(None);
        if !is_attribute {
            self.contents[index] = Some(self.patterns(tag, &members, context, Compositor::Sequence)?);
            return Ok(Shape::Leaf(Pattern::Element(index)));
        }
        let value = match members[..] {
            [] => self.form(Shape::ImpliedText, tag.span, context),
            [only] => self.pattern(only, context)?,
            [_, second, ..] => return self.fail(second, "<attribute> can hold only one pattern"),
        };
        Ok(Shape::Attribute(index, value.into()))
    }

    /// Also refuses the names that only later editions of XML allow, as far as they start with a combining mark.
    pub fn check_name(&self, tag: &Tag, name: &str) -> Read<()> {
        let starts_with_mark =
            || crate::schema::datatypes::Pattern::new(&[r"\p{M}.*"]).is_ok_and(|marked| marked.matches(name));
        if chars::is_ncname(name) && (name.is_ascii() || !starts_with_mark()) {
            return Ok(());
        }
        self.fail(tag, format!("'{}' is not a name without a prefix", excerpt(name)))
    }
}

pub fn hint<'c>(word: &str, candidates: impl IntoIterator<Item = &'c str>) -> String {
    nearest(word, candidates).map_or(String::new(), |near| format!("; did you mean '{near}'?"))
}
