//! Virtuoso Open Source 7, set up as its guide to RDF performance tuning advises.

use std::io::Write;
use std::net::TcpListener;
use std::process::{Command, Stdio};

use optbench_api::{Engine, Error, OptionSpec, Result, Setup};
use optbench_store::Store;
use optbench_system::find_in_path;

use crate::Workspace;
use crate::endpoint::{Client, Endpoint, Graphs, PLANS, VIRTUOSO, wait_for};
use crate::process::Owned;

const PAGE_BYTES: f64 = 8192.0;
const GRAPH: &str = "urn:optbench:default";

/// Each client holds a thread of the server for as long as it stays connected.
const CONNECTIONS: usize = 300;

pub(crate) const OPTIONS: &[OptionSpec] = &[PLANS];

pub(crate) fn open(setup: &Setup) -> Result<Box<dyn Engine>> {
    setup.shared(|| start(setup))
}

fn start(setup: &Setup) -> Result<Endpoint> {
    let (workspace, store) = (Workspace::new(setup, "virtuoso")?, Store::of(setup.dataset())?);
    let is_loaded = workspace.path("loaded").exists();
    if !is_loaded {
        let _ = std::fs::remove_dir_all(workspace.path("database"));
    }
    let database = workspace.once("database", |_| Ok(()))?;
    // A killed server leaves its lock behind.
    let _ = std::fs::remove_file(database.join("virtuoso.lck"));
    let [sql_port, http_port] = free_ports().map_err(Error::failed)?;
    workspace.write(
        "database/virtuoso.ini",
        &configuration(setup, store.quads(), sql_port, http_port),
    )?;

    let mut client = Client::new(format!("http://127.0.0.1:{http_port}/sparql"), None)?;
    client.kind = &VIRTUOSO;
    client.holds_export = true;
    client.wants_fresh_plans = setup.value("plans") == "fresh";
    client.graphs = Graphs::of(&store, Some(GRAPH.into()));
    let login = Login::new(sql_port)?;
    // The server runs this script before it listens, so the default password is never open to others.
    let script = workspace.write(
        "database/autoexec.isql",
        &format!("user_set_password('dba', '{}');\n", login.password),
    )?;
    let mut command = Command::new("virtuoso-t");
    command.args(["+foreground", "+configfile", "virtuoso.ini"]).current_dir(&database);
    let log = std::fs::File::create(database.join("output.log")).map_err(Error::failed)?;
    let mut server = Owned::spawn(command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(log))?;
    setup.context().phase("start", || wait_for(&mut client, &mut server)).inspect_err(|_| {
        eprintln!("{}", std::fs::read_to_string(database.join("output.log")).unwrap_or_default());
    })?;
    let _ = std::fs::remove_file(script);
    // A new database gets these accounts, with known passwords, only after the script has run.
    login.sql(&format!(
        "update DB.DBA.SYS_USERS set U_ACCOUNT_DISABLED = 1, U_PASSWORD = '{0}' where U_NAME = 'dav';
         user_set_password('nobody', '{0}');",
        login.password
    ))?;

    if !is_loaded {
        let data = workspace.export_parts(setup, setup.threads())?;
        setup.context().phase("load", || bulk_load(&login, setup.threads()))?;
        workspace.write("loaded", "")?;
        let _ = std::fs::remove_dir_all(data);
    }
    setup.context().count("index_bytes", used_bytes(&login)?);
    setup.context().describe(|profile| profile.files.push(database));
    Endpoint::of(setup, client, workspace, server)
}

/// The file grows in large steps, so its size says little.
fn used_bytes(login: &Login) -> Result<f64> {
    Ok(used_pages(&login.sql("status();")?).unwrap_or_default() * PAGE_BYTES)
}

fn used_pages(status: &str) -> Option<f64> {
    let line = status.lines().find(|line| line.contains("File size"))?;
    let number = |unit: &str| line.split(unit).next()?.rsplit(' ').next()?.parse::<f64>().ok();
    Some(number(" pages")? - number(" free")?)
}

fn free_ports() -> std::io::Result<[u16; 2]> {
    let (first, second) = (TcpListener::bind("127.0.0.1:0")?, TcpListener::bind("127.0.0.1:0")?);
    Ok([first.local_addr()?.port(), second.local_addr()?.port()])
}

