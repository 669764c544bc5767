use std::process::Command;

use crate::support::{execute, repository};
use crate::{project, steady};

#[test]
fn a_session_in_neovim() {
    let sandbox = project();
    sandbox.write("editor.lua", std::fs::read(repository("compiler/cli/tests/tools/editor.lua")).unwrap());
    let mut neovim = Command::new("nvim");
    neovim
        .args(["--headless", "--clean", "-n", "-i", "NONE", "-c", "luafile editor.lua"])
        .current_dir(sandbox.path(""));
    neovim.env("SPARROW", env!("CARGO_BIN_EXE_sparrow")).env_remove("SPARROW_STDLIB");
    neovim.env("XDG_CACHE_HOME", sandbox.path("cache")).env("XDG_STATE_HOME", sandbox.path("state"));
    insta::assert_snapshot!(steady(&execute(&mut neovim).success()));
}
