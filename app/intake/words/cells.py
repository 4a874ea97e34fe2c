"""Everyday words of cells: no answer, yes and no, ranks, and the marks of a footer."""

import re

from app.intake.words.hints import hint_of
from app.intake.words.spelling import folded, loose
from app.intake.words.vocabulary import Topic

_NOTHING = re.compile(
    r"|\\n|na|nan|null|none|nil|no|non|nao|nd|nr|blank|empty|\?+|ningun[oa]?|aucune?|neant|nenhuma?"
    r"|(no|none|not|sin|sans|pasde|sem|nao|non|ningun[ao]?|aucune?|nenhuma?)"
    r"(other|more|further|second|third|\d+(nd|rd|th))?"
    r"(choice|preference|school|place|offer|answer|applicable|ranked|selected|interested|listed"
    r"|assigned|placed|opcion|preferencia|aplica|asignar|asignado|meinteresa|choix|voeu|objet"
    r"|classe|affecte|opcao|seaplica)s?|un(ranked|assigned|placed|matched|known)"
    r"|notsure|dontknow|(please)?(select|choose)(one)?|seleccione|selecione|choisir"
)
_YES = {"yes", "y", "true", "t", "si", "s", "verdadero", "oui", "o", "vrai", "sim", "verdadeiro"}
_YES |= {"checked", *"x✓✔☑☒✅"}
_NO = {"no", "n", "false", "f", "falso", "non", "faux", "nao", "unchecked", "☐"}
_FIGURE = re.compile(r"\x01?[-+−]?\d*[.,]?\d[\d.,'’\s]*([eE][-+]?\d+)?")

MOMENT = r"^\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}($|[ T,])"
NOBODY = r"^(anonymous|anonimo|anonyme|n/?a|none|unknown|-+)$"
TOTAL = (
    r"(?i)^((.* )?(sub-?)?total(e?s|e)?( g[eé](n[eé])?ral)?|totaal|totaux|totais|gesamt\w*):?$"
    r"|^(count|average|recuento|promedio|moyenne|contagem):?$"
    r"|^(sub-?)?total(e?s)?( ?[:(=]| (\d|of |des? |n[ou]|seats|places|schools|students|appl|resp))"
)
# These mark a total only where the figures add up, since they may be names too.
SUM = (
    r"(?i)^(suma?|summe|somme|soma|ensemble|overall|all( schools)?"
    r"|(tod[ao]s|tous|toutes)( (l[aoe]s|[ao]s) \w+)?):?$"
)
NOTE = TOTAL + (
    r"|^[*#=_\-–—©]{2}|^[*©]|^\W+$|^# |^[^\d:]+: |\b(end of|fin (de|del|du)|fim d[eoa]) "
    r"(the )?(report|list|file|data|export|informe|listado|reporte|rapport|fichier|relat|lista)"
    r"|\b(exported|generated|printed|downloaded|extracted|confidential|copyright|generado|exportado"
    r"|impreso|généré|exporté|imprimé|édité|gerado|impresso|emitido)\b|\b(page|p[aá]gina) \d"
    r"|^\(?[\d,.]+ (rows?|records?|responses|students|applica\w+|schools|filas|registros|lignes)\b"
)


def is_nothing(cell: str) -> bool:
    """Whether it is a way of leaving the cell empty, such as N/A."""
    return bool(_NOTHING.fullmatch(loose(cell)))


def is_figure(cell: str) -> bool:
    return bool(_FIGURE.fullmatch(cell))


def yes_or_no(cell: str) -> bool | None:
    word = folded(cell).strip(" .\ufe0f")
    if word in _YES or re.match(r"(yes|si|oui|sim)\s*[,(:–-]", word):
        return True
    return (
        False
        if word in _NO or is_nothing(cell) or re.match(r"(no|non|nao)\s*[,(:–-]", word)
        else None
    )


def rank_in_words(cell: str) -> int | None:
    """Read "1st", "Second choice", "Opción 3" or "1 (most wanted)"."""
    if is_figure(cell) or re.match(rf"{MOMENT}|[A-Za-z]\d", cell):  # "s1" is an id
        return None
    if explained := re.match(r"(\d{1,3})\s*[(=–-]\s*[^\d\s]", cell):
        return int(explained[1])
    hint = hint_of(cell)
    about = Topic.CHOICE, Topic.RANK, Topic.PRIORITY, Topic.SEATS, Topic.ID  # "2nd place", "No. 2"
    return hint.number if hint.plain and hint.within(*about) else None
