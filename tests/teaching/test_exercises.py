import re

import pandas as pd
import pytest

import kpsize_core as kp
from kpsize_core.display.pages import notebook_blocks
from kpsize_core.notebooks import course_notebooks, read_notebook, recorded, tags
from kpsize_core.parameters import parameters_of
from kpsize_core.rounding import percent, plain
from kpsize_core.teaching import Quiz
from kpsize_core.teaching.exercises import make_exercise
from kpsize_core.teaching.quiz import worked_cells

NOTEBOOKS = {name: read_notebook(path) for name, path in course_notebooks().items()}
EXERCISES = [name.split("/")[1] for name in NOTEBOOKS if name.startswith("solutions/")]


def quiz_for(name, **changes):
    defaults = {key: item.default for key, item in parameters_of(NOTEBOOKS[f"solutions/{name}"]).items()}
    if name == "next_survey":
        rows = [("Comilla", "overlap_a_b", 0.15), ("Pabna", "count_a", 0.03), ("Dhaka", "guess_c", 0.0)]
        defaults["options"] = pd.DataFrame(rows, columns=["district", "fieldwork", "variance removed"])
    return Quiz(f"exercises/{name}", defaults | changes)


def assert_diagnoses_work(question):
    for value in question.answers.values():
        assert question.judge(value)[0] == "right"
    for diagnosis, values in question.mistakes.items():
        for value in values if isinstance(values, list) else [values]:
            assert question.judge(value)[:2] == ("wrong", diagnosis)


def sources(notebook):
    return [(cell["id"], cell["source"]) for cell in notebook["cells"] if "next" not in tags(cell)]


@pytest.mark.parametrize("name", EXERCISES)
def test_exercises_have_not_drifted(name):
    made = make_exercise(NOTEBOOKS[f"solutions/{name}"])
    assert sources(made) == sources(NOTEBOOKS[f"exercises/{name}"]), "run python tools/refresh.py"


@pytest.mark.parametrize("name", EXERCISES)
def test_solutions_pass_their_checks_and_exercises_give_nothing_away(name):
    solved = list(recorded(NOTEBOOKS[f"solutions/{name}"], "answer"))
    blank = list(recorded(NOTEBOOKS[f"exercises/{name}"], "answer"))
    assert {item["status"] for item in solved} == {"right"}
    assert [item["status"] for item in blank] == ["not tried"] * len(solved)
    written = re.sub(r"base64,[^\"]+", "", str(NOTEBOOKS[f"exercises/{name}"]["cells"]))
    for value in (
        item["value"] for item in solved if isinstance(item["value"], float) and item["value"] > 20
    ):
        assert not re.search(rf"(?<![\w,.])({value:,.0f}|{value:.0f})(?![\w,])", written)


@pytest.mark.parametrize("name", EXERCISES)
def test_every_question_has_hints_a_solution_and_working_diagnoses(name):
    quiz = quiz_for(name)
    for key, question in quiz.questions().items():
        assert question.hints and worked_cells(name, key)
        assert_diagnoses_work(question)


@pytest.mark.parametrize(
    ("name", "question", "answer", "reply"),
    [
        ("zaluso", "msm", 1834, "Right"),
        ("zaluso", "msm", 1800, "Petersen"),
        ("zaluso", "msm", 1820, "Chapman"),
        ("zaluso", "msm", kp.chapman(481, 370, 97), "Chapman"),
        ("zaluso", "msm", 633 * 587 / 97, "men approached"),
        ("zaluso", "msm", (1, 834), "no commas"),
        ("zaluso", "msm", 1000, "too low"),
        ("zaluso", "msm", ..., "Not tried"),
        ("ulutani", "sex_workers_from_register", 169_413, "105"),
        ("ulutani", "sex_workers_from_register", 188_774, "117"),
        ("ulutani", "sex_workers_from_register", 170_000, "Right"),
        ("ulutani", "screening_kits", 2925, "Right"),
        ("ulutani", "clients", 6_257_638, "Right"),
        ("kashmina", "from_detox", 3431, "Right"),
        ("kashmina", "from_detox", 494 / 0.12, "twice"),
        ("kashmina", "needles_all", 3_942_000, "Right"),
    ],
)
def test_replies(name, question, answer, reply):
    assert reply in quiz_for(name).check(question, answer).text


def test_checks_follow_the_parameters():
    quiz = quiz_for("zaluso", recaptures=50)
    assert quiz.check("msm", 3558).text.startswith("Right")
    assert quiz.check("msm", 1834).text.startswith("Not yet")
    assert "3,558" in quiz.solution("msm").text


def test_hints_come_one_at_a_time():
    quiz = quiz_for("zaluso")
    assert [quiz.hint("msm").text.count("Hint ") for _ in range(4)] == [1, 2, 3, 3]


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("zaluso", {"recaptures": 0}, "recaptures is 0"),
        ("zaluso", {"recaptures": 400}, r"recaptures \(400\) is larger"),
        ("zaluso", {"response_first": 76}, "response_first is 76.*0.76"),
        ("kashmina", {"in_prison": 2000}, "in_prison"),
        ("ulutani", {"share_in_brothels": 0}, "share_in_brothels is 0"),
    ],
)
def test_impossible_parameters_name_the_cause(name, change, cause):
    with pytest.raises(kp.DataError, match=cause):
        quiz_for(name, **change)


@pytest.mark.parametrize("name", [name for name in NOTEBOOKS if name.startswith(("methods/", "using"))])
def test_each_lesson_asks_its_questions_and_can_answer_them(name):
    quiz = Quiz(name)
    assert [item["question"] for item in recorded(NOTEBOOKS[name], "answer")] == list(quiz.questions())
    for key, question in quiz.questions().items():
        assert question.hints and question.solution and "The answer is" in quiz.solution(key).text
        assert_diagnoses_work(question)


@pytest.mark.parametrize("name", EXERCISES)
def test_a_page_states_every_number_that_its_folded_code_holds(name):
    notebook = NOTEBOOKS[f"exercises/{name}"]
    stated = set(
        re.findall(r"\d[\d,]*(?:\.\d+)?%?", re.sub("<[^>]+>", " ", "".join(notebook_blocks(notebook))))
    )
    judged = {"seed", "missing_provinces"}  # the learner chooses that allowance
    for parameter in parameters_of(notebook).values():
        if parameter.kind in ("int", "float") and parameter.name not in judged:
            ways = {plain(parameter.default, 6), percent(parameter.default, 6)}
            assert ways & {number.rstrip(",") for number in stated}, parameter.name
