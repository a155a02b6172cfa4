"""Colours and type. Series colours are of middling lightness, so one set serves both themes."""

from pathlib import Path
from typing import Any

# A wheel carries the assets inside the package; a checkout has them at the top.
ASSETS = next(folder / "assets" for folder in Path(__file__).parents if (folder / "assets").is_dir())

BLUE = "#3b7ddd"
ORANGE = "#e0700f"
TEAL = "#12a091"
PURPLE = "#9a68e6"
ROSE = "#e0457b"
OLIVE = "#9c8f10"
GREY = "#7d889b"
INK = "#1b2433"  # for marks on a coloured cell, in both themes
# Each colour has its own dash, so colour never has to carry the meaning alone.
SERIES = (
    (BLUE, "solid"),
    (ORANGE, "dash"),
    (TEAL, "dot"),
    (PURPLE, "dashdot"),
    (ROSE, "longdash"),
    (OLIVE, "longdashdot"),
    (GREY, "2px,6px"),
)
FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif"
MANTINE: Any = {
    "fontFamily": FONT,
    "primaryColor": "brand",
    "primaryShade": {"light": 7, "dark": 7},
    "defaultRadius": "md",
    "colors": {
        "brand": [
            "#eaf2fe",
            "#d5e3fb",
            "#abc7f5",
            "#8ab3f2",
            "#6399ea",
            "#4a88e3",
            "#3373d6",
            "#245fbd",
            "#1c4e9e",
            "#16407f",
        ],
        "dark": [
            "#e3e8f0",
            "#c3cbd9",
            "#a3aec0",
            "#8f9bb0",
            "#364053",
            "#273040",
            "#1c2330",
            "#12171f",
            "#0e1219",
            "#090c11",
        ],
    },
}


def tint(colour: str, opacity: float = 0.16) -> str:
    red, green, blue = (int(colour[i : i + 2], 16) for i in (1, 3, 5))
    return f"rgba({red},{green},{blue},{opacity})"
