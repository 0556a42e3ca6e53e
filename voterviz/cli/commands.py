"""What the help says of each command, kept apart from the experiments, which are slow to load."""

from typing import NamedTuple


class Command(NamedTuple):
    summary: str
    examples: tuple[str, ...]
    #: The charts that its result can have, so that a misspelt one is refused before the work.
    charts: tuple[str, ...] = ()
    #: The same for the tables that a CSV can hold, besides the main one.
    tables: tuple[str, ...] = ()


COMMANDS = {
    "serve": Command("start the dashboard", ("", "--port 8080 --address 0.0.0.0 --prefix voter")),
    "info": Command(
        "the size and degrees of a network",
        ("--network mr --nu 2.5 --size 2e5", "--file friends.csv --plot degrees.png"),
        ("degrees", "neighbours"),
    ),
    "run": Command(
        "one run, from its start to consensus",
        (
            "--size 200000 --initial hubs-down --seed 1 --plot figure2.png",
            "--degrees 6 11 --max-time 20 --out run.csv",
            "--initial hubs-down --player run.html --movie run.gif",
        ),
        ("stages", "time", "classes", "degrees", "shares", "surviving", "active-links"),
    ),
    "consensus": Command(
        "the mean consensus time on one graph",
        (
            "--network bipartite --a 50 --b 50 --method exact",
            "--file friends.csv --runs 2000",
            "--method direct --size 200 --out runs.csv --table runs",
        ),
        ("entropy", "histogram", "tally", "survival"),
        ("runs", "survival"),
    ),
    "gap": Command(
        "why the consensus time differs from Eq. (13)",
        ("--size 1000 --seed 1", "--file friends.csv --plot ladder.png"),
        ("ladder",),
    ),
    "scaling": Command(
        "the consensus time against N, with fitted slopes",
        (
            "--network mr gnr --nu 2.3 2.5 2.7 --plot figure3.svg",
            "--sizes 1e3 1e4 1e5 --graphs 100 --out sweep.json",
            "--network communities --mixing 0.3 0.03 0.003 --sizes 500 --plot t.png --chart mixing",
        ),
        ("scaling", "exponents", "collapse", "local-slope", "fixation", "mixing"),
    ),
    "exit": Command(
        "which opinion wins, and how often",
        (
            "--network star --size 100 --initial hubs-up",
            "--plot exit.png --chart exit-rho",
            "--network complete --size 1000 --conformity 1.1 --method exact",
        ),
        (
            "exit-omega",
            "exit-rho",
            "exit-conserved",
            "mutant",
            "tally",
            "histogram",
            "entropy",
            "survival",
        ),
        ("runs", "survival"),
    ),
    "ensemble": Command(
        "densities averaged over runs, under both rules",
        ("--initial hubs-down --out report.html", "--network bipartite --initial opposite"),
        ("node-rule", "link-rule", "invasion-rule", "convection", "active-links"),
    ),
    "correlations": Command(
        "degree correlations on Molloy–Reed and GNR",
        ("--nu 2.5 --plot neighbours.png",),
        ("neighbours", "degrees"),
    ),
    "steady": Command(
        "the long run, with noise or zealots",
        (
            "--network complete --size 100 --noise 0.01",
            "--network karate --up-zealots 0 --down-zealots 33",
        ),
        ("long-run", "variance", "opinions", "node-means"),
        ("nodes",),
    ),
    "influence": Command(
        "who decides a network's opinion",
        ("--file friends.csv --direction reverse --out influence.csv",),
        ("influence", "influence-degree"),
    ),
    "reproduce": Command(
        "the paper's figures, and a table of its claims", ("--out paper --quick",)
    ),
}
