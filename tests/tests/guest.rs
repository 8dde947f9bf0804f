//! The library inside a host that forks, runs out of memory, or has limits of its own.
//!
//! These tests have a program to themselves, for its allocator, and take turns, so that no lock is
//! held at a `fork`.

#![cfg(unix)]
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::error::Error;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempDir;
use zolotarev::core::{Adjoint, Matrix, Operator, Unmonitored};
use zolotarev::discretize::{self, Condition, Field, Grid, Nodes, Problem, Scheme};
use zolotarev::io::{DataFile, ProblemFile, write_array, write_matrix};
use zolotarev::kernels::internal::catch_exhaustion;
use zolotarev::kernels::{vector, zeros};
use zolotarev::krylov::{Fgmres, Krylov};
use zolotarev::ndarray::{Array2, array};
use zolotarev::reactor::{self, Core, Material, Reactor, Request};
use zolotarev::stationary::ilu::{Ilu, IluOptions};
use zolotarev::stationary::relaxation::{Partition, Sor, SweepOrder};
use zolotarev::sylvester::{self, FactoredSylvester, Lyapunov, Sylvester};
use zolotarev::{
    Method, Options, Solver, SparseMatrix, Start, Stencil, Stopping, Tridiagonal, spectral,
    stationary,
};

/// A request of this size is taken for an array of the problem's size.
const LARGE: usize = 300 << 10;
/// The unknowns along each axis of a grid whose arrays are large.
const SIDE: usize = 200;

/// The large requests that are granted before one is refused. It is negative after that.
static GRANTS: AtomicIsize = AtomicIsize::new(-1);

struct Rationed;

fn is_refused(size: usize, align: usize) -> bool {
    // Matrix products pack their operands in buffers of a bounded size, which they align.
    size >= LARGE && align <= 16 && GRANTS.fetch_sub(1, Relaxed) == 0
}

