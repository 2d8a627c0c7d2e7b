"""Whether one of Microsoft Defender's attack surface reduction rules stops the add-in."""

import ntpath
from collections.abc import Iterator
from contextlib import suppress
from fnmatch import fnmatchcase

from xladdin.install.finding import Finding
from xladdin.install.footprint import configured_interpreter
from xladdin.install.windows import Desk

CHILD_PROCESSES = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"
WIN32_CALLS = "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b"

_RULES = r"Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR"
LOCAL = rf"HKLM\Software\{_RULES}"
GROUP_POLICY = rf"HKLM\Software\Policies\{_RULES}"
INTUNE = r"HKLM\Software\Policies\Microsoft\Windows Defender\Policy Manager"
_STOPPING = ("1", "6")
"""Block, and warn, which blocks until the user allows it."""


def check_defender(desk: Desk) -> Iterator[Finding]:
    modes, python = _modes(desk), _python(desk)
    if modes.get(CHILD_PROCESSES) in _STOPPING:
        rule = _named(
            "Block all Office applications from creating child processes", CHILD_PROCESSES
        )
        if any(_covers(pattern, python) for pattern in _exclusions(desk)):
            yield Finding("Trust", "note", f"{rule} is on, but {python} is excluded from it.")
        else:
            fix = f"Ask your IT department to exclude {python} from the rule."
            yield Finding("Trust", "FAIL", f"{rule} stops Excel from starting Python.", fix)
    if modes.get(WIN32_CALLS) in _STOPPING:
        rule = _named("Block Win32 API calls from Office macros", WIN32_CALLS)
        fix = f"If the add-in does not load, ask your IT department to exclude {desk.addin}."
        yield Finding("Trust", "note", f"{rule} is on, and may stop the add-in.", fix)


def _named(title: str, rule: str) -> str:
    return f'Defender\'s rule "{title}" ({rule.upper()})'


def _modes(desk: Desk) -> dict[str, str]:
    """Each rule's mode. Group policy overrides Intune, which overrides a local setting."""
    from_intune = (entry.partition("=")[::2] for entry in _intune_list(desk, "asrrules"))
    modes = {
        **desk.registry(rf"{LOCAL}\Rules"),
        **dict(from_intune),
        **desk.registry(rf"{GROUP_POLICY}\Rules"),
    }
    return {rule.strip("{} "): str(mode).strip() for rule, mode in modes.items()}


def _exclusions(desk: Desk) -> list[str]:
    keys = (rf"{root}\ASROnlyExclusions" for root in (LOCAL, GROUP_POLICY))
    paths = [path for key in keys for path in desk.registry(key)]
    return paths + _intune_list(desk, "asronlyexclusions")


def _intune_list(desk: Desk, name: str) -> list[str]:
    entries = str(desk.registry(INTUNE).get(name, "")).lower().split("|")
    return list(filter(None, entries))


def _covers(exclusion: str, python: str) -> bool:
    """An exclusion is a file or a folder. Its wildcards are * and ?, within one name."""
    patterns = ntpath.normcase(exclusion).rstrip("\\").replace("[", "[[]").split("\\")
    names = ntpath.normcase(python).split("\\")
    return len(patterns) <= len(names) and all(map(fnmatchcase, names, patterns))


def _python(desk: Desk) -> str:
    with suppress(OSError):
        if setting := configured_interpreter(desk.config.read_bytes()):
            return ntpath.expandvars(setting)
    return str(desk.python)
