"""The words that head the columns of a parts list. docs/parts-sheets.md shows these tables.

Letter case, spaces and punctuation do not count, and a Greek letter is the same as its name.
"""


def _listed(table: dict[str, str]) -> dict[str, tuple[str, ...]]:
    return {key: tuple(words.split(", ")) for key, words in table.items()}


# What a column holds, and the words for it. Of the kinds of name, the earlier one is the better.
# The parameters of the laws also go by their own names.
HEADERS = _listed(
    {
        "designator": "Ref Des, Reference Designator, Designator, Reference, Ref, Tag, Functional Location",
        "name": "Name, Component, Equipment, Part, Device, Asset, LRU, Module, Block, Element, Assembly, "
        "Subsystem, Item, ID, Unit",
        "description": "Description, Part Number, Part No, P/N, MPN, Part Type",
        "line": "Line, No, Pos, Position, Row, Index",
        "law": "Law, Distribution, Dist, Life Distribution, Failure Distribution, Failure Law, Failure Model",
        "mode": "Failure Mode, Mode, Failure Mechanism, Potential Failure Mode",
        "quantity": "Quantity, Qty, Qnty, Qtty, Quant, Count, Cnt, No Off, Pieces, Pcs, Number of, No of, "
        "Nr of, # of, # Parts, # Used, Number Used, Number Installed, QPA, Population, Instances, "
        "Anzahl, Menge, Stück, Quantité, Qté, Cantidad",
        "unit": "Unit, Units, UoM, Unit of Measure, Time Unit",
        "rate": "Failure Rate, Fail Rate, Rate, Hazard Rate, FR, λ, FIT, FPMH",
        "mean": "MTBF, MTTF, Mean, Mean Life, Mean Time Between Failures, Mean Time To Failure",
        "shape": "Shape, Slope, β",
        "scale": "Scale, Characteristic Life, Char Life, η",
        "location": "Location, Loc, Threshold, t0, Shift, Offset, Minimum Life, Min Life, Guarantee Time, "
        "Failure Free Time, Failure Free Period, γ",
        "mu": "μ, Log Mean",
        "sigma": "σ, Log SD, Log Std",
    }
)
NAMES = ("designator", "name", "description", "line")
# What these letters stand for depends on the law of the row. A law with a parameter of that name takes it.
LETTERS = {
    "beta": {"weibull": "shape", "exponentiated_weibull": "shape", "log_logistic": "shape"},
    "eta": {
        "weibull": "scale",
        "exponentiated_weibull": "scale",
        "log_logistic": "scale",
        "exponential": "mean",
    },
    "gamma": {"weibull": "location"},
}
# Other names for the laws, besides those of model files.
LAWS = _listed(
    {
        "exponential": "Exp, Expon, Exponential 1P, 1P Exponential, Constant, Constant Rate, "
        "Constant Failure Rate",
        "weibull": "Weibull 2P, Weibull 3P, 2P Weibull, 3P Weibull, 2-Parameter Weibull, 3-Parameter Weibull",
        "lognormal": "Lognorm, Lognormal 2P, 2P Lognormal",
    }
)
# How a part is repaired and tested. These columns count only if repair is asked for.
UPKEEP = _listed(
    {
        "repair_time": "MTTR, MDT, MRT, Repair Time, Mean Repair Time, Mean Time To Repair, "
        "Mean Time To Restore, Mean Time To Restoration, Mean Down Time",
        "repair_rate": "Repair Rate",
        "interval": "Test Interval, Proof Test Interval, Inspection Interval, Test Period, Interval, "
        "PTI, TI, T1",
        "coverage": "Test Coverage, Proof Test Coverage, Coverage, PTC",
        "diagnostic": "Diagnostic Coverage, DC",
    }
)
# Rows that have the same text under one of these share the draw of each error factor.
SHARED_DRAW = ("Correlation Class", "Correlation Group", "Uncertainty Group")
# Where a rate or a mean comes from. Such a column is read if the sheet has no plainer one.
SOURCES = ("Vendor", "Manufacturer", "Datasheet", "Field", "Observed", "Calculated", "Base", "Ref", "SS")
# What a count may be of, besides parts.
NOT_QUANTITIES = ("Pin", "Gate", "Layer", "Failure", "Suspension", "Cycle", "Spare", "Stock", "Hand", "Reel")
# Columns that would change the answer, and that a sheet cannot express. It is refused if it has one.
REFUSED = _listed(
    {
        "factor": "Duty, Duty Cycle, Duty Factor, Utilisation, Utilization, Usage, Multiplier, Factor, "
        "Quality Factor, Environment Factor, Environmental Factor, Stress Factor, Temperature Factor, "
        "Acceleration Factor, Adjustment Factor, K Factor, Operating Time %, π",
        "share": "Mode Ratio, Mode Share, Mode Fraction, Mode Probability, Mode Distribution, Mode %, FMD",
        "age": "Age, Current Age",
        "count": "N, Number, Num, Nos, Amount, Units per, No per",
        "unfitted": "DNP, DNI, DNF, Do Not Populate, Not Fitted, Exclude from Board",
        "fitted": "Fitted, Populate, Populated",
        "redundancy": "Redundancy, Voting, Required, Needed, Qty Required, Min Required, Standby, k of n",
        "level": "Level, BOM Level, Indenture, Indenture Level, Parent",
    }
)
