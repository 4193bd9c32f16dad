//! Each stated limit, and inputs that are large in awkward ways, under a cap on memory and processor time.

use std::process::Command;

use crate::parsers::accepts;
use crate::support::{Scratch, files_in, xsd};

/// The exit status and messages. A run that meets a cap is killed, and has no status.
fn capped(scratch: &Scratch, megabytes: u32, arguments: &str) -> (Option<i32>, String) {
    // The cap counts the whole stacks of the three threads, though little of them is ever touched.
    const STACKS: u32 = 3 * 16 * 1024;
    let line = format!("ulimit -d {}; ulimit -t 60; exec \"$0\" {arguments}", megabytes * 1000 + STACKS);
    let mut shell = Command::new("bash");
    let ran = shell
        .args(["-c", &line, env!("CARGO_BIN_EXE_schemant")])
        .env("RAYON_NUM_THREADS", "2")
        // Printing a backtrace with no memory left never ends.
        .env("RUST_BACKTRACE", "0")
        .current_dir(scratch.path(""))
        .output()
        .unwrap();
    (ran.status.code(), String::from_utf8_lossy(&ran.stderr).chars().take(2000).collect())
}

fn entities(count: usize, fan_out: usize, sign: &str) -> String {
    let percent = if sign == "%" { "% " } else { "" };
    let level =
        |level: usize| format!("<!ENTITY {percent}e{level} '{}'>", format!("{sign}e{};", level - 1).repeat(fan_out));
    format!("<!ENTITY {percent}e0 'x'>") + &(1..=count).map(level).collect::<String>()
}

#[test]
fn what_is_over_a_limit_is_refused_with_the_figure() {
    let nested = |depth: usize| "<a>".repeat(depth) + &"</a>".repeat(depth);
    let groups = xsd(&format!(
        "<xs:complexType name='T'>{}{}</xs:complexType>",
        "<xs:sequence>".repeat(5000),
        "</xs:sequence>".repeat(5000)
    ));
    let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::copy(&mut std::io::Read::take(std::io::repeat(b' '), 70 << 20), &mut packer).unwrap();
    let link =
        format!("#1.{}", base64::Engine::encode(&base64::prelude::BASE64_URL_SAFE_NO_PAD, packer.finish().unwrap()));
    for (command, name, content, megabytes, message) in [
        ("infer", "d.xml", nested(10_001), 60, "limit of 10000"),
        ("infer", "d.xml", format!("<!DOCTYPE a [{}]><a>&e12;</a>", entities(12, 10, "&")), 100, "limit of 16 MiB"),
        ("infer", "d.xml", format!("<!DOCTYPE a [{}]><a>&e70;</a>", entities(70, 1, "&")), 60, "limit of 64"),
        ("infer", "d.xml", format!("<a><!--{}", "x".repeat(140 << 20)), 700, "limit of 128 MiB"),
        ("validate -s", "s.dtd", entities(12, 10, "%"), 150, "limit of 16 MiB"),
        ("validate -s", "s.dtd", format!("<!ELEMENT a {}a{}>", "(".repeat(5000), ")".repeat(5000)), 60, "limit of 200"),
        ("validate -s", "s.xsd", groups, 60, "limit of"),
        ("repair -s a.dtd", "d.xml", nested(201), 60, "limit of 200"),
        ("validate -s a.dtd", "d.xml", format!("<a>{}</a>", "<b/>".repeat(150_000)), 200, "<b>"),
        ("run", "link", link, 300, "limit of 64 MiB"),
    ] {
        let scratch = Scratch::new();
        scratch.write("a.dtd", "<!ELEMENT a (a?)>");
        scratch.write(name, content);
        let (status, said) = capped(&scratch, megabytes, &format!("{command} {name}"));
        assert!(
            matches!(status, Some(1 | 2)) && said.contains(message),
            "{command}: {status:?} without '{message}' in {said}"
        );
    }
}

#[test]
fn large_inputs_need_little_memory() {
    let repeated = |count: usize, part: &dyn Fn(usize) -> String| {
        vec![format!("<r>{}</r>", (0..count).map(part).collect::<String>())]
    };
    let bits = |number: usize| {
        format!("<p>{}</p>", (0..17).map(|bit| ["<a/>", "<b/>"][number >> bit & 1]).collect::<String>())
    };
    for (megabytes, documents) in [
        (40, repeated(1_000_000, &|_| "<a/>".to_owned())),
        (40, repeated(300_000, &|number| format!("<a v='v{number}'>{number}</a>"))),
        (40, repeated(100_000, &bits)),
        (40, vec!["<a>".repeat(10_000) + &"</a>".repeat(10_000)]),
        (300, repeated(10_000, &|number| format!("<e{number}/>"))),
        (60, (0..10_000).map(|number| format!("<r><a>{number}</a></r>")).collect()),
    ] {
        let scratch = Scratch::new();
        scratch.write_all("in", &documents);
        for command in ["infer in -o s.xsd", "validate -s s.xsd in"] {
            let (status, messages) = capped(&scratch, megabytes, command);
            let are_guesses =
                messages.lines().all(|line| line.starts_with("schemant: warning: ") && !line.contains("check"));
            assert!(status == Some(0) && are_guesses, "{command} of {}: {messages}", &documents[0][..15]);
        }
    }
}

/// Files named `features` are the fuzzer's seeds, and the others its findings.
#[test]
fn what_the_fuzzer_found_stays_mended() {
    for path in files_in(std::path::Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fuzzed"))) {
        let is_accepted = accepts(path.extension().unwrap().to_str().unwrap(), &std::fs::read(&path).unwrap());
        assert_eq!(
            is_accepted,
            !path.file_stem().unwrap().to_str().unwrap().starts_with("refused"),
            "{}",
            path.display()
        );
    }
}

/// Windows' main thread and the page have no more. The page's session runs the jobs, since the command sets its own stack.
#[test]
fn a_long_chain_of_required_elements_fits_a_stack_of_1_mib() {
    use schemant::frontend::protocol::{Job, Query, Reply, Request};
    use schemant::frontend::{Encoding, Session};
    const LENGTH: usize = 1_500;
    let links = (0..LENGTH).map(|index| format!("<!ELEMENT e{index} (e{})>", index + 1));
    let chain = String::from_iter(links) + &format!("<!ELEMENT e{LENGTH} EMPTY>");
    let run = move || {
        let files = [("chain.dtd", chain.as_str()), ("other.dtd", "<!ELEMENT e0 EMPTY>"), ("d.xml", "<e0/>")];
        for task in ["Compare", "Convert", "Repair", "Generate", "Evolve"] {
            let mut session = Session::new(|| 0.0);
            (0..)
                .zip(files)
                .for_each(|(id, (name, text))| session.add(id, name, Encoding::Detect, text.as_bytes().to_vec()));
            let settings =
                serde_json::from_value(serde_json::json!({ "task": task.to_lowercase(), "schema": "chain.dtd" }))
                    .unwrap();
            let job = Job { settings, files: vec![0, 1, 2], ..Job::default() };
            let Reply::Outcome(outcome) = session.answer(&Request { job, query: Query::Run }, &|_, _| ()) else {
                panic!("{task}")
            };
            assert_eq!(format!("{:?}", outcome.task), task);
        }
    };
    std::thread::Builder::new().stack_size(1 << 20).spawn(run).unwrap().join().unwrap();
}
