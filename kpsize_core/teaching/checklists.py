"""The three checklists of data sources (UNAIDS/FHI 2003, appendix 2), and what a filled one offers the guide."""

from pathlib import Path

import pandas as pd

from kpsize_core.tables import cells
from kpsize_core.tables.codes import flag
from kpsize_core.tables.files import file_content
from kpsize_core.tables.layouts import CHECKLIST
from kpsize_core.tables.problems import Problems
from kpsize_core.tables.reading.finding import read_form
from kpsize_core.teaching import guide

_RECORDS = "records"  # of individuals, which can be matched if they are kept by person
_SHARED = {
    "Surveillance of HIV": (),
    "Outreach programmes": (guide.SERVICE, _RECORDS, guide.VISITS),
    "Counts or guesses from many districts": (guide.DISTRICTS,),
    "Research studies": (),
}
_JUSTICE = {
    "Arrests, by offence": (guide.SERVICE, _RECORDS),
    "Trials, by offence": (),
    "Prisoners, by offence": (guide.SERVICE, _RECORDS),
}
SOURCES: dict[str, dict[str, tuple[str, ...]]] = {
    "checklist_drug_use": {
        "Behavioural survey of people who inject": (guide.SURVEY,),
        "Other surveys of people who inject": (guide.SURVEY,),
        "Household survey that asks about drugs": (guide.HOUSEHOLDS,),
        "Register of people who use drugs": (_RECORDS,),
        "Drug treatment centres": (guide.SERVICE, _RECORDS),
        "Needle and syringe programmes": (guide.SERVICE, _RECORDS, guide.VISITS),
        "Hospital admissions related to drugs": (guide.SERVICE, _RECORDS),
        "Deaths related to drugs": (),
        "Positive drug tests in health services": (_RECORDS,),
        "Positive drug tests for employment": (),
        **_JUSTICE, **_SHARED,
    },
    "checklist_sex_work": {
        "Behavioural survey of sex workers": (guide.SURVEY,),
        "Other surveys of sex workers": (guide.SURVEY,),
        "Behavioural survey of clients": (guide.CLIENTS,),
        "Other surveys of clients": (guide.CLIENTS,),
        "Household survey that asks about buying sex": (guide.HOUSEHOLDS,),
        "Map of brothels or red-light areas": (guide.MAP,),
        "Register of brothels": (guide.MAP,),
        "Police list of brothels": (guide.MAP,),
        "Register of short-stay hotels": (guide.MAP,),
        "Register of bars and other entertainment places": (guide.MAP,),
        "Register of sex workers": (guide.SERVICE, _RECORDS),
        "Sexual health clinics": (guide.SERVICE, _RECORDS, guide.VISITS),
        "Condoms sold or handed out": (),
        **_JUSTICE, **_SHARED,
    },
    "checklist_msm": {
        "Behavioural survey of men who have sex with men, or of transgender women": (guide.SURVEY,),
        "Other surveys of either group": (guide.SURVEY,),
        "Behavioural survey of clients": (guide.CLIENTS,),
        "Household survey that asks about sex between men": (guide.HOUSEHOLDS,),
        "Map of cruising areas": (guide.MAP,),
        "Register of bars and other entertainment places": (guide.MAP,),
        "Clinics for either group": (guide.SERVICE, _RECORDS, guide.VISITS),
        "Sexual health clinics": (guide.SERVICE, _RECORDS),
        **_SHARED,
    },
}  # fmt: skip
CHOICES = {
    name: ["yes", "no", "unknown"]
    for name in ("exists", "available", "by_person", "could_collect", "can_bring")
}
CHOICES["quality"] = ["good", "fair", "poor", "unknown"]
_UNKNOWN = {"unknown", "don't know", "don’t know", "?", *cells.MISSING}


def blank_checklist(name: str) -> pd.DataFrame:
    return pd.DataFrame({"source": list(SOURCES[name])}).reindex(
        columns=[column.name for column in CHECKLIST.columns]
    )


def read_checklist(path: str | Path) -> tuple[list[str], pd.DataFrame]:
    """The guide's kinds of data that a filled checklist has, and how each source that exists was counted.

    A source counts if it exists, unless it is marked as poor or as not available.
    """
    path = Path(path)
    found, problems = read_form(file_content(path), path.name, CHECKLIST), Problems(path.name)
    for name in CHECKLIST.required:
        if name not in found.names:
            problems.table(f"there is no column '{name}'. Start from: kpsize template checklist_sex_work")
    offers = {source.casefold(): gives for sources in SOURCES.values() for source, gives in sources.items()}
    have, lists, rows = set[str](), 0, []
    for number, raw in found.rows():
        row = {name: cells.tidy(cell) for name, cell in zip(found.names, raw, strict=False)}
        said = {name: flag(row.get(name, "")) for name in ("exists", "available", "by_person")}
        for name in (
            name
            for name, value in said.items()
            if value is None and row.get(name, "").casefold() not in _UNKNOWN
        ):
            problems.row(number, f"{name} is '{row[name][:40]}'. Write yes, no or unknown.")
        if not said["exists"]:
            continue
        source = row.get("source", "")
        gives = [
            kind
            for kind in offers.get(source.casefold(), ())
            if said["by_person"] or kind not in (_RECORDS, guide.VISITS)
        ]
        use = "; ".join(gives).replace(_RECORDS, "a list that can be matched") or "background only"
        if source.casefold() not in offers:
            use = "your own addition: choose its kind in the guide yourself"
        elif said["available"] == 0 or row.get("quality", "").casefold() == "poor":
            use = "left out, as it is poor or not available"
        else:
            have, lists = have | set(gives), lists + (_RECORDS in gives)
        rows.append((source, use))
    problems.raise_any()
    have |= {kind for kind, least in ((guide.TWO, 2), (guide.THREE, 3)) if lists >= least}
    return [kind for kind in guide.DATA if kind in have], pd.DataFrame(rows, columns=["source", "counted as"])
