//! The decrementing set of the greatest gain, as an assignment problem.

use super::Floor;
use crate::model::OperationId;

/// Of the matchings that cover the most tight lines, the one with the greatest total `gain`. Gains lie between -1 and
/// 1; an operation without one may not run.
pub fn best_set(floor: &Floor, gain: impl Fn(usize) -> Option<f64>) -> Vec<OperationId> {
    let busy = |lines: std::ops::Range<usize>| lines.filter(|&line| floor.workloads[line] > 0).collect::<Vec<_>>();
    let mut sides = [busy(0..floor.jobs), busy(floor.jobs..floor.workloads.len())];
    let row_side = usize::from(sides[0].len() > sides[1].len());
    sides.rotate_left(row_side);
    let [rows, columns] = sides;
    let mut column_of = vec![0; floor.workloads.len()];
    columns.iter().enumerate().for_each(|(column, &line)| column_of[line] = column);

    // A cell of cost 0 stands for leaving its row and column idle.
    let per_tight_line = 2.0 * rows.len() as f64 + 1.0;
    let mut costs = vec![0.0; rows.len() * columns.len()];
    let mut operations = vec![None; costs.len()];
    for (row, &line) in rows.iter().enumerate() {
        for &operation in &floor.unfinished[line] {
            let Some(gain) = gain(operation.index()) else { continue };
            let tight = floor.lines[operation].iter().filter(|&&line| floor.is_tight(line)).count();
            let cell = row * columns.len() + column_of[floor.lines[operation][1 - row_side]];
            let cost = -gain - per_tight_line * tight as f64;
            if cost < costs[cell] {
                costs[cell] = cost;
                operations[cell] = Some(operation);
            }
        }
    }
    let owners = assign(rows.len(), columns.len(), &costs).into_iter().enumerate();
    owners.filter_map(|(column, row)| operations[row? * columns.len() + column]).collect()
}

/// Each column's row in a cheapest assignment of all rows, by shortest augmenting paths. `rows` is at most `columns`.
fn assign(rows: usize, columns: usize, costs: &[f64]) -> Vec<Option<usize>> {
    let mut row_prices = vec![0.0; rows];
    let mut column_prices = vec![0.0; columns];
    let mut owners: Vec<Option<usize>> = vec![None; columns];
    let mut distances = vec![0.0; columns];
    let mut came_from = vec![None; columns];
    let mut is_settled = vec![false; columns];
    let mut settled = Vec::new();
    for newcomer in 0..rows {
        distances.fill(f64::INFINITY);
        let mut row = newcomer;
        let mut through = None;
        let mut reach = 0.0;
        let mut free = loop {
            let mut nearest = 0;
            let mut least = f64::INFINITY;
            for (column, cost) in costs[row * columns..][..columns].iter().enumerate() {
                if is_settled[column] {
                    continue;
                }
                let distance = reach + cost - row_prices[row] - column_prices[column];
                if distance < distances[column] {
                    distances[column] = distance;
                    came_from[column] = through;
                }
                if distances[column] < least || (distances[column] == least && owners[column].is_none()) {
                    nearest = column;
                    least = distances[column];
                }
            }
            reach = least;
            let Some(owner) = owners[nearest] else { break nearest };
            is_settled[nearest] = true;
            settled.push((nearest, owner));
            row = owner;
            through = Some(nearest);
        };
        row_prices[newcomer] += reach;
        for (column, owner) in settled.drain(..) {
            row_prices[owner] += reach - distances[column];
            column_prices[column] -= reach - distances[column];
            is_settled[column] = false;
        }
        while let Some(previous) = came_from[free] {
            owners[free] = owners[previous];
            free = previous;
        }
        owners[free] = Some(newcomer);
    }
    owners
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use crate::testing::seeded;

    fn cheapest(costs: &[f64], taken: u8) -> f64 {
        let Some((row, rest)) = costs.split_at_checked(5) else { return 0.0 };
        let free = (0..5).filter(|column| taken >> column & 1 == 0);
        free.map(|column| row[column] + cheapest(rest, taken | 1 << column)).fold(f64::INFINITY, f64::min)
    }

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn equals_brute_force(rows in 1..=5usize, cells in prop::collection::vec(-9..9i8, 25)) {
            let costs: Vec<f64> = cells[..rows * 5].iter().map(|&cost| f64::from(cost)).collect();
            let owners = super::assign(rows, 5, &costs).into_iter().enumerate();
            let chosen: Vec<f64> = owners.filter_map(|(column, row)| Some(costs[row? * 5 + column])).collect();
            prop_assert_eq!((chosen.len(), chosen.iter().sum::<f64>()), (rows, cheapest(&costs, 0)));
        }
    }
}
