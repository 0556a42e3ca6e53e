"""One palette, built on Okabe and Ito's, which survives the common kinds of colour blindness."""

LIGHT = {
    "blue": "#0072b2",
    "orange": "#d97c00",
    "green": "#009e73",
    "pink": "#c4609a",
    "sky": "#3fa7e0",
    "red": "#c63f00",
    "violet": "#6a4bc4",
    "gold": "#e3b505",
    "olive": "#85801a",
    "brown": "#8a5a44",
    "ink": "#1c2430",
    "muted": "#5d6878",
    "faint": "#c3cad4",
    "grid": "#e9ecf1",
    "paper": "#ffffff",
}
DARK = {
    "blue": "#4aa8f0",
    "orange": "#f5a623",
    "green": "#2fc79b",
    "pink": "#e58fc0",
    "sky": "#a5dcff",
    "red": "#ff7847",
    "violet": "#ab94f5",
    "gold": "#f3d654",
    "olive": "#b5ae3c",
    "brown": "#c99b84",
    "ink": "#eef1f6",
    "muted": "#a6b0bf",
    "faint": "#4a5566",
    "grid": "#28313f",
    "paper": "#19202b",
}

#: Series take these in turn, each with its own shape as a second cue.
CYCLE = ("orange", "blue", "green", "pink", "sky", "red", "violet", "olive", "brown")
SHAPES = ("circle", "square", "triangle", "diamond", "inverted_triangle", "hex", "star")
PINS = ("pink", "olive", "brown")
#: The opinions, apart from the first colours of the cycle, which they are drawn beside.
UP, DOWN = "gold", "violet"


#: With many opinions, the colours repeat after these.
MANY = (DOWN, UP, "green", "red", "sky", "pink", "blue", "olive", "orange", "brown")


def opinion_cue(opinion: int) -> tuple[str, str]:
    colour = opinion % len(MANY)
    return MANY[colour], ("square", "circle", "hex")[colour % 3]


def cue(number: int) -> tuple[str, str]:
    """The colour and shape of the series with this number."""
    return CYCLE[number % len(CYCLE)], SHAPES[number % len(SHAPES)]
