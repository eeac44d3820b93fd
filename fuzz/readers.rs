//! Writes the fuzzer's bytes into the file `FILE`, and opens `SCENARIO`, which reads it. `fuzz/run` sets both.
#![no_main]

use rewild::Scenario;
use std::sync::LazyLock;

static NAMES: LazyLock<[String; 2]> = LazyLock::new(|| ["FILE", "SCENARIO"].map(|name| std::env::var(name).unwrap()));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [file, scenario] = &*NAMES;
    let opened = if file == "settings" {
        Scenario::open(scenario, &String::from_utf8_lossy(bytes).lines().collect::<Vec<_>>())
    } else {
        std::fs::write(file, bytes).unwrap();
        Scenario::open(scenario, &[])
    };
    // A journal is read only by running.
    let ended = opened.and_then(|it| if file.ends_with(".journal") { it.run().map(|it| it.to_json()) } else { Ok(String::new()) });
    drop(ended.map_err(|error| error.to_string()));
});
