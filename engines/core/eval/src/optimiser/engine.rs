//! Makes an engine of an optimiser.

use optbench_api::{Context, Engine, Query, Result, Setup, Sink};

use super::{KERNELS, Optimiser};
use crate::bgp::Kernels;
use crate::estimators::open_engine;
use crate::{Executor, NativeBackend};

/// The [`Entry`](optbench_api::Entry) of an engine, from its name, its summary and the function that
/// gives its [`Optimiser`]. The engine has the options `off`, `estimator` and `estimates`.
#[macro_export]
macro_rules! engine {
    ($name:expr, $summary:expr, $optimiser:expr $(,)?) => {
        $crate::api::Entry::new($name, $summary, |setup| $optimiser().open(setup, None))
            .in_family($crate::FAMILY)
            .with_options(
                &const {
                    [
                        $crate::Optimiser::off_option(|| $optimiser().switches()),
                        $crate::estimators::ESTIMATOR,
                        $crate::estimators::ESTIMATES,
                    ]
                },
            )
    };
}

impl Optimiser {
    /// The option `off`, for the function that lists its [switches](Self::switches).
    pub const fn off_option(switches: fn() -> Vec<&'static str>) -> optbench_api::OptionSpec {
        let kind = optbench_api::OptionKind::Subset(switches);
        optbench_api::OptionSpec::new("off", kind, "none", "the passes and rules to switch off")
    }

    /// Opens an engine that has the options of [`engine!`]. A `host` [matches its BGPs](Executor::hosted).
    pub fn open(mut self, setup: &Setup, host: Option<Box<dyn Engine>>) -> Result<Box<dyn Engine>> {
        self.off = setup
            .value("off")
            .split('+')
            .filter(|&name| name != "none")
            .map(str::to_owned)
            .collect();
        open_engine(setup, |mut backend| {
            let [intersecting, galloping, simd, reusing_texts] =
                KERNELS.map(|name| self.is_on(name));
            backend.kernels = Kernels { intersecting, galloping, simd, reusing_texts };
            Ok(Box::new(Optimised { optimiser: self, backend, host }))
        })
    }
}

struct Optimised {
    optimiser: Optimiser,
    backend: NativeBackend,
    host: Option<Box<dyn Engine>>,
}

impl Engine for Optimised {
    fn execute(&self, query: &Query, context: &Context, sink: &mut dyn Sink) -> Result {
        let query = context.phase("parse", || query.algebra())?;
        let executor = Executor::hosted(query, &self.backend, self.host.as_deref(), context);
        executor.with_optimiser(&self.optimiser).answer(&query.pattern, sink)
    }
}
