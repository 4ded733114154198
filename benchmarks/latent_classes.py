"""Latent classes beside LCMCR. Needs the tables in ../shared, and calls LCMCR if R has it installed.

Name the parts to run, or none for all: speed, tables, agreement, seeds. Set OMP_NUM_THREADS=1.
"""

import json
import shutil
import subprocess
import sys
import time
from typing import Any

import numpy as np
import pandas as pd
from common import ROOT, print_table

import kpsize_core as kp
from kpsize_core.methods.histories import Histories
from kpsize_core.models.diagnostics import chain_diagnostics, nested_diagnostics
from kpsize_core.models.latent_classes.schedule import CHAINS_IN_EACH, SUPERCHAINS

PEERS, REAL = ROOT.parent / "shared/reference/peers", ROOT.parent / "shared/real/lists"
SPEED_SEEDS, SPREAD_SEEDS = 3, 16
LONG_RUN = 3000  # effective draws
LCMCR_CHAINS, LCMCR_BURN_IN = 4, 20_000
# Sweeps in each chain, and thinning well within the time that a chain takes to forget.
LCMCR_RUNS = {
    "Kampala, men": (600_000, 100),
    "Kampala, sex workers": (400_000, 100),
    "Brighton": (100_000, 5),
}
# Effective draws a CPU second, from a run of this script on two virtual x86-64 cores.
LCMCR_RECORDED = {"Kampala, men": 2.21, "Kampala, sex workers": 6.16, "Brighton": 542.0}
# LCMCR 0.4.14's 2.5%, 50% and 97.5% points and its effective draws, from four chains of the sweeps noted.
LCMCR_LONG = {
    "Kampala, men": ((3273, 12867, 26157), 473),  # 2,500,000
    "Kampala, sex workers": ((4265, 8587, 14964), 774),  # 1,500,000
    "Allegheny": ((4306, 5392, 7100), 697),  # 200,000
    "United Kingdom": ((12261, 21330, 33290), 77),  # 300,000
    "Western United States": ((1310, 1824, 3064), 2985),  # 100,000
    "Scotland": ((18489, 21000, 38990), 17),  # 400,000
    "Scotland, Rest": ((11686, 13864, 19467), 21),  # 250,000
}
LCMCR_SCRIPT = """
suppressMessages(library(LCMCR))
given <- as.integer(commandArgs(TRUE)); sweeps <- given[1]; thinning <- given[2]
people <- read.csv(file("stdin"), colClasses = "factor")
start <- proc.time()
sizes <- sapply(seq_len(given[3]), function(seed) {
  chain <- lcmCR(people, K = 10, seed = seed, buffer_size = sweeps / thinning, thinning = thinning, verbose = FALSE)
  lcmCR_PostSampl(chain, burnin = given[4], samples = sweeps / thinning, thinning = thinning, output = FALSE)
})
cat("\\n", sum((proc.time() - start)[1:2]), sizes, "\\n")
"""


def real_tables() -> dict[str, pd.DataFrame]:
    files = {
        "Kampala, men": "kampala_msm",
        "Kampala, sex workers": "kampala_fsw",
        "Allegheny": "allegheny",
        "United Kingdom": "uk",
        "Western United States": "western_us",
    }
    tables = {name: kp.read_table(REAL / f"{file}.csv", "lists") for name, file in files.items()}
    tables["Scotland"] = kp.read_table(REAL / "scotland.csv", "lists", columns="stratum: region")
    regions = {f"Scotland, {region}": rows for region, rows in tables["Scotland"].groupby("stratum")}
    return tables | regions


TABLES = real_tables() | {"Brighton": pd.read_csv(PEERS / "brighton_total.csv")}


def ours(table: pd.DataFrame, **settings: Any) -> tuple[kp.Estimate, float]:
    """The fit, and its CPU seconds with warm-up and tests of convergence included."""
    start = time.process_time()
    return kp.latent_classes(table, **settings), time.process_time() - start


def has_lcmcr() -> bool:
    if shutil.which("Rscript") is None:
        return False
    return subprocess.run(["Rscript", "-e", "library(LCMCR)"], capture_output=True).returncode == 0


def lcmcr(table: pd.DataFrame, sweeps: int, thinning: int) -> tuple[np.ndarray, float]:
    """LCMCR's draws of the size as (chains, draws), and its CPU seconds with burn-in included."""
    data = Histories(table)
    people = pd.DataFrame(np.repeat(data.patterns, data.counts, axis=0)).to_csv(index=False)
    one_line = LCMCR_SCRIPT.strip().replace("{\n", "{").replace("\n", ";")
    command = ["Rscript", "-e", one_line, *map(str, (sweeps, thinning, LCMCR_CHAINS, LCMCR_BURN_IN))]
    printed = subprocess.run(command, input=people, capture_output=True, text=True, check=True).stdout
    seconds, *sizes = map(float, printed.splitlines()[-1].split())
    return np.reshape(sizes, (LCMCR_CHAINS, -1)), seconds


