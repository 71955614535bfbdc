//! A distribution's parameters, checked.

use crate::input::fault::{At, Checked, Fault, require};
use crate::model::Quantity;
use crate::scenario::spec::{Choice, DistributionSpec, Either, Number, Random};
use crate::workload::distribution::Distribution;
use crate::workload::random::Weighted;

/// The distribution under `key`, if there is one.
pub(super) fn optional<Q: Quantity>(
    spec: Option<&DistributionSpec<Q>>,
    key: &str,
) -> Checked<Option<Distribution<Q>>> {
    spec.map(resolve).transpose().at(key)
}

pub(super) fn resolve<Q: Quantity>(spec: &DistributionSpec<Q>) -> Checked<Distribution<Q>> {
    match spec {
        Either::Short(Number(value)) => Ok(Distribution::Constant(*value)),
        Either::Long(spec) => random(spec),
    }
}

pub(super) fn random<Q: Quantity>(spec: &Random<Q>) -> Checked<Distribution<Q>> {
    let positive = |holds, key| require(holds, key, "write a number above 0");
    match spec {
        Random::Uniform([Number(low), Number(high)]) => {
            require(low <= high, "uniform", format!("{low} is above {high}; write [low, high]"))?;
            Ok(Distribution::Uniform(*low, *high))
        }
        Random::Integer([Number(low), Number(high)]) => {
            for end in [low, high] {
                let message = format!("{end} is not a whole number; write one, or use `uniform`");
                require(end.raw().is_multiple_of(Q::UNIT), "integer", message)?;
            }
            require(low <= high, "integer", format!("{low} is above {high}; write [low, high]"))?;
            Ok(Distribution::Integer(*low, *high))
        }
        Random::Exponential(spec) => {
            positive(spec.mean.0.raw() > 0, "mean").at("exponential")?;
            Ok(Distribution::Exponential { mean: spec.mean.0 })
        }
        Random::Lognormal(spec) => {
            positive(spec.mean.0.raw() > 0, "mean").at("lognormal")?;
            Ok(Distribution::log_normal(spec.mean.0, spec.std_dev.0))
        }
        Random::Pareto(spec) => {
            positive(spec.min.0.raw() > 0, "min")
                .and(positive(spec.shape.0 > 0.0, "shape"))
                .at("pareto")?;
            Ok(Distribution::Pareto { min: spec.min.0, shape: spec.shape.0 })
        }
        Random::Choice(spec) => choice(spec).at("choice"),
    }
}

fn choice<Q: Quantity>(Choice { values, weights }: &Choice<Q>) -> Checked<Distribution<Q>> {
    require(!values.is_empty(), "values", "the list is empty; give at least one value")?;
    let weights =
        weights.as_ref().map_or(vec![1.0; values.len()], |list| list.iter().map(|w| w.0).collect());
    let message =
        format!("there are {} weights for {} values; give one each", weights.len(), values.len());
    require(weights.len() == values.len(), "weights", message)?;
    let weights = Weighted::new(weights)
        .ok_or_else(|| Fault::new("every weight is 0; raise one").at("weights"))?;
    Ok(Distribution::Choice(values.iter().map(|value| value.0).collect(), weights.into()))
}
