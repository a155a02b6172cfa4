"""The words for how a view's own test stands against the verdict. Every view that tests an effect uses these."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from analytics.diagnosis.opinions import Opinion, Standing
from analytics.moment_ratio.reading import DIRECTIONS
from components import text

_EFFECTS = {
    "linear_dependence": "linear predictability",
    "volatility_clustering": "volatility clustering",
    "fat_tails": "fat tails",
    "horizon_dependence": "dependence in skewness or kurtosis",
    "leverage": "leverage",
    "slow_reversion": "slow reversion",
}
_TENDENCIES = {1: "persistence", -1: "reversal"}
_VERDICT = "the Overview's test"


@dataclass(frozen=True)
class Claim:
    """``words`` are the clause to say if the ``opinion`` confirms the view's test."""

    opinion: Opinion
    words: str = ""


def as_sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."


def as_clause(sentence: str) -> str:
    return f"{sentence[0].lower()}{sentence[1:]}".removesuffix(".")


def effect(opinion: Opinion) -> str:
    """The effect's name, with the direction and the lag that the verdict gives it."""
    finding = opinion.finding
    if finding.echo and finding.echo.lag > 1 and finding.direction != -finding.echo.direction:
        tendency = _TENDENCIES[finding.echo.direction]
        if finding.on_second_look:
            return f"{tendency} at lag {finding.echo.lag}"
        return f"{tendency} (strongest at lag {finding.echo.lag})"
    if opinion.question == "linear_dependence" and finding.direction and not finding.turns:
        return _TENDENCIES[finding.direction]
    return _EFFECTS[opinion.question]


def _unconfirmed(opinion: Opinion, where: str) -> str:
    looks = f"what looks like {_EFFECTS[opinion.question]}{where or ' here'}"
    if opinion.confounder:
        return f"{looks} can come from {opinion.confounder}"
    return f"{looks} is not confirmed by {_VERDICT}"


def clauses(claims: Sequence[Claim], subject: str = "") -> list[str]:
    """What is found, then what is in doubt, then what is not found. Effects that stand alike share a clause.

    ``subject`` says what was tested, such as a filter's residuals.
    """
    where = f" in the {subject}" if subject else ""

    def standing(*wanted: Standing) -> list[Claim]:
        return [claim for claim in claims if claim.opinion.standing in wanted]

    def names(some: list[Claim], last: str) -> str:
        return text.listed((effect(claim.opinion) for claim in some), last)

    said = []
    if confirmed := standing(Standing.CONFIRMED):
        said.append(text.listed(claim.words for claim in confirmed))
    for claim in standing(Standing.OPPOSED):
        other_way = DIRECTIONS[-claim.opinion.sighting.direction]
        said.append(f"{claim.words}, though by {_VERDICT} they {other_way} overall")
    if missed := standing(Standing.MISSED):
        said.append(f"{_VERDICT} finds {names(missed, 'and')}{where}, which this view does not show clearly")
    said += [_unconfirmed(claim.opinion, where) for claim in standing(Standing.UNCONFIRMED)]
    if absent := standing(Standing.WEAK, Standing.NO_EVIDENCE):
        evidence = "clear evidence" if standing(Standing.WEAK) else "evidence"
        said.append(f"there is no {evidence} of {names(absent, 'or')}{where}")
    if unknown := standing(Standing.CANNOT_TELL):
        said.append(f"this series cannot settle the question of {names(unknown, 'or')}{where}")
    return said


def headline(*claims: Claim, subject: str = "") -> str:
    return as_sentence("; ".join(clauses(claims, subject)))


def reasons(opinions: Iterable[Opinion]) -> str:
    """Sentences for a view's detail, on each opinion in which its own test does not decide."""
    said = []
    for opinion in opinions:
        finding = opinion.finding
        if opinion.standing is Standing.UNCONFIRMED and opinion.confounder:
            name = _EFFECTS[opinion.question]
            said.append(f"The Overview's test for {name} allows for {opinion.confounder}, and does not confirm it.")
        elif opinion.standing is Standing.CANNOT_TELL:
            # A finding with no p-value has the reason why it could not be tested as its evidence.
            said.append(finding.evidence if finding.p is None else "There are too few returns to rule anything out.")
    return " ".join(dict.fromkeys(said))


def detail(*sentences: str) -> str:
    return " ".join(filter(None, sentences))
