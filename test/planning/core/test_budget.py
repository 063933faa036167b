import threading

from dronesched_ros.planning.core.budget import open_budget
from dronesched_ros.planning.stop import StopRule


def test_a_cancel_reaches_the_kernels_of_every_share():
    cancel = threading.Event()
    with open_budget(StopRule(None, cancel=cancel)) as budget, budget.share(0.5) as share:
        assert not share.spent
        cancel.set()
        assert share.spent
        while not share.halt[0]:
            threading.Event().wait(0.001)


def test_a_share_ends_on_its_own_condition_and_leaves_the_rest():
    with open_budget(StopRule(1000)) as budget:
        with budget.share(0.25, until=lambda: True) as share:
            assert share.spent
            assert 0 < share.seconds_left <= 250
        assert not budget.spent


def test_with_an_iteration_limit_a_share_divides_steps_and_never_seconds():
    with open_budget(StopRule(1000, 80)) as budget, budget.share(0.25) as share:
        assert (share.iterations, share.repeatable) == (20, True)
        assert share.seconds_left > 500


def test_time_is_held_back_for_what_follows_but_never_most_of_it():
    with open_budget(StopRule(1000), 400) as some, open_budget(StopRule(1000), 900) as half:
        assert 100 < half.seconds_left <= 500 < some.seconds_left <= 600
