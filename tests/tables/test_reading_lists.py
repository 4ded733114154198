"""Tables of lists, in the codes and shapes that teams use. Each must give the clean table, or ask."""

import io

import pandas as pd
import pytest
from files import HISTORIES, LISTS, OTHER_TOWN, PEOPLE, answered, histories, read, refusal, text, warned, xlsx

TOWNS = {("North", *h): n for h, n in HISTORIES.items()} | {("South", *h): n for h, n in OTHER_TOWN.items()}
COUNTED = [[*history, count] for history, count in HISTORIES.items()]
BY_TOWN = [[*history, count] for history, count in TOWNS.items()]


def people(yes=1, no=0, **more):
    """One row for each person. `more` maps a further column's name to a function of the row's position."""
    rows = [
        [f"KP{i:04d}", *(yes if on else no for on in h), *(f(i) for f in more.values())]
        for i, h in enumerate(PEOPLE)
    ]
    return [["id", *LISTS, *more], *rows]


@pytest.mark.parametrize(
    ("yes", "no"),
    [
        ("X", ""), ("x", "-"), ("✓", ""), ("✔️", "✗"), ("X", "NA"), (1, ""), ("Checked", "Unchecked"),
        ("1. Yes", "2. No"), ("1 - Oui", "0 - Non"), ("Yes (1)", "No (2)"), ("2. Yes", "1. No"), ("S", "N"), ("O", "N"),
        ("VRAI", "FAUX"), ("VERDADERO", "FALSO"), ("WAHR", "FALSCH"), ("T", "F"), ("Sí", "No"), ("sim", "nao"),
        ("১", "০"), ("١", "٠"), ("۱", "۰"), ("1.0", "0.0"), ("obs", "un"), ("seen", "not seen"),
        ("1. attended", "0. other"),
    ],
)  # fmt: skip
def test_codes_that_need_no_setting(yes, no):
    assert histories(read(people(yes, no), "lists")) == HISTORIES
    counted = [[*LISTS, "count"], *([yes if on else no for on in h] + [n] for h, n in HISTORIES.items())]
    assert histories(read(counted, "lists")) == HISTORIES


@pytest.mark.parametrize(
    ("yes", "no"), [(1, 2), (2, 1), ("X", "O"), ("O", "X"), ("P", "A"), ("1. in", "2. out"), (0, 1)]
)
def test_codes_that_could_go_either_way_are_asked_about(yes, no):
    message = refusal(people(yes, no), "lists")
    assert "on_list" in message and "remove" not in message.lower() and "skip_rows" not in message
    assert histories(read(people(yes, no), "lists", on_list=yes)) == HISTORIES
    if yes != 0:
        assert histories(answered(people(yes, no), "lists")) == HISTORIES


@pytest.mark.parametrize("odd", [9, 999, "DK", "O", 2, ""])
def test_an_odd_answer_is_never_read_as_no(odd):
    rows = people()
    rows[100][1] = odd
    message = refusal(rows, "lists")
    assert "row 101" in message and "remove" not in message.lower()


def test_a_third_code_stays_unreadable_with_on_list():
    rows = people(1, 2)
    rows[5][2] = 9
    assert "row 6: 'outreach' is neither" in refusal(rows, "lists", on_list=1)


@pytest.mark.parametrize(
    "name", ["freq", "N", "Effectif", "Nombre", "Frecuencia", "Quantidade", "Total", "y", "인원"]
)
def test_the_count_under_any_name(name):
    table = read([[*LISTS, name], *COUNTED], "lists")
    assert histories(table) == HISTORIES and name in warned(table)


def test_numbers_beside_people_are_not_their_count():
    rows = people(
        age=lambda i: 18 + i % 30, total=lambda i: sum(PEOPLE[i]), No=lambda i: i + 1, score=lambda i: i % 11
    )
    table = read(rows, "lists")
    assert histories(table) == HISTORIES and not warned(table)
    assert histories(answered(people(freq=lambda i: 3 + i % 7), "lists")) == HISTORIES
    assert histories(answered(people(count=lambda i: sum(PEOPLE[i])), "lists")) == HISTORIES


def test_two_columns_that_could_count_are_a_question():
    rows = [[*LISTS, "men", "women"], *([*h, n, OTHER_TOWN[h]] for h, n in HISTORIES.items())]
    assert histories(answered(rows, "lists", 1)) == OTHER_TOWN


@pytest.mark.parametrize("name", ["town", "Ville", "Município", "kata"])
def test_a_column_that_could_be_the_stratum_is_a_question(name):
    counted = [[name, *LISTS, "n"], *BY_TOWN]
    by_person = [[name, *LISTS], *(list(key) for key, count in TOWNS.items() for _ in range(count))]
    for rows in (counted, by_person):
        assert histories(answered(rows, "lists")) == TOWNS
        assert histories(answered(rows, "lists", -1)) == {h: HISTORIES[h] + OTHER_TOWN[h] for h in HISTORIES}


