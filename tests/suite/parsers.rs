//! Each of our parsers, with the work that follows it, as a function of bytes. The fuzzer uses this too.

use std::collections::BTreeMap;

use schemant::frontend::mapping::Mapping;
use schemant::frontend::protocol::{Project, from_link};
use schemant::frontend::{Documents, Encoding, LoadedSchema, Resolver, decode_all, evolve};
use schemant::{Corpus, Format, Schema};

const DOCUMENT: &str = "<library><book id='a'><title>t</title><a/><a/></book></library>";
const LOGGED_DTD: &str = include_str!("../../public/examples/contacts/contacts.dtd");

pub fn accepts(target: &str, input: &[u8]) -> bool {
    let source = || decode_all("input", input, Encoding::Detect).ok();
    match target {
        "xml" => {
            let mut corpus = Corpus::new();
            corpus.add("input", input).is_ok() && Format::ALL.iter().all(|&format| corpus.infer(format, "s").is_ok())
        }
        "dtd" | "xsd" | "rng" | "rnc" => Schema::load(&format!("s.{target}"), [(format!("s.{target}"), input)])
            .is_ok_and(|schema| {
                schema.check();
                schema.validate("d.xml", DOCUMENT.as_bytes());
                Format::ALL.iter().all(|&format| !schema.convert(format, "s").files.is_empty())
            }),
        "mapping" => source().and_then(|source| Mapping::read(&source).ok()).is_some_and(|mapping| {
            mapping.cost();
            mapping.grammar_after(usize::MAX).is_ok() & mapping.inverse().grammar_after(usize::MAX).is_ok()
        }),
        // A checksum guards a link's JSON from the fuzzer, so that is also given bare.
        "link" => source().is_some_and(|source| from_link(&source.text).is_ok() | Project::read(&source).is_ok()),
        "log" => {
            let resolver = Resolver::new(BTreeMap::from([("s.dtd".to_owned(), LOGGED_DTD.to_owned())]), ["s.dtd"]);
            let schema = LoadedSchema::new(&resolver, &["s.dtd".to_owned()]).unwrap();
            let documents = Documents { items: Vec::new(), progress: &|_, _| () };
            let sources = evolve::Sources { log: source(), ..evolve::Sources::new(&schema, &resolver, &documents) };
            sources.log.is_some() && evolve::run(&evolve::Request::default(), &sources).is_ok()
        }
        _ => panic!("there is no parser called {target}"),
    }
}
