"""Whom, where and when an estimate is about, as the user stated it."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from kpsize_core.errors import DataError, require_choice
from kpsize_core.tables.cells import tidy

GROUPS = {
    "fsw": "Female sex workers",
    "msm": "Men who have sex with men",
    "pwid": "People who inject drugs",
    "tgw": "Transgender women",
    "prison": "People in prisons and other closed settings",
}
REGIONS = (
    "Eastern and southern Africa",
    "Western and central Africa",
    "Eastern and south-eastern Europe",
    "Central Asia and Transcaucasia",
    "North America",
    "Elsewhere",
)
COVERAGES = ("national", "subnational")
NOT_STATED = "not stated"


@dataclass(frozen=True)
class About:
    """Each field is a parameter of every your_data workbook, and is "" where it was not given."""

    population: str = ""
    group: str = ""
    definition: str = ""
    inclusion: str = ""
    place: str = ""
    coverage: str = ""
    world_region: str = ""
    period: str = ""
    reference_name: str = ""
    prepared_by: str = ""
    prepared_on: str = ""

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> "About":
        given = {item.name: tidy(settings.get(item.name) or "") for item in fields(cls)}
        for name, choices in (("group", GROUPS), ("world_region", REGIONS), ("coverage", COVERAGES)):
            spelt = {choice.casefold(): choice for choice in choices}
            if given[name]:
                given[name] = spelt[require_choice(name, given[name].casefold(), spelt)]
        if settings.get("msm"):
            if given["group"] not in ("", "msm"):
                raise DataError(f"msm is True, but group is '{given['group']}'. Change one of them.")
            given["group"] = "msm"
        return cls(**given)

    @property
    def name(self) -> str:
        return self.population or GROUPS.get(self.group, "")

    @property
    def people(self) -> str:
        """The population in the middle of a sentence. A name that starts with an abbreviation keeps its capitals."""
        if not self.name:
            return "people in this population"
        return self.name if self.name[1:2].isupper() else self.name[0].lower() + self.name[1:]

    @property
    def where_and_when(self) -> str:
        """The end of a sentence, such as " in Kampala (2017)"."""
        return (f" in {self.place}" if self.place else "") + (f" ({self.period})" if self.period else "")

    @property
    def title(self) -> str:
        stated = ", ".join(filter(None, [self.name, self.place, self.period]))
        return f"Population size estimate: {stated}" if stated else "Population size estimate"

    @property
    def date(self) -> str:
        today = datetime.date.today()
        return self.prepared_on or f"{today.day} {today:%B %Y}"
