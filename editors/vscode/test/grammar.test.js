const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { before, test } = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

const ROOT = path.join(__dirname, "..", "..", "..");
// A short name for each scope that the examples show. Names and signs are left unmarked.
const MARKS = {
  "storage.type": "d",
  "keyword.control": "k",
  "keyword.other.unit": "u",
  "constant.numeric": "n",
  "constant.character": "esc",
  "entity.name.function": "f",
  "entity.name.type.citation": "cite",
  "variable.other.constant.property": "a",
  "support.type": "t",
  "punctuation.definition.template-expression": "brace",
  string: "s",
  comment: "c",
  invalid: "bad",
};
let grammar;

before(async () => {
  await oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => JSON.parse(JSON.stringify(require("../syntaxes/grammar.js"))),
  });
  grammar = await registry.loadGrammar("source.mspec");
});

/** The text with each coloured piece as `‹mark:text›`, and how many rules are open at its end. */
function highlighted(text) {
  let stack = textmate.INITIAL;
  const lines = text.split("\n").map((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, stack);
    stack = ruleStack;
    const pieces = tokens.map(({ startIndex, endIndex, scopes }) => {
      const mark = Object.entries(MARKS).find(([scope]) => scopes.at(-1).startsWith(scope))?.[1];
      const piece = line.slice(startIndex, endIndex);
      return mark && piece ? `‹${mark}:${piece}›` : piece;
    });
    // A string's quotes are tokens of their own.
    return pieces.join("").replace(/(?<=‹s:[^›]*)›‹s:/g, "");
  });
  return { marked: lines.join("\n"), open: stack.depth - 1 };
}

const EXAMPLES = {
  declarations: [
    '‹d:model› ‹s:"A # B"› { ‹a:currency›: USD ‹n:2023›; ‹a:label.es›: ‹s:"x"› } ‹c:# "note›',
    "‹d:param› p: ‹t:probability› = ‹n:10›‹u:%› ~ ‹f:beta›(se: ‹n:.01›)",
    "‹d:param› x: ‹t:BRL/USD› = ‹k:by› year (‹n:2012›: ‹n:2.04›, ‹n:2017›: ‹k:rest›)",
    "‹d:dim› year = ‹n:2027› ‹k:to› ‹n:2031›; ‹d:dim› age: ‹t:bands›",
    '‹d:table› t = ‹s:"t.csv"› ‹k:by› year,\n  source { ‹a:source›: model }',
    "‹d:fn› ‹f:f›(x, y = ‹n:1›) = x\n‹d:import› impact\n‹d:expect› a == b +- ‹n:1e-6›",
    "‹d:budget›\n{ ‹a:every›: ‹n:1› ‹u:month›; ‹a:with›: a }",
  ],
  "models and payoffs": [
    '‹d:markov› ‹f:m› {\n  ‹a:cycle›: ‹n:1› ‹u:year›\n  ‹d:state› ‹f:dead› ‹s:"Dead"›: ‹t:death›\n}',
    "‹d:markov› ‹f:m› { ‹k:while› alive { cost.drug += ‹n:9› ‹k:every› ‹n:3› ‹u:weeks› ‹k:for› n } }",
    "‹d:tree› ‹f:t› { q += u ‹k:per› ‹u:year› ‹k:after› d; c += (a)‹k:on entry› }",
    '‹d:tree› ‹f:t› { ‹a:ill› ‹s:"Ill"›: p { ‹k:->› ‹f:u› }; ‹k:−>› ‹f:v›(a: b): ‹k:rest› }',
    "‹d:let› x = (‹k:if› a ‹k:and› ‹k:not› b\n  ‹k:then› c ‹c:# why›\n  ‹k:else› d)",
  ],
  "targets and studies": [
    "‹d:target› alive = seen.alive ~ ‹f:binomial›(n: seen.n, p: p) { ‹a:source›: trial }",
    "‹d:study› trial(n) {\n  ‹a:sizes›: ‹n:50›\n  study ~ ‹f:poisson›(mean: n)\n  ‹a:cost›: n\n}",
    "‹d:let› x = ‹f:f›(\n‹d:target› a = ‹n:1› ~ ‹f:normal›(\n‹d:study› b(n) { }",
  ],
  individuals: [
    "‹d:person› who: ‹t:count› ~ ‹f:pick›(t.weight, over: id) { ‹a:source›: trial }",
    "‹d:markov› ‹f:m› {\n  ‹d:track› n: ‹t:count› = ‹n:0›\n  ‹d:state› ‹f:a› { ‹k:set› n = n + ‹n:1› }\n}",
    "‹d:let› x = ‹f:f›(\n‹d:person› y ~ ‹f:normal›(‹n:0›, ‹n:1›)",
    '‹d:tree› ‹f:t› {\nset += track\nset.drug += person\n‹a:set›: p\n‹a:person› ‹s:"A"›: q\n‹a:track›: r\n}',
  ],
  "keywords as names": [
    "‹d:let› target = (‹k:if›\nstudy ‹k:then›\ntarget ‹k:else› study)",
    '‹d:tree› ‹f:t› {\n‹a:target› ‹s:"On target"›: p\nstudy += ‹n:1›\n‹a:study›: ‹k:rest›\n}',
    "‹d:param› state = source + year * cost - per",
    "‹d:let› per = ‹k:if› after ‹k:then› every ‹k:else› t.per ‹k:or› for",
    "‹d:let› model = ‹f:crude_rate›(card, per: rest_days, by: to, if: x[state: year])",
    "‹d:tree› ‹f:t› { ‹a:state›: p; ‹a:let›: q; ‹a:while›: r; per += per ‹k:per› ‹u:year› }",
    "‹d:scenario› s {\n  state = ‹n:1›\n  table[a: b] = let\n  while = ‹n:2›\n}",
    "‹d:expect› after > iffy + notes + ‹n:2› * years",
  ],
  accents: [
    "‹d:param› población_2: ‹t:count› = ‹f:ação›(años1, peré, ifá)",
    "‹d:let› an\u0303o2 =\u00a0‹n:3›\u00a0‹u:days›",
  ],
  numbers: [
    "‹d:let› x = ‹n:1_000.5› + ‹n:2E+3› + ‹n:3.5› ‹u:%› + ‹n:40›‹u:cycles› + ‹f:f›(‹n:1›, ‹n:2›)",
    "‹d:let› x = ‹bad:1,500› + ‹bad:1.000.000› + ‹bad:1.500,25›",
  ],
  quotes: [
    '‹d:model› ‹s:“A {b} [@c]”›\n‹d:model› ‹s:„A“›\n‹d:model› ‹s:"A”›',
    '‹d:model› ‹s:"a ›‹esc:\\"›‹s: C:\\data"›',
    '‹d:model› ‹s:"""a "b›\n‹s:param {x} # "c""""› { }',
    "‹d:model› ‹s:“““a›\n‹s:b”””› { }",
    '‹d:model› ‹bad:"›open\n‹d:let› x = ‹n:1›',
  ],
  "a card's prose": [
    '‹d:card› { ‹a:notes.es›: ‹s:"a ›‹brace:{›x‹brace:}›‹s: ›‹cite:[@b; @c]›‹s: {{d}} {1} {e f} [g]"› }',
    '‹d:card›\n{\n  ‹a:notes›: ‹s:"""›\n‹s:# ›‹brace:{›‹f:sum›(x[k: ‹s:"a"›])‹brace:}›‹s:"""›\n}',
    '‹d:card› { ‹a:notes›: ‹s:"›‹brace:{›x[k: ‹s:\\"a\\"›]‹brace:}›‹s: ›‹brace:{›‹f:f›(‹brace:}›‹s:"› }',
    '‹d:card› { ‹a:notes›: ‹s:"{x["›; ‹a:summary›: ‹s:"""{x["""› }\n‹d:model› ‹s:"{x}"›',
  ],
  "a bracket left open": [
    "‹d:let› x = ‹f:f›(a[\n‹d:param› y = ‹n:1›",
    "‹d:tree› ‹f:t› { ‹a:a›: p {\n‹d:strategy› s { }",
    "‹d:card› {\n‹d:budget› { }",
  ],
};

