"""Draws an app's screen as a PNG, cell by cell, in the font that matplotlib ships."""

from pathlib import Path

import matplotlib
from PIL import Image, ImageDraw, ImageFont
from rich.cells import cell_len
from rich.segment import Segment

FONTS = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
# At this size the font's line-drawing characters meet.
FONT_SIZE, CELL_WIDTH, CELL_HEIGHT, MARGIN = 20, 12, 23, 12
BLOCKS = " ▁▂▃▄▅▆▇█"
SHADES = "░▒▓"
BRAILLE_DOTS = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)]  # By bit.


def save_screenshot(app, path):
    fonts = [
        ImageFont.truetype(FONTS / name, FONT_SIZE)
        for name in ("DejaVuSansMono.ttf", "DejaVuSansMono-Bold.ttf")
    ]
    width, height = app.size
    size = (width * CELL_WIDTH + 2 * MARGIN, height * CELL_HEIGHT + 2 * MARGIN)
    image = Image.new("RGB", size, app.current_theme.background)
    pen = ImageDraw.Draw(image)
    update = app.screen._compositor.render_update(full=True, screen_stack=app._background_screens)
    for row, line in enumerate(Segment.split_lines(app.console.render(update))):
        x, y = MARGIN, MARGIN + row * CELL_HEIGHT
        for text, style, control in line:
            if control or style is None:
                continue
            ink, paper = (
                tuple(colour.get_truecolor()) if colour else app.current_theme.background
                for colour in (style.color, style.bgcolor)
            )
            if style.reverse:
                ink, paper = paper, ink
            bottom = y + CELL_HEIGHT - 1
            pen.rectangle((x, y, x + cell_len(text) * CELL_WIDTH, bottom), paper)
            for character in text:
                if (eighths := BLOCKS.find(character)) > 0:
                    top = bottom + 1 - round(CELL_HEIGHT * eighths / 8)
                    pen.rectangle((x, top, x + CELL_WIDTH - 1, bottom), ink)
                elif "⠀" <= character <= "⣿":
                    _draw_braille(pen, x, y, ord(character) & 0xFF, ink)
                elif character in SHADES:
                    share = (SHADES.index(character) + 1) / 4
                    mixed = (
                        round(a * share + b * (1 - share)) for a, b in zip(ink, paper, strict=True)
                    )
                    pen.rectangle((x, y, x + CELL_WIDTH - 1, bottom), tuple(mixed))
                elif eighths:
                    is_line = "─" <= character <= "╿"  # The bold face lacks some of these.
                    pen.text((x, y), character, ink, fonts[bool(style.bold) and not is_line])
                x += cell_len(character) * CELL_WIDTH
    image.quantize(256, dither=Image.Dither.NONE).save(path, optimize=True)


def _draw_braille(pen, x, y, bits, ink):
    """The font has no Braille."""
    for bit, (column, row) in enumerate(BRAILLE_DOTS):
        if bits >> bit & 1:
            left, top = x + column * CELL_WIDTH // 2 + 1, y + row * CELL_HEIGHT // 4 + 1
            pen.rectangle((left, top, left + 2, top + 2), ink)
