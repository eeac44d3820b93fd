//! What is sought, and which plans could still be it. Lower values are always better here.

#[derive(Clone, Copy, Debug)]
pub(super) enum Goal {
    /// The lowest value for at most this cost.
    Budget(f64),
    /// The lowest cost for at most this value.
    Target(f64),
}

/// What is known of a plan.
#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    pub plan: usize,
    pub value: f64,
    pub value_se: f64,
    pub cost: f64,
    pub cost_se: f64,
}

impl Goal {
    /// How far it is from qualifying, and the standard error of that.
    pub fn excess(self, it: &Estimate) -> (f64, f64) {
        match self {
            // A cost that is the budget but for rounding is within it.
            Goal::Budget(budget) => (it.cost - budget * (1.0 + 1e-12), it.cost_se),
            Goal::Target(target) => (it.value - target, it.value_se),
        }
    }

    pub fn is_met_by(self, it: &Estimate) -> bool {
        self.excess(it).0 <= 0.0
    }

    /// The best that qualifies, with so many standard errors to spare.
    pub fn leader(self, estimates: &[Estimate], margin: f64) -> Option<Estimate> {
        let merit = |it: &Estimate| if let Goal::Budget(_) = self { [it.value, it.cost] } else { [it.cost, it.value] };
        let qualifying = estimates.iter().filter(|it| self.excess(it).0 + margin * self.excess(it).1 <= 0.0);
        qualifying.min_by(|a, b| merit(a).partial_cmp(&merit(b)).unwrap_or(std::cmp::Ordering::Equal)).copied()
    }

    /// The plans, by the strongest evidence against each, in standard errors; least first.
    /// Those that are known to be over the budget are left out.
    pub fn ranked(self, estimates: &[Estimate]) -> Vec<usize> {
        let noise = (estimates.iter().map(|it| it.value_se).sum::<f64>() / estimates.len() as f64).max(1e-300);
        let (mut by_cost, leader) = (estimates.to_vec(), self.leader(estimates, 0.0));
        by_cost.sort_by(|a, b| a.cost.total_cmp(&b.cost).then(a.value.total_cmp(&b.value)));
        let mut best_cheaper = f64::INFINITY;
        let doubts = by_cost.iter().map(|it| {
            let (excess, error) = self.excess(it);
            let doubt = match self {
                Goal::Budget(_) => (if excess > 0.0 { excess / error } else { 0.0 })
                    .max(leader.map_or(0.0, |best| (it.value - best.value) / noise)),
                // It misses the target; or a cheaper plan meets it; or a cheaper plan is simply better.
                Goal::Target(target) => excess.max(target - best_cheaper).max(1.5 * (it.value - best_cheaper)) / noise,
            };
            best_cheaper = best_cheaper.min(it.value);
            // Ties are scattered, so that neither cheap nor dear plans crowd out the rest.
            (doubt, crate::numerics::random::Stream::from_seed(it.plan as u64).bits(), it.plan)
        });
        let mut doubts: Vec<_> = doubts.filter(|it| it.0 < f64::INFINITY).collect();
        doubts.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        doubts.into_iter().map(|it| it.2).collect()
    }
}
