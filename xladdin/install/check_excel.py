"""Whether this Excel can load the add-in, from the registry and the profile alone."""

from collections.abc import Iterator

from xladdin.install.check_defender import check_defender
from xladdin.install.finding import Finding
from xladdin.install.footprint import ADDIN
from xladdin.install.windows import Desk

APP_PATH = r"Software\Microsoft\Windows\CurrentVersion\App Paths\excel.exe"
STORE_PACKAGES = "Microsoft.Office.Desktop*_8wekyb3d8bbwe"
OFFICE = r"Microsoft\Office\16.0"
"""Every Excel since 2016 has this version number."""
BLOCKS = (
    ("Common", "vbaoff", "VBA is turned off for Office"),
    (r"Excel\Security", "requireaddinsig", "Add-ins must be signed, and this one is not"),
    (r"Excel\Security\Trusted Locations", "alllocationsdisabled", "No folder is trusted"),
)


def check_excel(desk: Desk) -> Iterator[Finding]:
    yield _edition(desk)
    obstacles = [*_blocks(desk), *check_defender(desk)]
    yield from obstacles or [Finding("Trust", "ok", "Found nothing that blocks it.")]
    yield _other_addins(desk)


def _edition(desk: Desk) -> Finding:
    paths = [str(desk.registry(rf"{hive}\{APP_PATH}").get("", "")) for hive in ("HKCU", "HKLM")]
    path = next(filter(None, paths), "")
    # The Store's folder can outlive its Excel, so it counts only when no other is registered.
    store_folder = any((desk.local / "Packages").glob(STORE_PACKAGES))
    if "\\windowsapps\\" in path.lower() or (store_folder and not path):
        return Finding(
            "Excel",
            "FAIL",
            "This is the Microsoft Store's Excel, which cannot reach Python: a formula waits two "
            'minutes, then fails with "Could not activate Python COM server".',
            "Uninstall Office, and install it from your Microsoft 365 account instead.",
        )
    if not path:
        return Finding("Excel", "FAIL", "No desktop Excel is registered.", "Install Excel.")
    return Finding("Excel", "ok", path)


def _blocks(desk: Desk) -> Iterator[Finding]:
    for key, name, meaning in BLOCKS:
        # A policy overrides the user's own choice.
        for root in (r"HKLM\Software\Policies", r"HKCU\Software\Policies", r"HKCU\Software"):
            place = rf"{root}\{OFFICE}\{key}"
            if (value := desk.registry(place).get(name)) is None:
                continue
            if value:
                fix = (
                    "Your IT department sets this: ask them to allow the add-in."
                    if "Policies" in root
                    else "Change it in Excel, under File > Options > Trust Center."
                )
                yield Finding("Trust", "FAIL", f"{meaning} ({name} in {place}).", fix)
            break
    disabled = desk.registry(rf"HKCU\Software\{OFFICE}\Excel\Resiliency\DisabledItems").values()
    ours = ADDIN.name.encode("utf-16-le")
    if any(isinstance(item, bytes) and ours in item.lower() for item in disabled):
        fix = "Enable it under File > Options > Add-ins > Manage: Disabled Items."
        yield Finding("Trust", "FAIL", "Excel disabled the add-in after a crash.", fix)


def _other_addins(desk: Desk) -> Finding:
    options = desk.registry(rf"HKCU\Software\{OFFICE}\Excel\Options")
    loaded = [str(value) for name, value in options.items() if name.startswith("open")]
    loaded += [str(path) for path in desk.addin.parent.glob("[!~]*")]
    copies = [
        entry
        for entry in loaded
        if ADDIN.stem in entry.lower().replace("/", "\\").rpartition("\\")[2]
        and ADDIN.suffix in entry.lower()
        and str(desk.addin).lower() not in entry.lower()
    ]
    if copies:
        return Finding(
            "Other add-ins",
            "FAIL",
            f"Excel also loads {', '.join(copies)}, so formulas may call the wrong copy.",
            "Untick it under File > Options > Add-ins, or move it out of XLSTART.",
        )
    if any("xlwings.xlam" in entry.lower() for entry in loaded):
        detail = "xlwings' own add-in is there too. The two share no settings and no process."
        return Finding("Other add-ins", "ok", detail)
    return Finding("Other add-ins", "ok", "No second copy of xladdin.")
