//! A large document is read in pieces, on several cores. Nothing that the user sees may depend on that.

use std::process::{Command, Output};

use crate::support::Scratch;

/// Some 13 MB, with something in the middle.
fn feed(middle: &str) -> String {
    let filling = "and so on ".repeat(40);
    let item = |number: usize| {
        let odd = ["<!-- <item> -->", "<![CDATA[<item>]]>", "&name;", "<p:x xmlns:p='urn:p'/>"][number % 4];
        let odd = if number.is_multiple_of(97) { odd } else { "" };
        format!(
            "<item id='i{number}' after='i{}'><n>{number}</n><text>{filling}{odd}</text></item>\n",
            (number + 1) % 28_000
        )
    };
    let [first, second] = [0..14_000, 14_000..28_000].map(|numbers| String::from_iter(numbers.map(item)));
    format!("<!DOCTYPE feed [<!ENTITY name 'x'>]><feed><list><title/>\n{first}{middle}{second}</list></feed>")
}

/// All that a command says about d.xml, which is the same from a pipe, on one core and on many.
fn said(scratch: &Scratch, words: &[&str]) -> String {
    let run = |path: &str, cores: usize| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_schemant"));
        command.args(words).arg(path).env("RAYON_NUM_THREADS", cores.to_string()).current_dir(scratch.path("."));
        let input = std::fs::File::open(scratch.path("d.xml")).unwrap();
        let Output { stdout, stderr, status } = command.stdin(input).output().unwrap();
        let text = String::from_utf8([stdout, stderr].concat()).unwrap().replace("<stdin>", "d.xml");
        format!("{text}exit code {}", status.code().unwrap())
    };
    let piped = run("-", 1);
    assert_eq!([run("d.xml", 1), run("d.xml", 5)], [piped.clone(), piped.clone()]);
    piped
}

#[test]
fn one_pass_one_core_and_many_cores_give_the_same_schema_and_errors() {
    for (middle, wanted) in [
        ("<note/>", "attribute after { xsd:IDREF }"),
        ("<item id='i7' after='i7'/>", "attribute id { text }"),
        ("</list><list>", "list+"),
        ("<item>&unknown;</item>", "d.xml:14002:7:"),
        ("<item></wrong>", "d.xml:14002:7: expected </item>"),
    ] {
        let scratch = Scratch::with(&[("d.xml", &feed(middle))]);
        let said = said(&scratch, &["infer", "--format", "rnc"]);
        assert!(said.contains(wanted), "{wanted}\n{said}");
    }
}

#[test]
fn one_pass_one_core_and_many_cores_give_the_same_verdict_and_errors() {
    let dtd = "<!ELEMENT feed (list)> <!ELEMENT list (title, item*)> <!ELEMENT title EMPTY> <!ELEMENT item (n, text)?>
        <!ATTLIST item id ID #REQUIRED after IDREF #IMPLIED> <!ELEMENT n (#PCDATA)> <!ELEMENT text (#PCDATA | p:x)*>
        <!ELEMENT p:x EMPTY> <!ATTLIST p:x xmlns:p CDATA #REQUIRED>";
    for (middle, wanted) in [
        ("<item id='new' after='i27000'/>", "exit code 0"),
        ("<item id='i7'/>", "d.xml:14002:7: the ID 'i7' is already used on line 9"),
        ("<item id='new' after='nowhere'/>", "d.xml:14002:16: no element has the ID 'nowhere'"),
        ("<title/>", "d.xml:14002:1: found <title>"),
    ] {
        let scratch = Scratch::with(&[("d.xml", &feed(middle)), ("feed.dtd", dtd)]);
        let said = said(&scratch, &["validate", "--schema", "feed.dtd"]);
        assert!(said.contains(wanted), "{wanted}\n{said}");
    }
}
