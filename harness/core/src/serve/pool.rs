//! The threads that answer queries. Each opens its own instance of the engine, when it is first needed.

use std::sync::{Arc, Mutex, mpsc};

use optbench_api::{Engine, Error, Registry};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::job::Job;
use super::refusal::Refusal;
use crate::threads::{self, lock};

pub type Open = Box<dyn Fn(&Registry) -> optbench_api::Result<Box<dyn Engine>> + Send + Sync>;

/// The right to a thread.
pub(super) struct Turn(
    #[allow(dead_code, reason = "it is only held")] Option<OwnedSemaphorePermit>,
);

type Inbox = mpsc::Sender<(Job, Turn)>;

pub(super) struct Pool {
    open: Open,
    /// The registry, and the number of times that a crash has made it start afresh.
    registry: Mutex<(Registry, u64)>,
    turns: Arc<Semaphore>,
    /// The inboxes of the idle threads. The last one has the warmest caches.
    idle: Mutex<Vec<Inbox>>,
}

/// An engine, and the count of crashes when it was opened.
type Instance = Option<(Box<dyn Engine>, u64)>;

impl Pool {
    /// Opens the engine once, which loads whatever its instances share.
    pub fn open(registry: Registry, open: Open, threads: usize) -> Result<Arc<Self>, Error> {
        let registry = registry.sharing();
        open(&registry)?;
        let pool = Self {
            open,
            registry: Mutex::new((registry, 0)),
            turns: Arc::new(Semaphore::new(threads.min(Semaphore::MAX_PERMITS))),
            idle: Mutex::default(),
        };
        Ok(Arc::new(pool))
    }

    /// Requests get their turns in the order in which they came.
    pub async fn wait_for_turn(&self) -> Turn {
        Turn(self.turns.clone().acquire_owned().await.ok())
    }

    pub fn submit(self: &Arc<Self>, job: Job, turn: Turn) -> Result<(), Refusal> {
        let idle = lock(&self.idle).pop();
        let inbox = idle.map_or_else(|| self.start_thread(), Ok)?;
        inbox.send((job, turn)).map_err(|_| Refusal::failed("the engine's thread has ended"))
    }

    fn start_thread(self: &Arc<Self>) -> Result<Inbox, Refusal> {
        let (inbox, jobs) = mpsc::channel::<(Job, Turn)>();
        let (pool, idle_inbox) = (self.clone(), inbox.clone());
        let work = move || {
            let mut instance = None;
            for (mut job, turn) in jobs {
                let outcome = pool.answer(&mut job, &mut instance);
                job.outlet.finish(outcome);
                lock(&pool.idle).push(idle_inbox.clone());
                drop(turn);
            }
        };
        threads::spawn_for_queries(work)
            .map(|_| inbox)
            .map_err(|cause| Refusal::failed(format!("no thread can be started: {cause}")))
    }

    fn answer(&self, job: &mut Job, instance: &mut Instance) -> Result<(), Refusal> {
        let (engine, crashes) =
            self.engine(instance.take()).map_err(|error| Refusal::from(&error))?;
        let outcome = threads::catch_engine_panic(|| job.answer(&*engine));
        if outcome.as_ref().is_err_and(|failed| failed.is_fatal) {
            let (registry, all_crashes) = &mut *lock(&self.registry);
            if *all_crashes == crashes {
                *registry = registry.clone().sharing();
                *all_crashes += 1;
            }
        } else {
            *instance = Some((engine, crashes));
        }
        outcome.map_err(|failed| failed.refusal)
    }

    /// Instances are opened one at a time, so that what they share is opened only once.
    fn engine(&self, instance: Instance) -> Result<(Box<dyn Engine>, u64), Error> {
        let (registry, all_crashes) = &*lock(&self.registry);
        match instance.filter(|(_, crashes)| crashes == all_crashes) {
            Some(current) => Ok(current),
            None => Ok(((self.open)(registry)?, *all_crashes)),
        }
    }
}
