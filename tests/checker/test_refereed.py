"""Short certificates that stand for very much work."""

from support import assert_fails, changed, outcome, rational, sample

from certify.checker import value_functions

NO_VALUE = {"denominator": [1], "numerators": [[]]}


def unpaid_threshold(n, actions, policies):
    """Every reward is 0, and every action leads to each state alike."""
    header = sample("v2/threshold-value-functions")[0]
    header["threshold"] = rational(0)
    header["model"] |= {
        "states": list(map(str, range(n))),
        "action_lists": [list(map(str, range(actions)))],
        "state_actions": [0] * n,
        "rewards": ["0"],
        "pair_rewards": [0] * (n * actions),
        "distributions": [{"weights": [1] * n, "total": n}],
        "row_distributions": [0],
        "row_states": list(range(n)),
        "pair_rows": [0] * (n * actions),
    }
    tie = {"coefficients": [], "sign": 0, "multiplicity": 0}
    step = {
        "step": 0,
        "policy": [0] * n,
        "choices": [0] * n,
        "values": ["0"] * n,
        "polynomials": [None, *[tie] * (actions - 1)] * n,
        "functions": {"denominator": [1], "numerators": [[]] * n},
    }
    conclusion = {"gamma_q_lower": rational(0), "witness": None, "policies": policies}
    return [header, step, {"conclusion": conclusion}]


def test_a_number_of_policies_too_long_to_print_is_a_wrong_length():
    # 3^9100 has more than the 4,300 digits that Python turns into text.
    assert_fails(unpaid_threshold(9100, 3, []), "length", "entries, found 0")


def test_the_comparisons_under_all_policies_are_limited(monkeypatch):
    certificate = unpaid_threshold(1, 5, [NO_VALUE] * 5)  # each policy has C(5, 2) = 10
    monkeypatch.setenv("CERTIFY_MAX_WALK_PAIRS", "50")
    assert outcome(certificate).claim.is_gamma_q
    monkeypatch.setenv("CERTIFY_MAX_WALK_PAIRS", "49")
    assert_fails(certificate, "limit", "under all policies, 50,", verdict="undecided")


def test_a_shared_row_is_summed_once(monkeypatch):
    combine, lengths = value_functions._combination, []

    def counting(terms):
        terms = list(terms)
        lengths.append(len(terms))
        return combine(terms)

    monkeypatch.setattr(value_functions, "_combination", counting)
    assert outcome(unpaid_threshold(30, 2, None)).verdict == "verified"
    assert lengths.count(30) == 1


def test_a_compact_run_is_not_evaluated_at_a_discount_that_is_too_long(monkeypatch):
    certificate = changed("v2/run-compact-tie", {"0.gamma": f"1/{10**40}"})
    assert outcome(certificate).verdict == "verified"
    monkeypatch.setenv("CERTIFY_MAX_PAIR_DIGITS", "200")
    assert_fails(certificate, "limit", "step 0: a size of", verdict="undecided")
