//! `landscape`: shapes whose answers are known, random rasters against brute force, and faulty maps.

use crate::support::*;
use serde_json::{Value, json};

pub fn scenario(keys: &str) -> String {
    format!("format = 1\nmodel = 'landscape'\n[landscape]\nanimals_per_hectare = 10\n{keys}\n")
}

fn raster(rows: &[String], keys: &str) -> Folder {
    let header =
        format!("ncols {}\nnrows {}\nxllcorner 0\nyllcorner 0\ncellsize 1\n", rows[0].split(' ').count(), rows.len());
    Folder::with("m.asc", header + &rows.join("\n"))
        .and("s.toml", scenario(&format!("kind = 'raster'\nfile = 'm.asc'\ncoordinates = 'kilometres'\n{keys}")))
}

fn square(left: f64, bottom: f64, side: f64) -> Value {
    json!([[left, bottom], [left, bottom + side], [left + side, bottom + side], [left + side, bottom], [left, bottom]])
}

fn collection(features: &[(&str, f64, Value)]) -> String {
    let feature = |(name, value, rings): &(&str, f64, Value)| json!({"type": "Feature", "properties": {"Site": name, "value": value}, "geometry": {"type": "Polygon", "coordinates": rings}});
    json!({"type": "FeatureCollection", "features": features.iter().map(feature).collect::<Vec<_>>()}).to_string()
}

fn polygons(features: &[(&str, f64, Value)], keys: &str) -> Folder {
    Folder::with("m.geojson", collection(features))
        .and("s.toml", scenario(&format!("kind = 'polygons'\nfile = 'm.geojson'\nname_property = 'site'\n{keys}")))
}

#[test]
fn random_rasters_match_brute_force() {
    for seed in 0..3 * random_scenarios() {
        let (mut draws, reach) = (Draws(seed), [1.0, 1.5, 2.0, 2.3, 4.0][seed as usize % 5]);
        let share = draws.spread(0.1, 0.7) / reach;
        let cells: Vec<[f64; 2]> =
            (0..300).map(|it| [f64::from(it % 20), f64::from(it / 20)]).filter(|_| draws.chance(share)).collect();
        let row = |y: i32| {
            (0..20).map(|x| if cells.contains(&[x.into(), y.into()]) { "1" } else { "0" }).collect::<Vec<_>>().join(" ")
        };
        let result = raster(&(0..15).map(row).collect::<Vec<_>>(), &format!("neighbourhood_cells = {reach}"))
            .json("s.toml", &[])["result"]
            .clone();
        let (mut left, mut patches) = (cells.clone(), Vec::<Vec<[f64; 2]>>::new());
        while !left.is_empty() {
            let mut patch = vec![left.remove(0)];
            while let Some(near) =
                left.iter().position(|a| patch.iter().any(|b| libm::hypot(a[0] - b[0], a[1] - b[1]) <= reach))
            {
                patch.push(left.remove(near));
            }
            patches.push(patch);
        }
        assert_eq!(result["metrics"]["patch_count"], patches.len(), "{seed}");
        let gap = |a: [f64; 2], b: &[f64; 2], width: f64| {
            libm::hypot(((a[0] - b[0]).abs() - width).max(0.0), ((a[1] - b[1]).abs() - width).max(0.0))
        };
        let mut narrowest = vec![f64::MAX; patches.len()];
        for (from, source) in patches.iter().enumerate() {
            let centre = [0, 1].map(|axis| source.iter().map(|it| it[axis]).sum::<f64>() / source.len() as f64);
            assert_near(&result["patches"][from]["area"], 100.0 * source.len() as f64, 1e-9);
            assert_near(&result["patches"][from]["y"], 14.5 - centre[1], 1e-9);
            for (to, target) in patches.iter().enumerate().filter(|(to, _)| *to != from) {
                let edge = source.iter().flat_map(|a| target.iter().map(|b| gap(*a, b, 1.0))).fold(f64::MAX, f64::min);
                assert_near(
                    &result["distances"]["travel"][to][from],
                    target.iter().map(|b| gap(centre, b, 0.5)).fold(f64::MAX, f64::min),
                    1e-9,
                );
                assert_near(&result["distances"]["edge"][to][from], edge, 1e-9);
                narrowest[from] = narrowest[from].min(edge);
            }
        }
        if patches.len() > 1 {
            assert_near(
                &result["metrics"]["mean_nearest_edge"],
                narrowest.iter().sum::<f64>() / patches.len() as f64,
                1e-9,
            );
        }
    }
}

