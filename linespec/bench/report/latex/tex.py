"""Any text as LaTeX that pdflatex sets with no package and in any font encoding."""

import functools
import re
import unicodedata

SYMBOLS = {
    **{character: f"\\{character}" for character in "#%&_{}"},
    "$": r"$\$$",  # the text symbol has no small capital, which IEEEtran's captions are set in
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": "$<$", ">": "$>$", "|": "$|$", '"': "''", "`": r"\`{}"},
    **{"ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}"},
    **{"ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}", "\u0131": r"\i{}"},
    **{"\u2013": "--", "—": "---", "\u2018": "`", "\u2019": "'", "“": "``", "”": "''"},
    **{"≤": r"$\leq$", "≥": r"$\geq$", "≠": r"$\neq$", "≈": r"$\approx$", "±": r"$\pm$"},
    **{"\u2212": "$-$", "\u00d7": r"$\times$", "·": r"$\cdot$", "∞": r"$\infty$", "→": r"$\to$"},
    **{"°": r"$^\circ$", "\u2113": r"$\ell$", "λ": r"$\lambda$", "Λ": r"$\Lambda$"},
}
ACCENTS = {  # by combining mark
    **{"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0304": "=", "\u0306": "u"},
    **{"\u0307": ".", "\u0308": '"', "\u030a": "r", "\u030b": "H", "\u030c": "v", "\u0327": "c"},
}
GREEK = "gamma delta theta xi pi sigma upsilon phi psi omega"  # these have a command in either case
GREEK_SMALL = f"{GREEK} alpha beta epsilon zeta eta iota kappa mu nu rho tau chi"


def text(words: object) -> str:
    """A character that these fonts lack is written as its code point, such as [U+4E2D]."""
    plain = unicodedata.normalize("NFC", " ".join(str(words).split())).replace("<=", "≤").replace(">=", "≥")
    escaped = "".join(map(_character, re.sub(r"(?<![\w-])-(?=[\d∞])", "\u2212", plain)))
    guard = "{}" if escaped.startswith(("[", "*")) else ""  # or the end of the row above takes it
    return guard + escaped


def number(words: str) -> str:
    """A cell of numbers, with its powers of ten written out."""
    powers = re.sub(r"(?<=\d)e\+?(-?)0*(\d+)", r"${\\cdot}10^{\1\2}$", text(words.replace("inf", "∞")))
    return powers.replace("+", "$+$")


@functools.cache
def _character(character: str) -> str:
    if character in SYMBOLS or " " <= character <= "~":
        return SYMBOLS.get(character, character)

    base, *marks = list(unicodedata.normalize("NFD", character))
    if marks and base.isascii() and base.isalpha() and set(marks) <= ACCENTS.keys():
        for mark in marks:
            base = f"\\{ACCENTS[mark]}{{{base}}}"
        return base

    script, _, letter = unicodedata.name(character, "").lower().partition(" letter ")
    if script == "greek small" and letter in GREEK_SMALL.split():
        return f"$\\{letter}$"
    if script == "greek capital" and letter in GREEK.split():
        return f"$\\{letter.title()}$"

    if (simpler := unicodedata.normalize("NFKC", character)) != character:
        form = {"<super>": r"\textsuperscript{%s}", "<sub>": r"\textsubscript{%s}"}
        kind = unicodedata.decomposition(character).partition(" ")[0]
        return form.get(kind, "%s") % "".join(map(_character, simpler))
    return f"[U+{ord(character):04X}]"
