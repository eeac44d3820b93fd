//! The figures of a `landscape` report.

use super::Landscape;
use super::answer::LandscapeAnswer;
use super::globe::Flat;
use super::groups::Groups;
use super::mapped::Habitat;
use crate::report::figure::{Axis, Chart, Figure, Ink, Mark, Point, Scale, Stroke, bounds};
use crate::words::{amount, count};

/// More than these cannot be told apart on a page.
const MOST_DRAWN: usize = 6000;
const MOST_NAMED: usize = 40;

pub(super) fn figures(answer: &LandscapeAnswer) -> Vec<Figure> {
    let landscape = &answer.job.landscape;
    let habitat = landscape.habitat.as_ref().map(|it| habitat(landscape, it));
    [habitat, Some(discs(answer)), areas(landscape), complexes(answer)].into_iter().flatten().collect()
}

/// A map that holds these points, with a scale bar under them.
fn map(points: impl Iterator<Item = Point>) -> Chart {
    let [low, high] = bounds(points);
    let size = Some((high[0] - low[0]).max(high[1] - low[1])).filter(|size| *size > 0.0).unwrap_or(1.0);
    let [x, y] = [("East (km)", 0), ("North (km)", 1)].map(|(label, axis)| {
        let (middle, half) =
            (low[axis].midpoint(high[axis]), ((high[axis] - low[axis]) / 2.0).max(0.2 * size) + 0.04 * size);
        Axis::new(label, Scale::Linear).tight().including(middle - half).including(middle + half)
    });
    let decade = libm::exp10(libm::log10(0.25 * size).floor());
    let length = [5.0, 2.0].map(|it| it * decade).into_iter().find(|it| *it <= 0.25 * size).unwrap_or(decade);
    let (left, level) = (x.includes[0] + 0.04 * size, y.includes[0] - 0.02 * size);
    Chart { is_map: true, ..Chart::new(x, y.including(level - 0.08 * size)) }
        .with("", Ink::Black, Mark::Line(vec![[left, level], [left + length, level]], Stroke::Bold))
        .with(
            "",
            Ink::Black,
            Mark::Names(vec![([left + length / 2.0, level - 0.005 * size], format!("{} km", amount(length)))]),
        )
}

/// The patches that are drawn: the largest, if there are too many.
fn shown(landscape: &Landscape) -> (Vec<usize>, String) {
    let mut patches: Vec<usize> = (0..landscape.len()).collect();
    patches.sort_by(|a, b| landscape.patches[*b].area.total_cmp(&landscape.patches[*a].area));
    patches.truncate(MOST_DRAWN);
    (
        patches,
        if landscape.len() > MOST_DRAWN {
            format!(" Only the {} largest are drawn.", count(MOST_DRAWN))
        } else {
            String::new()
        },
    )
}

fn names(landscape: &Landscape) -> Mark {
    let named = landscape
        .patches
        .iter()
        .zip(&landscape.names)
        .filter(|_| landscape.len() <= MOST_NAMED && landscape.layout.is_none());
    Mark::Names(named.map(|(patch, name)| (patch.place, name.clone())).collect())
}

fn habitat(landscape: &Landscape, habitat: &Habitat) -> Figure {
    let (patches, caveat) = shown(landscape);
    let kept: Vec<&[Flat]> = patches.iter().flat_map(|patch| habitat.outlines[*patch].rings()).collect();
    let dropped: Vec<Vec<Flat>> =
        habitat.dropped_rings.iter().map(|ring| ring.0.iter().map(|it| (*it).into()).collect()).collect();
    let [low, high] = bounds(kept.iter().copied().chain(dropped.iter().map(|it| &it[..])).flatten().copied());
    let detail = (high[0] - low[0]).max(high[1] - low[1]) / 700.0;
    let drawn = |mut rings: Vec<&[Flat]>| -> Vec<Vec<Point>> {
        rings.sort_by_key(|ring| std::cmp::Reverse(ring.len()));
        let simpler = rings.into_iter().take(2 * MOST_DRAWN).map(|ring| {
            let mut points = ring.to_vec();
            points.dedup_by(|next, last| (next[0] - last[0]).abs().max((next[1] - last[1]).abs()) < detail);
            if points.len() < 4 {
                points = ring.iter().step_by(ring.len().div_ceil(5)).copied().collect();
            }
            points.into_iter().map(|point| habitat.space.drawn(point)).collect()
        });
        simpler.collect()
    };
    let (kept, dropped) = (drawn(kept), drawn(dropped.iter().map(|it| &it[..]).collect()));
    let mut chart = map(kept.iter().chain(&dropped).flatten().copied());
    chart.add_if_any("Too small to keep", Ink::Grey, dropped, Mark::Shapes);
    let chart = chart.with("Patch", Ink::Green, Mark::Shapes(kept)).with("", Ink::Black, names(landscape));
    Figure::new(
        "habitat",
        "The habitat",
        format!("The ground that counts as habitat. Pieces that are close enough together form one patch.{caveat}"),
        vec![chart],
    )
}