#[test]
fn overlaps_count_once_at_their_highest_value_and_holes_not_at_all() {
    let features = [
        ("moat", 0.5, json!([square(0.0, 0.0, 6.0), square(2.0, 2.0, 2.0)])),
        ("islet", 1.0, json!([square(2.5, 2.5, 1.0)])),
        ("annex", 1.0, json!([square(5.0, 0.0, 2.0)])),
        ("inner", 0.25, json!([square(0.5, 0.5, 1.0)])),
        ("poor", 0.1, json!([square(7.0, 0.0, 1.0)])),
    ];
    let folder = polygons(
        &features,
        "coordinates = 'kilometres'\nsuitability_property = 'value'\nthreshold = 0.2\ncapacity_from = 'suitability'",
    );
    let result = &folder.json("s.toml", &[])["result"];
    assert_eq!((&result["patches"][0]["name"], &result["metrics"]["patch_count"]), (&"moat".into(), &2.into()));
    assert_near(&result["patches"][0]["area"], 3400.0, 1e-5);
    assert_near(&result["patches"][0]["carrying_capacity"], 1000.0 * (30.0 * 0.5 + 4.0), 1e-4);
    assert_near(&result["distances"]["travel"][0][1], 1.0, 1e-7);
    assert_near(&result["distances"]["edge"][1][0], 0.5, 1e-7);
    assert_eq!(folder.json("s.toml", &["landscape.merge_distance=0.5"])["result"]["metrics"]["patch_count"], 1);
}

#[test]
fn the_date_line_is_no_edge() {
    let across = json!([[[179.9, -17.0], [-179.9, -17.0], [-179.9, -16.8], [179.9, -16.8], [179.9, -17.0]]]);
    let there =
        polygons(&[("a", 1.0, across), ("b", 1.0, json!([square(-179.5, -17.0, 0.1)]))], "").json("s.toml", &[]);
    let here =
        polygons(&[("a", 1.0, json!([square(9.9, -17.0, 0.2)])), ("b", 1.0, json!([square(10.5, -17.0, 0.1)]))], "")
            .json("s.toml", &[]);
    for field in ["total_area", "mean_nearest_edge", "mean_nearest_centre"] {
        assert_near(&there["result"]["metrics"][field], number(&here["result"]["metrics"][field]), 1e-6);
    }
    assert_near(&there["result"]["patches"][1]["longitude"], -179.45, 1e-9);
}

#[test]
fn a_table_in_degrees_has_geodesic_distances_and_the_patches_written_read_back() {
    // Flinders Peak to Buninyong, 54,972.271 m: the worked example of Geoscience Australia.
    let table =
        "Name;Longitude;Latitude;Area\nflinders;144,42486789;-37,95103342;100\nbuninyong;143,92649553;-37,65282114;0\n";
    let keys = "format = 1\nmodel = 'landscape'\nlandscape = { kind = 'csv', file = 'p.csv' }";
    let folder = Folder::with("p.csv", table).and("s.toml", keys);
    let result = folder.json("s.toml", &[])["result"].clone();
    assert_near(&result["distances"]["centre"][0][1], 54.972_271, 2e-6);
    folder.printed(&["run", "s.toml", "--out", "out"]);
    assert_eq!(
        folder.json("s.toml", &["landscape.file=out/tables/patches.csv"])["result"]["distances"],
        result["distances"]
    );
}

#[test]
fn clusters_fill_distinct_nodes_and_follow_their_own_seed() {
    let keys =
        scenario("kind = 'clustered'\npatch_count = 49\nside_length = 8\ntotal_carrying_capacity = 490\ngap = 5");
    // The square is too small for the gap, so every node is taken.
    let places: Vec<[f64; 2]> = run(&keys, &[])["result"]["patches"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| ["x", "y"].map(|axis| number(&it[axis])))
        .collect();
    assert_eq!(places, (0..49).map(|it| [f64::from(it % 7 + 1), f64::from(it / 7 + 1)]).collect::<Vec<_>>());
    let map = |settings: &[&str]| {
        run(&keys, &[&["landscape.side_length=900"], settings].concat())["result"]["patches"].clone()
    };
    assert_ne!(map(&[]), map(&["simulation.seed=2"]));
    assert_eq!(map(&[]), map(&["simulation.seed=2", "landscape.seed=1"]));
}

#[test]
fn viability_travels_to_real_edges_and_chooses_patches_by_a_map() {
    // The strip's edge is 1.5 km from the dot's centre, but a disc of its area would be 8 km away.
    let strip = json!([[[2.0, 0.0], [20.0, 0.0], [20.0, 1.0], [2.0, 1.0], [2.0, 0.0]]]);
    let species = "survival = 1\nfecundity = 0\ninitial = [100, 0]\ncounted_patches = { within = 'east.geojson', min_area = 1 }\n\
                   dispersal = { kind = 'distance', rate = 0.5, distance_scale = 3, max_distance = 2 }\n\
                   [landscape]\nkind = 'polygons'\nfile = 'm.geojson'\ncoordinates = 'kilometres'\nanimals_per_hectare = 1";
    let folder = polygons(&[("dot", 1.0, json!([square(0.0, 0.0, 1.0)])), ("strip", 1.0, strip)], "")
        .and("east.geojson", collection(&[("east", 1.0, json!([square(5.0, -5.0, 30.0)]))]))
        .and("v.toml", one_species(1, 1, species));
    let result = &folder.json("v.toml", &["simulation.demographic_noise=false"])["result"];
    assert_near(&result["species"]["x"]["mean_final_abundance"], 50.0 * libm::exp(-0.5), 1e-9);
    assert_near(&result["landscape"]["mean_nearest_edge"], 1.0, 1e-9);

    folder.printed(&["run", "v.toml", "--set", "simulation.demographic_noise=false", "--out", "o"]);
    let written = |name: &str| std::fs::read_to_string(folder.path("o").join(name)).unwrap();
    let strip = &serde_json::from_str::<Value>(&written("maps/patches-1.geojson")).unwrap()["features"][1];
    assert_eq!(strip["properties"]["mean_final_abundance"], result["species"]["x"]["mean_final_abundance"]);
    assert_eq!(strip["geometry"]["coordinates"][0][0].as_array().unwrap().len(), 5);
    assert!(written("tables/patches.csv").trim_end().ends_with(",1800,1800"));
}

