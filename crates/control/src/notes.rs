//! What a report says of a singular or nearly singular system.

use zolotarev_normal::internal::Imbalance;

/// Names the worst of some imbalances.
fn fault(imbalances: &[Imbalance]) -> String {
    let worst = imbalances.iter().max_by(|a, b| a.share_of_whole.total_cmp(&b.share_of_whole));
    let Imbalance { first, size, amount, share_of_part, .. } =
        worst.expect("a part is out of balance");
    let amount =
        if amount.im == 0.0 { format!("{:.1e}", amount.re) } else { format!("{amount:.1e}") };
    let fault = match size {
        1 => format!("row {first}, counted from 0, is empty but has the right-hand side {amount}"),
        _ => format!(
            "in the part of {size} unknowns that begins with number {first}, counted from 0, they add \
             up to {amount}, which is {share_of_part:.1e} of their size"
        ),
    };
    match imbalances.len() {
        1 => fault,
        count => format!("{fault}. That is the worst of {count}"),
    }
}

pub(crate) fn incompatible(imbalances: &[Imbalance]) -> String {
    let largest = imbalances.iter().map(|part| part.share_of_part).fold(0.0, f64::max);
    let enough = 10f64.powf((1.01 * largest).log10().ceil()).min(1.0);
    format!(
        "The system is singular, and its sources and boundary fluxes do not balance: {}. Balance \
         them, fix the solution somewhere, or set the option remove-imbalance to {enough:.0e}.",
        fault(imbalances)
    )
}

/// For parts that miss their own balance by more than `tolerance`, though the whole has converged.
pub(crate) fn tolerated(imbalances: &[Imbalance], tolerance: f64) -> Option<String> {
    let large = imbalances.iter().filter(|part| part.share_of_part > tolerance);
    let large = Vec::from_iter(large.copied());
    (!large.is_empty()).then(|| {
        format!(
            "Some sources do not balance: {}. Beside the whole right-hand side that is within the \
             tolerance, and it was left out.",
            fault(&large)
        )
    })
}

pub(crate) fn floating(parts: usize) -> Option<String> {
    match parts {
        0 => None,
        1 => Some("The solutions differ by a constant; this is the one whose mean is zero.".into()),
        _ => Some(format!("{parts} parts are each free by a constant, and have a mean of zero.")),
    }
}

pub(crate) fn undetermined(unknowns: usize) -> Option<String> {
    (unknowns > 0).then(|| {
        format!(
            "{unknowns} unknowns are held only by links that are lost in the rounding of their \
             diagonals, so the matrix does not determine their level. Strengthen those links, or make \
             them zero."
        )
    })
}
