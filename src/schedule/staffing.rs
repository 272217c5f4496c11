//! Chooses the units for what a mode needs.

use smallvec::SmallVec;

use crate::model::{During, Need, ResourceUse, Shop, Team, Time, UnitId};

pub type Held = SmallVec<[ResourceUse; 4]>;

/// The best unit is sought among this many. In a larger pool, the first that are good enough will do.
const CLOSE_LOOK: usize = 24;

/// What taking a unit would cost. Less is better, and 0 cannot be beaten.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Drawback {
    pub delay: Time,
    /// Breaks ties: whether other work would have to make way.
    pub displaces: bool,
    /// Whether other work is what delays it, rather than its hours.
    pub is_busy: bool,
}

impl Drawback {
    pub const NEVER: Self = Self { delay: Time::MAX, displaces: true, is_busy: true };
}

/// Fills the team's needs with the units of least drawback, and prefers the `usual` ones among equals. Units that other
/// members of the batch hold, `shared`, come before all others. Returns `None` if those make it impossible.
pub fn staff(
    shop: &Shop,
    team: &Team,
    usual: &[ResourceUse],
    shared: &[ResourceUse],
    mut drawback: impl FnMut(ResourceUse) -> Drawback,
) -> Option<Held> {
    let mut chosen = Held::new();
    for need in &team.needs {
        if !fill(shop, need, usual, shared, &mut chosen, &mut drawback) {
            // An earlier need took the only unit that a later one could have.
            let clashes = |own: &ResourceUse| shared.iter().any(|other| other != own && is_clash(own, other));
            return (!team.example.iter().any(clashes)).then(|| Held::from_slice(&team.example));
        }
    }
    Some(chosen)
}

fn is_clash(a: &ResourceUse, b: &ResourceUse) -> bool {
    a.unit == b.unit && a.during.overlaps(b.during)
}

fn fill(
    shop: &Shop,
    need: &Need,
    usual: &[ResourceUse],
    shared: &[ResourceUse],
    chosen: &mut Held,
    drawback: &mut impl FnMut(ResourceUse) -> Drawback,
) -> bool {
    let pool = &shop.pools[need.pool].units;
    if need.amount == 1 && shared.is_empty() {
        let is_free = |resource_use: &ResourceUse| !chosen.iter().any(|it| is_clash(it, resource_use));
        let best = best_one(pool, need.during, usual, is_free, drawback);
        chosen.extend(best);
        return best.is_some();
    }
    let serves = |resource_use: &&ResourceUse| {
        resource_use.during == need.during && pool.binary_search(&resource_use.unit).is_ok()
    };
    let mut first: SmallVec<[UnitId; 4]> = SmallVec::new();
    for resource_use in shared.iter().chain(usual).filter(serves) {
        first.extend((!first.contains(&resource_use.unit)).then_some(resource_use.unit));
    }
    let others = pool.iter().filter(|unit| !first.contains(unit));

    let mut found = SmallVec::<[(Drawback, UnitId); 8]>::new();
    let mut perfect = 0;
    let mut good = 0;
    for resource_use in first.iter().chain(others).map(|&unit| ResourceUse { unit, during: need.during }) {
        if chosen.iter().chain(shared.iter().filter(|&&it| it != resource_use)).any(|it| is_clash(it, &resource_use)) {
            continue;
        }
        let own = if shared.contains(&resource_use) || pool.len() == need.amount {
            Drawback::default()
        } else {
            drawback(resource_use)
        };
        found.push((own, resource_use.unit));
        perfect += usize::from(own == Drawback::default());
        good += usize::from(!own.is_busy);
        if perfect == need.amount || (good >= need.amount && found.len() >= CLOSE_LOOK + need.amount) {
            break;
        }
    }
    found.sort_by_key(|candidate| candidate.0);
    chosen.extend(found.iter().take(need.amount).map(|&(_, unit)| ResourceUse { unit, during: need.during }));
    found.len() >= need.amount
}

