use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use tempfile::TempDir;

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn text_of(path: &str) -> String {
    std::fs::read_to_string(project(path)).unwrap()
}

/// A folder of files in which the command runs.
pub struct Folder(TempDir);

impl Folder {
    pub fn empty() -> Folder {
        Folder(TempDir::new().unwrap())
    }

    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Folder {
        Folder::empty().and(name, content)
    }

    pub fn and(self, name: &str, content: impl AsRef<[u8]>) -> Folder {
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rewild"));
        command.current_dir(self.0.path()).args(arguments);
        command
    }

    pub fn rewild(&self, arguments: &[&str]) -> Output {
        self.command(arguments).output().unwrap()
    }

    /// What a successful command prints.
    pub fn printed(&self, arguments: &[&str]) -> String {
        let output = self.rewild(arguments);
        assert!(output.status.success(), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    pub fn json(&self, file: &str, settings: &[&str]) -> Value {
        let settings = settings.iter().flat_map(|setting| ["--set", setting]);
        serde_json::from_str(&self.printed(&["run", file, "--json"].into_iter().chain(settings).collect::<Vec<_>>()))
            .unwrap()
    }

    /// Asserts the exit status, that there is no answer, and that the message has all these words.
    #[track_caller]
    pub fn assert_ends(&self, arguments: &[&str], status: i32, words: &[&str]) {
        let output = self.rewild(arguments);
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!((output.status.code(), output.stdout.len()), (Some(status), 0), "{message}");
        for word in words {
            assert!(message.contains(word), "no {word:?} in: {message}");
        }
    }
}

/// Sends Ctrl-C, and waits for the end.
#[cfg(unix)]
pub fn interrupt(child: std::process::Child) -> Output {
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    child.wait_with_output().unwrap()
}

pub fn run(scenario: &str, settings: &[&str]) -> Value {
    Folder::with("s.toml", scenario).json("s.toml", settings)
}

#[track_caller]
pub fn assert_refused(scenario: &str, words: &[&str]) {
    Folder::with("s.toml", scenario).assert_ends(&["run", "s.toml"], 2, words);
}

/// One species, `x`, whose keys start on line 6.
pub fn one_species(years: usize, replicates: usize, keys: &str) -> String {
    format!(
        "format = 1\nmodel = 'viability'\nsimulation = {{ years = {years}, replicates = {replicates} }}\n\
         [[species]]\nname = 'x'\n{keys}\n"
    )
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

pub fn numbers(value: &Value) -> Vec<f64> {
    value.as_array().unwrap().iter().map(number).collect()
}

#[track_caller]
pub fn assert_near(found: &Value, expected: f64, within: f64) {
    assert!((number(found) - expected).abs() <= within, "{found} is not within {within} of {expected}");
}

/// The field is within four of its own standard errors of the truth.
#[track_caller]
pub fn assert_estimates(result: &Value, field: &str, truth: f64) {
    assert_near(&result[field], truth, 4.0 * number(&result[format!("{field}_se")]) + 1e-12);
}

#[track_caller]
pub fn assert_warns(document: &Value, words: &str) {
    assert!(document["warnings"].to_string().contains(words), "no {words:?} in {}", document["warnings"]);
}

/// How many scenarios a seeded test tries. `REWILD_SCENARIOS` asks for more.
pub fn random_scenarios() -> u64 {
    std::env::var("REWILD_SCENARIOS").map_or(12, |count| count.parse().unwrap())
}

/// Seeded draws, by SplitMix64.
pub struct Draws(pub u64);

impl Draws {
    pub fn uniform(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn chance(&mut self, share: f64) -> bool {
        self.uniform() < share
    }

    /// Even in the logarithm.
    pub fn spread(&mut self, low: f64, high: f64) -> f64 {
        low * libm::pow(high / low, self.uniform())
    }
}

/// One classical step.
pub fn runge_kutta<const N: usize>(
    time: f64,
    state: [f64; N],
    length: f64,
    slope: impl Fn(f64, [f64; N]) -> [f64; N],
) -> [f64; N] {
    let (mut last, mut end) = ([0.0; N], state);
    for (reach, weight) in [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
        last = slope(time + reach * length, std::array::from_fn(|it| state[it] + reach * length * last[it]));
        end = std::array::from_fn(|it| end[it] + weight * length / 6.0 * last[it]);
    }
    end
}
