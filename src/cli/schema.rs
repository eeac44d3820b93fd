//! `rewild schema`.

use crate::catalogue::MODELS;
use crate::error::nearest_name;
use crate::models::Model;
use crate::scenario::keys::Form;
use crate::scenario::schema::{json_schema, reference};
use crate::words::listed;
use crate::{Error, Problem};
use serde_json::json;

/// For one model, or for all.
pub(super) fn schema(name: Option<&str>, as_markdown: bool) -> Result<String, Error> {
    let models: Vec<&Model> =
        MODELS.iter().filter(|model| name.is_none_or(|name| name.eq_ignore_ascii_case(model.name))).collect();
    if let (Some(name), []) = (name, &models[..]) {
        let names = || MODELS.iter().map(|model| model.name);
        let problem = Problem::new(format!("there is no model \"{name}\"; expected {}", listed(names(), "or")));
        return Err(Problem { suggestion: nearest_name(name, names()), ..problem }.into());
    }
    if as_markdown {
        let page = |model: &&Model| {
            let source = format!(
                "`rewild schema {} --markdown` makes this page from the declarations that check a scenario.",
                model.name
            );
            format!("# Keys of `{}`\n\n{source}\n\n{}", model.name, reference(model.keys, ""))
        };
        return Ok(models.iter().map(page).collect::<Vec<_>>().join("\n"));
    }
    let of_model = |model: &Model| {
        let mut schema = json_schema(&Form::Table(model.keys));
        schema["properties"]["model"]["const"] = model.name.into();
        schema
    };
    let when_named =
        |model: &&Model| json!({"if": {"properties": {"model": {"const": model.name}}}, "then": of_model(model)});
    let mut schema = match models[..] {
        [only] => of_model(only),
        _ => json!({
            "type": "object",
            "properties": {"model": {"enum": models.iter().map(|model| model.name).collect::<Vec<_>>()}},
            "required": ["model"],
            "allOf": models.iter().map(when_named).collect::<Vec<_>>(),
        }),
    };
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "A rewild scenario".into();
    Ok(format!("{schema:#}\n"))
}
