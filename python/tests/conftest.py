import warnings

import pytest

import powerpit


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    warnings.simplefilter("ignore", powerpit.PowerpitWarning)


@pytest.fixture
def market():
    """Gas sells 30 MW, and sets the price for all 100 as long as it asks less than the peaker."""
    return {
        "start": "2026-01-05",
        "agents": [
            {"id": "coal", "kind": "generator", "capacity": 70, "marginalCost": 20, "owner": "acme"},
            {"id": "gas", "kind": "generator", "capacity": 60, "marginalCost": 50, "owner": "acme"},
            {"id": "peaker", "kind": "generator", "capacity": 100, "marginalCost": 200},
            {"id": "city", "kind": "retailer", "demand": 100, "tariff": 80},
        ],
    }
