"""What the latest command asked of a campaign's folder: enough to report on it again."""

import contextlib
from dataclasses import dataclass, field, replace
from pathlib import Path

from rcsp_sat.compare.anytime import Known
from rcsp_sat.compare.campaign import Campaign
from rcsp_sat.compare.folder import MANIFEST, read_manifest
from rcsp_sat.compare.provenance import read_commands
from rcsp_sat.compare.rows import Key, Name, Row
from rcsp_sat.model.errors import InputError


@dataclass(frozen=True)
class Request:
    """`families` has the family of each instance."""

    families: dict[str, str]
    configurations: list[Name]
    seeds: int
    known: dict[str, Known] = field(default_factory=dict)

    @property
    def keys(self) -> list[Key]:
        """In the order of the runs."""
        return [
            Key(instance, *name, seed)
            for seed in range(self.seeds)
            for instance in self.families
            for name in self.configurations
        ]


def stored_campaign(folder: Path, rows: dict[Key, Row]) -> Campaign:
    """A folder that records no request, as an earlier release's, is taken with all its rows."""
    manifest, commands = read_manifest(folder), read_commands(folder)
    with contextlib.suppress(LookupError, TypeError, ValueError, AttributeError):
        settings = manifest["settings"]
        recipes = {
            name: dict(word.split("=") for word in text.split())
            for name, text in manifest["encodings"].items()
        }
        campaign = Campaign(
            tuple(rows[key] for key in sorted(rows)),
            len(rows),
            float(settings["time_limit"]),
            memory_limit=float(settings["memory_limit"]),
            recipes=recipes,
        )
        if latest := manifest.get("latest"):
            known = {name: Known(**it) for name, it in latest["known"].items()}
            keys = Request(latest["families"], latest["configurations"], latest["seeds"]).keys
            asked = tuple(rows[key] for key in keys if key in rows)
            campaign = replace(
                campaign,
                rows=asked,
                total=len(keys),
                known=known,
                families=dict(latest["families"]),
            )
        return replace(campaign, commands=commands)
    raise InputError(f"{folder / MANIFEST}: this is damaged or is not a campaign")
