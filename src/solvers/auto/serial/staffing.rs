//! Chooses units from pools that overlap, such as people with several skills. It is a bipartite matching on bit sets.

use smallvec::SmallVec;

/// A bit per named unit. The units that other work needs least have the lowest bits.
pub type UnitSet = u128;

/// So many different units from a pool.
#[derive(Clone, Copy)]
pub struct Post {
    pub units: UnitSet,
    pub amount: usize,
}

/// The units of each post.
pub type Staff = SmallVec<[UnitSet; 8]>;

/// Whether each post alone could be filled. That is a quick test, and all posts together may still fail.
#[inline(always)]
pub fn may_staff(posts: &[Post], free: UnitSet) -> bool {
    let has_enough = |post: &Post| (1..post.amount).fold(free & post.units, |left, _| left & left.wrapping_sub(1)) != 0;
    posts.iter().all(has_enough)
}

/// Fills all posts with free units, and takes the `preferred` ones first.
#[inline]
pub fn staff(posts: &[Post], mut free: UnitSet, preferred: UnitSet) -> Option<Staff> {
    let mut staff = Staff::from_elem(0, posts.len());
    for (index, post) in posts.iter().enumerate() {
        for _ in 0..post.amount {
            add_unit(posts, index, &mut staff, &mut free, preferred, &mut 0).then_some(())?;
        }
    }
    Some(staff)
}

/// Gives a post one more unit. If none of its pool is free, another post hands one over and takes a free one instead.
fn add_unit(
    posts: &[Post],
    post: usize,
    staff: &mut [UnitSet],
    free: &mut UnitSet,
    preferred: UnitSet,
    asked: &mut UnitSet,
) -> bool {
    let pool = posts[post].units;
    if pool & *free != 0 {
        let unit = lowest(if pool & *free & preferred != 0 { pool & *free & preferred } else { pool & *free });
        staff[post] |= unit;
        *free ^= unit;
        return true;
    }
    *asked |= 1 << post;
    for other in 0..posts.len() {
        let unit = lowest(staff[other] & pool);
        if unit != 0 && *asked & 1 << other == 0 && add_unit(posts, other, staff, free, preferred, asked) {
            staff[other] ^= unit;
            staff[post] |= unit;
            return true;
        }
    }
    false
}

#[inline(always)]
fn lowest(units: UnitSet) -> UnitSet {
    units & units.wrapping_neg()
}
