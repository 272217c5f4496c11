//! The typed instance keeps every field that its shape allows.

use serde_json::json;

use super::Instance;
use crate::instance::INSTANCE;
use crate::json::Typed;
use crate::json::schema::full_object;

#[test]
fn no_field_of_the_shape_is_lost_in_the_typed_instance() {
    let document = full_object(INSTANCE.fields);
    assert_eq!(Instance::from_json(&document).unwrap().into_json(), document);
}

#[test]
fn a_value_of_the_wrong_type_is_left_out_and_entries_keep_their_positions() {
    let document = json!({"now": [], "jobs": [5, {"id": "A", "weight": "heavy", "due": 3}]});
    let expected = json!({"jobs": [{"id": ""}, {"id": "A", "due": 3}]});
    assert_eq!(Instance::from_json(&document).unwrap().into_json(), expected);
}
