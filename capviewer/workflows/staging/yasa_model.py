"""The call to YASA. This file also runs as a program, so it imports nothing of capviewer."""

import gc
import inspect
import io
import sys
import warnings
from typing import Any

import numpy as np

RATE_HZ = 100  # YASA's own
STAGE_NAMES = ("WAKE", "N1", "N2", "N3", "REM")


def probabilities(inputs: dict[str, np.ndarray]) -> np.ndarray:
    """One row a 30 s epoch, and one column for each of `STAGE_NAMES`.

    `inputs` has "eeg" in µV, and may have "eog", "emg", and both "age" and "male".
    """
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # its models were saved by an older scikit-learn
        import mne
        import yasa

        kinds = [kind for kind in ("eeg", "eog", "emg") if kind in inputs]
        volts = np.array([inputs[kind] for kind in kinds], float) * 1e-6
        raw = mne.io.RawArray(volts, mne.create_info(kinds, RATE_HZ, kinds), verbose="error")
        person = {key: inputs[key].item() for key in ("age", "male") if key in inputs}
        names = {f"{kind}_name": kind for kind in kinds}
        staging = yasa.SleepStaging(raw, **names, metadata=person or None)
        return staging.predict().proba[list(STAGE_NAMES)].to_numpy(float)


def compile_only_what_is_used() -> None:
    """On import, antropy compiles all of its functions, which takes longer than staging a night.

    Without their signatures, numba compiles each at its first call, and keeps it on disk. This
    changes antropy for the whole process, so it is not for a process that may be a user's own.
    """
    import numba

    eager = numba.jit

    def lazy(*given: Any, **options: Any) -> Any:
        def compiled(function: Any) -> Any:
            try:
                return eager(function, **options | {"cache": True})
            except RuntimeError:  # there is no folder to keep it in
                return eager(function, **options)

        return compiled(given[0]) if given and inspect.isfunction(given[0]) else compiled

    numba.jit = lazy
    try:
        import antropy  # noqa: F401
    finally:
        numba.jit = eager


if __name__ == "__main__":
    answer, sys.stdout = sys.stdout.buffer, sys.stderr  # what a library prints is no answer
    gc.disable()  # the imports make millions of objects, and all of them stay
    compile_only_what_is_used()
    with np.load(io.BytesIO(sys.stdin.buffer.read())) as given:
        answer.write(probabilities(dict(given)).tobytes())
    gc.freeze()  # or Python would search them all once more as it ends
