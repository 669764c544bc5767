//! The language server.
//!
//! One thread, in `server`, reads messages and keeps the buffers. Each check runs on a thread of its own, in `worker`,
//! which then answers the questions about it. So a check that runs long, as with an endless compile-time loop, holds up
//! neither the next version nor any other document. Only diagnostics and fixes need the whole program: `analysis` has
//! the smaller checks that serve the other questions.

mod analysis;
mod client;
mod convert;
mod features;
mod library;
mod server;
mod transport;
mod uris;
mod worker;
mod workspace;

use std::io::{self, BufRead, BufReader, Write};
use std::path::PathBuf;
use std::sync::Arc;

use lsp_server::{Connection, Response};
use sparrow_advice::Levels;
use sparrow_sema::{Loader, Options};

pub struct Settings {
    /// Reads whatever is not open in the editor.
    pub loader: Arc<dyn Loader + Send + Sync>,
    pub options: Options,
    pub levels: Levels,
    pub library: LibraryFolder,
}

/// Where an editor can open the library's files.
pub enum LibraryFolder {
    /// The loader reads them from here.
    Existing(PathBuf),
    /// Read-only copies are made below this folder, as they are needed.
    Cache(PathBuf),
}

/// Serves one client until it leaves. That is an error unless it asked the server to shut down first.
pub fn serve(connection: Connection, settings: Settings) -> io::Result<()> {
    let (id, parameters) = connection.initialize_start().map_err(io::Error::other)?;
    let client = client::Client::new(&parameters["capabilities"]);
    let mut workspace = workspace::Workspace::new(settings, client);
    workspace.take_roots(&parameters);
    let server_info = serde_json::json!({ "name": "sparrow", "version": env!("CARGO_PKG_VERSION") });
    let result = serde_json::json!({ "capabilities": features::capabilities(client), "serverInfo": server_info });
    connection.sender.send(Response::new_ok(id, result).into()).map_err(io::Error::other)?;
    server::Server::new(connection, workspace).run()
}

pub fn serve_streams(
    input: impl BufRead + Send + 'static,
    output: impl Write + Send + 'static,
    settings: Settings,
) -> io::Result<()> {
    let (connection, writer) = transport::connect(input, output);
    let outcome = serve(connection, settings);
    outcome.and(writer.join().unwrap_or(Ok(())))
}

pub fn serve_standard_streams(settings: Settings) -> io::Result<()> {
    serve_streams(BufReader::new(io::stdin()), io::stdout(), settings)
}
