from types import SimpleNamespace

import numpy as np

from kpsize_core.errors import require_number, require_share
from kpsize_core.tables.datasets import dataset
from kpsize_core.teaching.question import Question
from kpsize_core.teaching.questions.inputs import require_inputs


def vary(rng: np.random.Generator) -> dict[str, float]:
    """Plausible parameters for one group of a workshop."""
    ranges = {
        "share_in_brothels": (0.4, 0.58),
        "urban_men_buying": (0.1, 0.15),
        "rural_men_buying": (0.05, 0.08),
    }
    ranges |= {"share_married": (0.58, 0.7), "married_buying": (0.33, 0.42), "unmarried_buying": (0.55, 0.66)}
    ranges |= {"always_condom": (0.05, 0.11), "clients_from_abroad": (0.15, 0.25)}
    workers = int(rng.integers(95, 131))
    counts = {"brothels_mapped": int(rng.integers(13, 18)), "clients_a_week": int(rng.integers(9, 14))}
    counts |= {"workers_per_brothel": workers, "workers_per_brothel_reported": workers}
    shares = {name: round(rng.uniform(*ends), 2) for name, ends in ranges.items()}
    return {**shares, **counts, "visits_a_year": round(rng.uniform(9, 12), 1)}


def questions(p: SimpleNamespace) -> dict[str, Question]:
    require_inputs(
        p,
        positive="brothels_mapped workers_per_brothel workers_per_brothel_reported visits_a_year clients_a_week",
        divisors="share_in_brothels urban_men_buying rural_men_buying married_buying unmarried_buying coverage",
        shares="missing_provinces clients_from_abroad always_condom",
    )
    require_share("share_married", p.share_married)
    require_number("weeks_worked", p.weeks_worked, 1, 52)
    return _from_register(p) | _from_clients(p) | _JUDGEMENTS


def _from_register(p: SimpleNamespace) -> dict[str, Question]:
    register, city = dataset("ulutani_register"), dataset("ulutani_gulagula")
    registered, listed = register["sex_workers"].sum(), city["sex_workers"].sum()
    counted_managers = city.dropna(subset="sex_workers")["managers"].sum()
    in_city = {
        f"You took {per:g} workers a brothel.": p.brothels_mapped * per
        for per in (p.workers_per_brothel, p.workers_per_brothel_reported)
    }
    in_city["You filled the gaps from the managers, which gives a minimum."] = (
        listed * city["managers"].sum() / counted_managers
    )
    in_city["You filled the gaps from 11 managers, as the report does; the table has 12."] = listed * (
        1 + 11 / counted_managers
    )
    brothels = {why: registered * n / listed for why, n in in_city.items()}
    uplifts = {f"You added {p.missing_provinces:.0%} for the missing provinces.": 1 + p.missing_provinces}
    uplifts |= {"You added a full tenth for the missing provinces.": 1.1}
    uplifts |= {"You gave the missing provinces the same rate as the rest.": 1 / 0.9}
    mapped, city_mapped = list(brothels.values())[:2], list(in_city.values())[:2]
    inside, uplift = p.share_in_brothels, 1 + p.missing_provinces
    outside_only = "That is only the workers outside brothels. Add those inside."
    trusted_claim = "That trusts the NGO's 'twice as many outside'. The survey measured the share."
    return {
        "registered": Question(
            {"This is the register's own count.": registered},
            {
                "That includes the managers, who are not sex workers.": registered
                + register["managers"].sum(),
                "That is the number tested for HIV.": register["tested"].sum(),
            },
            [
                "One column of the register counts the sex workers in each province.",
                'On a page, choose "Add up a column". In a notebook, write register["sex_workers"].sum().',
            ],
            tolerance=0.0005,
        ),
        "brothel_based": Question(
            brothels,
            {
                "That corrects for missing brothels, but not for listed ones with no count.": registered
                * p.brothels_mapped
                / len(city),
                "That ratio is upside down. The register misses workers, so the total must rise.": [
                    registered * listed / n for n in city_mapped
                ],
                "That is Gulagula alone. Use it to correct the national register.": city_mapped,
                "That rests on '100 brothels', which the NGO does not document.": [
                    registered * 100 * n / p.brothels_mapped / listed for n in city_mapped
                ],
            },
            [
                "One city has both a register and a mapping. How many workers does each find there?",
                "The mapping's total is brothels times workers a brothel. Divide it by the register's total for the city.",
                "Multiply the national register by that ratio.",
            ],
        ),
        "sex_workers_from_register": Question(
            {f"{a} {b}": n / inside * factor for a, n in brothels.items() for b, factor in uplifts.items()},
            {
                "Nine provinces have no register. Add something for them.": [n / inside for n in mapped],
                "That is still only brothels. What share of sex workers work in one?": [
                    n * uplift for n in mapped
                ],
                outside_only: [n * (1 - inside) / inside * uplift for n in mapped],
                "You added the outside share to the brothel workers, but it is a share of all workers. Divide.": [
                    n * (2 - inside) * uplift for n in mapped
                ],
                trusted_claim: [n * 3 * uplift for n in mapped],
            },
            [
                "Brothel workers are a known share of all sex workers. Which survey gives it?",
                "Divide by that share. Then multiply by 1 + missing_provinces.",
            ],
        ),
        "screening_kits": Question(
            {why: n / inside * p.coverage for why, n in in_city.items()},
            {
                "That is every sex worker in the city. The target is a share of them.": [
                    n / inside for n in city_mapped
                ],
                "That covers only brothels. The pilot is for all sex workers.": [
                    n * p.coverage for n in city_mapped
                ],
                "That is a year's supply. The question asks for one month.": [
                    12 * n / inside * p.coverage for n in city_mapped
                ],
                "That starts from the register, which you know is incomplete.": [
                    listed / inside * p.coverage,
                    listed * p.coverage,
                ],
                trusted_claim: [n * 3 * p.coverage for n in city_mapped],
            },
            [
                "Start from the mapping of Gulagula, and add the workers outside brothels as before.",
                "Each worker screened needs one kit a month. Multiply by the coverage.",
            ],
        ),
    }


