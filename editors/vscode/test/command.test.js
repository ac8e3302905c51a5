const assert = require("node:assert/strict");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { after, test } = require("node:test");
const { findProgram, serverArguments } = require("../src/command.js");

const root = fs.mkdtempSync(path.join(os.tmpdir(), "modelspec año "));
after(() => fs.rmSync(root, { recursive: true }));

const at = (name) => path.join(root, name);
for (const name of [
  "project/.venv/bin/modelspec",
  "project/.venv/Scripts/modelspec.exe",
  "tools/modelspec",
  "tools/modelspec.exe",
  "decoy/modelspec/file",
]) {
  fs.mkdirSync(path.dirname(at(name)), { recursive: true });
  fs.writeFileSync(at(name), "", { mode: 0o755 });
}
const env = { PATH: [at("decoy"), at("tools")].join(path.delimiter) };
const linux = { platform: "linux", env };
const windows = { platform: "win32", env };

test("a folder's .venv comes before PATH", () => {
  const folders = [at("other"), at("project")];
  assert.equal(findProgram("", folders, linux), at("project/.venv/bin/modelspec"));
  assert.equal(findProgram("", folders, windows), at("project/.venv/Scripts/modelspec.exe"));
});

test("PATH is searched for a file, by its absolute entries", () => {
  assert.equal(findProgram("", [], linux), at("tools/modelspec"));
  assert.equal(findProgram("", [at("other")], windows), at("tools/modelspec.exe"));
  const relative = { PATH: path.relative(".", at("tools")) };
  assert.equal(findProgram("", [], { platform: "linux", env: relative }), undefined);
});

test("the setting may be a name, a relative path, or a path in quotes", () => {
  const found = (setting) => findProgram(setting, [at("project")], windows);
  for (const setting of ["modelspec", "../tools/modelspec", ` "${at("tools/modelspec.exe")}"`]) {
    assert.equal(found(setting), at("tools/modelspec.exe"));
  }
});

test("a wrong setting does not fall back on another program", () => {
  assert.equal(findProgram("bin/modelspec", [at("project")], linux), undefined);
});

test("the settings become flags", () => {
  assert.deepEqual(serverArguments({ language: "", allow: [], timeLimit: null }, []), ["lsp"]);
  const allow = ["../data", "", "~/data", `\${workspaceFolder}/more`];
  assert.deepEqual(serverArguments({ language: "es", allow, timeLimit: 2.5 }, [at("project")]), [
    ...["lsp", "--lang", "es", "--allow", at("data")],
    ...["--allow", path.join(os.homedir(), "data"), "--allow", at("project/more")],
    ...["--time-limit", "2.5"],
  ]);
});