for (const [subject, examples] of Object.entries(EXAMPLES)) {
  test(subject, () => {
    for (const marked of examples) {
      assert.deepEqual(highlighted(marked.replace(/‹\w+:|›/g, "")), { marked, open: 0 });
    }
  });
}

test("every bundled spec ends with nothing open, and has nothing invalid", () => {
  const files = ["specs", "templates"].flatMap((folder) =>
    fs
      .readdirSync(path.join(ROOT, folder), { recursive: true })
      .filter((name) => name.endsWith(".mspec"))
      .map((name) => path.join(ROOT, folder, name)),
  );
  assert.ok(files.length > 20);
  for (const file of files) {
    const { marked, open } = highlighted(fs.readFileSync(file, "utf8"));
    assert.equal(open, 0, file);
    assert.doesNotMatch(marked, /‹bad:/, file);
  }
});

const lark = fs.readFileSync(path.join(ROOT, "modelspec", "syntax", "grammar.lark"), "utf8");

test("every declaration of grammar.lark is known", () => {
  const rules = lark.match(/^\?declaration:([\s\S]*?)\n\n/m)[1].match(/\w+/g);
  assert.ok(rules.length >= 20);
  for (const rule of rules) {
    const [, keyword, next] = lark.match(new RegExp(`^${rule}: +"(\\w+)" (\\S+)`, "m"));
    const rest = { attributes: "{ }", title: '"x"' }[next] ?? "x";
    assert.ok(highlighted(`${keyword} ${rest}`).marked.startsWith(`‹d:${keyword}›`), keyword);
  }
});

test("every other word of grammar.lark is a keyword in some example", () => {
  const pieces = Object.values(EXAMPLES)
    .join()
    .match(/(?<=‹[dk]:)[^›]+/g);
  const known = new Set(pieces.flatMap((piece) => piece.split(" ")));
  const words = lark.match(/(?<=")[a-z]+(?=")/g);
  const unknown = words.filter(
    (word) => !known.has(word) && !new RegExp(`^${word}: +"${word}"`, "m").test(lark),
  );
  assert.deepEqual(unknown, []);
});
