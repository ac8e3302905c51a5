// Finds the `modelspec` program, and turns the settings into its arguments.

const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");

/**
 * The program's full path, or undefined. It is the one that the setting names, or without one,
 * the first in a folder's `.venv` or on PATH.
 * @param {string} setting
 * @param {string[]} folders the folders of the workspace
 */
function findProgram(setting, folders, { platform, env } = process) {
  const isWindows = platform === "win32";
  const scripts = folders.map((folder) =>
    path.join(folder, ".venv", isWindows ? "Scripts" : "bin"),
  );
  // A relative entry of PATH would depend on where the editor was started.
  const onPath = (env.PATH ?? "").split(path.delimiter).map(unquoted).filter(path.isAbsolute);
  const name = unquoted(setting);
  let candidates;
  if (!name) candidates = [...scripts, ...onPath].map((folder) => path.join(folder, "modelspec"));
  else if (name === path.basename(name)) candidates = onPath.map((x) => path.join(x, name));
  else candidates = [fullPath(name, folders)];
  return candidates
    .map((file) => (isWindows && !/\.exe$/i.test(file) ? `${file}.exe` : file))
    .find(isProgram);
}

/**
 * @param {{language: string, allow: string[], timeLimit: number}} settings
 * @param {string[]} folders the folders of the workspace
 */
function serverArguments({ language, allow, timeLimit }, folders) {
  return [
    "lsp",
    ...(language ? ["--lang", language] : []),
    ...allow
      .map(unquoted)
      .filter(Boolean)
      .flatMap((x) => ["--allow", fullPath(x, folders)]),
    ...(timeLimit ? ["--time-limit", String(timeLimit)] : []),
  ];
}

/** A path may start from the home folder, as `~`, or else from the workspace's first folder. */
function fullPath(written, folders) {
  const expanded = written
    .replace(/^~(?=$|[\\/])/, os.homedir)
    .replace(/^\$\{workspaceFolder\}/, ".");
  return path.resolve(folders[0] ?? os.homedir(), expanded);
}

/** "Copy as path" in Windows puts quotes around a path. */
function unquoted(text) {
  return text.trim().replace(/^"(.*)"$/, "$1");
}

function isProgram(file) {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}

module.exports = { findProgram, serverArguments };
