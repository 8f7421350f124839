import pytest

from rcsp_sat import InputError
from rcsp_sat.maxsat.encoding.recipe import load_recipe, recipe_names
from tests.sat.mutation import mutants
from tests.support import ROOT


def test_each_shipped_recipe_is_described_and_differs_from_the_others():
    recipes = [load_recipe(name) for name in recipe_names()]
    assert {"totalizer", "seqcounter", "cumulative"} < {recipe.name for recipe in recipes}
    assert all(recipe.description for recipe in recipes)
    assert len({str(recipe.settings()) for recipe in recipes}) == len(recipes)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_users_recipe_is_read_however_it_was_saved(tmp_path, encoding):
    path = tmp_path / "mine.toml"
    path.write_bytes(
        '# Asín\r\nwindows = "shared"\r\nsymmetry_breaking = true\r\n'.encode(encoding)
    )
    recipe = load_recipe(path)
    assert (recipe.name, recipe.settings()["windows"]) == ("mine", "shared")
    assert recipe.symmetry_breaking


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("windows = totalizer", "line 1"),
        ('window = "totalizer"', "unknown key 'window'; the keys are description, windows"),
        (
            'windows = "cumulative"',
            "windows must be one of .*shared, .*totalizer, not 'cumulative'",
        ),
        ('demand = ["direct"]', "demand must be one of"),
        ("counters_from_load = 70", "from 0 to 1"),
        ('option_counters = "yes"', "true or false"),
        pytest.param("#" * 200_000, "limit is 100,000", id="large"),
    ],
)
def test_a_bad_recipe_is_refused_by_cause(tmp_path, text, cause):
    (tmp_path / "bad.toml").write_text(text)
    with pytest.raises(InputError, match=f"bad.toml: .*{cause}"):
        load_recipe(tmp_path / "bad.toml")


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(InputError, match=r"unknown encoding 'total'; choose from .*totalizer"):
        load_recipe("total")
    with pytest.raises(InputError, match=r"absent\.toml: cannot read"):
        load_recipe("absent.toml")


def test_a_mutated_recipe_is_read_or_refused(tmp_path):
    outcomes = set()
    for content in mutants((ROOT / "encodings/cumulative.toml").read_bytes()):
        (tmp_path / "r.toml").write_bytes(content)
        try:
            outcomes.add(load_recipe(tmp_path / "r.toml").name)
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"r", "refused"}


def test_a_name_changes_keys_and_reads_back():
    name = "totalizer+windows=shared+option_counters=true+counters_from_load=0.5"
    changes = {"windows": "shared", "option_counters": True, "counters_from_load": 0.5}
    assert load_recipe(name).settings() == load_recipe("totalizer").settings() | changes
    assert load_recipe("totalizer").changed(changes).name == load_recipe(name).name == name
    with pytest.raises(InputError, match=r"demand must be one of cumulative, .* not 'shared'"):
        load_recipe("totalizer+demand=shared")
