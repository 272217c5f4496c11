//! An algorithm's settings: declared once, then used for validation, documentation and reading.

use serde_json::{Map, Value};

use crate::model::ShopKind;

#[derive(Clone, Copy, Debug)]
pub enum Range {
    Count {
        least: u64,
        most: u64,
        default: u64,
    },
    Real {
        least: f64,
        most: f64,
        default: f64,
    },
    /// The first is the default.
    Choice(&'static [&'static str]),
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub name: &'static str,
    pub about: &'static str,
    pub range: Range,
    /// Where flow and open shops have another default than job shops.
    pub default_beyond_job_shops: Option<u64>,
}

impl Parameter {
    pub const fn count(name: &'static str, default: u64, least: u64, most: u64, about: &'static str) -> Self {
        Self { name, about, range: Range::Count { least, most, default }, default_beyond_job_shops: None }
    }

    pub const fn share(name: &'static str, default: f64, about: &'static str) -> Self {
        Self { name, about, range: Range::Real { least: 0.0, most: 1.0, default }, default_beyond_job_shops: None }
    }

    pub const fn choice(name: &'static str, options: &'static [&'static str], about: &'static str) -> Self {
        Self { name, about, range: Range::Choice(options), default_beyond_job_shops: None }
    }

    pub fn default(&self, shop: ShopKind) -> Value {
        match self.range {
            Range::Count { default, .. } => {
                self.default_beyond_job_shops.filter(|_| shop != ShopKind::Job).unwrap_or(default).into()
            }
            Range::Real { default, .. } => default.into(),
            Range::Choice(options) => options[0].into(),
        }
    }
}

/// A valid value for each of an algorithm's parameters.
#[derive(Clone, Debug, Default)]
pub struct Parameters(pub Map<String, Value>);

impl Parameters {
    pub fn count(&self, parameter: &Parameter) -> usize {
        self.real(parameter) as usize
    }

    pub fn real(&self, parameter: &Parameter) -> f64 {
        self.0[parameter.name].as_f64().expect("validated as a number")
    }

    pub fn choice(&self, parameter: &Parameter) -> &str {
        self.0[parameter.name].as_str().expect("validated as text")
    }
}
