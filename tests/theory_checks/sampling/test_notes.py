"""Notes, and the roles by which the claims are counted."""

import pytest

from cgcore.claims import Catalogue, Claim, Settings
from cgcore.errors import InputError
from cgcore.finding import Role, Verdict
from theory_checks.catalogue import CATALOGUE
from theory_checks.sampling import Evidence, Remark, at_most, equal, note

CLAIMS = {claim.id: claim for claim in CATALOGUE.select()}


def settled_note(printed, least=0, hypotheses=()):
    def square(backend):
        yield at_most(least, backend.space.real("x") ** 2)

    def compute(settings):
        meant = Evidence(settings)
        meant.prove("a bound on a square", square)
        return note(settings, printed, "", {}, remark=Remark.MISPRINT, meant=meant, reading="", hypotheses=hypotheses)

    return Claim("note", "", "", "", "theorem", "check", (), compute).settle(Settings(examples=1))


def test_a_note_has_the_verdict_of_what_was_meant():
    assert settled_note(equal(0, 1)).verdict is Verdict.PROVED
    assert settled_note(equal(0, 1), least=1).verdict is Verdict.REFUTED


@pytest.mark.parametrize(("printed", "hypotheses"), [(equal(1, 1), []), (equal(0.0, 1.0), []), (equal(0, 1), [False])])
def test_a_note_needs_an_exact_witness_against_the_letter(printed, hypotheses):
    assert settled_note(printed, hypotheses=hypotheses).verdict is Verdict.UNDECIDED


@pytest.mark.parametrize("declared", [{"role": Role.NOTE}, {"about": "other"}, {"role": Role.OWN, "about": "other"}])
def test_role_and_about_must_fit(declared):
    catalogue = Catalogue("theory_checks", kind="theorem", command="check")
    with pytest.raises(InputError, match="about"):
        catalogue.claim("new", title="", place="", expect=Verdict.PROVED, **declared)


@pytest.mark.parametrize("id", [id for id, claim in CLAIMS.items() if claim.about])
def test_a_claim_is_about_one_that_can_carry_it(id):
    claim, other = CLAIMS[id], CLAIMS[CLAIMS[id].about]
    assert other.section == claim.section and other.role not in (Role.NOTE, Role.FURTHER_WITNESS)
    assert (Verdict.REFUTED in other.expect) == (claim.role is not Role.NOTE)
    assert (Verdict.REFUTED in claim.expect) == (claim.role in (Role.FURTHER_DEFECT, Role.FURTHER_WITNESS))
