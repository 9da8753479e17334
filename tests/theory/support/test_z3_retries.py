import time

import pytest

from theory.support import z3_queries, z3_terms
from theory.support.deadline import Deadline


@pytest.mark.parametrize(("square", "can_be_met"), [(4, True), (-4, False)])
def test_a_retry_in_a_fresh_context_answers_in_the_callers_terms(monkeypatch, square, can_be_met):
    ask, contexts = z3_queries.ask, []

    def stalls_at_first(solver, turn):
        contexts.append(solver.ctx)
        if len(contexts) > 2:
            return ask(solver, Deadline(60))
        while not turn.expired:
            time.sleep(0.01)
        return None

    monkeypatch.setattr(z3_queries, "ask", stalls_at_first)
    x = z3_terms.real("x")
    answer, model = z3_queries.decide([x * x == square, x > 0], Deadline(60), ("QF_NRA", ""))
    assert answer is can_be_met
    assert contexts[-1] is not contexts[0]
    if can_be_met:
        assert z3_terms.fraction(model.eval(x)) == 2
