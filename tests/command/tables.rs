//! Lists, matrices and series from files give what typing them gives.

use crate::support::*;
use rust_xlsxwriter::Workbook;

const PATCHES: &str = "[landscape]\nkind = 'patches'\npatches = [{ name = 'North' }, { name = 'South' }]";

fn toad(keys: &str) -> String {
    one_species(8, 20, &format!("density.kind = 'ceiling'\n{keys}\n{PATCHES}"))
}

const TYPED: &str = "stages = ['tadpole', 'young adult', 'adult']\nsurvival = [[0, 0, 0], [0.125, 0, 0], [0, 0.5, 0.75]]\n\
    fecundity = [0, 2, 9]\ninitial_by_stage = [[50, 8, 3], [20, 0, 1]]\nrelative_survival = [1, 0.9]\n\
    carrying_capacity = [{ by_year = [90, 80, 70] }, { by_year = [40, 45, 50] }]\nrelative_fecundity.by_year = [1, 0.5]";

#[test]
fn labelled_files_in_any_order_give_the_typed_result_and_a_scenario_that_stands_alone() {
    let folder = Folder::with("typed.toml", toad(TYPED))
        .and("life.csv", "Toads, 2024\n\nStage;Fecundity;Source\nTadpole;0;\nYoung_adult;2;guess\nAdult;9;\n")
        .and("moves.tsv", "\tadult\ttadpole\tyoung adult\nadult\t75%\t\t50%\nyoung adult\t\t12,5%\t\ntadpole\t\t\t\n")
        .and("start.csv", ",adult,young adult,tadpole\nSouth,1,0,20\nNorth,3,8,50\n")
        .and("quality.txt", "1\r\n0,9\r\n")
        .and("k.csv", "Year,South,North\n2026,45,80\n2025,40,90\n2027,50,70\n")
        .and("new.csv", "1, 0.5")
        .and(
            "filed.toml",
            toad(
                "stages = ['tadpole', 'young adult', 'adult']\nsurvival = “moves.tsv”\nfecundity = 'life.csv'\n\
                 initial_by_stage = { file = 'start.csv' }\nrelative_survival = 'QUALITY.TXT'\ncarrying_capacity = 'k.csv'\n\
                 relative_fecundity.by_year = \".\\new.csv\"",
            ),
        );
    let (typed, filed) = (folder.json("typed.toml", &[]), folder.json("filed.toml", &[]));
    assert_eq!(filed["result"], typed["result"]);
    assert_eq!(
        filed["provenance"].to_string().replace(".0,", ",").replace(".0]", "]"),
        typed["provenance"].to_string()
    );
    assert_warns(&filed, "2025, is taken as year 1");
    let setting = ["species.x.fecundity[2]=4"];
    assert_eq!(folder.json("filed.toml", &setting)["result"], folder.json("typed.toml", &setting)["result"]);
}

#[test]
fn a_workbook_serves_every_kind_of_key() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet().set_name("Life table").unwrap();
    sheet.write(0, 0, "Toads").unwrap().write_row(2, 1, ["Stage", "Eggs"]).unwrap();
    sheet.write_column(3, 1, ["tadpole", "young adult", "adult"]).unwrap().write_column(3, 2, [0, 2, 9]).unwrap();
    let sheet = book.add_worksheet().set_name("Survival").unwrap();
    sheet.write_row_matrix(4, 3, [[0.0, 0.0, 0.0], [0.125, 0.0, 0.0], [0.0, 0.5, 0.75]]).unwrap();
    let sheet = book.add_worksheet().set_name("Ponds").unwrap();
    sheet.write_column(0, 0, ["Name", "North", "South"]).unwrap().write(1_000_000, 16_000, " ").unwrap();
    let folder = Folder::with("s.toml", toad(TYPED)).and("toads.xlsx", book.save_to_buffer().unwrap());
    let settings = [
        "species.x.stages={file='toads.xlsx', sheet='life table'}",
        "species.x.fecundity={file='toads.xlsx', sheet='Life table', column='eggs'}",
        "species.x.survival=toads.xlsx",
        "landscape={kind='csv', file='toads.xlsx'}",
    ];
    assert_eq!(folder.json("s.toml", &settings)["result"], folder.json("s.toml", &[])["result"]);
    folder.assert_ends(
        &["run", "s.toml", "--set", "species.x.fecundity=toads.xlsx"],
        2,
        &["say which sheet", "\"Ponds\""],
    );
    folder.assert_ends(
        &["run", "s.toml", "--set", "species.x.fecundity={file='toads.xlsx', sheet='Eggs'}"],
        2,
        &["no sheet called \"Eggs\""],
    );
}

#[test]
fn faults_name_the_cell_or_the_cause() {
    for (key, text, words) in [
        ("survival", "0,0.2,0.7\n0,0,0.8\n0,0,0.9", &["may be transposed"][..]),
        (
            "survival",
            "stage,survival\ntadpole,0.1\nyoung adult,50\nadult,0.7",
            &["t.csv, line 3: cell B3", "write 50% as 0.5"],
        ),
        ("fecundity", "stage;eggs\ntadpole;0\nyoung adult;1,250\nadult;3", &["cell B3", "1.25 or 1250"]),
        ("fecundity", "tadpole,0\njuvenile,2\nadult,9", &["juvenile", "are not those of the species' 3 stages"]),
        ("fecundity", "0\n2", &["there are 2 here"]),
        ("relative_survival", "year,rate\n1,1\n3,0.5", &["year 1 is followed by 3"]),
    ] {
        let folder = Folder::with("s.toml", toad(TYPED)).and("t.csv", text);
        folder.assert_ends(&["run", "s.toml", "--set", &format!("species.x.{key}=t.csv")], 2, words);
    }
    assert_refused(&toad(&TYPED.replace("[0, 2, 9]", "'eggs.csv'")), &["fecundity", "eggs.csv: there is no such file"]);
}

#[test]
fn a_life_tables_own_columns_are_pointed_out() {
    let keys = "stages = 'life.csv'\nsurvival = { file = 'life.csv', column = 'lx' }\n\
                fecundity = { file = 'life.csv', column = 'mx' }\ninitial = 9";
    let folder = Folder::with("s.toml", one_species(3, 2, keys))
        .and("life.csv", "Table de vie;;\nAge;lx;mx\n1;1;0\n2;0,5;1,3\n3;0,2;1\n");
    let document = folder.json("s.toml", &[]);
    assert_warns(&document, "lx is survival from birth");
    assert_warns(&document, "mx counts young at birth");
    folder.assert_ends(
        &["run", "s.toml", "--set", "species.x.survival=life.csv"],
        2,
        &["No column is headed `survival`"],
    );
}