def _from_clients(p: SimpleNamespace) -> dict[str, Question]:
    census = dataset("ulutani_census").set_index("age")
    men, all_ages = census.loc["15-19":"45-49"].sum(), census.sum()
    simple = men["urban_men"] * p.urban_men_buying + men["rural_men"] * p.rural_men_buying
    everyone = men["urban_men"] + men["rural_men"]
    ratio, single = p.unmarried_buying / p.married_buying, 1 - p.share_married
    clients = simple * (p.share_married + single * ratio)
    acts, workload = clients * p.visits_a_year, p.clients_a_week * p.weeks_worked
    return {
        "clients_unadjusted": Question(
            {"This treats every man as if he were married.": simple},
            {
                "That counts males of all ages. The survey covered 15 to 49.": all_ages["urban_men"]
                * p.urban_men_buying
                + all_ages["rural_men"] * p.rural_men_buying,
                "That averages the two rates, but more men live in the countryside.": everyone
                * (p.urban_men_buying + p.rural_men_buying)
                / 2,
                "That applies the drivers' and seafarers' rate to all men.": everyone * p.married_buying,
            },
            [
                "The survey gives one rate for towns and one for the countryside.",
                "Multiply urban_men and rural_men each by its own rate, then add.",
            ],
        ),
        "clients": Question(
            {"The ratio comes from the drivers, and the level from the household survey.": clients},
            {
                "That is the figure for married men's rates. Adjust it for the unmarried.": simple,
                "That raises the rate for all men. Raise it only for the unmarried.": simple * ratio,
                "Your shares add up to 110%. (So do the 2003 report's, by a misprint.)": simple
                * (p.share_married + (single + 0.1) * ratio),
                "That gives all men the drivers' and seafarers' rates. Borrow only their ratio.": everyone
                * (p.share_married * p.married_buying + single * p.unmarried_buying),
            },
            [
                "Among drivers and seafarers, how many times likelier is an unmarried man to buy sex?",
                "Keep the married share of your last answer as it is. Multiply the unmarried share by that ratio.",
            ],
        ),
        "sex_workers_from_clients": Question(
            {
                "This counts only the work paid for by Ulutani's own men.": acts / workload,
                "You allowed for clients from abroad.": acts / workload / (1 - p.clients_from_abroad),
                "You took a year of 52 working weeks.": acts / p.clients_a_week / 52,
            },
            {
                "That takes one visit a year for each client.": clients / workload,
                "That divides a year of visits by a week of work.": acts / p.clients_a_week,
                "That starts from the clients before you adjusted for unmarried men.": simple
                * p.visits_a_year
                / workload,
                "Clients from abroad are a share of all clients. Divide by the local share instead.": acts
                / workload
                * (1 + p.clients_from_abroad),
            },
            [
                "Every paid visit involves one client and one sex worker, so both sides must add up to the same total.",
                "Work out all visits in a year, and one worker's visits in a year. Divide.",
            ],
        ),
        "clients_at_risk": Question(
            {"Only those who always use a condom are left out.": clients * (1 - p.always_condom)},
            {
                "Those are the men who always use a condom. You want the rest.": clients * p.always_condom,
                "That uses condom use at the last visit. One protected visit does not remove the risk.": clients
                * 0.81,
            },
            ["Two figures describe clients' condom use. Which one means no exposure all year?"],
        ),
    }


_JUDGEMENTS = {
    "published_figure": Question(hints=["Who made the figure, how, and what were they applying for?"]),
    "unused_data": Question(
        hints=["For each item, ask: does it count people, or give a share that scales a count?"]
    ),
    "briefing": Question(
        hints=[
            "Ministers will remember two or three numbers. Which ones, and how rounded?",
            "Someone will quote the NGO's figure, and someone will say that the clients are foreigners.",
        ]
    ),
}
