import pytest

from openmdao_hx.properties.lookup import as_fluid


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("Air", ["air", "AIR", " Air ", "HEOS::Air"]),
        ("CarbonDioxide", ["CO2", "co2", "r744"]),
        ("ParaHydrogen", ["parahydrogen"]),
        ("INCOMP::MEG-50%", ["incomp::meg-50%", "INCOMP::MEG[0.5]", "INCOMP::MEG-50.0%"]),
        ("INCOMP::MPG-33.3%", ["INCOMP::MPG[0.333]"]),
        ("INCOMP::T66", ["incomp::t66"]),
    ],
)
def test_spellings_give_one_fluid(name, spellings):
    fluid = as_fluid(name)
    assert fluid.name == name
    assert all(as_fluid(spelling) is fluid for spelling in [*spellings, fluid])


def test_different_data_are_different_fluids():
    names = ["Water", "INCOMP::Water", "INCOMP::MEG-50%", "INCOMP::MEG-30%"]
    assert len({as_fluid(name) for name in names}) == len(names)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("Cyclopentan", "'Cyclopentan'.*did you mean 'Cyclopentane'"),
        ("", "unknown fluid ''"),
        ("MEG-50%", "did you mean 'INCOMP::MEG-50%'"),
        ("Nitrogen[0.8]&Oxygen[0.2]", "GasMixture"),
        ("INCOMP::T666", "'INCOMP::T666'.*did you mean 'T66'"),
        ("INCOMP::T66-50%", "not a solution"),
        ("INCOMP::MEG", "needs a concentration from 0 to 60 %"),
        ("INCOMP::MEG-70%", "'INCOMP::MEG-70%' needs a concentration from 0 to 60 %"),
        ("INCOMP::MEG[50]", "needs a concentration"),
        ("INCOMP::MEG-0.5", "needs a concentration"),
        ("INCOMP::MEG--5%", "needs a concentration"),
        ("INCOMP::MEG[nan]", "needs a concentration"),
        (None, "a fluid is a name.*not None"),
        ({"Nitrogen": 1.0}, "GasMixture"),
    ],
)
def test_bad_names_are_refused_with_a_remedy(value, message):
    with pytest.raises(ValueError, match=message):
        as_fluid(value)