fn discs(answer: &LandscapeAnswer) -> Figure {
    let (landscape, (patches, mut caveat)) = (&answer.job.landscape, shown(&answer.job.landscape));
    let corners = patches
        .iter()
        .map(|it| &landscape.patches[*it])
        .flat_map(|it| [-1.0, 1.0].map(|side| it.place.map(|at| at + side * it.radius())));
    let mut chart = map(corners);
    let least = (chart.x.includes[1] - chart.x.includes[0]) / 400.0;
    let routes = answer
        .job
        .travel
        .as_ref()
        .and_then(|(travel, _)| landscape.routes(travel.max_distance, |it| it))
        .unwrap_or_default();
    let mut links = pairs(&routes);
    if links.len() > MOST_DRAWN {
        links = joining(landscape, links).into_iter().take(MOST_DRAWN).collect();
        caveat += " Of the links, only the shortest that hold each complex together are drawn.";
    }
    let links = links.into_iter().map(|(_, ends)| ends.map(|patch| landscape.patches[patch].place)).collect();
    chart.add_if_any("Link", Ink::Grey, links, Mark::Segments);
    let mut sizes = vec![0; landscape.len() + 1];
    (0..landscape.len()).flat_map(|patch| answer.complex(patch)).for_each(|complex| sizes[complex] += 1);
    let joined: Vec<usize> = (0..sizes.len()).filter(|complex| sizes[*complex] > 1).collect();
    let colour = |patch: usize| {
        answer.complex(patch).map_or(Some(0), |complex| joined.binary_search(&complex).ok().map(|it| it % 6))
    };
    for shade in (0..6).map(Some).chain([None]) {
        let label = match shade {
            None => "Isolated".to_owned(),
            Some(shade) if joined.len() <= 6 && shade < joined.len() => format!("Complex {}", joined[shade]),
            _ => String::new(),
        };
        let chosen = patches.iter().filter(|it| colour(**it) == shade).map(|it| &landscape.patches[*it]);
        chart.add_if_any(
            &label,
            shade.map_or(Ink::Black, Ink::nth),
            chosen.map(|it| (it.place, it.radius().max(least))).collect(),
            |it| Mark::Discs(it, None),
        );
    }
    let colours =
        if answer.job.travel.is_some() { " Patches that links join form a complex, and share a colour." } else { "" };
    let caption = format!("Each patch as a disc of its own area, at its centre.{colours}{caveat}");
    Figure::new("patches", "The patches and their links", caption, vec![chart.with("", Ink::Black, names(landscape))])
}

/// Each pair that is joined one way or the other, with the shorter of its distances; shortest first.
fn pairs(routes: &super::Routes) -> Vec<(f64, [usize; 2])> {
    let all = routes
        .iter()
        .enumerate()
        .flat_map(|(from, leaving)| leaving.iter().map(move |(to, distance)| (*distance, [from, *to as usize])));
    let back = |[from, to]: [usize; 2]| {
        routes[to].binary_search_by_key(&(from as u32), |it| it.0).ok().map(|it| routes[to][it].1)
    };
    let mut pairs: Vec<_> =
        all.filter(|&(distance, ends)| back(ends).is_none_or(|back| (distance, ends[0]) < (back, ends[1]))).collect();
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    pairs
}

/// Those of the pairs that join two complexes into one.
fn joining(landscape: &Landscape, mut pairs: Vec<(f64, [usize; 2])>) -> Vec<(f64, [usize; 2])> {
    let mut groups = Groups::new(landscape.len());
    pairs.retain(|(_, [from, to])| groups.join(*from, *to));
    pairs
}

fn areas(landscape: &Landscape) -> Option<Figure> {
    let classes: Vec<i32> = landscape
        .patches
        .iter()
        .filter(|it| it.area > 0.0)
        .map(|it| (4.0 * libm::log10(it.area)).floor() as i32)
        .collect();
    let edge = |class: i32| libm::exp10(f64::from(class) / 4.0);
    let bars = (*classes.iter().min()?..=*classes.iter().max()?)
        .map(|class| [edge(class), edge(class + 1), classes.iter().filter(|it| **it == class).count() as f64]);
    let chart = Chart::new(Axis::new("Area (ha)", Scale::Log), Axis::from_zero("Patches", Scale::Whole)).with(
        "",
        Ink::Green,
        Mark::Bars(bars.collect()),
    );
    Some(Figure::new("areas", "The sizes of the patches", "Each step along the axis multiplies the area.", vec![chart]))
}

fn complexes(answer: &LandscapeAnswer) -> Option<Figure> {
    let (landscape, given) = (&answer.job.landscape, answer.job.travel.as_ref().map(|it| it.0.max_distance));
    let usual = answer.measures.metrics.mean_nearest_centre.filter(|mean| *mean > 0.0)?;
    let widest = given.map_or(4.0 * usual, |it| if landscape.len() > 3000 { it } else { (2.0 * it).max(2.0 * usual) });
    let mut line = vec![[0.0, landscape.len() as f64]];
    for (distance, _) in joining(landscape, pairs(&landscape.routes(widest, |it| it)?)) {
        let count = line[line.len() - 1][1];
        line.extend([[distance, count], [distance, count - 1.0]]);
    }
    line.push([widest, line[line.len() - 1][1]]);
    let mut chart = Chart::new(
        Axis::from_zero("Longest journey (km)", Scale::Linear).tight(),
        Axis::from_zero("Complexes", Scale::Whole),
    );
    chart.add("", Ink::Blue, Mark::Line(line, Stroke::Bold));
    given.into_iter().for_each(|distance| chart.add("As given", Ink::Red, Mark::Moment(distance, Stroke::Dashed)));
    let caption = "How many separate groups the patches form if animals can travel this far. Where the line is steep, \
                   the answer depends on knowing that distance well.";
    Some(Figure::new("complexes", "Complexes against the longest journey", caption, vec![chart]))
}
