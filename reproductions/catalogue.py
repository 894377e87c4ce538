"""The claims that `cglab reproduce` settles. A function with `@claim` in any module of this package is one."""

from cgcore.claims import Catalogue

ORDER = (
    "reproductions.papers.andrei07",
    "reproductions.papers.nka24.live",
    "reproductions.papers.more_thuente",
    "reproductions.papers.nka24",
    "reproductions.precision",
    "reproductions.papers.ys05",
)
SECTIONS = {
    "reproductions.papers.andrei07": "andrei07",
    "reproductions.papers.nka24": "nka24",
    "reproductions.papers.ys05": "ys05",
}

CATALOGUE = Catalogue("reproductions", kind="reproduction", command="reproduce", order=ORDER, sections=SECTIONS)
claim = CATALOGUE.claim
