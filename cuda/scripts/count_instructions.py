"""Prints what a coordinate of a ring on Rastrigin costs in sm_80 code, and fails if that has grown.

usage: count_instructions.py PTXAS NVDISASM FUSED_PTX
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

RASTRIGIN = 6  # in spec.Form. The other choices stay 0: it reflects, and the swarm is large.
MOST_INSTRUCTIONS = 100
MOST_REGISTERS = 64


def loops(assembly: str) -> list[list[str]]:
    """Returns the instructions of each loop, which is a branch backwards."""
    labels: dict[str, int] = {}
    code: list[str] = []
    found = []
    for line in assembly.splitlines():
        if label := re.match(r"(\.L\w+):", line):
            labels[label[1]] = len(code)
        elif instruction := re.match(r"\s+/\*[0-9a-f]+\*/\s+(.*);", line):
            code.append(instruction[1])
            branch = re.search(r"\bBRA\b.*(\.L\w+)", instruction[1])
            if branch and branch[1] in labels:
                found.append(code[labels[branch[1]] :])
    return found


def count(loop: list[str], operations: str) -> int:
    """Returns how many of a loop's instructions match a pattern."""
    return sum(bool(re.search(rf"\b({operations})\b", instruction)) for instruction in loop)


def main(ptxas: str, nvdisasm: str, template: Path) -> None:
    """Specialises the fused kernel as cuda/fused.go does, and measures its main loop."""
    with tempfile.TemporaryDirectory() as folder:
        ptx, binary = Path(folder, "ring.ptx"), Path(folder, "ring.cubin")
        ptx.write_text(template.read_text().replace("0; // choice: form", f"{RASTRIGIN};"))
        command = [ptxas, "-v", "--gpu-name=sm_80", "--warn-on-spills", "--warning-as-error", str(ptx), "-o", str(binary)]
        log = subprocess.run(command, check=True, capture_output=True, text=True).stderr
        assembly = subprocess.run([nvdisasm, "-c", str(binary)], check=True, capture_output=True, text=True).stdout

    # Rastrigin rounds each coordinate once, and the main loop takes the most of them in a turn.
    loop = max(loops(assembly), key=lambda loop: count(loop, "FRND"))
    rows = count(loop, "FRND")
    instructions, registers = len(loop) / rows, int(re.findall(r"Used (\d+) registers", log)[0])
    print(
        f"in sm_80 code, a coordinate of a ring on Rastrigin takes {instructions:g} instructions,",
        f"of which {count(loop, 'DFMA|DADD|DMUL|DSETP|FRND') / rows:g} are float64 and {count(loop, 'LDG') / rows:g} are loads;",
        f"the kernel takes {registers} registers, with no spills",
    )
    if instructions > MOST_INSTRUCTIONS or registers > MOST_REGISTERS:
        sys.exit(f"the limits are {MOST_INSTRUCTIONS} instructions and {MOST_REGISTERS} registers")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2], Path(sys.argv[3]))
