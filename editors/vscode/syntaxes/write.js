// Writes the grammar as the JSON that an editor reads. Packing runs this first.

const fs = require("node:fs");
const path = require("node:path");
const grammar = require("./grammar.js");

fs.writeFileSync(path.join(__dirname, "mspec.tmLanguage.json"), JSON.stringify(grammar, null, 2));
