import pytest

from certify import InputError, load
from certify.public_model import mdp_of

stormpy = pytest.importorskip("stormpy", minversion="2")


def built(path, exact=False):
    build = stormpy.build_model[stormpy.Rational if exact else float]
    program = stormpy.parse_prism_program(path, prism_compatibility=True)
    return build(program, options=stormpy.BuilderOptions(build_full=True))


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("rewards", ["time", ["time", "fuel"]])
def test_a_built_model_is_the_one_that_storm_exports(fixtures, exact, rewards):
    model = load(built(fixtures / "exports/ferry.prism", exact), rewards=rewards)
    exported = load(fixtures / "exports/ferry.drn", rewards=rewards)
    assert model == exported
    mdp = mdp_of(model)
    assert (mdp.labels["there"], mdp.initial, mdp.repaired) == ([3, 5], (0,), not exact)
    assert mdp.valuations == mdp_of(exported).valuations


def test_transition_rewards_of_explicit_files(fixtures, write):
    labels = write("#DECLARATION\ninit\n#END\n0 init\n")
    rewards = fixtures / "coin.trans.rew"
    model = stormpy.build_model_from_explicit(
        fixtures / "coin.tra", labels, transition_rewards=rewards
    )
    assert load(model) == load(fixtures / "coin.tra", rewards=rewards)


def test_chains_and_what_is_refused(write):
    module = "\nmodule m\nx : [0..1];\n[] true -> 0.25 : (x'=0) + 0.75 : (x'=1);\nendmodule\n"
    chain = load(built(write("dtmc" + module)))
    assert ("1", "0", "0", 0, 0.25) in chain.transitions()
    with pytest.raises(InputError, match="continuous-time Markov chain"):
        load(built(write("ctmc" + module)))
    with pytest.raises(InputError, match=r"stormpy\.build_model"):
        load(stormpy.parse_prism_program(write("dtmc" + module)))
