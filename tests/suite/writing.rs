//! No command damages a file: by a clash with an input, by a failure halfway, or by what kind of file OUT is.

use crate::cli::{gzipped, zipped};
use crate::judges::assert_accepts;
use crate::support::{Scratch, xsd};

/// Each command that writes, with `OUT` for a file or `DIR` for a folder, and with the
/// inputs that its output must not replace.
const COMMANDS: [(&str, &[&str]); 17] = [
    (
        "infer docs pack.zip --hints h.hints --reject bad.xml --catalog c.xml --format dtd -o OUT",
        &["docs/d.xml", "pack.zip", "h.hints", "bad.xml", "c.xml", "docs/part.txt"],
    ),
    ("convert a.dtd --format rnc -o OUT", &["a.dtd", "m.mod"]),
    ("evolve -s a.dtd bad.xml --patch -o OUT", &["a.dtd", "m.mod", "bad.xml"]),
    ("evolve -s b.dtd bad.xml docs -o OUT", &["bad.xml", "docs/d.xml"]),
    ("evolve -s b.dtd --log e.log -o OUT", &["e.log"]),
    ("evolve -s a.dtd bad.xml --patch --mapping OUT", &["a.dtd", "m.mod", "bad.xml"]),
    ("tighten -s a.dtd docs --patch -o OUT", &["a.dtd", "m.mod", "docs/d.xml"]),
    ("merge a.dtd b.dtd --format dtd -o OUT", &["a.dtd", "b.dtd", "m.mod"]),
    ("merge a.dtd b.dtd --mapping OUT", &["a.dtd", "b.dtd", "m.mod"]),
    ("diff b.dtd b.dtd --mapping OUT", &["b.dtd"]),
    ("repair -s a.dtd bad.xml -o OUT", &["a.dtd", "m.mod"]),
    ("translate --mapping m.json bad.xml -o OUT", &["m.json"]),
    ("mapping invert m.json -o OUT", &[]),
    ("diff b.dtd a.dtd --witnesses DIR", &["a.dtd", "m.mod"]),
    ("repair -s a.dtd bad.xml --all -o DIR", &["a.dtd", "m.mod"]),
    ("generate -s a.dtd --count 3 --constraints k.constraints -o DIR", &["a.dtd", "k.constraints"]),
    ("run project.json -o DIR", &["project.json"]),
];

fn inputs() -> Scratch {
    let scratch = Scratch::with(&[
        ("a.dtd", "<!ENTITY % m SYSTEM 'm.mod'>%m;\n<!ELEMENT a (b*)>\n"),
        ("m.mod", "<!ELEMENT b EMPTY>\n"),
        ("b.dtd", "<!ELEMENT a (b*, c?)>\n<!ELEMENT b EMPTY>\n<!ELEMENT c EMPTY>\n"),
        ("docs/d.xml", "<!DOCTYPE a [<!ENTITY e SYSTEM 'part.txt'>]><a>&e;<b/></a>"),
        ("docs/part.txt", " "),
        ("bad.xml", "<a><x/></a>"),
        ("h.hints", "optional a/b\n"),
        ("e.log", "add-attribute a x CDATA 1\n"),
        ("k.constraints", "# none\n"),
        ("c.xml", "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'/>"),
        ("project.json", include_str!("../frozen/project-1.json")),
    ]);
    scratch.write("pack.zip", zipped(&[("a.xml", b"<a/>")]));
    scratch.run("diff a.dtd b.dtd --mapping m.json").expect(0, "");
    scratch
}

/// Runs the command twice, and returns it with its output in `out`, and the path of a file that it writes there.
fn written_once(scratch: &Scratch, command: &str) -> (String, String) {
    let command = command.replace("OUT", "out/result").replace("DIR", "out");
    let first = scratch.run(&command);
    let after = scratch.snapshot();
    assert!(first.status < 2 && scratch.run(&command).status == first.status, "{command}\n{}", first.stderr);
    assert!(scratch.snapshot() == after, "{command} gives something else the second time");
    let file = crate::support::files_in(&scratch.path("out")).pop().unwrap();
    (command, format!("out/{}", file.file_name().unwrap().display()))
}

#[test]
fn no_output_replaces_an_input_of_another_kind_by_any_of_its_names() {
    for (command, protected) in COMMANDS {
        let scratch = inputs();
        let (linked_command, output) = written_once(&scratch, command);
        for input in protected {
            let by_name = command
                .contains("OUT")
                .then(|| ("true".to_owned(), command.replace("OUT", &format!("./docs/../{input}"))));
            let by_links = [format!("ln -sf ../{input} {output}"), format!("rm {output}; ln {input} {output}")];
            for (setup, command) in by_links.into_iter().map(|setup| (setup, linked_command.clone())).chain(by_name) {
                scratch.shell(&setup).expect(0, "");
                let before = scratch.snapshot();
                let ran = scratch.run(&command);
                assert!(
                    ran.status == 2 && ran.stderr.contains("both an input and the output"),
                    "{setup}; {command}\n{}",
                    ran.stderr
                );
                assert!(scratch.snapshot() == before, "{setup}; {command}");
            }
        }
    }
}

