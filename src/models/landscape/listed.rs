//! Patches that are listed one by one, in the scenario or in a table.

use super::keys::PATCH;
use super::{Landscape, MOST_PATCHES, Patch};
use crate::Problem;
use crate::input::table::Table;
use crate::scenario::keys::{Form::Number, Range};
use crate::scenario::{Checked, Field, all, first_repeat};
use crate::words::{self, count};

pub(super) fn from_keys(list: &Field) -> Checked<Landscape> {
    let items = list.items()?;
    list.require((1..=MOST_PATCHES).contains(&items.len()), || {
        format!("expected 1 to {} patches", count(MOST_PATCHES))
    })?;
    let names = all(items.iter().map(|item| item.at("name").text().map(str::to_owned)))?;
    if let Some((_, later)) = first_repeat(&names) {
        return Err(items[later].at("name").refuse(format!("two patches are named \"{}\"", names[later])));
    }
    let patch = |item: &Field| {
        Ok(Patch {
            place: [item.at("x").number()?, item.at("y").number()?],
            degrees: None,
            area: item.at("area").number()?,
            carrying_capacity: item.optional("carrying_capacity", Field::number)?,
            initial: item.optional("initial", Field::number)?,
        })
    };
    Ok(Landscape::new(names, all(items.iter().map(patch))?))
}

/// A patch's keys as columns, each with the units that its heading may name and what they come to.
const COLUMNS: [(&str, &[(&str, f64)]); 6] = {
    const LENGTHS: &[(&str, f64)] = &[("km", 1.0), ("m", 1e-3)];
    const AREAS: &[(&str, f64)] = &[
        ("ha", 1.0),
        ("hectares", 1.0),
        ("km2", 100.0),
        ("km²", 100.0),
        ("m2", 1e-4),
        ("m²", 1e-4),
        ("acres", 0.404_685_642_24),
    ];
    [("name", &[]), ("x", LENGTHS), ("y", LENGTHS), ("area", AREAS), ("carrying_capacity", &[]), ("initial", &[])]
};

/// Columns of numbers that are ignored while others are missing are likely to be those, under another name.
fn unused_numbers(table: &Table, columns: &[Option<(usize, f64)>]) -> Option<String> {
    let is_unused =
        |column: &usize| columns.iter().flatten().all(|used| used.0 != *column) && !table.header()[*column].is_empty();
    let unused =
        (0..table.header().len()).filter(is_unused).filter(|&column| matches!(table.number(0, column), Ok(Some(_))));
    let unused = words::listed(unused.map(|column| format!("`{}`", table.header()[column])), "and");
    let missing = words::listed(
        COLUMNS.iter().zip(columns).filter(|(_, found)| found.is_none()).map(|((name, _), _)| format!("`{name}`")),
        "or",
    );
    (!unused.is_empty() && !missing.is_empty()).then(|| {
        format!(
            "the numbers under {unused} are not used, and no column is headed {missing} (positions are in km, areas \
             in hectares)"
        )
    })
}

/// The first column under one of these headings that holds anything.
fn filled<'a>(table: &Table, headings: impl Iterator<Item = &'a &'a str>) -> Option<usize> {
    let mut columns = headings.filter_map(|heading| Some(table.column(heading, &[]).ok()??.0));
    columns.find(|column| (0..table.len()).any(|row| !matches!(table.number(row, *column), Ok(None))))
}

fn degrees(file: &Field, table: &Table, column: usize, most: f64) -> Checked<Vec<f64>> {
    let refuse = |problem: Problem| file.refuse_file(problem);
    all((0..table.len()).map(|row| {
        let value = table.small_number(row, column).map_err(refuse)?;
        let complaint =
            value.map_or(Some("expected decimal degrees".to_owned()), |it| Range::from_to(-most, most).complaint(it));
        complaint.map_or(Ok(value.unwrap_or(0.0)), |message| Err(refuse(table.problem(row, column, message))))
    }))
}

pub(super) fn from_table(keys: &Field) -> Checked<Landscape> {
    let (file, sheet) = (&keys.at("file"), keys.optional("sheet", Field::text)?);
    let refuse = |problem: Problem| file.refuse_file(problem);
    let table = Table::read(&file.file()?, sheet, &["name"], MOST_PATCHES).map_err(refuse)?;
    file.require(table.len() > 0, || "the table has a header but no patches".to_owned())?;
    let mut columns = all(COLUMNS.map(|(name, units)| table.column(name, units).map_err(refuse)))?;
    let numbers = |which: usize| -> Checked<Vec<Option<f64>>> {
        let (Some((column, factor)), Number(range)) = (columns[which], PATCH[which].form) else {
            return Ok(vec![None; table.len()]);
        };
        all((0..table.len()).map(|row| {
            let value = table.number(row, column).map_err(refuse)?.map(|value| value * factor);
            let complaint = value.and_then(|value| range.complaint(value));
            complaint.map_or(Ok(value), |message| Err(refuse(table.problem(row, column, message))))
        }))
    };
    let [x, y, area, carrying_capacity, initial] = [1, 2, 3, 4, 5].map(numbers);
    // Short headings count only where there is no x.
    let known = if columns[1].is_some() { 1 } else { usize::MAX };
    let [east, north] = [&["longitude", "lon", "long", "lng"][..], &["latitude", "lat"]]
        .map(|it| filled(&table, it.iter().take(known)));
    let globe = match (east, north) {
        (Some(east), Some(north)) => {
            Some(((east, degrees(file, &table, east, 360.0)?), (north, degrees(file, &table, north, 90.0)?)))
        }
        _ => None,
    };
    let name = file.text()?;
    if let Some(((east, _), (north, _))) = globe {
        (columns[1], columns[2]) = (Some((east, 1.0)), Some((north, 1.0)));
    }
    let name_column = columns[0].map_or(0, |(column, _)| column);
    for note in table.notes.iter().cloned().chain(unused_numbers(&table, &columns)) {
        file.warn(format!("{name}: {note}."));
    }
    let names: Vec<String> = (0..table.len()).map(|row| table.text(row, name_column).to_owned()).collect();
    if let Some(row) = names.iter().position(String::is_empty) {
        return Err(refuse(table.problem(row, name_column, "this patch has no name".to_owned())));
    }
    if let Some((earlier, later)) = first_repeat(&names) {
        let message =
            format!("two patches are named \"{}\"; the other is on line {}", names[later], table.line(earlier));
        return Err(refuse(table.problem(later, name_column, message)));
    }
    let (x, y, area, carrying_capacity, initial) = (x?, y?, area?, carrying_capacity?, initial?);
    let patch = |row: usize| Patch {
        place: [x[row].unwrap_or(0.0), y[row].unwrap_or(0.0)],
        degrees: globe.as_ref().map(|(east, north)| [east.1[row], north.1[row]]),
        area: area[row].unwrap_or(0.0),
        carrying_capacity: carrying_capacity[row],
        initial: initial[row],
    };
    Ok(Landscape::new(names, (0..table.len()).map(patch).collect()))
}
