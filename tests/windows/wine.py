"""A Windows user under wine, in a prefix of its own."""

import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import cache
from pathlib import Path, PureWindowsPath

APPS_KEY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\xladdin"
UNINSTALLER = "uninstall-xladdin.exe"
USER = "José Müller"
"""So the profile, the default install folder and TEMP all have a space and accents."""
NOT_INHERITED = re.compile(r"CI$|PYTHON|PYTEST|TMP|TEMP|DISPLAY")
QUIET = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
TIME_LIMIT = 900


class Wine:
    def __init__(self, prefix):
        self.drive = prefix / "drive_c"
        self.environment = {
            **{name: text for name, text in os.environ.items() if not NOT_INHERITED.match(name)},
            "WINEPREFIX": str(prefix),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe,winedbg.exe=;ucrtbase=n,b",
            "LC_ALL": "C.UTF-8",
            "USER": USER,
        }
        self.home = self.drive / "users" / USER
        self.roaming = self.home / "AppData" / "Roaming"
        self.default_folder = self.home / "AppData" / "Local" / "Programs" / "xladdin"
        self.xlstart = self.roaming / "Microsoft" / "Excel" / "XLSTART"
        self.addin = self.xlstart / "xladdin.xlam"
        self.config = self.home / ".xladdin" / "xladdin.conf"
        self.start_menu = self.roaming / "Microsoft/Windows/Start Menu/Programs/xladdin"
        self._window = None

    def create(self, c_runtime=None):
        """A new Windows 10 machine, switched off. NumPy needs Microsoft's `c_runtime`."""
        self.drive.parent.mkdir(parents=True, exist_ok=True)
        self._call("wineserver", "-p")
        self.run("wineboot", "--init")
        # This driver lets programs make windows where there is no display.
        self.run("reg", "add", r"HKCU\Software\Wine\Drivers", "/v", "Graphics", "/d", "null", "/f")
        self.run("winecfg", "-v", "win10")
        self.stop()
        if c_runtime:
            library = self.drive / "windows" / "system32" / "ucrtbase.dll"
            library.unlink()
            library.write_bytes(c_runtime)

    def boot(self):
        """wine's services and desktop keep the pipes of whoever starts them, whose reader hangs.

        So they are started here, and a window keeps them up.
        """
        self._call("wineserver", "-p")
        self.run("wineboot")
        self._window = subprocess.Popen([*_launcher(), "notepad"], env=self.environment, **QUIET)

    def stop(self):
        """WINEPREFIX confines both of these to our own server."""
        self._call("wineserver", "-k")
        self._call("wineserver", "-w")
        if self._window:
            self._window.wait(TIME_LIMIT)

    def _call(self, *command):
        return subprocess.run(command, env=self.environment, timeout=TIME_LIMIT, **QUIET).returncode

    def run(self, *command):
        return self._call(*_launcher(), *command)

    def output(self, *command, cwd, status=0):
        """Standard output, as UTF-8. Windows Python stops at once unless its streams are pipes."""
        done = subprocess.run(
            [*_launcher(), *command],
            cwd=cwd,
            env=self.environment,
            input=b"",
            capture_output=True,
            timeout=TIME_LIMIT,
        )
        output, errors = (data.decode("utf-8", "replace") for data in (done.stdout, done.stderr))
        assert done.returncode == status, f"Status {done.returncode}\n{output}{errors}"
        return output.replace("\r\n", "\n")

    def show(self, *command, cwd):
        """The exit status. The output is passed on as it comes."""
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        words = [*_launcher(), *command]
        with subprocess.Popen(words, cwd=cwd, env=self.environment, **pipes) as program:
            program.stdin.close()
            while chunk := program.stdout.read1():
                sys.stdout.buffer.write(chunk)
                sys.stdout.flush()
        return program.returncode

    def spell(self, path):
        if path.is_relative_to(self.drive):
            return str(PureWindowsPath("C:/", path.relative_to(self.drive)))
        return str(PureWindowsPath("Z:/", path))

    def install(self, setup, folder=None):
        # NSIS takes the rest of the line as the folder, unquoted; wine would quote a space.
        return self.run(setup, "/S", *(f"/D={self.spell(folder)}".split(" ") if folder else ()))

    def uninstall(self, folder):
        """As Settings > Apps does: the uninstaller hands over to a copy of itself and returns."""
        assert self.run(folder / UNINSTALLER, "/S") == 0
        wait_until(lambda: not (folder / UNINSTALLER).exists())

    def uninstall_in_place(self, folder):
        """This form waits and gives an exit status, but cannot delete the uninstaller itself."""
        return self.run(folder / UNINSTALLER, "/S", *f"_?={self.spell(folder)}".split(" "))

    def apps_entry(self):
        """What Settings > Apps knows of xladdin."""
        export = self.drive / "export.reg"
        if self.run("reg", "export", APPS_KEY, self.spell(export), "/y"):
            return {}
        lines = [line.partition("=") for line in export.read_text("utf-16").splitlines()]
        return {key.strip('"'): value.strip('"').replace("\\\\", "\\") for key, _, value in lines}

    def refusal(self):
        return (self.temp() / "xladdin-setup.log").read_text("utf-16")

    def temp(self):
        """wine has moved this folder from one version to another."""
        places = self.home / "AppData" / "Local" / "Temp", self.home / "Temp"
        return next(filter(Path.is_dir, places))

    @contextmanager
    def running(self, program, window_class):
        """Runs a copy of window.nsi's program for the length of the block."""
        flag = program.parent / "window-is-open"
        with subprocess.Popen([*_launcher(), program, window_class], env=self.environment, **QUIET):
            try:
                wait_until(flag.exists)
                yield
            finally:
                flag.unlink(missing_ok=True)

    def forget_xladdin(self):
        self.run("reg", "delete", APPS_KEY, "/f")
        folders = (self.default_folder, self.xlstart, self.config.parent, self.start_menu)
        for folder in (*folders, self.drive / "desk"):
            shutil.rmtree(folder, ignore_errors=True)


@cache
def _launcher():
    """wine, with fixed addresses if the system allows that.

    Debian's wine 8 has no preloader. About one start in some thousands fails, because Linux has put
    the heap on an address that Windows reserves. setup.exe reports such a child as status 2.
    """
    fixed = ["setarch", "--addr-no-randomize"]
    allowed = shutil.which("setarch") and subprocess.run([*fixed, "true"], **QUIET).returncode == 0
    return [*fixed, "wine"] if allowed else ["wine"]


def wait_until(condition):
    for _ in range(2400):
        if condition():
            return
        time.sleep(0.05)
    raise TimeoutError


def contents(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def save(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return files
