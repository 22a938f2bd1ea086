import random

from faultcast.models.targets.lives import State, Stay, states_of, stays_of


def replayed(today, changes, has_several=False):
    def is_open(status, _):
        return status != "closed"

    return states_of(0, today, changes, is_open, has_several=has_several)


def test_any_life_is_recovered_from_its_last_state_and_its_changes():
    rng = random.Random(0)
    for _ in range(200):
        life, changes = [State(0, True, frozenset(rng.sample("abc", rng.randrange(3))))], []
        for when in range(1, rng.randrange(9)):
            _, is_open, targets = life[-1]
            if (name := rng.choice("abc-")) == "-":
                words = ("open", "closed") if is_open else ("closed", "open")
                changes.append((when, "status", *words))
                life.append(State(when, not is_open, targets))
            else:
                changes.append(
                    (when, "target", *((name, None) if name in targets else (None, name)))
                )
                life.append(State(when, is_open, targets ^ {name}))
        assert replayed(life[-1], changes, has_several=True) == life


def test_closing_and_retargeting_at_once_credits_the_old_target():
    changes = [(5, "target", "a", "b"), (5, "status", "open", "closed")]
    states = replayed(State(5, False, frozenset("b")), changes)
    assert list(stays_of(states)) == [Stay("a", 0, 5, True, 5)]


def test_without_changes_of_state_an_item_is_open_until_it_was_resolved():
    states = replayed(State(9, False, frozenset("b")), [(4, "target", "a", "b")])
    assert list(stays_of(states)) == [Stay("a", 0, 4, False, 9), Stay("b", 4, 9, True, 9)]
