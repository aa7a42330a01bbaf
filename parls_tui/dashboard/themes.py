"""The two themes, and the colours that the stylesheets need beyond those of any Textual theme."""

from textual.theme import Theme

_SHARED = {"block-cursor-foreground": "#ffffff", "button-focus-text-style": "bold underline"}
# For strategies. The light theme has darker ones, and all other themes take these.
EXTRA_COLOURS = {"pink": "#f078d8", "teal": "#2fc6d8", "olive": "#a3b85c"}
_DARKER = {"pink": "#b5179e", "teal": "#007c91", "olive": "#5c6b12"}

DARK = Theme(
    name="parls-dark",
    dark=True,
    primary="#4fa8ff",
    secondary="#b28dff",
    accent="#ffc53d",
    success="#3ddc97",
    warning="#ff9f5a",
    error="#ff6b81",
    foreground="#e3e9f2",
    background="#0d1320",
    surface="#151d2e",
    panel="#1f2a41",
    variables=_SHARED | {"block-cursor-background": "#2b5c9c"},
)

# Darker inks than is usual, since a projector washes colours out.
LIGHT = Theme(
    name="parls-light",
    dark=False,
    primary="#0b5cc4",
    secondary="#7137c8",
    accent="#b85c00",
    success="#067a46",
    warning="#a84a10",
    error="#c21f3a",
    foreground="#141b29",
    background="#ffffff",
    surface="#f1f4f9",
    panel="#dfe6f1",
    variables=_SHARED | _DARKER | {"block-cursor-background": "#0b5cc4"},
)