/// A faster [`fill`] for the most common need, which is for one unit.
#[inline]
fn best_one(
    pool: &[UnitId],
    during: During,
    usual: &[ResourceUse],
    is_free: impl Fn(&ResourceUse) -> bool,
    drawback: &mut impl FnMut(ResourceUse) -> Drawback,
) -> Option<ResourceUse> {
    if let &[unit] = pool {
        return Some(ResourceUse { unit, during }).filter(is_free);
    }
    let usual = usual.iter().find(|it| it.during == during && pool.binary_search(&it.unit).is_ok()).map(|it| it.unit);
    let mut best = None::<(Drawback, ResourceUse)>;
    let mut has_good = false;
    for seen in 0..=pool.len() {
        let unit = if seen == 0 { usual } else { Some(pool[seen - 1]).filter(|&unit| Some(unit) != usual) };
        let Some(resource_use) = unit.map(|unit| ResourceUse { unit, during }).filter(&is_free) else { continue };
        let own = drawback(resource_use);
        best = best.filter(|best| best.0 <= own).or(Some((own, resource_use)));
        has_good = has_good || !own.is_busy;
        if own == Drawback::default() || (has_good && seen > CLOSE_LOOK) {
            break;
        }
    }
    best.map(|best| best.1)
}

/// One way to give each need its amount of units, such that none serves twice at once.
pub fn first_staffing(pools: &[&[UnitId]], needs: &[Need]) -> Option<Vec<ResourceUse>> {
    // Units for both phases are matched together with those for one phase. They then stay fixed while the other phase
    // is matched.
    [During::Work, During::Setup].into_iter().find_map(|first| {
        let of = |is_wanted: &dyn Fn(During) -> bool| -> Vec<usize> {
            let wanted = needs.iter().enumerate().filter(|(_, need)| is_wanted(need.during));
            wanted.flat_map(|(index, need)| std::iter::repeat_n(index, need.amount)).collect()
        };
        let early = of(&|during| during.overlaps(first));
        let late = of(&|during| !during.overlaps(first));
        let mut places: Vec<(usize, UnitId)> = early.iter().copied().zip(matched(pools, &early, &[])?).collect();
        let kept: Vec<UnitId> =
            places.iter().filter(|place| needs[place.0].during == During::Both).map(|it| it.1).collect();
        places.extend(late.iter().copied().zip(matched(pools, &late, &kept)?));
        places.sort_unstable();
        Some(places.into_iter().map(|(need, unit)| ResourceUse { unit, during: needs[need].during }).collect())
    })
}

/// Matches each place with a different unit from its pool, by augmenting paths. The units that are `taken` are left
/// out.
fn matched(pools: &[&[UnitId]], places: &[usize], taken: &[UnitId]) -> Option<Vec<UnitId>> {
    use std::collections::{HashMap, VecDeque};
    const NOBODY: usize = usize::MAX;
    let mut holders: HashMap<UnitId, usize> = taken.iter().map(|&unit| (unit, NOBODY)).collect();
    let mut units = vec![UnitId::default(); places.len()];
    for place in 0..places.len() {
        // Places of one need are alike, so each pool is searched once.
        let mut asked_by = HashMap::new();
        let mut is_searched = vec![false; pools.len()];
        let mut queue = VecDeque::from([place]);
        let mut unit = loop {
            let asking = queue.pop_front()?;
            if std::mem::replace(&mut is_searched[places[asking]], true) {
                continue;
            }
            let pool = pools[places[asking]];
            if let Some(&free) = pool.iter().find(|unit| !holders.contains_key(unit)) {
                asked_by.insert(free, asking);
                break free;
            }
            for &unit in pool.iter().filter(|unit| holders[unit] != NOBODY) {
                asked_by.entry(unit).or_insert_with(|| {
                    queue.push_back(holders[&unit]);
                    asking
                });
            }
        };
        loop {
            let taker = asked_by[&unit];
            holders.insert(unit, taker);
            unit = std::mem::replace(&mut units[taker], unit);
            if taker == place {
                break;
            }
        }
    }
    Some(units)
}
