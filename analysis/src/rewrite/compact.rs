//! Drops the sites that no step needs, and merges equal ones.
//!
//! Each inlining copies the sites of its callee, most of which the next inlining copies again.

use index_vec::{IndexVec, index_vec};

use super::Session;
use crate::interner::Interner;
use crate::ir::{Program, Site, SiteId};

pub(super) fn compact(program: &mut Program, _: &mut Session) {
    let old = std::mem::take(&mut program.sites);
    let mut renumbered: IndexVec<SiteId, Option<SiteId>> = index_vec![None; old.len()];
    let mut kept: Interner<SiteId, Site> = Interner::default();
    for block in program.codes.iter_mut().flat_map(|code| &mut code.blocks) {
        let steps = block.steps.iter_mut().map(|step| &mut step.site);
        for site in steps.chain([&mut block.exit_site]) {
            let frames = std::iter::successors(Some(*site), |&frame| old[frame].inlined_at);
            let missing: Vec<SiteId> = frames.take_while(|&it| renumbered[it].is_none()).collect();
            for &frame in missing.iter().rev() {
                let inlined_at = old[frame].inlined_at.and_then(|outer| renumbered[outer]);
                renumbered[frame] = Some(kept.intern(Site { inlined_at, ..old[frame] }));
            }
            *site = renumbered[*site].expect("every frame of the site has just been numbered");
        }
    }
    program.sites = (0..kept.count()).map(|index| kept[index.into()]).collect();
}