def test_a_persons_details_need_no_setting():
    rows = people(
        sex=lambda i: "MF"[i % 2], gender=lambda i: 1 + i % 2, date=lambda i: f"2024-03-{1 + i % 9:02d}"
    )
    assert histories(read(rows, "lists")) == HISTORIES


def test_traits_are_found_even_behind_one_another():
    rows = people(agreed=lambda i: int(i != 7), tb=lambda i: int(i % 4 == 0), signed=lambda i: "yes")
    message = refusal(rows, "lists")
    assert all(f"'{name}' looks like a trait" in message for name in ("agreed", "tb", "signed"))
    assert histories(answered(rows, "lists")) == HISTORIES


def test_a_misspelt_list_gets_the_nearest_name():
    assert 'lists = "clinic, survey"' in refusal(people(), "lists", lists="clinc, survey")
    assert "Did you mean 'outreach'" in refusal(people(), "lists", columns="ignore: outrech")
    table = read(people(), "lists", columns=["Clinic", "survey"])
    assert table["count"].sum() == 224 - 56 and "none of the chosen lists" in warned(table)


def test_a_person_on_no_list_is_a_question():
    rows = [*people(), ["KP9", 0, 0, 0]]
    assert "Row 226" in refusal(rows, "lists")
    assert histories(answered(rows, "lists")) == HISTORIES


def test_a_repeated_identifier_is_a_question_and_joins_the_rows():
    rows = [["Participant code", *LISTS]]
    for i, history in enumerate(PEOPLE):  # a row for each list that the person is on
        rows += [
            [f"kp {i}" if j else f"KP{i}", *(int(j == k) for k in range(3))] for j in range(3) if history[j]
        ]
    assert histories(answered(rows, "lists")) == HISTORIES


def test_identifiers_may_start_again_in_each_stratum():
    everyone = [key for key, count in TOWNS.items() for _ in range(count)]
    rows = [
        ["id", "stratum", *LISTS],
        *([i - 224 * (key[0] == "South"), *key] for i, key in enumerate(everyone)),
    ]
    assert histories(read(rows, "lists")) == TOWNS


@pytest.mark.parametrize(
    "write", ["".join, "-".join, lambda digits: int("".join(digits)), lambda d: f"'{''.join(d)}"]
)
def test_histories_in_one_cell(write):
    counted = [["pattern", "n"], *([write(map(str, h)), n] for h, n in HISTORIES.items())]
    by_person = [["id", "ch"], *([i, write(map(str, h))] for i, h in enumerate(PEOPLE))]
    for rows in (counted, by_person):
        assert histories(read(xlsx(rows), "lists")) == HISTORIES


def interviews(table=HISTORIES):
    """Each time that someone was met: the round, and their answers about the rounds before it."""
    return [(r + 1, h[:r]) for r in range(3) for h, count in table.items() if h[r] for _ in range(count)]


ROUND_FORMS = {
    "a column for each round": lambda r, said: [*said, 1, "", ""][:3],
    "newest column first": lambda r, said: [*said, 1, "", ""][:3][::-1],
    "a round column": lambda r, said: [f"Round {r}", *[*said, "", ""][:2]],
    "zeros for what was not asked": lambda r, said: [r, *[*said, 0, 0][:2]],
    "99 for what was not asked": lambda r, said: [r, *[*said, 99, 99][:2]],
    "ticks": lambda r, said: [r, *["X" if on else "" for on in [*said, 0, 0][:2]]],
    "each round's own questions": lambda r, said: [
        r,
        *(said if r == 2 else [""]),
        *(said if r == 3 else ["", ""]),
    ],
    "its own round too": lambda r, said: [r, *[*said, 1, "", ""][:3]],
}


@pytest.mark.parametrize("form", ROUND_FORMS)
def test_round_by_round_answers(form):
    rows = [ROUND_FORMS[form](*interview) for interview in interviews()]
    header = [f"got_{n}" for n in range(len(rows[0]))]
    if "column" not in form or form == "a round column":
        header[0] = "ronda"
    by_person = [["id", *header], *([i, *row] for i, row in enumerate(rows))]
    counted = pd.DataFrame(rows, columns=header).astype(str).value_counts(sort=False).reset_index()
    for content in (by_person, counted.to_csv(index=False)):
        assert "by_round" in refusal(content, "lists")
        assert histories(read(content, "lists", by_round=True)) == HISTORIES