def effective_draws(chains: np.ndarray) -> float:
    """The one estimator for both programs: ArviZ's bulk effective sample size."""
    return chain_diagnostics(chains)["effective_draws"]


def our_rate(table: pd.DataFrame, seeds: int, **settings: Any) -> float:
    runs = [ours(table, seed=seed, **settings) for seed in range(1, seeds + 1)]
    draws = sum(effective_draws(fit.draws.reshape(SUPERCHAINS * CHAINS_IN_EACH, -1)) for fit, _ in runs)
    return draws / sum(seconds for _, seconds in runs)


def speed() -> None:
    live, rows = has_lcmcr(), []
    if not live:
        print("R with LCMCR was not found. Its figures below are recorded ones, from another machine.\n")
    for name, (sweeps, thinning) in LCMCR_RUNS.items():
        theirs = LCMCR_RECORDED[name]
        if live:
            sizes, seconds = lcmcr(TABLES[name], sweeps, thinning)
            theirs = effective_draws(sizes) / seconds
        default, long = our_rate(TABLES[name], SPEED_SEEDS), our_rate(TABLES[name], 1, draws=LONG_RUN)
        rows.append([name, theirs, default, default / theirs, long, long / theirs])
    print("Effective draws a CPU second\n")
    print_table(["Table", "LCMCR", "kpsize", "Times LCMCR", f"With draws={LONG_RUN}", "Times LCMCR"], rows)


def interval(lower: float, median: float, upper: float) -> str:
    return f"{median:,.0f} ({lower:,.0f} to {upper:,.0f})"


def converged(fit: kp.Estimate) -> bool:
    return all(warning.kind != "not converged" for warning in fit.warnings)


def tables() -> None:
    """The default call on each published table, with the seeds' draws pooled, beside LCMCR's recorded runs."""
    rows = []
    for name, table in real_tables().items():
        fits, seconds = zip(*(ours(table, seed=seed) for seed in range(1, SPEED_SEEDS + 1)), strict=True)
        pooled = interval(*np.quantile(np.concatenate([fit.draws for fit in fits]), [0.025, 0.5, 0.975]))
        row = [name, f"{sum(map(converged, fits))} of {len(fits)}", f"{max(seconds):.1f}", pooled]
        if name in LCMCR_LONG:
            limits, effective = LCMCR_LONG[name]
            rows.append([*row, interval(*limits), f"{effective:,}"])
        else:
            rows.append([*row, "Not run", ""])
    print_table(["Table", "Converged", "Most CPU seconds", "kpsize", "LCMCR", "Its effective draws"], rows)


def agreement() -> None:
    """The reference tables, on which LCMCR mixes well."""
    cases = []
    expected = json.loads((PEERS / "expected.json").read_text(encoding="utf-8"))["capture_recapture"]
    for name, found in expected.items():
        if "lcmcr" in found:
            limits = tuple(found["lcmcr"]["pooled"][key] for key in ("q025", "q50", "q975"))
            cases.append((name, pd.read_csv(PEERS / f"{name}.csv"), limits))
    rows = []
    for name, table, limits in cases:
        fit = kp.latent_classes(table, draws=LONG_RUN // 2)
        found = interval(fit.lower, fit.value, fit.upper)
        rows.append([name, interval(*limits), found, f"{fit.diagnostics['rhat']:.3f}"])
    print_table(["Table", "LCMCR", "kpsize", "R-hat"], rows)


def seeds() -> None:
    """Whether default runs are as precise as they claim.

    A run's mean rank among the draws of all runs has variance 1/12 over its effective draws.
    """
    rows = []
    for name in LCMCR_RUNS:
        fits = [kp.latent_classes(TABLES[name], seed=seed) for seed in range(1, SPREAD_SEEDS + 1)]
        pooled = np.sort(np.concatenate([fit.draws for fit in fits]))
        ranks = [np.searchsorted(pooled, fit.draws).mean() / len(pooled) for fit in fits]
        claimed = 1 / np.mean([1 / fit.diagnostics["effective_draws"] for fit in fits])
        error = np.sqrt(np.mean([fit.diagnostics["monte_carlo_error"] ** 2 for fit in fits]))
        spread = np.std([fit.value for fit in fits], ddof=1)
        settled = f"{sum(map(converged, fits))} of {len(fits)}"
        shown = 1 / 12 / np.var(ranks, ddof=1)
        rows.append([name, settled, f"{claimed:,.0f}", f"{shown:,.0f}", error, spread])
    header = ["Effective draws claimed", "Shown by the seeds", "Median's error claimed", "Shown by the seeds"]
    print_table(["Table", "Converged", *header], rows)


PARTS = {part.__name__: part for part in (speed, tables, agreement, seeds)}
if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"No part is called {', '.join(unknown)}. Choose from {', '.join(PARTS)}.")
    nested_diagnostics(np.random.default_rng(1).random((4, 20)), 2)  # imports are not timed
    for chosen in sys.argv[1:] or PARTS:
        PARTS[chosen]()
