"""Builds the C library from this source, and puts it into the wheel."""

import re
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class BuildLibrary(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.folder = tempfile.TemporaryDirectory()
        script = Path(self.root, "scripts/build-library")
        if subprocess.run(["bash", script, self.folder.name]).returncode:
            raise SystemExit("the C library could not be built; the lines above say why")
        for built in Path(self.folder.name).iterdir():
            name = re.sub(r"\.\d+$", "", built.name)  # ctypes needs no soname
            if version == "editable":
                # A running Python may have mapped the old file, so that is not written to.
                target = Path(self.root, "bindings/python/starpu_serinv", name)
                target.unlink(missing_ok=True)
                shutil.copy(built, target)
            else:
                build_data["force_include"][str(built)] = f"starpu_serinv/{name}"
        # ctypes needs no particular Python.
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.folder.cleanup()