// SAFETY: a request either fails or goes to `System` unchanged.
unsafe impl GlobalAlloc for Rationed {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if is_refused(layout.size(), layout.align()) {
            return std::ptr::null_mut();
        }
        // SAFETY: the caller's promises are those that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // Shrinking takes no memory.
        if size > layout.size() && is_refused(size, layout.align()) {
            return std::ptr::null_mut();
        }
        // SAFETY: `block` came from `System`.
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: `block` came from `System`.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Rationed = Rationed;

fn take_turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whether `check` holds in a forked process, rather than fail, abort or hang.
fn holds_in_child(check: impl FnOnce() -> bool) -> bool {
    let mut status = -1;
    // SAFETY: no other thread is at work, and the child never returns.
    unsafe {
        let child = libc::fork();
        if child == 0 {
            libc::alarm(300);
            libc::_exit((!catch_unwind(AssertUnwindSafe(check)).unwrap_or(false)).into());
        }
        libc::waitpid(child, &mut status, 0);
    }
    status == 0
}

/// A number that depends on all of a job's work.
type Answer = Result<f64, Box<dyn Error>>;

/// Work through the entry points of some layers, on inputs that exist already.
type Job = (&'static str, fn(&Inputs) -> Answer);

struct Inputs {
    folder: TempDir,
    stencil: Stencil<f64>,
    sparse: SparseMatrix<f64>,
    ones: Array2<f64>,
}

impl Inputs {
    fn new() -> Self {
        let system = problem(&[SIDE + 1; 2]).unwrap().assemble().unwrap();
        let stencil = system.operator().to_stencil().unwrap().into_owned();
        let (folder, sparse) = (TempDir::new().unwrap(), stencil.to_sparse());
        Self { folder, stencil, sparse, ones: Array2::ones((SIDE, SIDE)) }
    }
}

fn problem(cells: &[usize]) -> Result<Problem, discretize::Error> {
    Ok(Problem::new(Grid::new(cells.iter().map(|&cells| Nodes::uniform(0.0, 1.0, cells)))?)
        .with_diffusion(Field::from_fn(|x, y, _| 1.0 + x * y))
        .with_source(1.0)
        .with_default_boundary(Condition::dirichlet(0.0)))
}

fn few_iterations() -> Stopping {
    Stopping::default().with_max_iterations(2)
}

fn assembly(problem: &Problem) -> Answer {
    let (system, field) = (problem.assemble()?, Field::from_fn(|x, y, _| x + y));
    let grid = system.discretization();
    grid.splitting(&*system.operator().to_stencil()?)?;
    grid.mass_matrix()?;
    let u = grid.restrict(&grid.expand(&grid.integrate(&field)?)?)?;
    Ok(grid.max_error(&u, &field)? + grid.grid_reynolds()?[0] + vector::dot(system.rhs(), &u))
}

fn files(inputs: &Inputs) -> Answer {
    let path = |name| inputs.folder.path().join(name);
    let mut sum = 0.0;
    for name in ["u.npy", "u.csv", "u.mtx"] {
        write_array(path(name), inputs.ones.t())?;
        sum += DataFile::read(path(name))?.into_array::<zolotarev::Complex64>()?.sum().re;
    }
    write_matrix(path("a.mtx"), &inputs.stencil)?;
    sum += DataFile::read(path("a.mtx"))?.into_sparse::<f64>()?.get(7, 7);
    let text = r#"
        grid = { x = { from = 0, to = 1, cells = 200 }, y = { from = 0, to = 1, cells = 200 } }
        equation = { diffusion = { file = "u.npy" }, source = "x*y" }
        boundary.default = { dirichlet = 0 }
    "#;
    Ok(sum + ProblemFile::parse(text, path("p.toml"))?.assemble()?.rhs()[7])
}

fn criticality(method: reactor::Method) -> Answer {
    let fuel = Material::new([1.0], [0.02]).with_nu_fission([0.025]);
    let core =
        Core::builder([[100.0], [100.0]], array![[1]], 0.5).with_material(1, fuel).build()?;
    let mut reactor = Reactor::new(&core, method)?;
    let solution = reactor.criticality(Request::default().with_stopping(few_iterations()))?;
    Ok(solution.k_effective + reactor.loss_matrix()?.get(7, 7))
}

fn matrix_equations(inputs: &Inputs) -> Answer {
    let a = Tridiagonal::toeplitz(SIDE, [1.2, -3.0, 0.8])?;
    let options = sylvester::Options::default().with_method(sylvester::Method::Adi);
    let full = Sylvester::new(&a, &a, &options)?.solve(inputs.ones.t())?.report;
    let b = inputs.ones.column(0).insert_axis(zolotarev::ndarray::Axis(1));
    let factored = FactoredSylvester::new(&a, &a, &options)?.solve(b, b)?.report;
    let gramian = Lyapunov::new(&a, None, &options)?.solve(b)?.report;
    Ok([full, factored, gramian].iter().map(|report| report.outcome.relative_residual).sum())
}

/// These layers leave exhaustion to whoever calls them.
fn caught(job: impl FnOnce() -> Answer) -> Answer {
    catch_exhaustion(job).map_err(|_| "out of memory")?
}

fn matrices(Inputs { stencil, sparse, .. }: &Inputs) -> Answer {
    let sum = sparse.adjoint().combined(1.0, 2.0, &stencil.clone().to_sparse())?;
    let (diagonal, mut product) = (sum.main_diagonal(), zeros(sum.order()));
    sum.clone().apply(&diagonal, &mut product);
    stencil.apply_adjoint(&diagonal, &mut product);
    zolotarev::direct::sparse::cholesky(sparse)?;
    spectral::gerschgorin::rectangle(sparse)?;
    Ok(vector::dot(&product, &diagonal))
}

fn iterations(Inputs { stencil, sparse, ones, .. }: &Inputs) -> Answer {
    let (b, mut u) = (ones.as_slice().unwrap(), zeros(ones.len()));
    let mut ilu = Ilu::new(sparse, &IluOptions::zero_fill())?.adjoint();
    let _ = Fgmres::default().solve(
        sparse,
        &mut ilu,
        b,
        &mut u,
        &few_iterations(),
        &mut Unmonitored,
    )?;
    let lines = Partition::lines(stencil, zolotarev::Axis::Y)?;
    for partition in [Partition::sparse(sparse)?, Partition::points(stencil)?, lines] {
        let mut sor = Sor::new(partition, SweepOrder::RedBlack, 1.5)?;
        let mut driver = stationary::Driver::new();
        let _ = driver.solve(stencil, &mut sor, b, &mut u, &few_iterations(), &mut Unmonitored)?;
    }
    Ok(vector::dot(&u, b))
}

/// A solve, an update and another solve, with rows of many scales so that the normal form has work.
fn solves(Inputs { sparse, ones, .. }: &Inputs, method: Method) -> Answer {
    let (b, options) = (ones.as_slice().unwrap(), Options::default().with_method(method));
    let scale = |i: usize| f64::from(1 << (i % 7));
    caught(|| {
        let mut entries = Vec::new();
        entries.try_reserve_exact(5 * b.len()).map_err(|_| "out of memory")?;
        entries.extend(sparse.entries().map(|(i, j, entry)| (i, j, scale(i) * entry)));
        let (scaled, mut u) = (SparseMatrix::from_triplets(b.len(), &entries)?, zeros(b.len()));
        let mut solver = Solver::new(&scaled, &options)?;
        let first = solver.solve(b, &mut u, Start::Zero)?;
        solver.update(sparse)?;
        let second = solver.solve(b, &mut u, Start::Guess)?;
        Ok(first.relative_residual + second.relative_residual)
    })
}

const JOBS: [Job; 11] = [
    ("multigrid", |inputs| solves(inputs, Method::Multigrid)),
    ("algebraic multigrid", |inputs| solves(inputs, Method::Amg)),
    ("differences", |_| assembly(&problem(&[SIDE + 1; 2])?)),
    ("elements", |_| assembly(&problem(&[SIDE + 1; 2])?.with_scheme(Scheme::P1))),
    ("one long line", |_| assembly(&problem(&[SIDE * SIDE])?)),
    ("files", files),
    ("Davidson", |_| criticality(reactor::Method::Davidson)),
    ("power method", |_| criticality(reactor::Method::AdiSingle)),
    ("matrix equations", matrix_equations),
    ("matrices", |inputs| caught(|| matrices(inputs))),
    ("iterations", |inputs| caught(|| iterations(inputs))),
];

#[test]
fn a_forked_process_gets_the_same_answers() {
    let (_turn, inputs) = (take_turn(), Inputs::new());
    for (name, job) in JOBS {
        let answer = job(&inputs).unwrap();
        assert!(holds_in_child(|| job(&inputs).unwrap() == answer), "{name}");
    }
}

#[test]
fn whichever_large_array_is_refused_the_result_is_an_error() {
    let (_turn, inputs) = (take_turn(), Inputs::new());
    let mut failures = Vec::new();
    for (name, job) in JOBS {
        GRANTS.store(isize::MAX, Relaxed);
        let answer = job(&inputs).unwrap();
        let requests = isize::MAX - GRANTS.swap(-1, Relaxed);
        assert!(requests > 0, "{name}");
        let copes = |grants| {
            GRANTS.store(grants, Relaxed);
            match job(&inputs) {
                // How much scratch space is asked for depends on how threads share the work.
                Ok(found) => found == answer && GRANTS.load(Relaxed) >= 0,
                Err(error) => error.to_string().contains("memory"),
            }
        };
        let failed = (0..requests).filter(|&grants| !holds_in_child(|| copes(grants)));
        failures.extend(failed.map(|grants| (name, grants)));
    }
    assert_eq!(failures, []);
}

#[test]
fn checking_for_memory_leaves_the_limit_on_open_files_alone() {
    let _turn = take_turn();
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: each call is given a valid limit.
    assert!(holds_in_child(|| unsafe {
        libc::getrlimit(libc::RLIMIT_NOFILE, &mut limit);
        libc::setrlimit(libc::RLIMIT_NOFILE, &libc::rlimit { rlim_cur: 50, ..limit });
        zolotarev::io::internal::check_memory("an array", 1e8).unwrap();
        libc::getrlimit(libc::RLIMIT_NOFILE, &mut limit);
        limit.rlim_cur == 50
    }));
}
