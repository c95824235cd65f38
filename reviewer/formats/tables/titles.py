"""Keep people's names out of column names, which reach reviews and exports."""

import re
from collections.abc import Sequence

from reviewer.formats.channels import kind_of, words

_SIGNAL_WORDS = re.compile(
    r"e[ck]g\w*|rr\w{0,2}|r|nni?|ibis?|ppi?|hrv?|qrs|inter[vw]al\w*|peaks?|rpeaks?|beats?|leads?"
    r"|time\w*|zeit\w*|uhrzeit|temps|tiempo|tempo|tijd|tid|czas|время|elapsed|clock|dat(e|um|a|en)"
    r"|samples?|index|idx|indices|locs?|counts?|values?|wert\w*|valeurs?|valor\w*|signal\w*|raw"
    r"|ch|chan|channel|kanal|canal|voltage|volts?|spannung|amp|amplitude|adc|adu|analog|cardiac"
    r"|[mμun]?[sv]|m?secs?|seconds?|milli\w+|micro\w+|hz|filtered|clean|corrected|heart|rate|period"
    r"|left|right|arm|leg|chest|limb|upper|lower|la|ra|ll|rl|cal|bit|in|of|waveform|wave|ableitung"
    r"|resp|respirat\w+|pulse|temp|temperature|flow|volume|acc|accel|gyro|eda|gsr|e[emo]g|exg|spo|ppg"
    r"|pleth|abp|bvp|bpm|trigger|subject|phone|sensor|duration|dauer|series|polar|shimmer|unix|source|modified|standard"
    r"|min|minutes?|mod|column|record|einthoven|goldberger|wilson|frank|bipolar|unipolar|precordial|derivation|rtor"
    r"|mother|maternal|fetal|foetal|fetus|infant|baby|child|parent|abdom[ei]n\w*|thora[xc]\w*|direct"
    r"|wrist|finger|back|front|dry|wet|gel|textile|patch|strap|belt|electrodes?|ref|reference|device"
    r"|(un)?filt\w*|notch|(band|high|low)pass|smooth\w*|cleaned|processed|original|noisy|noise|norm\w*"
    r"|scaled|calibrated|uncal|lsb|aux|ext|input|output|rest|baseline|stress|exercise|pre|post|epoch"
)
_PERSONAL = re.compile(
    r"(patient\w*|subject|participant\w*|proband\w*|teilnehmer\w*|pa[cz]iente|sujet|sujeto|user"
    r"|athlete|client|operator|physician|doctor|technician|(first |last |full |sur|vor|nach)?name"
    r"|nom|prenom|nombre|nome|cognome|apellidos?|naam|navn|namn|nimi|imie|nazwisko|jmeno|фио|имя"
    r"|фамилия|пациент|氏名|名前|姓名|이름|date of birth|dob)( name| id| du patient)?"
)
_WORD = re.compile(r"E[CK]G(?=[A-Z][a-z]{2})|[A-Za-z][a-z]+(?=E[CK]G)|[^\W\d_]+")


def _is_known(word: str) -> bool:
    """Whether a word is one that describes signals. An abbreviation of two letters names nobody."""
    parts = words(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=RR)(?=[A-Z][a-z])", " ", word)).split()
    is_short = word.isascii() and (len(word) == 1 or (len(word) == 2 and not word.istitle()))
    if is_short or kind_of(word) == "ecg":
        return True
    return bool(_SIGNAL_WORDS.fullmatch(words(word))) or all(map(_SIGNAL_WORDS.fullmatch, parts))


def _describes_a_signal(cell: str) -> bool:
    return any(len(word) > 1 and _is_known(word) for word in _WORD.findall(cell))


def is_about_a_person(cells: Sequence[str]) -> bool:
    """Whether a row is a detail such as `Nom,Jeanne Dupont`, and not the names of columns."""
    filled = [cell for cell in cells if cell]
    if not filled or not _PERSONAL.fullmatch(words(filled[0])):
        return False
    if len(filled) == 2:
        said = _WORD.findall(words(filled[1]))
        return not (said and all(map(_SIGNAL_WORDS.fullmatch, said)))
    return not any(map(_describes_a_signal, filled[1:]))


def without_people(names: Sequence[str], first_is_time: bool) -> tuple[str, ...]:
    """Remove from column names whatever may be a person's name.

    A lone heading may be a title, so it keeps only the words that describe signals. So does a row
    of which no cell describes one, if it reads as a name or has no heading for the time column.
    So does any heading of an ECG, since that becomes the name of the lead.
    """
    unknown = list(map(_unknown_words, names))
    proper = [[word for word in found if not word.islower()] for found in unknown]
    is_title = not any(map(_describes_a_signal, names)) and (
        any(found[1:] for found in proper) or (first_is_time and bool(unknown and unknown[0]))
    )
    if len(names) == 1 or (is_title and len(names) <= 3):
        return tuple(map(_without, names, unknown))
    return tuple(
        _without(name, found) if kind_of(name) == "ecg" and not _is_a_lead(name) else name
        for name, found in zip(names, unknown, strict=True)
    )


def _is_a_lead(name: str) -> bool:
    """Whether the whole name is a standard lead's, such as `Cm5`, and so has no word to spare."""
    return kind_of(signal_words(name)) != "ecg"


def _unknown_words(name: str) -> list[str]:
    return [word for word in _WORD.findall(name) if not _is_known(word)]


def signal_words(name: str) -> str:
    """Keep only the words of a name that describe signals. There may be none."""
    return _without(name, _unknown_words(name))


def masked(name: str) -> str:
    """Put an ellipsis for each word that may be a person's name, for `Recording.reading`."""
    return _WORD.sub(lambda word: word[0] if _is_known(word[0]) else "…", name)


def _without(name: str, unwanted: list[str]) -> str:
    if not unwanted:
        return name
    rest = _WORD.sub(lambda word: "" if word[0] in unwanted else word[0], name)
    rest = " ".join(re.sub(r"[(\[]\W*[)\]]", "", rest).split()).strip(" _-.,:")
    return rest if _describes_a_signal(rest) else ""
