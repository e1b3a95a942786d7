//! The augmented shuffle-exchange network, wired as §3.5 of Blake's thesis describes it.

use super::arguments::{Arguments, Bound, check_product};
use super::bounds::{self, Pairs};
use super::fabric::{Element, Fabric, USUAL_PORTS};
use crate::error::{Result, bail};
use crate::model::Model;

const SWITCH: Element = Element { symbol: "r_3", gates: 24 };
/// A 2×2 switch with its two demultiplexers.
const LAST: Element = Element { symbol: "r_2m", gates: 12 };
const MULTIPLEXER: Element = Element { symbol: "r_m", gates: 2 };

pub(super) fn asen(arguments: &Arguments) -> Result<Model> {
    let (size, bits) = arguments.power(2, 2)?;
    check_product(&[size, bits], "components")?;
    let (coverage, repair) = (arguments.expr("coverage")?, arguments.expr("repair")?);
    let mut model = match arguments.bound()? {
        Some(bound) => bounds::pairs_in_series(arguments.spec, &pairs(size, bits, bound), coverage, repair),
        None if coverage.is_some() || repair.is_some() => bail!("`coverage` and `repair` go with a `bound`"),
        None => network(arguments.spec, size, bits)?,
    };
    model.gates =
        Some(size as u64 * MULTIPLEXER.gates + size as u64 / 2 * ((bits as u64 - 2) * SWITCH.gates + LAST.gates));
    Ok(model)
}

fn network(spec: &str, size: usize, bits: usize) -> Result<Model> {
    check_product(&[2, size, bits + 2], "links")?;
    let mut fabric = Fabric::new(spec, size, size, &USUAL_PORTS);
    let (switch, last) = (SWITCH.class(&mut fabric.model), LAST.class(&mut fabric.model));
    let multiplexer = MULTIPLEXER.class(&mut fabric.model);
    let (inputs, outputs, width) = (fabric.network.inputs.clone(), fabric.network.outputs.clone(), size / 2);
    let multiplexers = fabric.stage("m", size, multiplexer);
    let stages: Vec<_> = (1..bits)
        .map(|stage| fabric.stage(&format!("s{stage}_"), width, if stage + 1 < bits { switch } else { last }))
        .collect();
    fabric.connect(&inputs, &multiplexers, &|at| vec![at, at ^ width]);
    fabric.connect(&multiplexers, &stages[0], &|at| vec![at / 2]);
    for pair in stages.windows(2) {
        fabric.connect(&pair[0], &pair[0], &|at| vec![at ^ (size / 8)]);
        fabric.connect(&pair[0], &pair[1], &|at| vec![2 * at % width, (2 * at + 1) % width]);
    }
    fabric.connect(&stages[bits - 2], &outputs, &|at| (0..4).map(|way| at % (size / 4) * 4 + way).collect());
    Ok(fabric.finish())
}

/// The block diagrams of eqs. 5.34 and 5.35. Only pairs of 3×3 switches can be mended on line.
fn pairs(size: usize, bits: usize, bound: Bound) -> Vec<Pairs> {
    let pairs =
        |name, count, side: &[Element]| Pairs { name, count, side: side.to_vec(), repairable: side.contains(&SWITCH) };
    let last = pairs("last", size / 4, &[LAST]);
    match bound {
        Bound::Lower if size == 4 => vec![pairs("last", 1, &[MULTIPLEXER, MULTIPLEXER, LAST])],
        Bound::Lower => vec![
            pairs("entry", size / 8, &[MULTIPLEXER, MULTIPLEXER, SWITCH, MULTIPLEXER, MULTIPLEXER, SWITCH]),
            pairs("inner", size / 8 * (bits - 3), &[SWITCH, SWITCH]),
            last,
        ],
        Bound::Upper => {
            vec![pairs("entry", size / 2, &[MULTIPLEXER]), pairs("inner", size / 4 * (bits - 2), &[SWITCH]), last]
        }
    }
}
