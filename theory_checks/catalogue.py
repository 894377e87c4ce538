"""The claims that `cglab check` settles. A function with `@claim` in any module of this package is one."""

from cgcore.claims import Catalogue

ORDER = (
    "theory_checks.papers.andrei07",
    "theory_checks.papers.dai01",
    "theory_checks.descent_matrix",
    "cglab.convergence_matrix",
    "theory_checks.convergence",
    "theory_checks.rates",
    # As Hager and Zhang's survey has its topics.
    "theory_checks.papers.hz06.quadratics",
    "theory_checks.papers.hz06.line_searches",
    "theory_checks.papers.hz06.first_direction",
    "theory_checks.papers.hz06.fletcher_reeves_family",
    "theory_checks.papers.hz06.dai_yuan",
    "theory_checks.papers.hz06.polak_ribiere_family",
    "theory_checks.papers.hz06.polak_ribiere_steps",
    "theory_checks.papers.hz06.hestenes_stiefel",
    "theory_checks.papers.hz06.hybrids",
    "theory_checks.papers.hz06.parametric",
    "theory_checks.papers.hz06.dai_liao",
    "theory_checks.papers.hz06.cg_descent",
    "theory_checks.papers.hz06.truncation",
    "theory_checks.papers.hz06.stalls",
    "theory_checks.papers.hz06.perry_shanno",
    "theory_checks.papers.hz06.preconditioning",
    "theory_checks.papers.nka24",
    "theory_checks.papers.ys05",
)
SECTIONS = {
    "theory_checks.papers.andrei07": "andrei07",
    "theory_checks.papers.dai01": "dai01",
    "theory_checks.papers.hz06": "hz06",
    "theory_checks.papers.nka24": "nka24",
    "theory_checks.papers.ys05": "ys05",
    "theory_checks.descent_matrix": "certify",
    "theory_checks.convergence": "convergence",
    "cglab.convergence_matrix": "convergence",
    "theory_checks.rates": "rates",
}

CATALOGUE = Catalogue("theory_checks", kind="theorem", command="check", order=ORDER, sections=SECTIONS)
claim = CATALOGUE.claim
