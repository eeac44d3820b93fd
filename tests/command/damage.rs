//! Seeded damage to every kind of file that we parse ourselves: each gives an answer or a refusal, never a panic.
//! `REWILD_SCENARIOS` asks for more; `fuzz/` searches the same readers with coverage to guide it.

use crate::promises::stored;
use crate::support::*;
use rewild::{Error, Scenario};

const SPLINTERS: [&[u8]; 20] = [
    b"\n",
    b",",
    b";",
    b"\t",
    b"\"",
    b"'",
    b"[",
    b"]",
    b"{",
    b"=",
    b".",
    b"-",
    b"\0",
    b"\xff",
    b"\xc3\xa9",
    b"nan",
    b"inf",
    b"1e308",
    b"0",
    b"18446744073709551616",
];

fn damaged(original: &[u8], draws: &mut Draws) -> Vec<u8> {
    let (mut bytes, mut below) = (original.to_vec(), |count: usize| (draws.uniform() * count as f64) as usize);
    for _ in 0..=below(3) {
        let start = below(bytes.len());
        let end = (start + [0, 1, 4, 40, 1 << 20][below(5)]).min(bytes.len());
        let piece = match below(4) {
            0 => Vec::new(),
            1 => bytes[start..end].repeat(2),
            _ => SPLINTERS[below(SPLINTERS.len())].to_vec(),
        };
        bytes.splice(start..end, piece);
    }
    bytes
}

#[test]
fn damaged_files_are_read_or_refused() {
    let folder = stored()
        .and("toad.mp", text_of("tests/fixtures/toad.mp"))
        .and("north.kch", text_of("tests/fixtures/north.kch"));
    for (file, scenario) in [
        ("viability.toml", "viability.toml"),
        ("study.toml", "study.toml"),
        ("counts.csv", "estimate.toml"),
        ("life.csv", "viability.toml"),
        ("toad.mp", "toad.mp"),
        ("north.kch", "toad.mp"),
        ("map.asc", "landscape.toml"),
        ("map.prj", "landscape.toml"),
    ] {
        let (original, mut draws, mut refused) =
            (std::fs::read(folder.path(file)).unwrap(), Draws(file.len() as u64), 0);
        for _ in 0..30 * random_scenarios() {
            std::fs::write(folder.path(file), damaged(&original, &mut draws)).unwrap();
            if let Err(error) = Scenario::open(folder.path(scenario), &[]) {
                assert!(
                    matches!(&error, Error::Refused(problems) if problems.iter().all(|it| it.file.is_some())),
                    "{file}: {error}"
                );
                refused += 1;
            }
        }
        std::fs::write(folder.path(file), original).unwrap();
        assert!(refused > 0 || file == "map.prj", "{file} was not read");
    }
}

#[test]
fn damaged_paths_are_followed_or_refused() {
    let (scenario, mut draws) = (text_of("examples/pigeon.toml"), Draws(1));
    for _ in 0..100 * random_scenarios() {
        let setting = damaged(b"species.\"pigeon\".survival[-1]=0.5", &mut draws);
        let opened = Scenario::parse(&scenario, &[&String::from_utf8_lossy(&setting)]);
        assert!(matches!(opened, Ok(_) | Err(Error::Refused(_))));
    }
}

#[test]
fn a_damaged_journal_never_changes_the_answer() {
    let (folder, mut draws, journal) = (stored(), Draws(2), "studies/stock-control/shard-1-of-1.journal");
    let (study, original) = (
        Scenario::open(folder.path("studies/stock-control.toml"), &[]).unwrap(),
        std::fs::read(folder.path(journal)).unwrap(),
    );
    let expected = study.run().unwrap().result();
    for _ in 0..10 * random_scenarios() {
        std::fs::write(folder.path(journal), damaged(&original, &mut draws)).unwrap();
        match study.run() {
            Ok(outcome) => assert_eq!(outcome.result(), expected),
            Err(error) => assert!(matches!(error, Error::Refused(_)), "{error}"),
        }
    }
}
