"""The catalogue of diagnostic codes. A code keeps its meaning for good: add, never renumber."""

from enum import Enum
from typing import Self

from modelspec.diagnostics.phrases import Phrase


class Code(Enum):
    """A diagnostic code, with its one-sentence `meaning`. E is an error, and W a warning."""

    _value_: str
    meaning: str

    def __new__(cls, code: str, meaning: str = "") -> Self:
        member = object.__new__(cls)
        member._value_ = code
        member.meaning = Phrase(meaning, {})
        return member

    # Reading the text
    FILE = "E101", "A file cannot be read or written."
    SYNTAX = "E102", "The text is not in the language."
    UNCLOSED = "E103", "A bracket or a quotation mark has no partner."
    DIGIT_COMMA = "E104", "A number is written with a comma, or with more than one point."
    SEMICOLON = "E105", "A semicolon stands inside brackets, where a comma belongs."
    FRACTION_UNIT = "E106", "`1/2 month` could be half a month, or one divided by two months."
    UNQUOTED_BAND = "E107", "A band such as `10-14` lacks its quotes, and would be subtracted."
    LIMIT = "E108", "The model is past a limit on size or depth."
    TEMPLATE = "E109", "A card's template or a file of wording cannot be used."
    OUTSIDE = "E110", "A spec asks for a file outside its own folder and the working folder."
    THOUSANDS_POINT = "W101", "A number such as `50.000` may be meant as thousands."

    # Names and declarations
    UNKNOWN_NAME = "E201", "Nothing of the needed sort is declared under this name."
    DUPLICATE = "E202", "A name, a label or an attribute is given twice."
    RESERVED = "E203", "The name belongs to a clock, the language, or a row or column of output."
    CIRCULAR = "E204", "A definition depends on itself."
    UNKNOWN_ATTRIBUTE = "E205", "This declaration takes no such attribute."
    BAD_ATTRIBUTE = "E206", "An attribute has the wrong sort or number of values."
    INCOMPLETE = "E207", "Something that has no default is left out."
    ARGUMENTS = "E208", "The arguments do not fit the function, part or distribution."
    MISUSED_NAME = "E209", "A table, a function or a part is used as a value, or the reverse."
    READS_OUTCOME = "E210", "An input or a part of the model reads one of its results."
    NO_CLOCK = "E211", "A clock is read where none runs."
    DRAWN_TIME = "E212", "The cycle or the horizon depends on a parameter with a distribution."
    DRAWN_DATA = "E213", "A target's data or a study's size depends on a drawn parameter."
    NO_INDIVIDUAL = "E214", "A `person` or a `track` is read where there is no one individual."

    # Dimensions and kinds
    UNKNOWN_LABEL = "E301", "A label is not one of its dimension's."
    DIMENSIONS = "E302", "A value lacks a dimension that is needed, or has one too many."
    BANDS = "E303", "Bands cannot be read, overlap, or do not line up."
    NOT_A_NUMBER = "E304", "Text or a band is used as a number, or the reverse."
    UNKNOWN_KIND = "E305", "There is no such kind."
    WRONG_KIND = "E306", "A value's kind does not fit its use."
    BARE_DURATION = "E307", "A length of time has no unit."
    BAND_GAP = "W301", "Some numbers between the first band and the last fall in none."
    DOUBTFUL_KIND = "W302", "Values that seem to be of different kinds, price years or scales meet."
    ACROSS_STRATEGIES = "W303", "A sum or a mean runs over the strategies without saying so."
    NEVER_EQUAL = "W304", "A column is compared with text that none of its cells holds."
    UNUSED_FAULT = "W305", "A function or a part that nothing uses would stop the model if it were."

    # Trees and Markov models
    BRANCHING = "E401", "A body's branches, jumps or `rest` do not make a tree."
    PAYOFF_TIMING = "E402", "A payoff's `per`, `for`, `after` or `on entry` does not fit its place."
    PARTITION = "E403", "A partition's states or a `while` do not say who is in them."
    POPULATION = "E404", "`people`, `arrivals`, `headcount`, `next` or `budget` cannot stand here."
    INDIVIDUALS = (
        "E405",
        "`person`, `track` or `set` cannot stand here, or the model cannot be simulated.",
    )
    NO_DISCOUNT = "W401", "The model spans more than a year and states no discount rate."
    SHRUNK_PAYOFF = "W402", "The counting method shrinks a payoff of the first cycle in a state."
    YEARLY_CHANCE = "W403", "A risk over one year is the chance in a cycle of another length."
    DEAD_RETURN = "W404", "A state marked `death` has a move to a living state."
    DOUBTFUL_TIME = (
        "W405",
        "A length of time, a rate or an amount is used as if it had another unit.",
    )
    DISCOUNTED_TWICE = "W406", "A payoff is already discounted, and the model discounts it again."
    NOBODY_DIES = "W407", "`while alive` pays everyone, since no state is marked `death`."
    CURVES_REPAIRED = "W408", "Survival curves cross, and the partition's `crossing` rule acts."
    DOUBTFUL_POPULATION = "W409", "A number of people seems not to count what was meant."
    CLOCKS_RESTART = "W410", "A clock that matters starts again in the model that comes `next`."
    DOUBTFUL_BUDGET = "W411", "A `budget` seems not to count what was meant."
    DOUBTFUL_INDIVIDUALS = (
        "W412",
        "A `person`, a `track` or a `set` seems not to do what was meant.",
    )

    # Tables
    TABLE_SHAPE = "E501", "A file has no header, no rows, or rows that do not fit the header."
    UNKNOWN_COLUMN = "E502", "A table has no such column."
    REPEATED_ROW = "E503", "Two rows of a table have the same labels."
    BAD_CELL = "E504", "A cell does not hold what its column needs."
    ABSENT = "E505", "A formula needs a row, a cell or a label that is not given."
    AMBIGUOUS = "E506", "A number such as `1.234` could have a decimal or a thousands mark."
    TOTAL = "E507", "A total in a table disagrees with its parts."
    UNKNOWN_BAND = "E508", "Some rows are of unknown age, and the spec does not say what to do."
    ASSUMED_READING = "W501", "A file could be read in two ways, and this says which was taken."
    TOTAL_ROUNDING = "W502", "A total differs from its parts by no more than rounding explains."
    LEFT_OUT = "W503", "A row or a column that could be data is left out."
    HIDDEN = "W504", "A sheet has hidden rows or columns, or merged cells among its numbers."
    COUNTED_TWICE = "W505", "A sum takes in a row that may be the total of the others."
    NOT_YEARS = "W506", "A table has ages that cannot be years."

    # Evaluation
    CHANCE_RANGE = "E601", "A chance is below 0 or above 1."
    CHANCE_SUM = "E602", "The chances at a node do not sum to 1."
    OUT_OF_RANGE = "E603", "A value is outside the range of its kind or its use."
    LOOKUP = "E604", "A key matches no label and falls in no band."
    DIVISION = "E605", "A division by zero, outside an indicator."
    NO_VALUE = "E606", "A function has no value for these arguments, or the value is too large."
    CYCLES = "E607", "A time is not a whole number of cycles within the horizon."
    DISTRIBUTION = "E608", "No distribution has these parameters."
    EXPECTATION = "E609", "An `expect` line does not hold."
    CROSSING = "E610", "A survival curve rises, or rises above one that it must stay under."
    LOST_INTERVAL = "W601", "A distribution does not keep the interval that was stated for it."
    DISTANT_BASE = (
        "W602",
        "A base value lies outside its interval or range, or far from its distribution.",
    )
    DOUBTFUL_CHANGE = "W603", "A change to a parameter seems not to do what was meant."

    # Requests
    REQUEST = "E701", "An option names something that the model does not have."
    NOT_VARIABLE = "E702", "An analysis needs to vary a parameter that has no one number to vary."
    WORKERS = "E703", "A worker process or a cluster cannot be used."
    OVERWRITE = "E704", "An output would replace the spec, a file that it reads, or another output."
    NOT_FITTED = "E705", "Times and events cannot be fitted as they are given."
    UNLIKE = "E706", "Specs that are compared differ in money, effect, scale or dimensions."
    NO_WORKBOOK = "E707", "A workbook cannot hold this part of the model as formulas."
    NO_PAGE = "E708", "A web page cannot run this part of the model, or may not hold it."
    NOT_CALIBRATED = "E709", "A model cannot be calibrated, or its posterior draws cannot be read."
    NOT_SIMULATED = "E710", "This cannot be done with simulated individuals."
    NOT_DRAWN = "W701", "A probabilistic analysis leaves a parameter, or all of them, fixed."
    SOME_UNDEFINED = "W702", "An indicator has no mean, or is a mean of ratios, over the draws."
    NOT_VARIED = "W703", "A sensitivity analysis has no result for some values of a parameter."
    NO_PICTURE = "W704", "A picture is left out, or the results suit none."
    UNTRANSLATED = "W705", "Some texts have no translation into the card's language."
    REPEATED_FLAG = "W706", "A flag that takes one value is given more than once."
    DOUBTFUL_FIT = "W707", "A fit did not converge, or its data or its curve look doubtful."
    TAKEN_AS_ALIKE = (
        "W708",
        "Specs that are compared are taken to agree in something that they do not state.",
    )
    NOT_COMPARED = "W709", "A spec or a shared indicator is left out of a league table."
    DOUBTFUL_REDACTION = "W710", "A redacted card may not hide what was meant."
    HOLDS_SECRETS = "W711", "A workbook or a web page holds confidential inputs."
    DOUBTFUL_WORKBOOK = "W712", "A workbook lacks a scenario, or one of its own checks fails."
    DOUBTFUL_CALIBRATION = (
        "W713",
        "A calibration fits poorly, has not settled, has several modes, or learns little from its targets.",
    )
    STALE_CALIBRATION = "W714", "The model, as it now stands, is not calibrated to its targets."
    DOUBTFUL_STUDY = "W715", "The value of a study, or its best size, is in doubt."
    NOISY = "W716", "With so few individuals, chance could change a ratio or the decision."
