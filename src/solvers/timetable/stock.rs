//! How much the timetable's operations leave of each material that only stock and receipts supply.

use crate::model::{Amount, Material, Mode, ModeId, Shop, Time};

#[derive(Clone)]
pub struct Stock {
    /// Per material and period between its receipts: what comes at its beginning, less what is taken in it.
    balances: Vec<Vec<Amount>>,
    /// Per material, their sum.
    left: Vec<Amount>,
    journal: Vec<(usize, usize, Amount)>,
}

impl Stock {
    pub fn new(shop: &Shop) -> Self {
        let receipts = |material: &Material| material.receipts().map(|(_, amount)| amount).collect::<Vec<_>>();
        let balances: Vec<_> = shop.materials.iter().map(receipts).collect();
        Self { left: balances.iter().map(|all| all.iter().sum()).collect(), balances, journal: Vec::new() }
    }

    /// The first start at which a batch can take an amount and leave no other short, or `None` if too little is left.
    /// `placed` has the modes and the start with which its members are on the timetable.
    #[inline]
    pub fn earliest(
        &self,
        shop: &Shop,
        material: usize,
        amount: Amount,
        placed: impl Iterator<Item = (ModeId, Time)>,
    ) -> Option<Time> {
        let balances = &self.balances[material];
        let mut own = (0, 0);
        for (mode_id, start) in placed {
            own =
                (shop.materials[material].period(start), own.1 + shop.flows_of(&shop.modes[mode_id]).net_use(material));
        }
        let balance = |period: usize| balances[period] + if period == own.0 { own.1 } else { 0 };
        let mut period = balances.len() - 1;
        let mut left = Some(self.left[material] + own.1).filter(|&left| left >= amount)?;
        while period > 0 && left - balance(period) >= amount {
            left -= balance(period);
            period -= 1;
        }
        Some(shop.materials[material].supplied[period].0)
    }

    /// Takes a mode's material at `start`, or with a `sign` of -1 gives it back. Returns by how much that raises the
    /// violation.
    #[inline]
    pub fn take(&mut self, shop: &Shop, mode: &Mode, start: Time, sign: Amount) -> Time {
        let mut rise = 0;
        for &(number, amount) in shop.flows_of(mode).consumes.iter().filter(|it| !shop.materials[it.0].is_made) {
            let material = &shop.materials[number];
            let period = material.period(start);
            rise -= material.violation(-self.left[number]);
            self.change(number, period, -sign * amount);
            rise += material.violation(-self.left[number]);
            self.journal.push((number, period, sign * amount));
        }
        rise
    }

    pub fn is_short(&self, material: usize) -> bool {
        self.left[material] < 0
    }

    fn change(&mut self, material: usize, period: usize, by: Amount) {
        self.balances[material][period] += by;
        self.left[material] += by;
    }

    pub fn commit(&mut self) {
        self.journal.clear();
    }

    pub fn undo(&mut self) {
        while let Some((material, period, by)) = self.journal.pop() {
            self.change(material, period, by);
        }
    }
}