def test_round_by_round_answers_in_strata():
    towns = {"North": HISTORIES, "South": OTHER_TOWN}
    rows = [[town, r, *[*said, "", ""][:2]] for town in towns for r, said in interviews(towns[town])]
    assert histories(answered([["site", "visit", "bracelet", "keyring"], *rows], "lists")) == TOWNS


def test_more_recaptures_than_captures_are_refused():
    content = "a,b,count\n1,,5\n1,1,9\n0,1,20\n"
    assert "false recaptures" in refusal(content, "lists", by_round=True)


def test_r_and_other_text_files():
    numbered = [[i, *row] for i, row in enumerate(COUNTED, 1)]
    assert histories(read([["", *LISTS, "Freq"], *numbered], "lists")) == HISTORIES
    assert histories(read(text([[*LISTS, "Freq"], *numbered], " "), "lists")) == HISTORIES
    assert (
        histories(
            read(
                "\n".join("  " + "   ".join(map(str, row)) + " " for row in [[*LISTS, "n"], *COUNTED]),
                "lists",
            )
        )
        == HISTORIES
    )
    assert "row 3: there are fewer cells" in refusal("a b count\n1 0 5\n1 7\n0 1 4\n1 1 2\n", "lists")


@pytest.mark.parametrize(
    "names", [["1", "2", "3"], ["2019", "2020", "2021"], ["X", "Y", "Z"], ["N", "S", "O"]]
)
def test_lists_with_names_like_codes(names):
    assert histories(read([[*names, "count"], *COUNTED], "lists")) == HISTORIES


def test_two_row_headers_and_merged_strata():
    rows = [["Strate", "Sources", "", "", "Effectif"], ["", *LISTS, ""], *map(list, BY_TOWN)]
    for row in rows[3:9] + rows[10:]:
        row[0] = ""
    merged = xlsx(rows, merged=["A1:A2", "B1:D1", "E1:E2", "A3:A9", "A10:A16"])
    assert histories(read(merged, "lists")) == histories(read(rows, "lists")) == TOWNS
    assert "merged" in refusal(xlsx([[*LISTS, "count"], *COUNTED], merged=["D2:D3"]), "lists")


@pytest.mark.parametrize("label", ["Total", "Jumla", "Kampala", ""])
def test_totals_under_any_name(label):
    table = read([*people(), [label, 123, 90, 63]], "lists")
    assert histories(table) == HISTORIES and "row 226" in warned(table)
    assert histories(read([*people("X", ""), [label, 123, 90, 63]], "lists")) == HISTORIES
    rows = [
        ["stratum", *LISTS, "count"],
        *BY_TOWN[:7],
        [label, "", "", "", 224],
        *BY_TOWN[7:],
        [label, "", "", "", 302],
    ]
    assert histories(read([*rows, [label, "", "", "", 526]], "lists")) == TOWNS
    if label:
        both = [[label, *h, HISTORIES[h] + OTHER_TOWN[h]] for h in HISTORIES]
        assert histories(read([["stratum", *LISTS, "count"], *BY_TOWN, *both], "lists")) == TOWNS


def test_a_person_is_never_dropped_for_their_name():
    rows = people()
    rows[1][0], rows[-1][0], rows[9][0] = "Total", "Sum", "Source"
    assert histories(read(rows, "lists")) == HISTORIES


def test_a_suppressed_count_is_not_guessed():
    message = refusal([[*LISTS, "count"], *COUNTED[:-1], [1, 1, 1, "<5"]], "lists")
    assert "row 8" in message and "suppressed" in message and "blank" not in message


@pytest.mark.parametrize(("yes", "no"), [("Yes", "No"), ("Oui", "Non")])
def test_stata_labels_decide_the_codes(yes, no):
    frame = pd.DataFrame([[2 - on for on in history] for history in PEOPLE], columns=LISTS).assign(stratum=3)
    buffer = io.BytesIO()
    labels = dict.fromkeys(LISTS, {1: yes, 2: no}) | {"stratum": {3: "Lira"}}
    frame.to_stata(buffer, write_index=False, value_labels=labels)
    assert histories(read(buffer.getvalue(), "lists")) == {("Lira", *h): n for h, n in HISTORIES.items()}


def test_what_a_tablet_records_needs_no_setting():
    rows = people(
        start=lambda i: f"2024-03-0{1 + i % 3}T10:00",
        deviceid=lambda i: f"collect:{'abc'[i % 3]}",
        Number=lambda i: 1000 + 7 * i,
    )
    assert histories(read(rows, "lists")) == HISTORIES


def test_counts_with_percentages_and_lists_of_dates():
    assert (
        histories(
            read([[*LISTS, "n (%)"], *([*h, f"{n} ({n / 224:.0%})"] for h, n in HISTORIES.items())], "lists")
        )
        == HISTORIES
    )
    assert histories(read(people("2024-03-01", ""), "lists", lists=LISTS)) == HISTORIES
