//! The threads that take the parts of a plan, and fetch or compile each.

use std::cell::LazyCell;
use std::cmp::Reverse;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{mem, panic, thread};

use inkwell::context::Context;

use crate::key::Keys;
use crate::machine::Machine;
use crate::plan::Plan;
use crate::unit::Unit;
use crate::{Cache, Error, Services};

/// LLVM recurses over long chains of instructions and blocks. Pages that it does not reach cost nothing.
const STACK_SIZE: usize = 256 << 20;

type Output = Result<Vec<u8>, Error>;

struct Queue<'a> {
    plan: &'a Plan<'a>,
    cache: Option<(&'a dyn Cache, Keys<'a>)>,
    progress: Option<&'a (dyn Fn(usize, usize) + Sync)>,
    /// The heaviest come first, so that the threads finish together.
    parts: Vec<usize>,
    taken: AtomicUsize,
    done: AtomicUsize,
}

pub fn generate_parts(plan: &Plan, Services { cache, progress }: Services) -> Result<Vec<Vec<u8>>, Error> {
    let mut parts: Vec<_> = (0..plan.parts.len()).collect();
    parts.sort_by_key(|&part| Reverse(plan.parts[part].weight));
    let cache = cache.and_then(|cache| Some((cache, Keys::new(plan)?)));
    let queue = Queue { plan, cache, progress, parts, taken: AtomicUsize::new(0), done: AtomicUsize::new(0) };
    let jobs = plan.options.jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    let mut outputs = thread::scope(|scope| {
        let spawn = |_| thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, || queue.work()).ok();
        let workers: Vec<_> = (0..jobs.min(plan.parts.len())).map_while(spawn).collect();
        if workers.is_empty() {
            return queue.work();
        }
        workers.into_iter().flat_map(|worker| worker.join().unwrap_or_else(|why| panic::resume_unwind(why))).collect()
    });
    outputs.sort_by_key(|&(part, _)| part);
    outputs.into_iter().map(|(_, output)| output).collect()
}

impl Queue<'_> {
    /// Takes parts until none is left, and gives each one's number and output.
    fn work(&self) -> Vec<(usize, Output)> {
        let machine = LazyCell::new(|| Machine::new(self.plan.options));
        let mut outputs = Vec::new();
        while let Some(&part) = self.parts.get(self.taken.fetch_add(1, Ordering::Relaxed)) {
            outputs.push((part, self.cached(part, || self.compile(part, &machine))));
            let done = self.done.fetch_add(1, Ordering::Relaxed) + 1;
            self.progress.inspect(|progress| progress(done, self.parts.len()));
        }
        outputs
    }

    fn cached(&self, part: usize, compile: impl FnOnce() -> Output) -> Output {
        let Some((cache, keys)) = &self.cache else { return compile() };
        let key = keys.of_part(part);
        cache.load(key).map_or_else(|| compile().inspect(|object| cache.store(key, object)), Ok)
    }

    fn compile(&self, part: usize, machine: &Machine) -> Output {
        let context = Context::create();
        let module = machine.create_module(&context);
        let output = Unit::build(self.plan, part, &context, &module).map(|()| machine.compile(&module));
        if self.taken.load(Ordering::Relaxed) >= self.parts.len() {
            mem::forget(module);
            mem::forget(context);
        }
        output
    }
}
