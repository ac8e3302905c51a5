// Tells the user why the server is not running. None of these waits for an answer.

const { commands, l10n, window } = require("vscode");

function notInstalled() {
  const text = l10n.t(
    'To check models as you type, install modelspec: open a terminal in its source folder and run "pipx install ." or "uv tool install .". Then reopen the editor. Do not install it by name: "modelspec" on PyPI is another project. If you already have it, set its path.',
  );
  warn(text, usualButtons());
}

function wrongPath(path) {
  const text = l10n.t(
    'There is no program at "{0}". Correct the setting modelspec.path, or empty it to search .venv and PATH.',
    path,
  );
  warn(text, usualButtons());
}

function noServer(program, output) {
  const text = l10n.t(
    '"{0}" could not start a language server. It may be an old version of modelspec, or the unrelated project of that name on PyPI. Install modelspec again from its source folder.',
    program,
  );
  warn(text, { ...usualButtons(), [l10n.t("Show details")]: () => output.show() });
}

function untrusted() {
  warn(l10n.t("modelspec checks models only in a folder that you trust."), {
    [l10n.t("Manage trust")]: () => commands.executeCommand("workbench.trust.manage"),
  });
}

function usualButtons() {
  return {
    [l10n.t("Set the path")]: () =>
      commands.executeCommand("workbench.action.openSettings", "modelspec.path"),
    [l10n.t("Try again")]: () => commands.executeCommand("modelspec.restart"),
  };
}

/** @param {string} text @param {Record<string, () => unknown>} buttons */
function warn(text, buttons) {
  window.showWarningMessage(text, ...Object.keys(buttons)).then((chosen) => buttons[chosen]?.());
}

module.exports = { notInstalled, wrongPath, noServer, untrusted };
