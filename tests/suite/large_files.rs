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

fn infer(scratch: &Scratch, path: &str, cores: usize) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_schemant"));
    command.args(["infer", path, "--format", "rnc"]).env("RAYON_NUM_THREADS", cores.to_string());
    command.current_dir(scratch.path(".")).stdin(std::fs::File::open(scratch.path("d.xml")).unwrap()).output().unwrap()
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
        let said = |path, cores| {
            let Output { stdout, stderr, status } = infer(&scratch, path, cores);
            (String::from_utf8([stdout, stderr].concat()).unwrap().replace("<stdin>", "d.xml"), status.code())
        };
        let piped = said("-", 1);
        assert!(piped.0.contains(wanted), "{wanted}\n{}", piped.0);
        assert_eq!([said("d.xml", 1), said("d.xml", 5)], [piped.clone(), piped]);
    }
}
