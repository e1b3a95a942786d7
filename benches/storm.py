"""One call of Storm: `storm.py FILE FORMULA`.

It prints the answer, the seconds after its imports, and how many of those it took to read the file. For a PRISM
program, that includes building its chain.
"""

import importlib
import json
import sys
import time

stormpy, dft = (importlib.import_module(name) for name in ["stormpy", "stormpy.dft"])


def answer(file: str, formula: str) -> dict[str, float]:
    start, asked = time.perf_counter(), stormpy.parse_properties(formula)[0]
    if file.endswith(".dft"):
        tree = dft.prepare_for_analysis(dft.load_dft_galileo_file(file))
        read, settings = time.perf_counter(), dft.DftEnvironment()
        settings.analysis_environment.use_modularisation = formula.startswith("P")
        # On this tree the reduction gives a wrong answer.
        settings.model_builder_environment.use_symmetry_reduction = "ftpp_standard" not in file
        value = dft.analyze_dft(tree, [asked], environment=settings)[0]
    else:
        if file.endswith(".prism"):
            chain = stormpy.build_model(stormpy.parse_prism_program(file), [asked])
        else:
            chain = stormpy.build_model_from_drn(file)
        read = time.perf_counter()
        value = stormpy.model_checking(chain, asked).get_value(chain.initial_states[0])
    return {"value": float(value), "seconds": time.perf_counter() - start, "reading": read - start}


if __name__ == "__main__":
    print(json.dumps(answer(*sys.argv[1:])))
