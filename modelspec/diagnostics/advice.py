"""What usually lies behind each code, and what to do about it."""

from collections.abc import Callable

from modelspec.diagnostics.codes import Code
from modelspec.diagnostics.messages import error
from modelspec.diagnostics.phrases import Phrase, joined, phrase
from modelspec.diagnostics.wording import nearest

_ADVICE = {
    Code.FILE: "A path in a spec starts from that spec's folder. Close the file if Excel has it open.",
    Code.SYNTAX: "Look at the marked place, and just before it. A formula runs over lines only inside brackets.",
    Code.UNCLOSED: "The mark is at the opening one. Add its partner, or remove it.",
    Code.DIGIT_COMMA: "Write decimals with a point, and thousands with `_`: `3.5%`, `50_000`.",
    Code.SEMICOLON: "Spreadsheets in many languages part arguments with `;`. Here a comma does.",
    Code.FRACTION_UNIT: "Write `0.5 months`, or `1 / (2 months)`.",
    Code.UNQUOTED_BAND: 'Write `x[age: "10-14"]`, or look a number up: `x[age: 12]`.',
    Code.LIMIT: "The limits lie well above real use, so look first for a slip in a unit, or a dimension too many.",
    Code.TEMPLATE: "Check the line shown against the manual's list of what a template receives.",
    Code.OUTSIDE: "If you trust the spec, name the folder with `--allow`. Otherwise move the file beside the spec.",
    Code.THOUSANDS_POINT: "Write `50_000` for fifty thousand, or `50.0` for fifty.",
    Code.UNKNOWN_NAME: "Check the spelling and the letter case. A label needs quotes.",
    Code.DUPLICATE: "Keep one. The other may be in an imported file.",
    Code.RESERVED: 'Choose another name. A table\'s column can be renamed: `by period = "time"`.',
    Code.CIRCULAR: "Break the chain that the message shows. What repeats over time belongs in a `markov`.",
    Code.UNKNOWN_ATTRIBUTE: "The manual's table of declarations lists the attributes of each.",
    Code.BAD_ATTRIBUTE: "Text needs quotes, and a comma parts values.",
    Code.INCOMPLETE: "Choices that move results have no default, so state the one that you mean.",
    Code.ARGUMENTS: "An argument shown as `name:` in the list of functions must be given by name.",
    Code.MISUSED_NAME: "Read a table as `t.column`, call a function as `f(x)`, and enter a part with `->`.",
    Code.READS_OUTCOME: "Results exist only after the model has run. Move the formula to an `indicator`.",
    Code.NO_CLOCK: "Use the value inside a Markov model's state, or pass the time as an argument.",
    Code.DRAWN_TIME: "Give the parameter a `range` or a scenario in place of its distribution.",
    Code.UNKNOWN_LABEL: "Spell the label as its dimension does, or add it there.",
    Code.DIMENSIONS: 'Drop a dimension by selecting, as in `x[sex: "male"]`, or with `sum(x, over: sex)`.',
    Code.BANDS: "Give tables with different bands their own dimensions, and use `regroup` or a lookup.",
    Code.NOT_A_NUMBER: "Use `age.lower` or `age.mid` for a band. If a column should hold numbers, look at its cells.",
    Code.UNKNOWN_KIND: "Use a kind from the manual, or a currency of three capitals.",
    Code.WRONG_KIND: "Convert the value, as with `rate_to_prob` or an exchange rate, or correct its declared kind.",
    Code.BARE_DURATION: "Add the unit: `10 years`, `6 months` or `40 cycles`.",
    Code.BAND_GAP: "A row may be missing. Lookups that fall in the gap are errors.",
    Code.DOUBTFUL_KIND: "Convert one side, and declare the result's kind on a `let`.",
    Code.ACROSS_STRATEGIES: "Add `keep: strategy`, or say `over: strategy` if that is meant.",
    Code.NEVER_EQUAL: "Check the text against the column's cells.",
    Code.UNUSED_FAULT: "No result depends on it. Mend it before it is used, or remove it.",
    Code.BRANCHING: "A body has branches or one jump, at most one `rest`, and in a state every path ends in a state.",
    Code.PAYOFF_TIMING: "Directly in a state, say `per year`, `per cycle` or `on entry`. In a tree, `per` needs `for`.",
    Code.PARTITION: "Each state but the last needs `until:`. A `while` takes states, `alive`, or in a partition one curve.",
    Code.NOBODY_DIES: "Mark the state of the dead, as in `state dead: death`, or list the states that pay.",
    Code.CURVES_REPAIRED: "Look at the curves with `eval --plots`. Large or early repairs call for other fits.",
    Code.POPULATION: "`arrivals` and `headcount` need a `markov` that a whole strategy enters. A `budget` counts its own people.",
    Code.INDIVIDUALS: "A `track` belongs in a `markov`, and a `set` in its states or on their branches. Individuals never meet, so there are no `arrivals` and no `headcount`.",
    Code.DOUBTFUL_POPULATION: "`people:` holds for each label, and is not shared among them. Give each group its own number.",
    Code.CLOCKS_RESTART: "`elapsed` runs on from one model to the next. `time`, `cycle` and `state_time` start again.",
    Code.DOUBTFUL_BUDGET: "Cohorts start on the clock `elapsed`. Look a yearly value up: `uptake[year: 2027 + floor(elapsed)]`.",
    Code.DOUBTFUL_INDIVIDUALS: "A `set` reads the values held at the start of the cycle, and takes effect at its end. Follow one individual with `eval --trace`.",
    Code.CROSSING: "Check the order of the states and each curve's `unit:`. If the fits really cross, add `crossing: cap`.",
    Code.NOT_FITTED: "Give one row for each patient, with a time above 0, and 1 for an event or 0 for censoring.",
    Code.DOUBTFUL_FIT: "Check the unit and the coding of events. With few events, use a family with fewer parameters.",
    Code.DOUBTFUL_REDACTION: "Read the card, and look in its folder of pictures, before you send it.",
    Code.NO_DISCOUNT: "State `discount:` in `model`, as `0%` if nothing should be discounted.",
    Code.SHRUNK_PAYOFF: "Write what is paid once, on arrival, with `on entry`.",
    Code.YEARLY_CHANCE: "Convert it inside the `markov`, with `rate_to_prob` or `rescale_prob`, whose period there is the cycle.",
    Code.DEAD_RETURN: "Remove the move, or the `death` mark.",
    Code.DOUBTFUL_TIME: "Rates are per year and times are in years, whatever the cycle. Write the unit after each time.",
    Code.DISCOUNTED_TWICE: "Outcomes are discounted by the model. Keep `present_value` and `annuity` for what follows a payoff's own time.",
    Code.TABLE_SHAPE: "`modelspec data` shows how the file was read. The columns after `by` must be in the header.",
    Code.UNKNOWN_COLUMN: 'Use a name from the header. One with spaces goes in quotes: `t."Any name"`.',
    Code.REPEATED_ROW: "Add the column that tells them apart to `by`, choose rows with `where`, or add them up with `rows`.",
    Code.BAD_CELL: "Correct the cell that the message names, or leave its row out with `where`.",
    Code.ABSENT: "Add the row, or say what the cell means with `missing:` or `suppressed:`.",
    Code.AMBIGUOUS: "State the table's `decimal:` mark.",
    Code.TOTAL: "A row may be missing or mistyped. Compare the file with its source.",
    Code.UNKNOWN_BAND: "Say with `unknown:` whether to leave them out or to share them among the known ages.",
    Code.ASSUMED_READING: "State the option that the hint names, and the warning goes.",
    Code.TOTAL_ROUNDING: "The parts are used, and the total is not. Nothing need be done if the source rounds.",
    Code.LEFT_OUT: "`modelspec data` shows what became of each row and column. State the option that the hint names, and the warning goes.",
    Code.HIDDEN: "Say with `hidden:` whether they count. Give each row its own number in place of a merged one.",
    Code.COUNTED_TWICE: "Name it in the table's `totals:`, or say `totals: none` if it is a row like the others.",
    Code.NOT_YEARS: "They may be codes, months or days. `ages: datasus` decodes the codes of SIM and SINAN.",
    Code.CHANCE_RANGE: "Often a percentage lacks its `%`, or a ratio has pushed a risk past 1: see `apply_hr`.",
    Code.CHANCE_SUM: "Nothing is rescaled. Write `rest` for one chance, and nest those that apply only to survivors.",
    Code.OUT_OF_RANGE: "`modelspec explain` shows where the value's parts come from.",
    Code.LOOKUP: "Extend the table, shorten the horizon, or give the dimension `beyond: hold`.",
    Code.DIVISION: "Guard it: `if n > 0 then x / n else 0`.",
    Code.NO_VALUE: "Check the arguments that the message shows against the list of functions.",
    Code.CYCLES: "State the time in the cycle's own unit, or in `cycles`.",
    Code.DISTRIBUTION: "The list of functions says what each distribution needs. A beta's se is often too large.",
    Code.EXPECTATION: "Either the model has changed, or the figure is rounded and needs a tolerance.",
    Code.LOST_INTERVAL: 'Add `fit: "interval"` to keep both ends, or give the spread by `se:`.',
    Code.DISTANT_BASE: "The base case and the draws then describe different models. Correct one, or give the spread by `se:`, which follows the base.",
    Code.DOUBTFUL_CHANGE: "A percentage is a plain number, so a rise of a fifth is `price * 1.2`.",
    Code.REQUEST: "Check the option against the spec, and against `--help`.",
    Code.NOT_VARIABLE: "Vary the parameters in its formula, or compare its values as scenarios.",
    Code.WORKERS: "Try without `--jobs` or `--scheduler`: the numbers are the same.",
    Code.OVERWRITE: "Give the output another name. Nothing has been written.",
    Code.UNLIKE: "Make the specs agree, or state what is missing. `--inflate` brings price years together.",
    Code.TAKEN_AS_ALIKE: "State it in each spec, so that it can be checked.",
    Code.NOT_COMPARED: "Give labels and indicators the same spelling, kind and unit in every spec.",
    Code.NOT_DRAWN: "Give the spread by `se:` if it should follow a changed value.",
    Code.SOME_UNDEFINED: "Write a ratio with `icer_of`, which divides the means, or report its two parts.",
    Code.NOT_VARIED: "Give the parameter a `range` within which the model holds.",
    Code.NO_PICTURE: "Choose some labels with `--where`.",
    Code.UNTRANSLATED: 'Add each under the language\'s code, as in `label.es: "..."`.',
    Code.REPEATED_FLAG: "The last one counts. Run the command once for each value.",
    Code.NO_WORKBOOK: "Make the part that is named smaller, or hand over the results alone, with `eval -o results.xlsx`.",
    Code.NO_PAGE: "Follow the hint, or hand over a card or the results instead.",
    Code.HOLDS_SECRETS: "A live workbook or page needs every input, so it can hide none. For readers who may not see them, write a card with `--redact`.",
    Code.DOUBTFUL_WORKBOOK: "Open the workbook's sheet of checks. An `expect` line that fails there fails in `check` too. Where the formulas differ from the engine, rely on `eval`.",
    Code.DRAWN_DATA: "Data are what was seen, so they are the same in every draw. Put them before the `~`, and what the model predicts after it.",
    Code.NO_INDIVIDUAL: "Only strategies, their parts, and the `let`s and functions that those use can read one. To report on it, add it to an outcome.",
    Code.NOT_CALIBRATED: "A calibration needs a `target` that depends on a parameter with a distribution. If its file is missing or damaged, run `modelspec calibrate` again.",
    Code.NOT_SIMULATED: "Follow the hint. A model with no `person` and no `track` runs as a cohort if it has no `individuals:`.",
    Code.DOUBTFUL_CALIBRATION: "Follow the hint, and look at the pictures from `modelspec calibrate --plots`. With several modes, rely on `psa` rather than on the base case.",
    Code.STALE_CALIBRATION: "Run `modelspec calibrate SPEC -o posterior.csv`, and name that file in `calibration:`. A scenario that changes what was observed needs a calibration of its own.",
    Code.DOUBTFUL_STUDY: "Follow the hint. More draws narrow the errors, and more `sizes` place the best size better.",
    Code.NOISY: "Simulate more, with `--individuals` or `individuals:`. Four times as many halve the Monte Carlo error.",
}
ADVICE = {code: Phrase(text, {}) for code, text in _ADVICE.items()}


def explained(text: str, meaning: Callable[[str], str] = lambda code: Code(code).meaning) -> str:
    """The help text for a code such as "E101": its meaning, its severity and the advice.

    A file of wording gives the meanings of warnings in its language, through `meaning`.
    """
    codes = {code.value: code for code in Code}
    if text not in codes:
        message = phrase("there is no code {code}", code=text)
        raise error(Code.REQUEST, None, message, nearest(text, codes))
    if text.startswith("W"):
        effect = phrase("A warning: the command goes on.")
    else:
        effect = phrase("An error: the command stops.")
    return joined("\n", [f"{text}: " + meaning(text), effect, ADVICE[codes[text]]])