#[test]
fn a_write_that_fails_leaves_every_file_as_it_was() {
    for (command, _) in COMMANDS {
        // The disk is full, the file is read-only, a folder is in the way, a device fails.
        for obstacle in ["trap '' XFSZ; ulimit -f 0", "chmod 444 FILE", "rm FILE; mkdir FILE", "ln -sf /dev/full FILE"]
        {
            let takes_folder = command.starts_with("evolve") && !command.contains("--patch");
            if (obstacle.contains("/dev/full") && !cfg!(target_os = "linux"))
                || (obstacle.contains("mkdir") && takes_folder)
            {
                continue;
            }
            let scratch = inputs();
            let (command, output) = written_once(&scratch, command);
            scratch.shell("for file in out/*; do echo old > $file; done").expect(0, "");
            let obstacle = obstacle.replace("FILE", &output);
            scratch.shell(&obstacle).expect(0, "");
            let limit = if obstacle.contains("ulimit") { &obstacle } else { "true" };
            let before = scratch.snapshot();
            let ran = scratch.shell(&format!("{limit}; schemant {command}"));
            assert!(
                ran.status == 2
                    && ["cannot write the file", "not a folder"].iter().any(|words| ran.stderr.contains(words)),
                "{obstacle}; {command}\n{}",
                ran.stderr
            );
            assert!(scratch.snapshot() == before, "{obstacle}; {command}");
        }
    }
}

#[test]
fn one_failing_output_takes_the_others_back() {
    let scratch = inputs();
    scratch.write("both.xml", "<a x='1'><b y='1'/></a>");
    scratch.shell("chmod 444 a.dtd").expect(0, "");
    let before = scratch.snapshot();
    scratch
        .run("evolve -s a.dtd both.xml -o a.dtd --mapping new/folder/m.json")
        .expect(2, "a.dtd: cannot write the file: it is read-only");
    scratch.run("merge a.dtd b.dtd -o new.dtd --mapping ./new.dtd").expect(2, "two outputs");
    scratch.run("evolve -s a.dtd both.xml -o m.mod").expect(2, "");
    assert!(scratch.snapshot() == before);
}

#[test]
fn a_new_companion_takes_a_free_name_and_keeps_it() {
    let handwritten = "<!-- handwritten -->";
    for (command, out) in [
        ("evolve -s a.xsd d.xml -o a.xsd", "a.xsd"),
        ("evolve -s a.xsd d.xml -o new/a.xsd", "new/a.xsd"),
        ("infer d.xml -o new/a.xsd", "new/a.xsd"),
    ] {
        let scratch = Scratch::with(&[
            ("a.xsd", &xsd("<xs:element name='a'><xs:complexType/></xs:element>")),
            ("d.xml", "<a xmlns:geo='urn:geo'><geo:p/></a>"),
            (&out.replace(".xsd", "-geo.xsd"), handwritten),
        ]);
        scratch.run(command).expect(0, "");
        let after = scratch.snapshot();
        scratch.run(command).expect(0, "");
        assert!(scratch.snapshot() == after, "{command}");
        assert_eq!(scratch.read(&out.replace(".xsd", "-geo.xsd")), handwritten);
        assert!(scratch.read(out).contains("a-geo-2.xsd"));
        assert_accepts(&scratch.path(out), &[scratch.path("d.xml")]);
    }
}

#[test]
fn a_copied_module_replaces_only_its_earlier_copy() {
    let scratch = inputs();
    scratch.write("new/m.mod", "handwritten");
    scratch.run("evolve -s a.dtd bad.xml -o new/a.dtd").expect(2, "new/m.mod: a copy of the module");
    assert_eq!(scratch.read("new/m.mod"), "handwritten");
    scratch.write("more.xml", "<a><b y='1'/></a>");
    scratch.run("evolve -s a.dtd bad.xml -o other/a.dtd").expect(0, "");
    scratch.run("evolve -s a.dtd more.xml -o other/a.dtd").expect(0, "");
    assert_accepts(&scratch.path("other/a.dtd"), &[scratch.path("more.xml")]);
}

#[test]
fn a_schema_in_several_folders_is_copied_with_its_layout() {
    for out in ["new/", "new/main/a.dtd"] {
        let scratch = Scratch::with(&[
            ("old/main/a.dtd", "<!ENTITY % m SYSTEM '../common/m.mod'>%m;"),
            ("old/common/m.mod", "<!ELEMENT a EMPTY>"),
            ("d.xml", "<a x='1'/>"),
        ]);
        (0..2).for_each(|_| _ = scratch.run(&format!("evolve -s old/main/a.dtd d.xml -o {out}")).expect(0, ""));
        assert_accepts(&scratch.path("new/main/a.dtd"), &[scratch.path("d.xml")]);
        assert_eq!(scratch.read("old/common/m.mod"), "<!ELEMENT a EMPTY>");
    }
}

