"""A report as one page, with no script and nothing from the network."""

from html import escape

from evoscope.views.dashboard.comparison import Cell
from evoscope.views.dashboard.pictures import png_address
from evoscope.views.dashboard.report.document import Block, Document, Grid, Image, printable

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_STYLE = """
:root { color-scheme: light dark; --line: #8884; --muted: #5f5f5f; --better: #00694b; --worse: #a83c00; }
@media screen and (prefers-color-scheme: dark) { :root { --muted: #b5b5b5; --better: #4fd6a8; --worse: #ffa26b; } }
body { max-width: 900px; margin: 32px auto; padding: 0 20px; font: 15px/1.5 system-ui, sans-serif; }
body { overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 28px; }
h2 { margin: 32px 0 8px; padding-top: 12px; border-top: 1px solid var(--line); font-size: 20px; }
h3 { margin: 20px 0 0; font-size: 16px; }
h2, h3 { break-after: avoid; }
p { margin: 6px 0; }
header p, figcaption, small { color: var(--muted); }
.note, .notice { padding: 6px 12px; border-left: 3px solid #1976d2; background: #1976d218; white-space: pre-wrap; }
.notice { border-color: #e69f00; background: #e69f001c; }
table { width: 100%; margin: 14px 0; border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; }
th, td { padding: 3px 12px 3px 6px; border-bottom: 1px solid var(--line); text-align: left; vertical-align: top; }
tbody th { font-weight: 400; }
td small { display: inline-block; }
.differs { background: #1976d220; font-weight: 600; }
.better { color: var(--better); }
.worse { color: var(--worse); }
figure { margin: 14px 0; break-inside: avoid; }
figcaption { font-size: 13px; }
img { display: block; max-width: 100%; border-radius: 4px; background: #fff; }
"""


def write(document: Document) -> bytes:
    """Return the page."""
    sections = "\n".join(
        f"<section><h2>{_text(title)}</h2>\n{''.join(map(_block, blocks))}</section>"
        for title, blocks in document.sections.items()
    )
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f'<title>{_text(document.title)}</title><link rel="icon" href="data:,"><style>{_STYLE}</style></head>\n'
        f"<body><header><h1>{_text(document.title)}</h1><p>{_text(document.subtitle)}</p></header>\n"
        f"{sections}\n</body></html>\n"
    ).encode()


def _text(text: str) -> str:
    return escape(printable(text))


def _block(block: Block) -> str:
    if isinstance(block, Image):
        image = f'<img src="{png_address(block.png)}" alt="{_text(block.caption)}">'
        caption = f"<figcaption>{_text(block.caption)}</figcaption>"
        return f'<figure style="width: {block.share:.0%}">{image}{caption}</figure>\n'
    if isinstance(block, Grid):
        head = "".join(f'<th scope="col">{_text(heading)}</th>' for heading in block.headings)
        lines = "".join(
            f'<tr><th scope="row">{_text(str(name))}</th>{"".join(map(_cell, cells))}</tr>\n'
            for name, *cells in block.lines
        )
        return f"<table>{head and f'<thead><tr>{head}</tr></thead>'}<tbody>\n{lines}</tbody></table>\n"
    text = _text(block.text)
    return f"<h3>{text}</h3>\n" if block.style == "heading" else f'<p class="{block.style}">{text}</p>\n'


def _cell(cell: Cell | str) -> str:
    if isinstance(cell, str):
        return f"<td>{_text(cell)}</td>"
    if cell.remark:
        return f'<td><span>{_text(cell.text)}</span> <small class="{cell.effect}">{_text(cell.remark)}</small></td>'
    marked = ' class="differs"' if cell.differs else ""
    return f"<td{marked}><span>{_text(cell.text)}</span></td>"