fn configuration(setup: &Setup, quads: u64, sql_port: u16, http_port: u16) -> String {
    // The guide gives two thirds of the memory to 8 kB buffers. Those beyond several times
    // the database would only slow the start.
    let buffers = (setup.memory_bytes() / 3 * 2 / 8000).min(20_000 + quads / 30);
    let (dirty, threads) = (buffers / 4 * 3, setup.threads());
    let query_megabytes = setup.memory_bytes() / 4 / (1 << 20);
    format!(
        "[Database]
DatabaseFile = virtuoso.db
ErrorLogFile = virtuoso.log
LockFile = virtuoso.lck
TransactionFile = virtuoso.trx
xa_persistent_file = virtuoso.pxa
TempStorage = TempDatabase
MaxCheckpointRemap = {remap}

[TempDatabase]
DatabaseFile = temp.db
TransactionFile = temp.trx

[Parameters]
ServerPort = 127.0.0.1:{sql_port}
DisableUnixSocket = 1
DirsAllowed = ../data
CheckpointInterval = 0
CaseMode = 2
NumberOfBuffers = {buffers}
MaxDirtyBuffers = {dirty}
MaxQueryMem = {query_megabytes}M
ThreadsPerQuery = {threads}
AsyncQueueMaxThreads = {queue}
VectorSize = 1000
MaxVectorSize = 1000000
AdjustVectorSize = 1
MaxSortedTopRows = 2000000000
MaxClientConnections = {CONNECTIONS}

[HTTPServer]
ServerPort = 127.0.0.1:{http_port}
MaxClientConnections = {CONNECTIONS}
ServerThreads = {CONNECTIONS}
MaxKeepAlives = {CONNECTIONS}
KeepAliveTimeout = 3600

[SPARQL]
ResultSetMaxRows = 2000000000
MaxQueryExecutionTime = 0
MaxQueryCostEstimationTime = 0
",
        remap = buffers / 4,
        queue = threads + threads.div_ceil(2),
    )
}

fn bulk_load(login: &Login, loaders: usize) -> Result {
    login.sql(&format!("ld_dir('../data', '*.nq', '{GRAPH}');"))?;
    std::thread::scope(|scope| {
        let running: Vec<_> =
            (0..loaders).map(|_| scope.spawn(|| login.sql("rdf_loader_run();"))).collect();
        running.into_iter().try_for_each(|loader| {
            loader.join().map_err(|_| Error::failed("a loader failed"))?.map(drop)
        })
    })?;
    // The loader notes a bad file in its list, and goes on.
    let errors = login.sql(
        "checkpoint;\nselect concat('failed', ': ', ll_error) from DB.DBA.load_list where ll_error is not null;",
    )?;
    errors
        .lines()
        .find(|line| line.starts_with("failed: "))
        .map_or(Ok(()), |line| Err(Error::Failed(format!("loading {line}"))))
}

/// The administrator's login. Its password is new at each start, and appears in no command line.
struct Login {
    port: u16,
    password: String,
}

impl Login {
    fn new(port: u16) -> Result<Self> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes).map_err(Error::failed)?;
        Ok(Self { port, password: format!("p{}", hex::encode(bytes)) })
    }

    fn sql(&self, statements: &str) -> Result<String> {
        // Debian renames it, since unixODBC has an `isql` too. Elsewhere it lies beside the server.
        let beside_server = find_in_path("virtuoso-t").map(|server| server.with_file_name("isql"));
        let program = (["isql-vt", "isql-v"].into_iter().find_map(find_in_path))
            .or(beside_server.filter(|path| path.exists()));
        let mut isql = Command::new(program.unwrap_or_else(|| "isql".into()));
        isql.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let Self { port, password } = self;
        let script = format!(
            "set UID dba;\nset PWD {password};\nset DSN 127.0.0.1:{port};\nconnect;\n{statements}\n"
        );
        let mut run = || {
            let mut child = isql.spawn()?;
            if let Some(mut input) = child.stdin.take() {
                input.write_all(script.as_bytes())?;
            }
            child.wait_with_output()
        };
        let output = run().map_err(|cause| {
            Error::Failed(format!("Virtuoso's `isql` cannot be started: {cause}; put it in PATH"))
        })?;
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        // The client exits with 0 even after an error.
        match text.lines().find(|line| line.contains("*** Error")) {
            Some(error) => Err(Error::failed(error.replace(password, "…"))),
            None => Ok(text),
        }
    }
}

#[test]
fn free_pages_are_no_part_of_the_index() {
    assert_eq!(used_pages("Status:\n  File size 52428800, 6400 pages, 5665 free.\n"), Some(735.0));
}
