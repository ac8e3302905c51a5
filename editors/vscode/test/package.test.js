// Packs the extension, and reads what the .vsix holds.

const assert = require("node:assert/strict");
const { execSync } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { before, test } = require("node:test");
const { unzipSync } = require("fflate");

const FOLDER = path.join(__dirname, "..");
let files;

before(() => {
  execSync("npm run package", { cwd: FOLDER, stdio: "pipe" });
  files = unzipSync(fs.readFileSync(path.join(FOLDER, "modelspec.vsix")));
});

function text(name) {
  const content = files[path.posix.join("extension", name)];
  assert.ok(content, `${name} is not packed`);
  return Buffer.from(content).toString();
}

const json = (name) => JSON.parse(text(name));

test("it holds each file that its manifest names", () => {
  const { main, contributes } = json("package.json");
  assert.match(text(main), /function activate/);
  assert.deepEqual(json(contributes.grammars[0].path), require("../syntaxes/grammar.js"));
  assert.equal(json(contributes.languages[0].configuration).comments.lineComment, "#");
});

test("it loads from its own files alone", (t) => {
  const away = fs.mkdtempSync(path.join(os.tmpdir(), "modelspec-"));
  t.after(() => fs.rmSync(away, { recursive: true }));
  // The editor supplies `vscode`. While it loads, the client only extends some of its classes.
  const editor = "module.exports = new Proxy({}, { get: () => class {} });";
  for (const [name, content] of Object.entries({ ...files, "node_modules/vscode.js": editor })) {
    fs.mkdirSync(path.dirname(path.join(away, name)), { recursive: true });
    fs.writeFileSync(path.join(away, name), content);
  }
  assert.equal(typeof require(path.join(away, "extension")).activate, "function");
});

test("it holds no tests and no tools", () => {
  const tools = Object.keys(files).filter((name) => /^extension\/test|vsce|textmate/.test(name));
  assert.deepEqual(tools, []);
});

test("it asks for the same editor as its client library does", () => {
  const client = json("node_modules/vscode-languageclient/package.json");
  assert.equal(json("package.json").engines.vscode, client.engines.vscode);
});

test("every text is in each language, with its slots", () => {
  const keys = text("package.json").match(/(?<="%)\w+(?=%")/g);
  for (const suffix of ["", ".es", ".pt-br"]) {
    assert.deepEqual(Object.keys(json(`package.nls${suffix}.json`)).sort(), keys.toSorted());
  }
  const calls = text("src/messages.js").matchAll(/l10n\.t\(\s*(['"])(.*?)\1[,)]/g);
  const messages = [...calls].map((call) => call[2]);
  for (const language of ["es", "pt-br"]) {
    const bundle = json(`l10n/bundle.l10n.${language}.json`);
    assert.deepEqual(Object.keys(bundle).sort(), messages.toSorted());
    for (const [english, own] of Object.entries(bundle)) {
      assert.deepEqual(own.match(/\{\d\}/g), english.match(/\{\d\}/g));
    }
  }
});

test("a word may have accents, and a block indents", () => {
  const { wordPattern, indentationRules } = json("language-configuration.json");
  const words = "t.población_2*1_000.5-an\u0303o".match(
    new RegExp(wordPattern.pattern, `${wordPattern.flags}g`),
  );
  assert.deepEqual(words, ["t", "población_2", "1_000.5", "an\u0303o"]);
  const lines = ['state a "#1" { # why', "f(", "a { b }", "# a {", 'label: "{"'];
  const indents = (line) => new RegExp(indentationRules.increaseIndentPattern).test(line);
  assert.deepEqual(lines.filter(indents), lines.slice(0, 2));
});
