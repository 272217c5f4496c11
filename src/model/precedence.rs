//! Which jobs wait for which, by `after` or for the materials that others make.

use super::{Feature, JobId, Shop};

impl Shop {
    /// Derives the links between jobs from the `after` of jobs and of operations.
    pub fn link_jobs(&mut self) {
        for job in &mut self.jobs {
            job.awaited_by.clear();
            job.later_jobs.clear();
            job.earlier_jobs.clone_from(&job.after);
        }
        for (index, operation) in self.operations.with_ids() {
            for prerequisite in &operation.after {
                self.jobs[prerequisite.job].awaited_by.push(index);
                self.jobs[operation.job].earlier_jobs.push(prerequisite.job);
            }
        }
        for job in self.jobs.ids() {
            let mut earlier = std::mem::take(&mut self.jobs[job].earlier_jobs);
            earlier.sort_unstable();
            earlier.dedup();
            earlier.iter().for_each(|&other| self.jobs[other].later_jobs.push(job));
            self.jobs[job].earlier_jobs = earlier;
        }
    }

    /// The jobs, each after those that it must follow. Jobs on or after a cycle of those are left out. A job also comes
    /// after all that make its materials, unless jobs supply each other.
    pub fn jobs_in_precedence(&self) -> Vec<JobId> {
        let mut waiting: Vec<usize> = self.jobs.iter().map(|job| job.earlier_jobs.len()).collect();
        let mut links = MaterialLinks::new(self);
        links.takers.iter().flatten().for_each(|&job| waiting[job] += 1);
        let mut order: Vec<JobId> = self.jobs.ids().filter(|&job| waiting[job] == 0).collect();
        let mut next = 0;
        let mut materials = 0..links.takers.len();
        loop {
            let mut released = Vec::new();
            if let Some(&job) = order.get(next) {
                next += 1;
                released.extend_from_slice(&self.jobs[job].later_jobs);
                links.pass(job, &mut released);
            } else if let Some(material) = materials.next() {
                // What is left supplies itself in a circle, so the takers of one material stop waiting.
                released.append(&mut links.takers[material]);
            } else {
                return order;
            }
            for job in released {
                waiting[job] -= 1;
                order.extend((waiting[job] == 0).then_some(job));
            }
        }
    }
}

/// The jobs that make and take each made material. All lists are empty in a shop that makes none.
#[derive(Default)]
struct MaterialLinks {
    /// For each job, the materials that it makes.
    made: Vec<Vec<usize>>,
    /// For each material, how many of its makers are still to come, and the jobs that wait for them.
    makers_left: Vec<usize>,
    takers: Vec<Vec<JobId>>,
}

impl MaterialLinks {
    fn new(shop: &Shop) -> Self {
        if !shop.has(Feature::Production) {
            return Self::default();
        }
        let count = shop.materials.len();
        let mut links = Self { made: Vec::new(), makers_left: vec![0; count], takers: vec![Vec::new(); count] };
        for (id, job) in shop.jobs.with_ids() {
            let all_flows = || job.operations.clone().flat_map(|it| shop.modes_of(it)).map(|mode| shop.flows_of(mode));
            let mut made: Vec<usize> = all_flows().flat_map(|flows| &flows.produces).map(|entry| entry.0).collect();
            made.sort_unstable();
            made.dedup();
            made.iter().for_each(|&material| links.makers_left[material] += 1);
            for &(material, _) in all_flows().flat_map(|flows| &flows.consumes) {
                let waits = shop.materials[material].is_made && made.binary_search(&material).is_err();
                if waits && links.takers[material].last() != Some(&id) {
                    links.takers[material].push(id);
                }
            }
            links.made.push(made);
        }
        links
    }

    /// Notes that a job is listed, and adds the takers of each material whose last maker it is.
    fn pass(&mut self, job: JobId, released: &mut Vec<JobId>) {
        for &material in self.made.get(job.index()).into_iter().flatten() {
            self.makers_left[material] -= 1;
            if self.makers_left[material] == 0 {
                released.append(&mut self.takers[material]);
            }
        }
    }
}
