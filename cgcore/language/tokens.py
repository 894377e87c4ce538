"""Text → the tokens of the grammar."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from cgcore.language.spelling import GREEK, respell
from cgcore.language.syntax import FUNCTIONS, SCALARS, VECTORS, FormulaError
from cgcore.registry import unknown_name
from cgcore.rule import RULES


@dataclass(frozen=True)
class Token:
    kind: str
    text: str
    position: int  # in what the user typed
    spaced: bool = False  # it follows a space
    index: int | None = None  # of a NAME: 0 for g_k, 1 for g_{k+1}, −1 for g_{k−1}


_SIGNS = {
    "NUMBER": r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?",
    "DAGGER": r"†|\^dagger\b",
    "POWER": r"\*\*|\^",
    "SIGN": r"[-+]",
    "TIMES": r"[*/·]|\.(?=(?:g0|[gdsy])(?![A-Za-z0-9])|\()",
    "RELATION": r"[<>=!]=|[<>=]",
    "OPEN": r"[(\[{⎧]",
    "CLOSE": r"[)\]}⎭]",
    "ANGLE_OPEN": "⟨",
    "ANGLE_CLOSE": "⟩",
    "BAR": r"[|‖]",
    "COMMA": ",",
    "SEPARATOR": r";|\.(?=\s*(?:$|[;⎭]))",
    "TAB": "&",
}
_SIGN = re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _SIGNS.items()))
_KEYWORDS = {"if": "IF", "else": "ELSE", "otherwise": "ELSE", "and": "AND", "or": "OR", "not": "NOT"}
_KEYWORDS |= {"where": "SEPARATOR", "with": "SEPARATOR"}

_IDENTIFIER = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_SUBSCRIPT = re.compile(r"_(?:\{([^{}]*)\}|\(([kn][-+0-9 ]*)\)|([kn]|[0-9]+))")
_SHIFT = re.compile(r"[-+]1(?![0-9./])")
_TRANSPOSE = re.compile(r"\^\s*(?:\{\s*T\s*\}|T)|'")
_STAR = re.compile(r"\^\s*(?:\*|\{\s*\*\s*\})")
_NEXT_ONE = re.compile(r"\^\s*(?:\{\s*\+\s*\}|\+)")
_LABEL = re.compile(r"\^\s*(?:\{\s*([A-Za-z][^{}]*?)\s*(?:\^\s*(\+)\s*)?\}|([A-Za-z][A-Za-z0-9]*))")
_NO_OPERAND_FOLLOWS = re.compile(r"\+(?=\s*(?:[-+*/^,)\]};<>=!·&⎭]|(if|else|otherwise|and|or|where)\b|$))")


class _Lexer:
    def __init__(self, typed: str, parameters: Collection[str]) -> None:
        respelled = respell(typed)
        self.typed, self.parameters = typed, parameters
        self.text, self.origins, self.at = respelled.text, respelled.origins, 0
        self.starred = set(re.findall(r"([A-Za-z]+)(?:_\{[^{}]*\}|_[kn])?\*\s*=", self.text))  # defined as y* = …

    def error(self, problem: str, at: int) -> FormulaError:
        return FormulaError(problem, self.typed, self.origins[at])

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        match = pattern.match(self.text, self.at)
        self.at = match.end() if match else self.at
        return match

    def token(self, kind: str, text: str, start: int, index: int | None = None) -> Token:
        return Token(kind, text, self.origins[start], self.text[start - 1 : start].isspace(), index)

    def tokens(self) -> Iterator[Token]:
        while self.at < len(self.text):
            start = self.at
            if self.text[start].isspace():
                self.at += 1
            elif self.is_raised_to_a_parameter():
                self.at += 1
                yield self.token("POWER", "^", start)
            elif self.take_transpose():
                yield self.token("TRANSPOSE", "^T", start)
            elif match := self.take(_SIGN):
                is_dot = match.lastgroup == "TIMES" and match[0] == "."
                yield self.token(str(match.lastgroup), "·" if is_dot else match[0], start)
                if match.lastgroup == "BAR" and (norm := self.take(_SUBSCRIPT)) and norm[0] not in ("_2", "_{2}"):
                    raise self.error("only the Euclidean norm can be used", norm.start())
            elif match := self.take(re.compile(r"\\([A-Za-z]+)")):
                yield from self.command(match[1], start)
            elif match := self.take(_IDENTIFIER):
                yield from self.word(match[0], start)
            else:
                raise self.error(f"unexpected character {self.typed[self.origins[start]]!r}", start)

    def is_raised_to_a_parameter(self) -> bool:
        """One called T or dagger is an exponent like any other."""
        exponent = re.compile(r"\^\s*(\w+)").match(self.text, self.at)
        return bool(exponent and exponent[1] in self.parameters)

    def take_transpose(self) -> bool:
        return not self.is_raised_to_a_parameter() and bool(self.take(_TRANSPOSE))

    def take_plus_of(self, method: str) -> bool:
        """PRP+ is a name where no operand follows."""
        plus = _NO_OPERAND_FOLLOWS.match(self.text, self.at)
        return bool(plus and method + "+" in RULES and plus[1] not in self.parameters and self.take(plus.re))

    def command(self, name: str, start: int) -> Iterator[Token]:
        following = self.text[self.at :].lstrip()[:1]
        if name in GREEK:
            yield from self.name(name, start)
        elif name == "frac":
            yield self.token("FRACTION", name, start)
        elif name == "sqrt" and following == "[":
            raise self.error("only square roots can be used", start)
        elif name == "sqrt":
            yield self.token("ROOT", name, start)
        elif name in ("max", "min"):
            yield self.token("FUNCTION", name, start)
        else:
            raise self.error(f"unknown command \\{name}", start)

    def word(self, word: str, start: int) -> Iterator[Token]:
        if self.take_plus_of(word):
            yield self.token("NAME", word + "+", start)
        elif word in self.parameters:
            yield self.token("NAME", word, start)
        elif word in _KEYWORDS:
            yield self.token(_KEYWORDS[word], word, start)
        elif word in FUNCTIONS:
            if not re.match(r"\s*[(\[{]", self.text[self.at :]):
                raise self.error(f"{word} needs arguments in parentheses", start)
            yield self.token("FUNCTION", word, start)
        elif word in RULES and RULES[word].parameters and self.text.startswith("(", self.at):
            raise self.error(f"{word} takes no settings in a formula; write it out, or {word}*(…) for a product", start)
        elif self.is_called(word):
            raise self.error(str(unknown_name("function", word, FUNCTIONS)), start)
        else:
            stem = self.stem(word, start)
            self.at = start + len(stem)
            factor, vector = stem[:-1], stem[-1]
            indexed = self.text.startswith("_", self.at) and (len(factor) == 1 or factor in GREEK)
            if vector in "gdsy" and not self.is_known(stem) and (indexed or factor in self.parameters):
                yield self.token("NAME", factor, start)  # LaTeX needs no space in tg_k
                stem, start = vector, self.at - 1
            yield from self.name(stem, start)

    def is_known(self, word: str) -> bool:
        defined = re.search(rf"\b{word}(?:_\{{[^{{}}]*\}}|_[kn])?\s*=", self.text)
        return word in self.parameters or word in RULES or word in GREEK or bool(defined)

    def is_called(self, word: str) -> bool:
        """exp(x) is a call, and t(y − s) a product."""
        return self.text.startswith("(", self.at) and word.isalpha() and len(word) > 2 and not self.is_known(word)

    def stem(self, word: str, start: int) -> str:
        """The word up to its subscript. In `my_name` and `d_new` there is none; in `beta_kd_k` it is the first k."""
        for underscore in re.finditer("_", word):
            stem, rest = word[: underscore.start()], word[underscore.end() :]
            if _SUBSCRIPT.match(self.text, start + len(stem)) and re.fullmatch(
                r"|(?:[kn]|[0-9]+)(?:[gdsy](?:_.*)?)?", rest
            ):
                return stem
        return word

    def name(self, stem: str, start: int) -> Iterator[Token]:
        """A name with its subscript and its superscript, which come in either order."""
        transposed, label, subscript = False, "", self.take(_SUBSCRIPT)
        if self.take(_STAR) or self.take_bare_star(stem):
            stem += "star"
        elif stem == "d" and self.take(_NEXT_ONE):
            stem = "d_new"
        elif stem == "beta" and (match := _LABEL.match(self.text, self.at)):
            label = (match[1] or match[3]).replace(" ", "") + (match[2] or "")
            self.at = match.end()
            label += "+" if match[3] and self.take_plus_of(label) else ""
        else:
            transposed = self.take_transpose()
        subscript = subscript or self.take(_SUBSCRIPT)
        token = self.token("NAME", f"beta^{label}" if label else stem, start)
        yield self.subscripted(token, subscript) if subscript else token
        if transposed:
            yield self.token("TRANSPOSE", "^T", self.at - 1)

    def take_bare_star(self, stem: str) -> bool:
        if stem not in self.starred or not self.take(re.compile(r"\*(?!\*)")):
            return False
        if re.match(r"[\w(\\]", self.text[self.at :]):
            raise self.error(
                f"{stem}* is a name here; put a space before the star to multiply, or after it", self.at - 1
            )
        return True

    def subscripted(self, token: Token, subscript: re.Match[str]) -> Token:
        written = "".join((subscript[1] or subscript[2] or subscript[3] or "").split())
        if subscript[3] in ("k", "n") and (shift := _SHIFT.match(self.text, subscript.end())):
            name, index = token.text, written
            readings = f"`{name}_{{{index}{shift[0]}}}` and `{name}_{index} {shift[0][0]} 1`"
            raise self.error(f"this has two readings, {readings}; type the one that you mean", subscript.start())
        if step := re.fullmatch(r"[kn]([-+][0-9]{1,3})?", written):
            return replace(token, index=int(step[1] or 0))
        if not (written.isascii() and written.isalnum()):
            raise self.error("a subscript must be k, k+1, k-1, a number or a word", subscript.start())
        old = token.text + written
        return replace(token, text=old if old in VECTORS + SCALARS else f"{token.text}_{written}")


ENDS_AN_OPERAND = ("NUMBER", "NAME", "CLOSE", "ANGLE_CLOSE", "BAR", "TRANSPOSE", "DAGGER")
_PARTNER = {"(": ")", "[": "]", "{": "}", "⎧": "⎭", "⟨": "⟩", "<": ">"}


@dataclass
class _Level:
    """The inside of one pair of brackets."""

    opener: str
    awaits_else: bool = False


def _punctuated(tokens: list[Token], typed: str) -> list[Token]:
    """Papers write "A, if P; B, otherwise" and "A if P, else B". Both become A if P else B."""
    result: list[Token] = []
    levels = [_Level("")]
    for place, token in enumerate(tokens):
        level, last = levels[-1], result[-1].kind if result else "SEPARATOR"
        following = [each.kind for each in tokens[place + 1 : place + 3]] + ["END", "END"]
        kind = token.kind
        defines_next = following[0] == "NAME" and following[1] == "RELATION" and tokens[place + 2].text == "="
        if kind == "AND" and defines_next and len(levels) == 1 and any(each.kind == "SEPARATOR" for each in result):
            kind = "AND" if level.awaits_else else "SEPARATOR"
        if token.text == "<" and last not in ENDS_AN_OPERAND:
            kind = "ANGLE_OPEN"
        elif token.text == ">" and level.opener == "<":
            kind = "ANGLE_CLOSE"
        elif kind == "TAB":
            aligns = level.opener != "⎧" and (following[0] == "RELATION" or last in ("RELATION", "SEPARATOR"))
            if following[0] in ("IF", "ELSE") or aligns:
                continue
            if level.opener != "⎧":
                raise FormulaError("& only aligns; to join two conditions, write `and`", typed, token.position)
            kind = "IF"
        elif kind in ("COMMA", "SEPARATOR"):
            ends_cases = following[0] == "CLOSE" and level.opener == "⎧"
            if result and (ends_cases or following[0] in ("IF", "ELSE", "TAB", "SEPARATOR", "END")):
                continue
            kind = "ELSE" if level.awaits_else else "SEPARATOR" if len(levels) == 1 else kind
        elif kind == "ELSE" and not level.awaits_else and following[0] in ("COMMA", "SEPARATOR", "CLOSE", "END"):
            continue  # the "otherwise" behind the last value

        if kind in ("IF", "ELSE"):
            level.awaits_else = kind == "IF"
        elif kind in ("OPEN", "ANGLE_OPEN"):
            levels.append(_Level(token.text))
        elif kind in ("CLOSE", "ANGLE_CLOSE") and len(levels) > 1 and token.text != _PARTNER[levels.pop().opener]:
            raise FormulaError(f"expected {_PARTNER[level.opener]!r}, found {token.text!r}", typed, token.position)
        result.append(replace(token, kind=kind))
    return result


def _with_definitions(tokens: list[Token], is_claim: bool) -> list[Token]:
    """`name =` at the start of a statement defines the name, except where a claim says `beta = …`."""
    result: list[Token] = []
    several = any(token.kind == "SEPARATOR" for token in tokens)
    for token in tokens:
        named = result and result[-1].kind == "NAME" and (len(result) == 1 or result[-2].kind == "SEPARATOR")
        if token.text == "=" and named and not (is_claim and (not several or result[-1].text == "beta")):
            result[-1] = replace(result[-1], kind="DEFINE")
        else:
            result.append(token)
    return result


def tokenize(typed: str, parameters: Collection[str], is_claim: bool) -> list[Token]:
    return _with_definitions(_punctuated(list(_Lexer(typed, parameters).tokens()), typed), is_claim)
