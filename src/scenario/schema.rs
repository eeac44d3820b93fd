//! Declared keys as a JSON Schema for editors, and as the reference in `docs/`.

use super::keys::{Absent, Form, Key};
use super::{Origin, parse, path, tables};
use crate::words::listed;
use serde_json::{Map, Value, json};

/// What can be checked key by key; the checks that span keys are left to `rewild check`.
pub(crate) fn json_schema(form: &Form) -> Value {
    match form {
        Form::Number(range) => {
            let low = if range.includes_low { "minimum" } else { "exclusiveMinimum" };
            let high = if range.includes_high { "maximum" } else { "exclusiveMaximum" };
            json!({"type": "number", low: range.low, high: range.high})
        }
        Form::Whole(low, high) => json!({"type": "integer", "minimum": low, "maximum": high}),
        Form::Any => json!({}),
        Form::Paths => json!({"type": "object"}),
        Form::Flag => json!({"type": "boolean"}),
        Form::Text | Form::File | Form::Name => json!({"type": "string"}),
        Form::Word(words) => json!({"enum": words}),
        Form::List(item) => json!({"type": "array", "items": json_schema(item)}),
        Form::Either(forms) => json!({"anyOf": forms.iter().map(json_schema).collect::<Vec<_>>()}),
        Form::Table(keys) => table_schema(keys),
    }
}

fn table_schema(keys: &[Key]) -> Value {
    let (mut properties, mut required, mut rules) = (Map::new(), Vec::new(), Vec::new());
    let present = |name: &&str| json!({"required": [name]});
    for key in keys {
        let mut schema = json_schema(&key.form);
        if tables::takes_file(&key.form) {
            schema = json!({"anyOf": [schema, {"type": "string", "pattern": "\\.[A-Za-z]{3,4}$"}, table_schema(tables::KEYS)]});
        }
        schema["description"] = key.about.into();
        if let Absent::Default(value) = key.absent {
            schema["default"] = json!(parse::value(value, Origin::Implied));
        }
        if key.absent == Absent::Unlimited {
            schema.as_object_mut().and_then(|schema| schema.shift_remove("maximum"));
        }
        properties.entry(key.name).or_insert(schema);
        rules.extend(key.excludes.iter().map(|other| json!({"not": {"required": [key.name, other]}})));
        let choices: Vec<Value> = [&key.name].into_iter().chain(key.excludes).map(present).collect();
        let needed = json!({"anyOf": choices});
        match (key.absent == Absent::Refused, key.kinds, key.excludes) {
            (false, ..) => {}
            (true, [], []) => required.push(key.name),
            (true, [], _) => rules.push(needed),
            (true, kinds, _) => rules
                .push(json!({"if": {"properties": {"kind": {"enum": kinds}}, "required": ["kind"]}, "then": needed})),
        }
    }
    let mut schema =
        json!({"type": "object", "properties": properties, "required": required, "additionalProperties": false});
    if !rules.is_empty() {
        schema["allOf"] = rules.into();
    }
    schema
}

/// A Markdown table for these keys, then one for each table among them.
pub(crate) fn reference(keys: &[Key], place: &str) -> String {
    let (mut text, mut below) =
        (String::from("| key | meaning | value | if left out |\n|---|---|---|---|\n"), String::new());
    for key in keys {
        let mut meaning = key.about.replace('*', "\\*");
        if !key.kinds.is_empty() {
            meaning += &format!(" For kind {}.", listed(key.kinds.iter().map(|kind| format!("`{kind}`")), "or"));
        }
        if !key.excludes.is_empty() {
            meaning += &format!(" Not with {}.", listed(key.excludes.iter().map(|other| format!("`{other}`")), "or"));
        }
        let absent = match key.absent {
            Absent::Refused if key.excludes.is_empty() => "required".to_owned(),
            Absent::Refused => format!("one of it and `{}` is required", key.excludes.join("`, `")),
            Absent::Default("{}") => "its defaults".to_owned(),
            Absent::Default(value) => format!("`{value}`"),
            Absent::Unlimited => "no limit".to_owned(),
            Absent::Means(words) => words.to_owned(),
        };
        text += &format!("| `{}` | {meaning} | {} | {absent} |\n", key.name, key.form.described());
        let path = path::of_key(place, key.name);
        match key.form {
            Form::Table(keys) => below += &format!("\n## `[{path}]`\n\n{}", reference(keys, &path)),
            Form::List(Form::Table(keys)) => below += &format!("\n## `[[{path}]]`\n\n{}", reference(keys, &path)),
            _ => {}
        }
    }
    text + &below
}