#[test]
fn a_grid_reads_the_same_however_it_was_saved() {
    let (clean, keys) = (
        "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 0.5\nnodata_value 9\n0.7 9 0.25\n1 0 0.75\n",
        "threshold = 0.7\ncapacity_from = 'suitability'",
    );
    let patches = |bytes: Vec<u8>| {
        raster(&["1".to_owned()], keys).and("m.asc", bytes).json("s.toml", &[])["result"]["patches"].clone()
    };
    let expected = patches(clean.into());
    assert_near(&expected[0]["carrying_capacity"], 425.0, 1e-9);
    for text in [
        clean.to_uppercase().replace('\n', "\r\n"),
        clean.replace('.', ",").replace(' ', "\t").replace('\n', "\r"),
        format!("\u{feff}{}", clean.replace("llcorner 0", "llcenter 0.25").replace("0.75\n", "7.5E-1")),
        clean.replace("cellsize 0.5", "dx 0.5\ndy 0.5").replace(" 9", " nan"),
    ] {
        assert_eq!(patches(text.clone().into()), expected, "{text}");
        assert_eq!(patches(text.encode_utf16().flat_map(u16::to_le_bytes).collect()), expected, "{text}");
    }
    assert_eq!(patches(clean.replace("0.7 ", "0.69999998807907104492 ").into())[0]["area"], expected[0]["area"]);
}

#[test]
fn faulty_maps_are_refused_with_the_file_and_the_cause() {
    let header = "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n";
    for (text, words) in [
        (format!("{header}1 1\n1"), "cut off after 3"),
        (format!("{header}1 1\n1 1\n1"), "there are more"),
        (format!("{header}1 1\n1 x"), "line 7: expected a number, found \"x\""),
        (header.replace(" 2", " 900000") + "1", "the limit is 1,000,000,000 cells"),
        (header.replace("cellsize 1", "cellsize -1") + "1 1 1 1", "cell size"),
        (header.replace("cellsize 1\n", "") + "1 1 1 1", "`cellsize`"),
        (format!("{header}0 0 0 0"), "`threshold`, `min_carrying_capacity` or `min_area`"),
        ("II*\0\x08\0\0\0\x09".to_owned(), "damaged or cut off"),
    ] {
        let words = if words.contains("threshold") { vec![words] } else { vec!["m.asc", words] };
        raster(&["1".to_owned()], "").and("m.asc", text).assert_ends(&["run", "s.toml"], 2, &words);
    }
    let (sound, bow) =
        (json!([square(0.0, 0.0, 1.0)]), json!([[[3, 0], [4, 1], [5, 2], [5, 0], [4, 1], [3, 2], [3, 0]]]));
    for (second, words) in [
        (("b", 1.0, bow), "feature 2 has a ring, from (3, 0), that crosses"),
        (("a", 1.0, json!([square(5.0, 0.0, 1.0)])), "features 1 and 2"),
    ] {
        polygons(&[("a", 1.0, sound.clone()), second], "").assert_ends(
            &["run", "s.toml"],
            2,
            &["m.geojson", "file", words],
        );
    }
    let folder = || polygons(&[("a", 1.0, sound.clone())], "");
    folder().assert_ends(
        &["run", "s.toml", "--set", "landscape.name_property=colony"],
        2,
        &["feature 1 has no \"colony\"", "\"Site\""],
    );
    folder().and("m.geojson", r#"{"type": "Point", "coordinates": [1, 2]}"#).assert_ends(
        &["run", "s.toml"],
        2,
        &["is a Point"],
    );
    folder().and("m.geojson", r#"{"type": "Polygon", "coordinates": [[[1"#).assert_ends(
        &["run", "s.toml"],
        2,
        &["m.geojson", "cut off"],
    );
    polygons(&[("a", 1.0, json!([square(5e5, 4e6, 100.0)]))], "").assert_ends(
        &["run", "s.toml"],
        2,
        &["coordinates = \"metres\""],
    );
}
