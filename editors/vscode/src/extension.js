// Runs `modelspec lsp` while the workspace is trusted. Highlighting needs none of this.

const childProcess = require("node:child_process");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");
const { findProgram, serverArguments } = require("./command.js");
const messages = require("./messages.js");

let client;
let output;
let lastChange = Promise.resolve();

/** @param {vscode.ExtensionContext} context */
function activate(context) {
  output = vscode.window.createOutputChannel("modelspec");
  context.subscriptions.push(
    output,
    vscode.commands.registerCommand("modelspec.restart", () =>
      vscode.workspace.isTrusted ? restart() : messages.untrusted(),
    ),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeWorkspaceFolders(restart),
    vscode.workspace.onDidChangeConfiguration(
      (change) => change.affectsConfiguration("modelspec") && restart(),
    ),
  );
  return restart();
}

function deactivate() {
  return inTurn(stop);
}

function restart() {
  return inTurn(() => stop().then(start));
}

/** Each start or stop waits for the one before it, so that two servers never run at once. */
function inTurn(change) {
  lastChange = lastChange.then(change).catch((error) => output.appendLine(String(error)));
  return lastChange;
}

async function stop() {
  const old = client;
  client = undefined;
  // A server that does not answer in time is killed, and then this fails.
  await old?.dispose().catch((error) => output.appendLine(String(error)));
}

async function start() {
  // A stranger's folder can hold any program as `.venv/bin/modelspec`, or name one in its settings.
  if (!vscode.workspace.isTrusted) return;
  const settings = vscode.workspace.getConfiguration("modelspec");
  const folders = (vscode.workspace.workspaceFolders ?? [])
    .filter((folder) => folder.uri.scheme === "file")
    .map((folder) => folder.uri.fsPath);
  const command = findProgram(settings.path ?? "", folders);
  if (!command) return settings.path ? messages.wrongPath(settings.path) : messages.notInstalled();

  const args = serverArguments(settings, folders);
  output.appendLine([command, ...args].join(" "));
  const failure = await tryOut(command);
  if (failure) {
    output.appendLine(failure.message);
    return messages.noServer(command, output);
  }
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "mspec" }));
  client = new LanguageClient(
    "modelspec",
    "modelspec",
    { command, args },
    { documentSelector, outputChannel: output },
  );
  await client.start();
}

/** The error, if the program has no `lsp`. The client would only say that it crashed five times. */
function tryOut(command) {
  return new Promise((resolve) => {
    childProcess.execFile(
      command,
      ["lsp", "--help"],
      { timeout: 60_000, windowsHide: true },
      resolve,
    );
  });
}

module.exports = { activate, deactivate };
