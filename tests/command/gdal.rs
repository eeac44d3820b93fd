//! Maps as GDAL writes them, and ours as it reads them.

use crate::landscape::scenario;
use crate::support::*;
use serde_json::Value;
use std::process::Command;

const UTM: &str = "EPSG:32613";
const ALBERS: &str = "+proj=aea +lat_1=29.5 +lat_2=45.5 +lat_0=23 +lon_0=-96.5 +datum=NAD83";

/// Runs a program with these words, then any that hold spaces.
fn gdal(folder: &Folder, words: &str, more: &[&str]) -> String {
    let (program, words) = words.split_once(' ').unwrap();
    let output = Command::new(program).args(words.split(' ')).args(more).current_dir(folder.path("")).output().unwrap();
    assert!(output.status.success(), "{program} {words}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// The example's map, somewhere in Colorado, and its outlines.
fn site() -> Folder {
    let grid = text_of("examples/colonies.asc")
        .replace("xllcorner 0", "xllcorner 500000")
        .replace("yllcorner 0", "yllcorner 4500000");
    let folder = Folder::with("m.asc", grid).and("s.toml", scenario("kind = 'raster'\nfile = 'm.asc'"));
    folder.printed(&["run", "s.toml", "--set", "landscape.coordinates=metres", "--out", "plain"]);
    gdal(&folder, "gdal_translate -a_nodata 0 m.asc m.tif -a_srs", &[UTM]);
    gdal(&folder, "gdal_polygonize.py m.tif m.shp", &[]);
    folder
}

fn read(folder: &Folder, file: &str) -> Value {
    let kind = if file.ends_with("tif") || file.ends_with("asc") { "raster" } else { "polygons" };
    folder.json("s.toml", &[&format!("landscape.file={file}"), &format!("landscape.kind={kind}")])["result"].clone()
}

/// Areas, and each patch's distances added up, in an order that does not depend on the file's.
#[track_caller]
fn assert_same(found: &Value, expected: &Value, within: f64, what: &str) {
    let measures = |result: &Value| {
        let total = |which: &str, patch: usize| numbers(&result["distances"][which][patch]).iter().sum::<f64>();
        let each = |patch: usize| {
            [
                total("centre", patch),
                total("travel", patch),
                total("edge", patch),
                number(&result["patches"][patch]["area"]),
            ]
        };
        let mut all: Vec<[f64; 4]> = (0..number(&result["metrics"]["patch_count"]) as usize).map(each).collect();
        [0, 1, 2, 3]
            .map(|which| {
                (all.sort_by(|a, b| a[which].total_cmp(&b[which])), all.iter().map(|it| it[which]).collect::<Vec<_>>())
                    .1
            })
            .concat()
    };
    let (found, expected) = (measures(found), measures(expected));
    assert!(
        found.len() == expected.len() && found.iter().zip(&expected).all(|(a, b)| (a / b - 1.0).abs() <= within),
        "{what}"
    );
}

fn plain(folder: &Folder) -> Value {
    serde_json::from_slice::<Value>(&std::fs::read(folder.path("plain/result.json")).unwrap()).unwrap()["result"]
        .clone()
}

#[test]
#[ignore = "needs GDAL"]
fn geotiffs_of_every_layout_give_the_plain_grids_patches() {
    let folder = site();
    let tiles = "-co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=32";
    for options in [
        "-ot Byte".to_owned(),
        "-ot Byte -a_nodata none -co NBITS=1".to_owned(),
        "-ot Byte -co PHOTOMETRIC=PALETTE -co COMPRESS=PACKBITS".to_owned(),
        format!("-ot Int16 {tiles} -co COMPRESS=LZW -co PREDICTOR=2"),
        format!("-ot UInt16 {tiles} -co SPARSE_OK=YES -co ENDIANNESS=BIG -co COMPRESS=DEFLATE -co PREDICTOR=2"),
        "-ot UInt32 -co BIGTIFF=YES -co COMPRESS=ZSTD -co BLOCKYSIZE=7".to_owned(),
        format!("-ot Float32 {tiles} -co COMPRESS=DEFLATE -co PREDICTOR=3"),
        "-ot Float64 -co COMPRESS=LZW -co ENDIANNESS=BIG".to_owned(),
        "-ot Byte -scale 0 1 255 1 -a_nodata 255".to_owned(),
        "-ot Int16 -scale 0 1 0 -50 -a_scale -0.02".to_owned(),
        "-ot Int16 -b 1 -b mask -co INTERLEAVE=PIXEL -co COMPRESS=LZW -co PREDICTOR=2".to_owned(),
        "-ot Int16 -b 1 -b mask -co INTERLEAVE=BAND".to_owned(),
        "-of COG".to_owned(),
        "-mo AREA_OR_POINT=Point".to_owned(),
        "-co GEOTIFF_VERSION=1.1".to_owned(),
    ] {
        gdal(&folder, &format!("gdal_translate m.tif t.tif {options}"), &[]);
        assert_eq!(read(&folder, "t.tif")["patches"], plain(&folder)["patches"], "{options}");
    }
    gdal(&folder, "gdal_translate -of AAIGrid -ot Float32 m.tif t.asc", &[]);
    assert_eq!(read(&folder, "t.asc"), plain(&folder));
    // The same ground in US survey feet, with the southern row first, and in a projection without a number.
    let feet = |metres: f64| metres * 3937.0 / 1200.0;
    for (system, corners) in [
        ("EPSG:2232", [0.0, feet(6000.0), feet(9000.0), 0.0]),
        (UTM, [0.0, 0.0, 9000.0, 6000.0]),
        (ALBERS, [0.0, 6000.0, 9000.0, 0.0]),
    ] {
        gdal(
            &folder,
            &format!("gdal_translate m.tif t.tif -a_ullr {} -a_srs", corners.map(|it| it.to_string()).join(" ")),
            &[system],
        );
        assert_same(&read(&folder, "t.tif"), &plain(&folder), 1e-9, system);
    }
    gdal(&folder, "gdal_translate m.tif t.tif -a_srs EPSG:3857", &[]);
    assert_warns(&folder.json("s.toml", &["landscape.file=t.tif"]), "Web Mercator");
}

#[test]
#[ignore = "needs GDAL"]
fn polygons_in_any_system_give_the_plain_grids_patches() {
    let folder = site();
    // Cells that meet at a corner are polygons that touch.
    let expected =
        folder.json("s.toml", &["landscape.file=m.tif", "landscape.neighbourhood_cells=1.5"])["result"].clone();
    // UTM itself shrinks lengths here by 0.04%.
    for (file, system, options, within) in [
        ("a.shp", UTM, "-dim XYZ", 1e-7),
        ("b.shp.zip", UTM, "-nlt MULTIPOLYGON", 1e-7),
        ("c.shp", "EPSG:4326", "-dim XYM", 1e-3),
        ("d.shp", "EPSG:2231", "-dim XY", 1e-3),
        ("e.geojson", UTM, "-dim XY", 1e-7),
        ("f.geojson", "EPSG:4326", "-lco RFC7946=YES -lco COORDINATE_PRECISION=12", 1e-3),
    ] {
        gdal(&folder, &format!("ogr2ogr {file} m.shp {options} -t_srs"), &[system]);
        assert_same(&read(&folder, file), &expected, within, file);
    }
}

#[test]
#[ignore = "needs GDAL"]
fn gdal_finds_our_patches_where_they_are() {
    let folder = site();
    for (input, made, system) in [
        ("a.tif", "gdal_translate m.tif a.tif -a_srs", UTM),
        ("b.tif", "gdal_translate m.tif b.tif -a_srs", ALBERS),
        ("c.shp", "ogr2ogr c.shp m.shp -t_srs", "EPSG:2231"),
        ("d.shp", "ogr2ogr d.shp m.shp -t_srs", "EPSG:4326"),
        ("e.asc", "gdal_translate -of AAIGrid m.tif e.asc -a_srs", ALBERS),
    ] {
        gdal(&folder, made, &[system]);
        let kind = format!("landscape.kind={}", if input.ends_with("shp") { "polygons" } else { "raster" });
        folder.printed(&["run", "s.toml", "--set", &format!("landscape.file={input}"), "--set", &kind, "--out", "out"]);
        // A point inside each of our outlines, taken to degrees by GDAL, has that patch's number in our raster, and is habitat.
        let query = "SELECT number, ST_IsValid(geometry) AS sound, ST_PointOnSurface(geometry) FROM patches";
        let points = gdal(
            &folder,
            "ogr2ogr -f CSV /vsistdout/ out/maps/patches.geojson -t_srs EPSG:4326 -lco GEOMETRY=AS_XY -dialect sqlite \
             -sql",
            &[query],
        );
        assert_eq!(points.lines().count() - 1, number(&read(&folder, input)["metrics"]["patch_count"]) as usize);
        for point in points.replace('"', "").lines().skip(1).step_by(5) {
            let [x, y, patch, "1"] = point.split(',').collect::<Vec<_>>()[..] else { panic!("{input}: {point}") };
            let at = |raster: &str| {
                gdal(&folder, &format!("gdallocationinfo -valonly -wgs84 {raster} {x} {y}"), &[]).trim().to_owned()
            };
            assert_eq!(
                [at("out/maps/patches.tif"), at(if input.ends_with("shp") { "m.tif" } else { input })],
                [patch, "1"],
                "{input}"
            );
        }
        if !input.ends_with("shp") {
            assert_eq!(read(&folder, "out/maps/patches.tif")["patches"], read(&folder, input)["patches"]);
        }
    }
}

#[test]
#[ignore = "needs GDAL"]
fn broken_shapefiles_archives_and_rasters_are_refused() {
    let folder = site();
    gdal(&folder, "ogr2ogr z.shp.zip m.shp", &[]);
    let bytes = |name: &str| std::fs::read(folder.path(name)).unwrap();
    let patched =
        |name: &str, at: usize, new: &[u8]| [&bytes(name)[..at], new, &bytes(name)[at + new.len()..]].concat();
    let directory = bytes("z.shp.zip")
        .windows(4)
        .enumerate()
        .filter(|(_, it)| it == b"PK\x01\x02")
        .map(|(at, _)| at)
        .collect::<Vec<_>>();
    let swollen = directory.iter().fold(bytes("z.shp.zip"), |mut all, at| (all[at + 27] = 0x7f, all).1);
    for (name, content, opened, words) in [
        ("m.shp", bytes("m.shp")[..900].to_vec(), "m.shp", "cut off"),
        ("m.shp", patched("m.shp", 148, &[0xff, 0xff, 0xff, 0x7f]), "m.shp", "feature 1 is damaged"),
        ("m.dbf", patched("m.dbf", 4, &[0xff; 4]), "m.shp", "less than its header claims"),
        ("m.dbf", patched("m.dbf", 4, &[1, 0]), "m.shp", "it has 1 records"),
        ("z.shp.zip", bytes("z.shp.zip")[..900].to_vec(), "z.shp.zip", "cut off"),
        ("z.shp.zip", swollen, "z.shp.zip", "more than the limit"),
        ("m.tif", bytes("m.tif")[..9000].to_vec(), "m.tif", "cut off"),
        ("m.tif", patched("m.tif", 18, &[0xff, 0xff]), "m.tif", "fewer cells"),
    ] {
        let (whole, kind) =
            (bytes(name), if opened == "m.tif" { "landscape.kind=raster" } else { "landscape.kind=polygons" });
        std::fs::write(folder.path(name), content).unwrap();
        folder.assert_ends(
            &["run", "s.toml", "--set", &format!("landscape.file={opened}"), "--set", kind],
            2,
            &[name, words],
        );
        std::fs::write(folder.path(name), whole).unwrap();
    }
    std::fs::remove_file(folder.path("m.dbf")).unwrap();
    folder.assert_ends(
        &["run", "s.toml", "--set", "landscape.file=m.shp", "--set", "landscape.kind=polygons"],
        2,
        &["m.dbf", "missing"],
    );
    let turned = "<VRTDataset rasterXSize='4' \
                  rasterYSize='4'><GeoTransform>0,1,0.2,0,0.2,-1</GeoTransform><VRTRasterBand band='1'/></VRTDataset>";
    gdal(&folder, "gdal_translate -q", &[turned, "r.tif"]);
    folder.assert_ends(&["run", "s.toml", "--set", "landscape.file=r.tif"], 2, &["r.tif", "rotated"]);
}

/// Other people's shapefiles, where they are at hand. Their `area_m2` fields are 0 or left over from other shapes.
#[test]
#[ignore = "needs GDAL"]
fn real_shapefiles_give_gdals_areas_and_run_to_a_risk() {
    let Ok(sites) = std::fs::read_dir(project("../shared/data/gis")) else { return };
    let files =
        sites.flatten().flat_map(|site| std::fs::read_dir(site.path())).flatten().flatten().map(|file| file.path());
    for file in files.filter(|file| file.extension().is_some_and(|it| it == "shp")) {
        let query = format!("SELECT ST_Area(ST_Union(geometry)) FROM {}", file.file_stem().unwrap().display());
        let printed = gdal(
            &Folder::empty(),
            "ogr2ogr -f CSV /vsistdout/ -dialect sqlite -sql",
            &[&query, file.to_str().unwrap()],
        );
        let hectares = printed.lines().nth(1).unwrap().parse::<f64>().unwrap() / 1e4;
        let keys = format!("[landscape]\nanimals_per_hectare = 0.1\nkind = 'polygons'\nfile = '{}'", file.display());
        let result = &run(
            &one_species(100, 20, &format!("survival = 0.5\nfecundity = 0.3\ndensity.kind = 'ceiling'\n{keys}")),
            &[],
        )["result"];
        assert_near(&result["landscape"]["total_area"], hectares, 1e-7 * hectares);
        assert!(number(&result["species"]["x"]["extinction_risk"]) > 0.9);
    }
}
