// The extension runs here against stand-ins for the editor, the client and the program.

const assert = require("node:assert/strict");
const childProcess = require("node:child_process");
const Module = require("node:module");
const path = require("node:path");
const { test } = require("node:test");

/** Activates a fresh copy of the extension. `seen` lists what it runs, stops and says. */
async function activated(t, { isTrusted = true, program = process.execPath, failure = null }) {
  const seen = [];
  const on = {};
  const listen = (event) => (listener) => Object.assign(on, { [event]: listener });
  const settings = { path: program, language: "", allow: [], timeLimit: 5 };
  const vscode = {
    l10n: { t: (text) => text },
    commands: { registerCommand: (_, listener) => listen("restart")(listener) },
    window: {
      createOutputChannel: () => ({ appendLine() {} }),
      showWarningMessage: async (text) => seen.push(text),
    },
    workspace: {
      isTrusted,
      getConfiguration: () => settings,
      onDidGrantWorkspaceTrust: listen("trust"),
      onDidChangeWorkspaceFolders: listen("folders"),
      onDidChangeConfiguration: listen("settings"),
    },
  };
  class LanguageClient {
    constructor(_id, _name, { args }) {
      this.start = async () => seen.push(args.join(" "));
      this.dispose = async () => seen.push("stop");
    }
  }
  const standIns = { vscode, "vscode-languageclient/node": { LanguageClient } };
  const load = Module._load;
  t.mock.method(Module, "_load", (name, ...rest) => standIns[name] ?? load(name, ...rest));
  t.mock.method(childProcess, "execFile", (_command, _args, _options, done) => {
    seen.push("try");
    done(failure);
  });
  for (const name of ["extension", "messages"]) {
    delete require.cache[require.resolve(`../src/${name}.js`)];
  }
  const extension = require("../src/extension.js");
  await extension.activate({ subscriptions: [] });
  const change = (section) => on.settings({ affectsConfiguration: (x) => x === section });
  return { extension, seen, on, change, settings, workspace: vscode.workspace };
}

test("nothing is run until the workspace is trusted", async (t) => {
  const { seen, on, change, workspace } = await activated(t, { isTrusted: false });
  await Promise.all([change("modelspec"), on.folders(), on.restart()]);
  assert.deepEqual(seen.splice(0), ["modelspec checks models only in a folder that you trust."]);
  workspace.isTrusted = true;
  await on.trust();
  assert.deepEqual(seen, ["try", "lsp --time-limit 5"]);
});

test("changes of its own settings restart the server, one at a time", async (t) => {
  const { extension, seen, change, settings } = await activated(t, {});
  seen.length = 0;
  settings.language = "pt";
  await Promise.all([change("editor"), change("modelspec"), change("modelspec")]);
  await extension.deactivate();
  const restart = ["stop", "try", "lsp --lang pt --time-limit 5"];
  assert.deepEqual(seen, [...restart, ...restart, "stop"]);
});

test("with no program, it says how to install one", async (t) => {
  const before = process.env.PATH;
  t.after(() => Object.assign(process.env, { PATH: before }));
  process.env.PATH = "";
  const { seen } = await activated(t, { program: "" });
  assert.match(seen.join(), /^To check models .* "pipx install \."/);
});

test("a wrong path is reported", async (t) => {
  const { seen } = await activated(t, { program: path.join(__dirname, "absent") });
  assert.match(seen.join(), /^There is no program at/);
});

test("a program with no server is reported, and not started", async (t) => {
  const { seen } = await activated(t, { failure: new Error("No such command") });
  assert.equal(seen.length, 2);
  assert.match(seen[1], /could not start a language server/);
});
