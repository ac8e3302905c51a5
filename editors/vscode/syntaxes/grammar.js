// The TextMate grammar. It follows modelspec/syntax/scanner.py and grammar.lark.
//
// No word is reserved, so a keyword is known by its place: at the start of a statement, or
// straight after a value. Each keyword takes the spaces that follow it. The next word therefore
// does not seem to come after a value, and the `per` of `then per` stays a name.

const re = String.raw;

const NAME = re`[^\W\d]\w*`;
const DIGITS = "[0-9]+(?:_[0-9]+)*";
const NUMBER = re`(?:${DIGITS}(?:\.${DIGITS})?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?`;
const UNIT = re`(?:year|month|week|day|cycle)s?\b`;
const STRING = re`(?!""")"(?:\\.|[^"\\\n])*"|["“”„](?!"")[^"“”\n]*["“”]`;
const KIND = re`(?:\s*:\s*(${NAME}(?:\s*/\s*${NAME})?))?`;
const STATEMENT = re`(?:^|(?<=[{;]))\s*`;
const AFTER_VALUE = re`(?<=[\w)\]"“”%])\s*\b`;

// The keywords that declare, by what follows them.
const VALUES = "dim|param|person|let|outcome|indicator";
const FUNCTIONS = "fn|tree|markov|partition";
const OTHER_NAMES = "source|table|strategy|scenario";
const EVIDENCE = "target|study";
const UNNAMED = "model|import|expect";
const BLOCKS = "decision|budget|equity";

// No statement inside brackets starts like this, so a bracket that was left open ends here.
const NEW_DECLARATION = [
  re`^(?!let\b|budget[ \t]+[^ \t{]|partition[ \t]+["“]|(?:${EVIDENCE}|person)[ \t]+["“{])`,
  `(?=(?:${VALUES}|${FUNCTIONS}|${OTHER_NAMES}|${EVIDENCE}|${UNNAMED}|${BLOCKS}|card)`,
  re`[ \t]+(?!(?:then|else|and|or)\b)[\w"“{])`,
].join("");

const DECLARES = "storage.type";
const KEYWORD = "keyword.control";
const PROPERTY = "variable.other.constant.property";

const include = (name) => ({ include: `#${name}` });
const scope = (name) => ({ name: `${name}.mspec` });

/** A rule that gives each group of its pattern a scope, or a list of rules. */
function rule(match, ...groups) {
  const captures = groups.map((group, i) => [
    i + 1,
    Array.isArray(group) ? { patterns: group } : scope(group),
  ]);
  return { match, captures: Object.fromEntries(captures) };
}

function brackets(open, close, patterns) {
  return { begin: `\\${open}`, end: `\\${close}|${NEW_DECLARATION}`, patterns };
}

/** The rules for text in quotes, with `marks` as the rules for what stands inside it. */
function strings(marks) {
  const triple = { ...scope("string.quoted.triple"), patterns: marks };
  const escaped = rule(re`(\\["\\])`, "constant.character.escape");
  return [
    { begin: '"""', end: '"{3,}', ...triple },
    { begin: "[“”]{3}", end: '["“”]{3}', ...triple },
    { ...rule(`(${STRING})`, [...marks, escaped]), ...scope("string.quoted.double") },
    rule('(["“”„])', "invalid.illegal.quote"),
  ];
}

const comment = rule("(#.*)", "comment.line.number-sign");

