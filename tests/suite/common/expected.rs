//! The entries of `tests/data/expected.json`, or of the folder that `CASES` names.

use serde_json::Value;
use stable_border_basis::{Norm, PowerProduct, TermOrder};

use super::Sample;

pub struct Entry {
    pub json: Value,
    pub sample: Sample,
    pub order: TermOrder,
    pub norm: Norm,
}

pub fn array(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().unwrap().iter()
}

fn term(value: &Value) -> PowerProduct {
    serde_json::from_value::<Vec<u32>>(value.clone())
        .unwrap()
        .into()
}

pub fn entries() -> Vec<Entry> {
    entries_in("expected.json")
}

pub fn entries_in(file: &str) -> Vec<Entry> {
    let folder = std::env::var("CASES").map_or(super::data_folder(), Into::into);
    let all = serde_json::from_str(&std::fs::read_to_string(folder.join(file)).unwrap()).unwrap();
    let entry = |json: &Value| Entry {
        sample: Sample::read(
            &folder.join(json["file"].as_str().unwrap()),
            array(&json["tolerance"]).map(Value::to_string).collect(),
        ),
        order: match json["order"].as_str().unwrap() {
            "lex" => TermOrder::Lex,
            "degrevlex" => TermOrder::DegRevLex,
            _ => TermOrder::DegLex,
        },
        norm: if json["norm"] == "weighted" {
            Norm::Weighted
        } else {
            Norm::Euclidean
        },
        json: json.clone(),
    };
    array(&all).map(entry).collect()
}

impl Entry {
    pub fn terms(&self, key: &str) -> Vec<PowerProduct> {
        array(&self.json[key]).map(term).collect()
    }
}
