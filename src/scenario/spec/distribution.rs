//! Distributions as they are written.

use serde::Deserialize;

use super::values::{Either, Number, Real};
use crate::model::Quantity;

pub(crate) type DistributionSpec<Q> = Either<Number<Q>, Random<Q>>;

/// A distribution.
#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase", bound = "")]
#[cfg_attr(test, schemars(rename = "Distribution", bound = ""))]
pub(crate) enum Random<Q: Quantity> {
    /// Uniformly distributed between the first value and the second.
    Uniform([Number<Q>; 2]),
    /// A whole number from the first value to the second, both included.
    Integer([Number<Q>; 2]),
    Exponential(Exponential<Q>),
    /// The mean and standard deviation are of the values, not of their logarithms.
    Lognormal(Lognormal<Q>),
    Pareto(Pareto<Q>),
    /// One of the values, each equally likely unless there are weights.
    Choice(Choice<Q>),
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, bound = "")]
#[cfg_attr(test, schemars(rename = "Exponential", bound = ""))]
pub(crate) struct Exponential<Q: Quantity> {
    pub(crate) mean: Number<Q>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, bound = "")]
#[cfg_attr(test, schemars(rename = "Lognormal", bound = ""))]
pub(crate) struct Lognormal<Q: Quantity> {
    pub(crate) mean: Number<Q>,
    pub(crate) std_dev: Number<Q>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, bound = "")]
#[cfg_attr(test, schemars(rename = "Pareto", bound = ""))]
pub(crate) struct Pareto<Q: Quantity> {
    pub(crate) min: Number<Q>,
    /// The mean is finite only above 1.
    pub(crate) shape: Real,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, bound = "")]
#[cfg_attr(test, schemars(rename = "Choice", bound = ""))]
pub(crate) struct Choice<Q: Quantity> {
    pub(crate) values: Vec<Number<Q>>,
    pub(crate) weights: Option<Vec<Real>>,
}
