"""Running each method of a table on a case."""

from attainable.structure.planner import steering


def answers(table, ask):
    """Yield the answer with the planner's own choice, and then with each method that applies put first."""
    with steering(table.question) as steered:
        answer = ask()
    yield answer
    for name in sorted(steered.applicable - set(steered.ran[:1] if len(set(steered.ran)) == 1 else ())):
        with steering(table.question, force=name):
            answer = ask()
        yield answer


def rows(blocks):
    return [tuple(row) for block in blocks for row in block.tolist()]
