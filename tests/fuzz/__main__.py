"""Runs one target under atheris: `python -m tests.fuzz TARGET -max_total_time=60`.

atheris is no dependency: `pip install --target FOLDER atheris`, and put FOLDER on PYTHONPATH.
Flags are libFuzzer's. An input that fails is saved in the working folder.
"""

import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["acquisition", "api", "drivers", "exports", "methods"]):
    from methods import catalogue
    from tests.fuzz.seeds import WORDS
    from tests.fuzz.targets import TARGETS

    name, *flags = sys.argv[1:] or [""]
    if name not in TARGETS:
        sys.exit(f"Name a target: {', '.join(TARGETS)}.")
    if name in ("cells", "worksheet"):
        for method_id in catalogue.METHOD_IDS:
            catalogue.method(method_id)

with tempfile.TemporaryDirectory() as folder:
    corpus, words = Path(folder, "corpus"), Path(folder, "words")
    corpus.mkdir()
    for number, seed in enumerate(TARGETS[name].seeds()):
        (corpus / str(number)).write_bytes(seed)
    short = (word for word in WORDS if len(word) <= 64)
    words.write_text("".join('"\\x' + word.hex(" ").replace(" ", "\\x") + '"\n' for word in short))
    atheris.Setup([name, str(corpus), f"-dict={words}", "-timeout=20", *flags], TARGETS[name])
    atheris.Fuzz()