const formula = [
  comment,
  ...strings([]),
  // The scanner refuses `1,500` and `1.000.000`, which can be read in two ways.
  rule(re`(${DIGITS}(?:(?:[.,]${DIGITS}){2,}|,${DIGITS}))`, "invalid.illegal.number"),
  rule(re`(${NUMBER})(?:\s*(%|${UNIT}))?`, "constant.numeric", "keyword.other.unit"),
  rule(re`${AFTER_VALUE}(per)\s+(${UNIT})`, KEYWORD, "keyword.other.unit"),
  rule(re`${AFTER_VALUE}(on\s+entry)\b`, KEYWORD),
  rule(re`${AFTER_VALUE}(then|else|and|or|per|every|for|after|to|by)\b\s*`, KEYWORD),
  rule(re`(by)\s+(${NAME})(?=\s*\()`, KEYWORD, "variable.other"),
  rule(re`(if|not)\b(?!\s*[:=,)\]])\s*`, KEYWORD),
  rule(re`(?<=:)\s*(rest)\b(?=\s*(?:[,;){}#]|$))`, KEYWORD),
  rule(re`\.\s*(${NAME})`, "variable.other.property"),
  rule(re`(true|false)\b`, "constant.language"),
  rule(re`(${NAME})(?=\s*\()`, "entity.name.function"),
  rule(`(${NAME})`, "variable.other"),
  rule(re`([-−]>)\s*(${NAME})?`, KEYWORD, "entity.name.function"),
  rule(re`(\+[-−=]|[=!<>]=|[-−+*/^<>=~])`, "keyword.operator"),
  brackets("(", ")", [include("arguments")]),
  brackets("[", "]", [include("arguments")]),
];

// Inside brackets a formula runs over lines, so a line may start with a keyword.
const argumentList = [
  rule(re`(${NAME})(?=\s*:)`, "variable.parameter"),
  rule(re`^\s*(then|else|and|or)\b(?!\s*:)\s*`, KEYWORD),
  include("formula"),
];

const attribute = rule(
  re`${STATEMENT}(${NAME}(?:\s*\.\s*${NAME})?)(?=\s*(?:${STRING})?\s*:)`,
  PROPERTY,
);

const block = brackets("{", "}", [
  attribute,
  rule(re`${STATEMENT}(let|track)\s+(${NAME})${KIND}`, DECLARES, "variable.other", "support.type"),
  rule(re`${STATEMENT}(set)\s+(${NAME})`, KEYWORD, "variable.other"),
  rule(
    re`${STATEMENT}(state)\s+(${NAME})(\s*(?:${STRING}))?${KIND}`,
    DECLARES,
    "entity.name.function",
    [include("formula")],
    "support.type",
  ),
  rule(re`${STATEMENT}(while)\b(?=\s*[\w(])\s*`, KEYWORD),
  include("formula"),
  include("block"),
]);

// The marks of modelspec/compiler/card.py. In a text of one line, a formula's quotes are escaped.
const proseMarks = [
  {
    ...rule(
      re`(?<!\{)(\{)(${NAME}(?:[.(\[](?:(?!""")[^{}\n])*)?)(\})(?!\})`,
      "punctuation.definition.template-expression.begin",
      [include("quoted")],
      "punctuation.definition.template-expression.end",
    ),
    ...scope("meta.embedded.line"),
  },
  rule(re`(\[@\w+(?:[;,]\s*@\w+)*\])`, "entity.name.type.citation"),
];
const quoted = [
  rule(re`(\\".*?\\")`, "string.quoted.double"),
  { match: re`[(\[]` }, // a bracket that is never closed must not hold the text open
  include("arguments"),
];

const card = {
  begin: re`${STATEMENT}(card)(?=\s*(?:[{#]|$))`,
  beginCaptures: { 1: scope(DECLARES) },
  end: re`\}|${NEW_DECLARATION}`,
  patterns: [attribute, ...strings(proseMarks), comment],
};

const declarations = [
  rule(re`${STATEMENT}(${VALUES})\s+(${NAME})${KIND}`, DECLARES, "variable.other", "support.type"),
  rule(re`${STATEMENT}(${FUNCTIONS})\s+(${NAME})`, DECLARES, "entity.name.function"),
  rule(re`${STATEMENT}(${OTHER_NAMES}|${EVIDENCE})\s+(${NAME})`, DECLARES, "entity.name.type"),
  rule(re`${STATEMENT}(${UNNAMED})\b(?!\s*(?:[,={#;]|$))\s*`, DECLARES),
  rule(re`${STATEMENT}(${BLOCKS})(?=\s*(?:[{#]|$))`, DECLARES),
  card,
];

module.exports = {
  scopeName: "source.mspec",
  patterns: [...declarations, include("formula"), include("block")],
  repository: {
    formula: { patterns: formula },
    arguments: { patterns: argumentList },
    quoted: { patterns: quoted },
    block,
  },
};
