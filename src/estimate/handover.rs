//! The estimates as `viability` keys and `study` tables: whole scenarios where the records suffice, else lines to paste.

use super::fragment::{Fragment, list, rounded};
use super::rates::{Rate, Variation};
use super::{Estimates, Fieldwork};
use crate::Error;
use crate::report::folder::File;
use crate::scenario::Node;
use crate::scenario::write::comment;
use crate::words::{amount, exact};

/// The most that `viability` takes.
const MOST_STAGES: usize = 200;

/// The fecundity of each stage that has a survival, if the two files name their stages alike.
fn paired<'a>(survival: &[Variation], fecundity: &'a [Variation]) -> Option<Vec<Option<&'a Variation>>> {
    let same = |stage: &Variation| {
        fecundity
            .iter()
            .find(|it| it.stage.to_lowercase() == stage.stage.to_lowercase() || survival.len() + fecundity.len() == 2)
    };
    Some(survival.iter().take(MOST_STAGES + 1).map(same).collect::<Vec<_>>())
        .filter(|it| it.len() <= MOST_STAGES && it.iter().flatten().count() == fecundity.len())
}

/// The scenarios that run, by name, and every part's keys.
fn fragments(fieldwork: &Fieldwork, estimates: &Estimates) -> (Vec<(String, String)>, Vec<Fragment>) {
    let (blank, mut whole, mut parts) =
        (|| Fragment { species: fieldwork.species.clone(), ..Fragment::default() }, Vec::new(), Vec::new());
    if let Some((growth, counts)) = estimates.growth.as_ref().zip(fieldwork.counts.as_ref()) {
        let mut part = blank();
        part.growth(growth, counts, fieldwork.file_of("growth"));
        whole.extend(part.whole(["scenario.toml", "study.toml"], fieldwork.file_of("growth"), false));
        parts.push(part);
    }
    let both = estimates
        .survival
        .as_deref()
        .zip(estimates.fecundity.as_deref())
        .and_then(|(survival, fecundity)| paired(survival, fecundity));
    for (rate, stages) in [(Rate::Survival, &estimates.survival), (Rate::Fecundity, &estimates.fecundity)] {
        let Some(stages) = stages.as_ref().filter(|_| rate == Rate::Survival || both.is_none()) else { continue };
        let mut part = blank();
        part.stages(stages);
        part.rates(rate, &stages.iter().map(Some).collect::<Vec<_>>(), fieldwork.file_of(rate.name()));
        if let Some(fecundity) = &both {
            part.rates(Rate::Fecundity, fecundity, fieldwork.file_of("fecundity"));
            let followed =
                || fieldwork.survival.iter().flatten().filter_map(|it| it.years.last()).map(|it| it[1]).sum();
            match &fieldwork.counts {
                Some(counts) => part.begin_with(counts.last()[1], "The last count."),
                None => part.begin_with(followed(), "Only the animals last followed: put the whole population here."),
            }
            whole.extend(part.whole(["stages.toml", "stages-study.toml"], "survival and fecundity by stage", true));
        }
        parts.push(part);
    }
    if let Some(curves) = &estimates.survival_by_age {
        let mut part = blank();
        let each = || curves.iter().flat_map(|curve| curve.ages.iter().map(move |age| (&curve.sex, age)));
        part.say(&format!(
            "From the curve fitted to {}. The last age of each sex stands for all older ones.",
            fieldwork.file_of("survival_by_age")
        ));
        part.set("stages", each().map(|(sex, age)| Node::from(format!("{sex}_{age}").as_str())).collect::<Node>());
        let known = |sex: &String| {
            ["female", "male"]
                .into_iter()
                .find(|word| word.starts_with(sex.to_lowercase().trim_end_matches('s')))
                .map(Node::from)
        };
        each()
            .map(|(sex, _)| known(sex))
            .collect::<Option<Node>>()
            .into_iter()
            .for_each(|sexes| part.set("sexes", sexes));
        part.set("survival", list(curves.iter().flat_map(|it| it.fitted.iter().copied())));
        parts.push(part);
    }
    if let Some(distance) = estimates.correlation.as_ref().and_then(|it| it.correlation_distance) {
        let mut part = blank();
        part.say(&format!("In km, from {}.", fieldwork.file_of("correlation")));
        part.set("environment.correlation_distance", rounded(distance));
        parts.push(part);
    }
    (whole, parts)
}

/// The names of the scenarios that `files` writes.
pub(super) fn scenarios(fieldwork: &Fieldwork, estimates: &Estimates) -> Vec<String> {
    let matched = estimates.matched.as_ref().and_then(|it| it.value).map(|_| "matched.toml".to_owned());
    fragments(fieldwork, estimates).0.into_iter().map(|it| it.0).chain(matched).collect()
}

pub(super) fn files(fieldwork: &Fieldwork, estimates: &Estimates) -> Result<Vec<File>, Error> {
    let (mut files, mut parts) = fragments(fieldwork, estimates);
    let mut keys: String = parts.iter().map(Fragment::block).collect();
    if let Some((target, found, value)) = fieldwork
        .target
        .as_ref()
        .zip(estimates.matched.as_ref())
        .and_then(|(target, it)| Some((target, it, rounded(it.value?))))
    {
        let note = comment(&format!(
            "{} set to {}, which matches the variance of growth in {}, {}.",
            target.key_names(),
            exact(value),
            fieldwork.file_of("match"),
            amount(found.observed)
        ));
        let resolved = target.draft(value).and_then(|it| target.base.accept(&it))?.resolved;
        files.push(("matched.toml".to_owned(), note.clone() + &target.base.written_out(resolved)));
        keys += &format!("\n{note}");
        let (mut part, paths) =
            (Fragment::default(), target.keys.iter().map(|it| Node::from(it.text.as_str())).collect());
        part.vary_paths("matched", paths, found.low.zip(found.high).map(|(low, high)| [low.min(high), low.max(high)]));
        parts.push(part);
    }
    let varied: String = parts.iter().flat_map(|it| it.varied.iter().map(String::as_str)).collect();
    let loose = [
        (
            "keys.toml",
            "Lines to paste into a viability scenario. Each [[species]] is what one kind of record says.",
            keys,
        ),
        (
            "vary.toml",
            "Tables to paste into a study. Each range is a 95% interval; that of a matched key holds its quartiles.",
            varied,
        ),
    ];
    files.extend(
        loose
            .into_iter()
            .filter(|it| !it.2.is_empty())
            .map(|(name, note, text)| (name.to_owned(), comment(note) + &text)),
    );
    Ok(files.into_iter().map(|(name, text)| (name, text.into_bytes())).collect())
}
