"""Tell a series that is called LOW, "high_payout" or "Dividend Fund" from the low, high or dividend of another."""

from collections.abc import Collection, Iterable

from analytics.data.reading import vocabulary as words
from analytics.data.reading.cells.shapes import like_prices, like_returns, tracks
from analytics.data.reading.table.layout import Table
from analytics.data.reading.vocabulary import Role

FIELDS = (Role.CHANGE, Role.OTHER_PRICE, Role.NEVER)
_BAR_WIDTH = 5  # how many columns apart the prices of one bar may stand
_MOSTLY = 0.6


def is_list_of_names(roles: Collection[Role]) -> bool:
    """Whether most labels name things, and not figures. Among those, even PX or NAV is a company."""
    unexplained = sum(role == Role.UNKNOWN for role in roles)
    return unexplained >= max(2, _MOSTLY * len(roles))


def _owners(labels: Iterable[str], least: Role) -> set[str]:
    """The subjects that have a figure as good as ``least``: "ibm" for "IBM Close", and "" for "Close"."""
    return {words.subject(label) for label in labels if words.role(label) <= least}


def field_labels(labels: list[str]) -> set[str]:
    """Those of a long table's identifiers that are a field of another, as "A volume" is of "A close"."""
    roles = {label: words.role(label) for label in labels}
    suspects = [label for label in labels if roles[label] in (Role.OTHER_PRICE, Role.NEVER)]
    if not suspects:
        return set()
    owners = _owners(labels, Role.RETURN)
    if is_list_of_names(roles.values()):
        owners.discard("")
    return {label for label in suspects if words.subject(label) in owners}


def _role_as_name(table: Table, j: int, roles: dict[int, Role], namesakes: list[int]) -> Role | None:
    """``namesakes`` are the columns of the same subject."""
    rows = table.stretch(j)
    values = table.rough(j, rows)
    if roles[j] == Role.OTHER_PRICE:
        near = namesakes[:_BAR_WIDTH]
        # "Day high" may be any neighbour's, but "Acme Low Fee Class" has a name, however close it stays to another.
        if len(words.subject(table.header.fields[j]).split()) <= 1:
            near += [k for k in range(j - _BAR_WIDTH, j + _BAR_WIDTH + 1) if k in roles]
        if any(tracks(values, table.rough(k, rows)) for k in near if k != j):
            return None
        return Role.UNKNOWN
    # The values alone speak for these, so they do not become the default.
    if like_prices(values) or (roles[j] == Role.NEVER and like_returns(values)):
        return Role.MINOR
    return None


def named_series(table: Table, roles: dict[int, Role]) -> dict[int, Role]:
    """New roles for the columns whose headers have a field's word, but which are the field of no other column."""
    header = table.header
    suspects = [j for j, role in roles.items() if role in FIELDS and not header.series[j]]
    if not suspects:
        return {}
    labels = [header.fields[j] for j in roles]
    owners = _owners(labels, Role.RETURN)
    closes = _owners(labels, Role.LAST)
    if is_list_of_names(roles.values()):
        owners.discard("")
        closes.discard("")
    if "" in owners:
        return {}  # the table is about one thing
    by_subject: dict[str, list[int]] = {}
    for j in roles:
        by_subject.setdefault(words.subject(header.fields[j]), []).append(j)
    found = {}
    for j in suspects:
        subject = words.subject(header.fields[j])
        # "Low Momentum Price" may stand beside "Momentum Price", but a high beside a close is a bar's.
        settled = closes if roles[j] == Role.OTHER_PRICE else owners
        if subject not in settled and (role := _role_as_name(table, j, roles, by_subject[subject])):
            found[j] = role
    return found