#[test]
fn a_result_among_its_own_documents_can_be_made_again() {
    for command in [
        "infer . -o a.dtd",
        "infer . -o a.rng",
        "infer . -o a.xsd",
        "evolve -s b.dtd . -o c.dtd",
        "generate -s b.dtd . -o .",
    ] {
        let scratch = Scratch::with(&[("d.xml", "<!DOCTYPE a SYSTEM 'a.dtd'><a/>"), ("b.dtd", "<!ELEMENT a EMPTY>")]);
        scratch.run(command).expect(0, "");
        let after = scratch.snapshot();
        scratch.run(command).expect(0, "");
        assert!(scratch.snapshot() == after, "{command}");
    }
}

#[test]
fn streams_are_written_to_and_never_replaced() {
    let scratch = Scratch::with(&[("d.xml", "<a/>")]);
    for out in ["/dev/stdout", "/dev/fd/1", "/dev/stderr 2>&1", "/dev/fd/3 3>>log"] {
        scratch
            .shell(&format!("echo first > log; {{ schemant infer d.xml --format dtd -o {out}; echo last; }} >> log"))
            .expect(0, "");
        assert_eq!(scratch.read("log"), "first\n<!ELEMENT a EMPTY>\nlast\n", "{out}");
    }
    let piped = scratch.shell("mkfifo pipe; schemant infer d.xml --format dtd -o pipe & cat pipe; wait; test -p pipe");
    assert_eq!(piped.expect(0, "").stdout, "<!ELEMENT a EMPTY>\n");
}

#[cfg(unix)]
#[test]
fn links_permissions_and_owners_are_kept() {
    use std::os::unix::fs::MetadataExt;
    let scratch =
        Scratch::with(&[("d.xml", "<a/>"), ("private.dtd", "old"), ("shared.dtd", "a longer text than the new one")]);
    // Only an administrator can give a file away.
    scratch
        .shell("chown 1234:1234 private.dtd; chmod 640 private.dtd; ln shared.dtd hard.dtd; ln -s target.dtd link.dtd")
        .expect(0, "");
    let traits =
        || scratch.path("private.dtd").metadata().map(|found| (found.mode(), found.uid(), found.gid())).unwrap();
    let before = traits();
    for (out, changed) in [("private.dtd", "private.dtd"), ("shared.dtd", "hard.dtd"), ("link.dtd", "target.dtd")] {
        scratch.run(&format!("infer d.xml -o {out}")).expect(0, "");
        assert_eq!(scratch.read(changed), "<!ELEMENT a EMPTY>\n");
    }
    assert!(traits() == before && scratch.path("link.dtd").is_symlink());
}

#[test]
fn a_gz_stays_compressed() {
    let scratch = Scratch::with(&[("b.dtd", "<!ELEMENT a (b)><!ELEMENT b EMPTY>"), ("e.xml", "<a x='1'/>")]);
    scratch.write("d.xml.gz", gzipped("<a/>"));
    scratch.write("unmarked.xml", gzipped("<a/>"));
    scratch.write("a.dtd.gz", gzipped("<!ELEMENT a EMPTY>"));
    for (command, out, words) in [
        ("repair -s b.dtd d.xml.gz", "d.xml.gz", "<b/>"),
        ("repair -s b.dtd unmarked.xml", "unmarked.xml", "<b/>"),
        ("evolve -s a.dtd.gz e.xml", "a.dtd.gz", "<!ATTLIST a x"),
        ("infer e.xml", "new.rnc.gz", "attribute x"),
    ] {
        let ran = scratch.shell(&format!("schemant {command} -o {out} && gzip -dc < {out}")).expect(0, "");
        assert!(ran.stdout.contains(words), "{command}");
    }
}

#[test]
fn a_companion_does_not_replace_what_the_old_schema_imported_for_another_namespace() {
    let other = xsd("").replacen(' ', " targetNamespace='urn:other' ", 1);
    let old = xsd("<xs:import namespace='urn:other' schemaLocation='o-g.xsd'/>");
    let scratch = Scratch::with(&[("o.xsd", &old), ("o-g.xsd", &other), ("d.xml", "<a xmlns:g='urn:g'><g:p/></a>")]);
    scratch.run("infer d.xml -o o.xsd").expect(0, "");
    assert_eq!(scratch.read("o-g.xsd"), other);
    assert_accepts(&scratch.path("o.xsd"), &[scratch.path("d.xml")]);
}

#[test]
fn a_module_that_a_copy_would_not_reach_is_changed_only_in_place() {
    let scratch = Scratch::with(&[("m.mod", "<!ELEMENT a EMPTY>"), ("d.xml", "<a x='1'/>")]);
    scratch.write("a.dtd", format!("<!ENTITY % m SYSTEM '{}'>%m;", scratch.path("m.mod").display()));
    scratch.run("evolve -s a.dtd d.xml -o new/").expect(2, "in place");
    scratch.run("evolve -s a.dtd d.xml -o a.dtd").expect(0, "m.mod: this module is changed");
}

#[test]
fn a_file_on_standard_input_is_an_input() {
    let scratch = Scratch::with(&[("d.xml", "<a/>")]);
    scratch.shell("schemant infer - --format dtd -o d.xml < d.xml").expect(2, "both an input and the output");
}
