//! Faulty input is refused with its place and cause; untidy input is not.

use crate::support::*;

const SOUND: &str = "stages = ['young', 'adult']\nsurvival = [0.5, 0.8]\nfecundity = [0, 0.5]\ninitial = 20";

#[test]
fn each_fault_is_named_with_its_line() {
    let cases: [(&str, &str, &[&str]); 12] = [
        ("0.8]", "1.2]", &["s.toml, line 7", "species.x.survival[1]", "from 0 to 1", "found 1.2"]),
        ("0.8]", "80]", &["write 80% as 0.8"]),
        ("0.8]", "nan]", &["line 7", "found NaN"]),
        ("survival", "survivel", &["line 7", "unknown key", "Did you mean `survival`?"]),
        (
            "[0.5, 0.8]",
            "[[0, 0], [0.5, 0.8], [0, 0]]",
            &["line 7", "one row for each stage", "2 stages (young and adult)", "3 here"],
        ),
        ("[0.5, 0.8]", "[[0, 0.5], [0, 0.8]]", &["line 7", "\"adult\" adds up to 1.3", "transposed"]),
        ("20", "2,5", &["line 9", "decimal point"]),
        ("20", "'20'", &["line 9", "leave out the quotes"]),
        ("initial = 20", "", &["line 4", "no starting number"]),
        ("20", "20\ninitial_by_stage = [1, 2]", &["either `initial` or `initial_by_stage`"]),
        ("20", "20\ndensity = { kind = 'cieling' }", &["line 10", "Did you mean `ceiling`?"]),
        (
            "20",
            "20\naction = [{ kind = 'release', number = 2, share = 0.5 }]",
            &["action.release.share", "does not use this key"],
        ),
    ];
    for (sound, faulty, words) in cases {
        assert_refused(&one_species(5, 5, &SOUND.replace(sound, faulty)), words);
    }
}

#[test]
fn independent_faults_are_reported_together() {
    let keys = SOUND.replace("0.8]", "1.2]").replace("[0, 0.5]", "[0, 0.5, 1]")
        + "\nspatal = true\naction = [{ kind = 'release', number = 1, stages = ['adlut'] }]";
    assert_refused(
        &one_species(0, 5, &keys),
        &["line 3: simulation.years", "line 7", "line 8", "`spatial`", "`adult`"],
    );
}

#[test]
fn faulty_landscapes_are_refused() {
    let with = |landscape: &str| one_species(5, 5, &format!("{SOUND}\n[landscape]\n{landscape}"));
    assert_refused(
        &with("kind = 'patches'\npatches = [{ name = 'a' },\n{ name = 'a' }]"),
        &["line 13", "two patches are named \"a\""],
    );
    let billion = with("kind = 'grid'\npatches_per_side = 31623\nside_length = 9\ntotal_carrying_capacity = 9");
    assert_refused(&billion, &["line 12", "patches_per_side", "1 to 500"]);
    let table = with("kind = 'csv'\nfile = 'p.csv'");
    assert_refused(&table, &["line 12", "landscape.file", "p.csv", "no such file"]);
    for (rows, words) in
        [("a,1\nb,-2", "p.csv, line 3: cell B3, column `area`"), ("a,1\na,2", "the other is on line 2")]
    {
        Folder::with("s.toml", &table).and("p.csv", format!("name,area\n{rows}")).assert_ends(
            &["run", "s.toml"],
            2,
            &[words],
        );
    }
}

#[test]
fn jobs_past_the_limits_and_later_formats_are_refused() {
    assert_refused(&one_species(100_000, 100_000, SOUND), &["replicates times years"]);
    assert_refused(&one_species(5, 5, SOUND).replace("format = 1", "format = 2"), &["line 1", "upgrade rewild"]);
    assert_refused(
        &one_species(5, 5, SOUND).replace("viability", "viabilty"),
        &["line 2", "Did you mean `viability`?"],
    );
    assert_refused("", &["s.toml", "model"]);
}

#[test]
fn faulty_overrides_are_refused() {
    let folder = Folder::with("s.toml", one_species(5, 5, SOUND));
    for (setting, words) in [
        ("species.y.initial=3", "nothing is named `y`"),
        ("species.x.survival[2]=0.3", "no item [2]"),
        ("species.x.intial=3", "Did you mean `initial`?"),
        ("species.x.action.release.number=3", "cannot add an item"),
        ("species.x.initial", "KEY=VALUE"),
        ("simulation.years=-1", "as set for this run"),
    ] {
        folder.assert_ends(&["run", "s.toml", "--set", setting], 2, &[words]);
    }
}

#[test]
fn a_scenario_and_its_table_read_the_same_however_they_were_saved() {
    let clean = one_species(
        5,
        5,
        "survival = 0.6\nfecundity = 0.5\ndensity = { kind = 'ceiling' }\n[landscape]\nkind = 'csv'\nfile = 'p.csv'",
    );
    let result = |scenario: &[u8], table: &[u8]| {
        Folder::with("s.toml", scenario).and("p.csv", table).json("s.toml", &[])["result"].take()
    };
    let expected = result(clean.as_bytes(), "name,carrying_capacity\nDoñana,1200.5\nb,30\n".as_bytes());
    assert_eq!(expected["species"]["x"]["by_year"]["mean"][0], 1231.0);
    let pasted = format!(
        "\u{feff}{}",
        clean.replace("'ceiling'", "“Ceiling”").replace("survival", "Survival").replace('\n', "\r\n")
    );
    let wide: Vec<u8> = pasted.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(
        result(&wide, b"Reserves\r\n\r\nName;Carrying capacity\r\nDo\xf1ana;1.200,5\r\n;\r\nb;30\r\n"),
        expected
    );
}

#[test]
fn a_tables_units_are_converted_and_its_unused_numbers_are_pointed_out() {
    let dispersal = "dispersal = { kind = 'distance', rate = 0.3, distance_scale = 2 }";
    let scenario = one_species(5, 5, &format!("{SOUND}\n{dispersal}\n[landscape]\nkind = 'csv'\nfile = 'p.csv'"));
    let with = |table: &str| Folder::with("s.toml", &scenario).and("p.csv", table).json("s.toml", &[]);
    let clean = with("name,x,area\na,0,200\nb,4,300");
    assert_eq!(with("name,x (m),Area [km2]\na,0,2\nb,4000,3\nTotal,,5")["result"], clean["result"]);
    let unplaced = with("name,lon,area\na,0,200\nb,4,300");
    assert_warns(&unplaced, "the numbers under `lon` are not used");
    assert_warns(&unplaced, "lie in the same place");
}
